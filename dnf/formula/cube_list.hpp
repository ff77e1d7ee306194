#pragma once

#include <cstdint>
#include <span>

#include "core/buffer.hpp"
#include "dnf/formula/literal.hpp"

namespace dnfcount::dnf {

using Cube = std::span<const Literal>;

/// Cubes in one flat array. Cube i is literals[starts[i]] up to literals[starts[i + 1]].
struct CubeList {
  core::Buffer<Literal> literals;
  core::Buffer<std::uint64_t> starts = core::Buffer<std::uint64_t>(1, 0);

  [[nodiscard]] std::size_t size() const { return starts.size() - 1; }
  [[nodiscard]] std::size_t width(std::size_t i) const { return starts[i + 1] - starts[i]; }
  [[nodiscard]] double mean_width() const {
    return size() == 0 ? 0 : static_cast<double>(literals.size()) / static_cast<double>(size());
  }
  Cube operator[](std::size_t i) const { return {literals.data() + starts[i], width(i)}; }

  /// Makes a cube of the literals appended since the last one.
  void end_cube() { starts.push_back(literals.size()); }
  void push_back(Cube cube) {
    constexpr std::size_t kShort = 8;  // a call of memcpy costs more than copying so many
    if (cube.size() > kShort) {
      literals.append(cube);
    } else {
      literals.resize(literals.size() + cube.size());
      Literal* out = literals.end() - cube.size();
      for (std::size_t i = 0; i < kShort && i < cube.size(); ++i) out[i] = cube[i];
    }
    end_cube();
  }
};

}  // namespace dnfcount::dnf
