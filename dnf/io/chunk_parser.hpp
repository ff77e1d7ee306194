#pragma once

#include <optional>
#include <string_view>

#include "core/isa.hpp"
#include "dnf/io/cube_sink.hpp"

namespace dnfcount::dnf {

/// Parses pieces of a file, on one thread. Runs of plain cubes go to the vector scanner, and every other line
/// to the LineParser.
class ChunkParser {
 public:
  struct State {
    std::optional<std::uint32_t> variables;  ///< nothing above the header
    Inside inside = Inside::nothing;
    bool by_line = false;  ///< use the LineParser alone, and record line ends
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
