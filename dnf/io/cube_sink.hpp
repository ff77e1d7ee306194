#pragma once

#include <span>
#include <vector>

#include "dnf/formula/cube_cleaner.hpp"
#include "dnf/io/chunk.hpp"
#include "dnf/io/scan_kernels.hpp"

namespace dnfcount::dnf {

/// Turns a stream of codes into a chunk's cubes, and cleans the few that repeat a variable.
///
/// Each variable's slot in a small table holds the last cube that it was in. A cube that finds its own number
/// there is a suspect. Shared slots and wrapped numbers make false suspects, but never hide a true one.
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

}  // namespace dnfcount::dnf
