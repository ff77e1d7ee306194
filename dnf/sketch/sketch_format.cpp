// Sketches as bytes. Users may store them, so every later release must read this format; docs/streams.md
// specifies it. A sketch's bytes are a function of its options and its formula's models alone.

#include <zlib.h>

#include "core/text.hpp"
#include "dnf/lineage/bytes.hpp"
#include "dnf/sketch/sketch_state.hpp"

namespace dnfcount::detail {
namespace {

using dnf::put_big_endian;
using gf2::LeastPoints;

constexpr std::uint32_t kSketchVersion = 1;
enum SketchFlag : std::uint32_t { kOfEvents = 1, kWeightedSketch = 2, kProjectedSketch = 4, kHasCube = 8 };

std::uint32_t checksum_of(std::string_view bytes) {
  return static_cast<std::uint32_t>(crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

void require_valid(bool condition, std::string_view fault) {
  if (!condition) throw core::InputError(core::text("the sketch is damaged: ", fault));
}

template <class Number>
Number take_number(std::string_view& bytes) {
  require_valid(bytes.size() >= sizeof(Number), "it is cut short");
  const auto number = dnf::get_big_endian<Number>(bytes);
  bytes.remove_prefix(sizeof number);
  return number;
}

void put_chain(std::string& out, const LeastPoints& chain) {
  const auto width = static_cast<std::uint32_t>((chain.level() + 7) / 8);
  put_big_endian(out, static_cast<std::uint32_t>(chain.size()));
  put_big_endian(out, width);
  for (const std::uint32_t i : chain.ascending()) {
    for (std::uint32_t byte = width; byte-- > 0;)
      out += static_cast<char>(chain[i][byte / 8] >> byte % 8 * 8);
  }
}

/// `empty` is a chain with no points.
LeastPoints take_chain(std::string_view& bytes, const LeastPoints& empty) {
  const auto count = take_number<std::uint32_t>(bytes);
  const auto width = take_number<std::uint32_t>(bytes);
  constexpr std::uint32_t kMostWidth = dnf::kMostPointBits / 8;
  require_valid(count == empty.wanted() ? width > 0 && width <= kMostWidth
                                        : count < empty.wanted() && width == kMostWidth,
                "a chain has the wrong size");
  require_valid(count <= bytes.size() / width, "it is cut short");
  LeastPoints chain(empty.wanted(), LeastPoints::all_ones(8 * std::size_t{width}));
  std::vector<gf2::Word> point;
  for (std::string_view last; chain.size() < count; bytes.remove_prefix(width)) {
    const std::string_view digits = bytes.substr(0, width);
    require_valid(std::exchange(last, digits) < digits, "its points are out of order");
    point.assign((width + 7) / 8, 0);
    for (std::uint32_t byte = 0; byte < width; ++byte)
      point[byte / 8] |= gf2::Word{static_cast<unsigned char>(digits[width - 1 - byte])} << byte % 8 * 8;
    chain.insert(point);
  }
  chain.cut();
  require_valid((chain.level() + 7) / 8 == width, "a chain has the wrong size");
  return chain;
}

}  // namespace

std::string SketchState::bytes() {
  if (!complete_) throw core::Stopped();
  kmv_.cut();
  std::string out(kSketchMark);
  put_big_endian(out, kSketchVersion);
  put_big_endian(out, options_.epsilon);
  put_big_endian(out, options_.delta);
  put_big_endian(out, options_.seed);
  const auto flag = [](bool set, std::uint32_t bit) { return set ? bit : 0; };
  put_big_endian(out, flag(space_.of_events, kOfEvents) | flag(space_.weighted, kWeightedSketch) |
                          flag(space_.projected, kProjectedSketch) | flag(kmv_.possible(), kHasCube));
  put_big_endian(out, space_.variables);
  put_big_endian(out, space_.weights);
  put_big_endian(out, space_.shown);
  put_big_endian(out, space_.scale.mantissa);
  put_big_endian(out, space_.scale.exponent);
  for (const LeastPoints& chain : kmv_.chains()) put_chain(out, chain);
  put_big_endian(out, checksum_of(out));
  return out;
}

SketchState SketchState::from_bytes(std::string_view bytes) {
  if (!bytes.starts_with(kSketchMark)) throw core::InputError("this is not a sketch");
  std::string_view rest = bytes.substr(kSketchMark.size());
  if (const auto version = take_number<std::uint32_t>(rest); version != kSketchVersion)
    throw core::InputError(core::text("the sketch has the format version ", version,
                                      ", and this release reads only ", kSketchVersion));
  require_valid(rest.size() >= sizeof(std::uint32_t), "it is cut short");
  rest.remove_suffix(sizeof(std::uint32_t));
  const std::size_t summed = bytes.size() - sizeof(std::uint32_t);
  require_valid(
      checksum_of(bytes.substr(0, summed)) == dnf::get_big_endian<std::uint32_t>(bytes.substr(summed)),
      "its checksum is wrong, so it was cut short or changed");

  SketchState sketch(
      Options{take_number<double>(rest), take_number<double>(rest), take_number<std::uint64_t>(rest)});
  const auto flags = take_number<std::uint32_t>(rest);
  sketch.space_ = {(flags & kOfEvents) != 0,
                   (flags & kWeightedSketch) != 0,
                   (flags & kProjectedSketch) != 0,
                   take_number<std::uint32_t>(rest),
                   take_number<std::uint64_t>(rest),
                   take_number<std::uint64_t>(rest),
                   {take_number<double>(rest), take_number<std::int64_t>(rest)}};
  const Number& scale = sketch.space_.scale;
  constexpr std::int64_t kMostExponent = std::int64_t{1} << 54;
  require_valid(flags < 2 * kHasCube && scale.mantissa >= 1 && scale.mantissa < 2 &&
                    scale.exponent > -kMostExponent && scale.exponent < kMostExponent,
                "its header is not valid");
  if ((flags & kHasCube) != 0) sketch.kmv_.note_possible();
  for (LeastPoints& chain : sketch.kmv_.chains()) {
    chain = take_chain(rest, chain);
    require_valid(sketch.kmv_.possible() || chain.size() == 0, "its header is not valid");
  }
  require_valid(rest.empty(), "it goes on after its last chain");
  return sketch;
}

}  // namespace dnfcount::detail
