#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/buffer.hpp"
#include "core/error.hpp"
#include "dnf/formula/weights.hpp"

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
  enum class Kind { gate, parity, rest };  ///< the last continues a line that was cut
  Kind kind;
  Variable gate = 0;
  std::uint32_t least = 0;
  std::uint64_t line = 0;
  std::size_t end = 0;  ///< of its literals, in the chunk's `listed`
  bool closed = false;  ///< by its 0
};

struct WeightLine {
  Literal literal;
  bool competition;  ///< `c p weight`, not `w`
  std::uint64_t line;
  Weight weight;
};

/// The competition's `c t` line. It decides nothing, but shows when lines have been lost.
struct DeclaredType {
  bool weighted;
  bool projected;
  std::uint64_t line;
};

struct ShownVariable {
  Variable variable;
  std::uint64_t line;
};

/// What a piece of a file says, found without knowing what came before it. Its first line is line 1.
struct Chunk {
  /// The literals up to the first 0 may continue a cube, and those after the last are unfinished. The cubes
  /// between are clean, and contradictory ones are gone.
  core::Buffer<Literal> literals;
  core::Buffer<std::uint32_t> ends;  ///< how many literals precede each 0
  std::uint64_t zeros = 0;           ///< counting the cubes that are gone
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
  std::optional<core::InputError> error;  ///< reading stopped here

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

}  // namespace dnfcount::dnf
