#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/buffer.hpp"
#include "core/isa.hpp"
#include "dnf/formula/cube_cleaner.hpp"
#include "dnf/formula/weights.hpp"
#include "dnf/io/scan_kernels.hpp"
#include "dnf/io/unicode.hpp"

namespace dnfcount::dnf {

/// The kind of line that a piece of text starts or ends inside. Only a very long line is ever cut.
enum class Inside { nothing, cubes, comment, projection, list };

struct Header {
  bool cnf;
  std::uint32_t variables;
  std::uint32_t cubes;
  std::uint64_t line;
  // The 2020 competition's `p wcnf` and `p pcnf`.
  bool weighted;
  bool projected;
};

inline constexpr std::string_view kMaxSat =
    "this looks like a MaxSAT file, whose clauses have weights; to count, write 'p cnf', remove the clauses' "
    "weights, and weigh literals with 'w' lines";

/// A gate's line or a parity line, each of which lists literals up to a 0.
struct ListLine {
  enum class Kind { gate, parity, rest };  ///< `rest` continues a line that was cut
  Kind kind;
  Variable gate = 0;
  std::uint32_t least = 0;
  std::uint64_t line = 0;
  std::size_t end = 0;  ///< of its literals, in the chunk's `listed`
  bool closed = false;  ///< whether its 0 has been read
};

struct WeightLine {
  Literal literal;
  bool competition;  ///< `c p weight`, not `w`
  std::uint64_t line;
  Weight weight;
};

/// The model counting competition's `c t` line. It serves only to warn that lines may have been lost.
struct DeclaredType {
  bool weighted;
  bool projected;
  std::uint64_t line;
};

struct ShownVariable {
  Variable variable;
  std::uint64_t line;
};

/// The result of parsing one piece of a file without knowing what came before. Its lines count from 1.
struct Chunk {
  /// The literals up to the first 0 may continue a cube, and those after the last are unfinished. The cubes
  /// between are clean, and contradictory ones are gone.
  core::Buffer<Literal> literals;
  core::Buffer<std::uint32_t> ends;  ///< how many literals precede each 0
  std::uint64_t zeros = 0;           ///< the number of 0s, including those of contradictory cubes
  /// How many literals precede each line end. Kept only while the file might have no 0 at all.
  core::Buffer<std::uint32_t> line_ends;

  core::Buffer<WeightLine> weights;
  core::Buffer<ListLine> lists;
  core::Buffer<Literal> listed;
  bool projects = false;
  core::Buffer<ShownVariable> shown;
  /// The first line with a weight or a projection, and the first such line after a cube's; or 0.
  std::uint64_t first_setting = 0;
  std::uint64_t first_late_setting = 0;
  std::vector<std::uint64_t> title_lines;
  std::optional<Header> header;
  std::optional<DeclaredType> declared_type;
  std::uint64_t unknown_directive = 0;  ///< the first line with one, or 0

  std::uint64_t lines = 0;
  std::size_t consumed = 0;  ///< bytes; reading pauses after the header
  Inside inside = Inside::nothing;
  bool ends_file = false;
  std::optional<core::InputError> error;  ///< the error that stopped the parser

  void note_setting(std::uint64_t line) {
    if (first_setting == 0) first_setting = line;
    if (first_late_setting == 0 && (!literals.empty() || !ends.empty())) first_late_setting = line;
  }

  /// Empties the chunk, keeping its memory.
  void clear() {
    literals.clear();
    ends.clear();
    line_ends.clear();
    weights.clear();
    lists.clear();
    listed.clear();
    shown.clear();
    title_lines.clear();
    header.reset();
    declared_type.reset();
    error.reset();
    zeros = lines = consumed = unknown_directive = first_setting = first_late_setting = 0;
    projects = ends_file = false;
  }
};

/// Turns the scanner's codes into a chunk's cubes, and cleans the few that repeat a variable.
///
/// A small hash table holds the number of the last cube in which each variable occurred. A cube that finds
/// its own number there is a suspect, and only suspects are cleaned. Collisions make false suspects, but
/// never hide a true one.
class CubeSink {
 public:
  explicit CubeSink(core::Watch& watch) : cleaner_(watch) {}

  void begin(std::uint32_t variables);
  void take(std::span<const Code> codes, Chunk& chunk);
  void end(Chunk& chunk);

 private:
  CubeCleaner cleaner_;
  core::Buffer<std::uint16_t> last_cube_;
  std::uint16_t first_number_ = 1;
  std::vector<std::uint32_t> suspects_;
};

/// Parses the rest of the chunk's current line. `variables` is the header's number, or nothing above the
/// header. Numbers in cubes are appended to `codes`, and everything else goes to `chunk`. Throws InputError
/// without a line number.
void parse_line(const Line& line, std::optional<std::uint32_t> variables, Chunk& chunk,
                core::Buffer<Code>& codes);

/// Parses pieces of a file, on one thread. Runs of plain cubes go to the vector scanner, and every other line
/// to parse_line.
class ChunkParser {
 public:
  struct State {
    std::optional<std::uint32_t> variables;  ///< from the header, once that has been read
    Inside inside = Inside::nothing;
    bool by_line = false;  ///< use parse_line alone, and record line ends
  };

  ChunkParser(core::Isa isa, core::Watch& watch) : kernels_(core::kernels<ScanKernels>(isa)), sink_(watch) {}

  /// `text` has kScanMargin readable bytes on either side. An error in it is stored in `chunk`.
  void parse(std::string_view text, const State& state, Chunk& chunk);

 private:
  void parse_lines(std::string_view text, const State& state, Chunk& chunk);
  std::size_t scan_run(std::string_view rest, std::uint32_t variables, Chunk& chunk);

  const ScanKernels& kernels_;
  CubeSink sink_;
  core::Buffer<Code> codes_;
  std::size_t irregular_until_ = 0;  // the scanner has declined the text up to here
};

}  // namespace dnfcount::dnf
