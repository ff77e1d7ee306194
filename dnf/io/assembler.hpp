#pragma once

#include <optional>
#include <vector>

#include "core/context.hpp"
#include "dnf/formula/cube_cleaner.hpp"
#include "dnf/formula/instance.hpp"
#include "dnf/io/chunk_parser.hpp"
#include "dnf/io/read_settings.hpp"
#include "dnf/io/text_source.hpp"

namespace dnfcount::dnf {

/// Joins chunks, in the order of the file, into a problem, and makes the checks that span the file.
class Assembler {
 public:
  /// `source` only serves to say what a file without a header is.
  Assembler(const TextSource& source, const ReadSettings& settings, core::Context& context)
      : source_(source), settings_(settings), context_(context), cleaner_(context.watch()) {}

  /// The state in which the next chunk starts.
  [[nodiscard]] ChunkParser::State state() const;
  [[nodiscard]] bool seen_zero() const { return instance_.stated_cubes > 0; }
  [[nodiscard]] bool ended() const { return ended_; }

  /// The chunk must stay as it is until flush().
  void take(const Chunk& chunk);
  /// Copies the cubes of the chunks taken, in parallel. `fraction` of the file has been seen, or 0 if that is
  /// unknown.
  void flush(double fraction);
  /// Follows flush(). Hands a stream's cubes on, and drops them.
  void drain();
  /// The part of the cubes that the header announces which has been seen.
  [[nodiscard]] double fraction() const;
  /// Text that follows the line that ended the file.
  void take_ignored(std::string_view text);
  Instance finish();

 private:
  struct Copy {
    const Chunk* chunk;
    std::size_t literal;
    std::size_t cube;
  };

  [[noreturn]] void refuse_headless() const;
  void take_header(Header header);
  void take_weights(const Chunk& chunk);
  void take_projection(const Chunk& chunk);
  void take_lists(const Chunk& chunk);
  void require_closed_list() const;
  void check_order(const Chunk& chunk) const;
  void finish_weights();
  void finish_settings();
  void take_cubes(const Chunk& chunk);
  void add_cube(std::span<Literal> literals);
  void finish_last_cube();
  void warn_of_lost_lines() const;
  void check_cube_count(bool finished) const;
  void warn(std::uint64_t line, std::string_view message) const;

  const TextSource& source_;
  const ReadSettings& settings_;
  core::Context& context_;
  CubeCleaner cleaner_;
  Instance instance_;
  std::optional<Header> header_;
  std::uint64_t lines_ = 0;
  Inside inside_ = Inside::nothing;
  bool ended_ = false;
  bool settings_finished_ = false;
  std::vector<std::uint64_t> title_lines_;
  std::optional<ShownVariable> highest_shown_;
  std::optional<DeclaredType> declared_type_;
  std::uint64_t unknown_directive_ = 0;
  bool ignored_text_ = false;
  core::Buffer<Literal> unfinished_;
  core::Buffer<std::uint64_t> line_ends_;  // in unfinished_, of the lines that hold literals
  std::vector<Copy> copies_;
  std::optional<ListLine> open_list_;
  core::Buffer<Literal> listed_;  // of open_list_
};

}  // namespace dnfcount::dnf
