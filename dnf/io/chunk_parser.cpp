#include "dnf/io/chunk_parser.hpp"

#include "dnf/io/line_parser.hpp"

namespace dnfcount::dnf {
namespace {

/// A run's codes stay in the first-level cache.
constexpr std::size_t kRunBytes = 4096;

constexpr bool is_line_end(char c) { return c == '\n' || c == '\r'; }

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
  LineParser parser(state.variables, chunk, codes_);
  while (chunk.consumed < text.size() && !chunk.ends_file && !chunk.header) {
    const std::string_view rest = text.substr(chunk.consumed);
    if (state.variables && !state.by_line) {
      const std::size_t scanned = scan_run(rest, *state.variables, chunk);
      chunk.consumed += scanned;
      if (scanned > 0) continue;
    }
    const Line line = first_line(rest);
    codes_.clear();
    parser.parse(line);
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

}  // namespace dnfcount::dnf
