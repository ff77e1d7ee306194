#pragma once

#include <span>

#include "core/isa.hpp"
#include "gf2/bit_matrix.hpp"
#include "gf2/gray_kernels.hpp"

namespace dnfcount::gf2 {

/// Walks an affine space of dimension below 64 in Gray order, so that each point costs one vector addition.
class GrayEnumerator {
 public:
  GrayEnumerator(const AffineSpace& space, core::Isa isa);

  /// Words from one point to the next in a batch.
  [[nodiscard]] std::size_t stride() const { return point_.size(); }
  /// The next batch of points, valid until the next call. It is empty at the end.
  std::span<const Word> next();

 private:
  const GrayKernels& kernels_;
  core::Buffer<Word> point_;
  core::Buffer<Word> generators_;
  core::Buffer<Word> batch_;
  std::uint64_t index_ = 0;
  std::uint64_t end_;
};

}  // namespace dnfcount::gf2
