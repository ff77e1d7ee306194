#include "dnf/io/scan_kernels.hpp"

#include "core/simd.hpp"

// Two passes. The first classifies 64 bytes at a time and copies the eight bytes that end each number. The
// second converts eight such windows at a time.

namespace dnfcount::dnf {
namespace {

using core::Bytes;
using core::Lanes;
using Word = std::uint64_t;

/// One bit for each of 64 bytes.
struct Classes {
  Word digit = 0;
  Word minus = 0;
  Word blank = 0;
  Word line_feed = 0;
  Word carriage_return = 0;
};

Classes classify(const char* text) {
  Classes classes;
  for (std::size_t i = 0; i < 64; i += Bytes::size) {
    const Bytes bytes = Bytes::load_unaligned(reinterpret_cast<const std::uint8_t*>(text + i));
    const auto equal = [&](char c) {
      return core::bit_mask(bytes == Bytes(static_cast<std::uint8_t>(c))) << i;
    };
    const Bytes value = bytes - Bytes('0');
    classes.digit |= core::bit_mask(xsimd::min(value, Bytes(9)) == value) << i;
    classes.minus |= equal('-');
    classes.blank |= equal(' ') | equal('\t');
    classes.line_feed |= equal('\n');
    classes.carriage_return |= equal('\r');
  }
  return classes;
}

/// Copies the window before each bit of `ends`, and up to seven more that mean nothing: a loop that ran
/// exactly as often as there are bits would be mispredicted in every block.
Code* copy_windows(const char* text, Word ends, Code* out) {
  Code* const last = out + __builtin_popcountll(ends);
  const auto copy = [&](std::size_t count) {
#pragma GCC unroll 12
    for (std::size_t i = 0; i < count; ++i) {
      __builtin_memcpy(out++, text + core::trailing_zeros(ends) - sizeof(Code), sizeof(Code));
      ends &= ends - 1;
    }
  };
  copy(12);
  while (out < last) copy(8);
  return last;
}

Lanes every_byte(Word byte) { return Lanes(byte * 0x0101010101010101); }

bool convert_windows(Code* codes, std::size_t count, std::uint32_t variables) {
  Lanes(0x3020202020202020).store(codes + count);  // a valid number, in the lanes past the end
  Lanes faults(0);                                 // in the top bit
  for (std::size_t i = 0; i < count; i += core::kBlockWords) {
    const Lanes window = Lanes::load(codes + i);
    // Of the characters that can be here, only digits have bit 4. Mark the last other byte and all before it.
    Lanes before = ~window & every_byte(0x10);
    before |= before >> 8;
    before |= before >> 16;
    before |= before >> 32;
    // Only the minus sign has both bit 5 and bit 0.
    const Lanes minus = (before ^ before >> 8) & window >> 1 & window << 4;
    Lanes x = window & every_byte(0x0f) & ~(before - (before >> 4));
    x = ((x << 3) + (x << 1) + (x >> 8)) & Lanes(0x00ff00ff00ff00ff);              // times 10
    x = ((x << 6) + (x << 5) + (x << 2) + (x >> 16)) & Lanes(0x0000ffff0000ffff);  // times 100
    x = ((x << 13) + (x << 11) - (x << 8) + (x << 4) + (x >> 32)) &
        Lanes(0x00000000ffffffff);  // times 10,000
    const Lanes code = x << 1 | (Lanes(0) - minus) >> 63;
    faults |= (before - Lanes(1)) | ((code ^ Lanes(1)) - Lanes(1)) | (Lanes(2 * Word{variables} + 1) - code);
    code.store(codes + i);
  }
  return (faults >> 63).none();
}

Scan scan(const char* text, std::size_t size, std::uint32_t variables, Code* codes) {
  Code* out = codes;
  std::size_t lines = 0;
  Classes last;
  for (std::size_t at = 0; at < size; at += 64) {
    const Classes now = classify(text + at);
    const Word inside = size - at >= 64 ? ~Word{0} : (Word{1} << (size - at)) - 1;
    const Word after_digit = now.digit << 1 | last.digit >> 63;
    const Word after_minus = now.minus << 1 | last.minus >> 63;
    const Word after_return = now.carriage_return << 1 | last.carriage_return >> 63;
    const Word known = now.digit | now.minus | now.blank | now.line_feed | now.carriage_return;
    const Word wrong = (~known | (now.minus & after_digit) | (after_minus & ~now.digit)) & inside;
    if (wrong != 0) return {at + __builtin_ctzll(wrong), 0, 0, false};
    lines += __builtin_popcountll((now.carriage_return | (now.line_feed & ~after_return)) & inside);
    out = copy_windows(text + at, after_digit & ~now.digit & inside, out);
    last = now;
  }
  const auto count = static_cast<std::size_t>(out - codes);
  return {size, count, lines, convert_windows(codes, count, variables)};
}

}  // namespace
}  // namespace dnfcount::dnf

template <>
const dnfcount::dnf::ScanKernels&
dnfcount::core::kernel_table<dnfcount::dnf::ScanKernels, dnfcount::core::kIsa>() {
  static constexpr dnf::ScanKernels kTable{dnf::scan};
  return kTable;
}
