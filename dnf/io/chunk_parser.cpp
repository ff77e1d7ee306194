#include "dnf/io/chunk_parser.hpp"

#include <bit>

namespace dnfcount::dnf {
namespace {

/// The scanner takes this many bytes at a time, so that their codes stay in the first-level cache.
constexpr std::size_t kRunBytes = 4096;

/// The length of the longest prefix of at most `most` bytes that ends a line.
std::size_t to_last_line_end(std::string_view text, std::size_t most) {
  std::size_t size = std::min(most, text.size());
  while (size > 0 && !is_line_end(text[size - 1])) --size;
  return size > 0 && text.substr(size - 1, 2) == "\r\n" ? size + 1 : size;
}

}  // namespace

void ChunkParser::parse(std::string_view text, const State& state, Chunk& chunk) {
  chunk.clear();
  chunk.inside = state.inside;
  irregular_until_ = 0;
  sink_.begin(state.variables.value_or(0));
  try {
    parse_lines(text, state, chunk);
  } catch (const core::InputError& error) {
    chunk.error.emplace(error.diagnosis(), chunk.lines + 1);
  }
  sink_.end(chunk);
}

void ChunkParser::parse_lines(std::string_view text, const State& state, Chunk& chunk) {
  while (chunk.consumed < text.size() && !chunk.ends_file && !chunk.header) {
    const std::string_view rest = text.substr(chunk.consumed);
    if (state.variables && !state.by_line) {
      const std::size_t scanned = scan_run(rest, *state.variables, chunk);
      chunk.consumed += scanned;
      if (scanned > 0) continue;
    }
    const Line line = first_line(rest);
    codes_.clear();
    parse_line(line, state.variables, chunk, codes_);
    if (!codes_.empty()) sink_.take(codes_, chunk);
    chunk.consumed += line.text.size() + line.ending;
    if (line.ending == 0) break;
    ++chunk.lines;
    chunk.inside = Inside::nothing;
    if (state.by_line) chunk.line_ends.push_back(static_cast<std::uint32_t>(chunk.literals.size()));
  }
}

/// Returns how many bytes the scanner took, which is 0 where it does not apply.
std::size_t ChunkParser::scan_run(std::string_view rest, std::uint32_t variables, Chunk& chunk) {
  const bool in_cubes = chunk.inside == Inside::nothing || chunk.inside == Inside::cubes;
  const char before = *(rest.data() - 1);
  const bool separated = before == ' ' || before == '\t' || is_line_end(before);
  if (!in_cubes || !separated || rest[0] > '9' || chunk.consumed < irregular_until_) return 0;

  std::size_t size = to_last_line_end(rest, kRunBytes);
  const bool whole = size > 0;
  if (!whole) size = rest.substr(0, kRunBytes).find_last_of(" \t") + 1;
  codes_.resize(kRunBytes / 2 + kScanMargin);
  Scan scan = kernels_.scan(rest.data(), size, variables, codes_.data());
  if (scan.regular < size) {
    size = to_last_line_end(rest, scan.regular);
    scan = kernels_.scan(rest.data(), size, variables, codes_.data());
  }
  if (!scan.in_range) irregular_until_ = chunk.consumed + size;
  if (!scan.in_range || size == 0) return 0;
  sink_.take({codes_.data(), scan.codes}, chunk);
  chunk.lines += scan.lines;
  if (whole || scan.codes > 0) chunk.inside = whole ? Inside::nothing : Inside::cubes;
  return size;
}

void CubeSink::begin(std::uint32_t variables) {
  constexpr std::size_t kCachedSlots = 1 << 14;  // 32 KB, for the first-level cache
  const std::size_t slots = std::min(std::bit_ceil(std::size_t{variables} + 1), kCachedSlots);
  if (last_cube_.size() != slots) last_cube_.assign(slots, 0);
  suspects_.clear();
}

// Cubes end at unpredictable places, so the loop does not branch on that.
void CubeSink::take(std::span<const Code> codes, Chunk& chunk) {
  std::size_t literal_count = chunk.literals.size();
  std::size_t cube = chunk.ends.size();
  chunk.literals.resize(literal_count + codes.size());
  chunk.ends.resize(cube + codes.size());
  Literal* literals = chunk.literals.data();
  std::uint32_t* ends = chunk.ends.data();
  std::uint16_t* last_cube = last_cube_.data();
  const std::size_t mask = last_cube_.size() - 1;
  const std::size_t first_number = first_number_;
#pragma GCC unroll 2
  for (const Code code : codes) {
    const auto number = static_cast<std::uint16_t>(first_number + cube);
    std::uint16_t& slot = last_cube[code / 2 & mask];
    if (slot == number) [[unlikely]] {
      if (suspects_.empty() || suspects_.back() != cube) {
        suspects_.push_back(static_cast<std::uint32_t>(cube));
      }
    }
    slot = number;
    literals[literal_count] = static_cast<Literal>(code - 2);
    ends[cube] = static_cast<std::uint32_t>(literal_count);
    const Code is_zero = (code - 1) >> 63;
    literal_count += 1 - is_zero;
    cube += is_zero;
  }
  chunk.literals.resize(literal_count);
  chunk.ends.resize(cube);
}

void CubeSink::end(Chunk& chunk) {
  const std::size_t cubes = chunk.ends.size();
  chunk.zeros = cubes;
  first_number_ += static_cast<std::uint16_t>(cubes + 1);
  if (cubes == 0) return;

  // Cubes are moved down only once one has shrunk.
  std::size_t kept = 1;
  std::uint32_t written = chunk.ends[0];
  std::size_t unread = 1;
  std::uint32_t read = written;
  const auto keep_up_to = [&](std::size_t cube, std::uint32_t literal) {
    if (written != read) {
      std::memmove(&chunk.literals[written], &chunk.literals[read], (literal - read) * sizeof(Literal));
    }
    if (written != read || kept != unread) {
      for (std::size_t i = unread; i < cube; ++i) {
        chunk.ends[kept + i - unread] = chunk.ends[i] - (read - written);
      }
    }
    kept += cube - unread;
    written += literal - read;
  };
  for (const std::uint32_t suspect : suspects_) {
    if (suspect == 0 || suspect == cubes) continue;  // fragments are cleaned when they have been joined
    const std::uint32_t begin = suspect == unread ? read : chunk.ends[suspect - 1];
    const std::uint32_t end = chunk.ends[suspect];
    const std::optional<std::size_t> size = cleaner_.clean({chunk.literals.data() + begin, end - begin});
    if (size) {
      chunk.ends[suspect] = begin + static_cast<std::uint32_t>(*size);
      keep_up_to(suspect + 1, chunk.ends[suspect]);
    } else {
      keep_up_to(suspect, begin);
    }
    unread = suspect + 1;
    read = end;
  }
  keep_up_to(cubes, static_cast<std::uint32_t>(chunk.literals.size()));
  chunk.ends.resize(kept);
  chunk.literals.resize(written);
}

}  // namespace dnfcount::dnf
