#pragma once

#include <optional>
#include <string_view>

#include "dnf/io/characters.hpp"
#include "dnf/io/chunk.hpp"
#include "dnf/io/scan_kernels.hpp"

namespace dnfcount::dnf {

/// The grammar of the file format: parses any one line, and explains what is wrong with a bad one.
class LineParser {
 public:
  /// `variables` is the header's number, or nothing above the header. Numbers in cubes are appended to
  /// `codes`, and everything else goes to `chunk`.
  LineParser(std::optional<std::uint32_t> variables, Chunk& chunk, core::Buffer<Code>& codes)
      : variables_(variables), chunk_(chunk), codes_(codes) {}

  /// Parses the rest of the chunk's current line. Throws InputError without a line number.
  void parse(const Line& line);

 private:
  Inside start(Tokens& tokens);
  Inside comment(Tokens& tokens);
  Inside cubes(Tokens& tokens);
  void type(std::string_view name);
  void projection(Tokens& tokens);
  Inside gate(Tokens& tokens);
  Inside parity(std::string_view first, Tokens& tokens);
  Inside list(ListLine entry, Tokens& tokens);
  void header(Tokens& tokens);
  void weight(Tokens& tokens, bool competition);
  void title(Tokens tokens);
  void require_whole_line() const;
  [[nodiscard]] std::int64_t literal(std::string_view token) const;
  [[nodiscard]] std::uint64_t line_number() const { return chunk_.lines + 1; }

  std::optional<std::uint32_t> variables_;
  Chunk& chunk_;
  core::Buffer<Code>& codes_;
  bool cut_ = false;  // the line goes on in the next piece
};

}  // namespace dnfcount::dnf
