#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "core/context.hpp"
#include "gf2/echelon.hpp"

namespace dnfcount::gf2 {

/// The words that agree with `prefix` above their low `dimension` bits, which are zero in `prefix`.
struct Slice {
  Word prefix;
  unsigned dimension;
};

/// Counts the distinct points in a union of affine spaces, exactly.
///
/// It halves the slice, and the spaces with it, until a PointCounter can take over.
class WordUnion {
 public:
  /// Halving ends when a part's points can be stored: a few for each space, within these bounds.
  static constexpr std::uint64_t kPointsPerSpace = 8;
  static constexpr std::uint64_t kFewPoints = 1 << 15;
  static constexpr std::uint64_t kMostPoints = 1 << 21;

  /// What a thread needs for so many spaces, besides its lists of them.
  static double scratch_bytes(double spaces) {
    return 0x1p19 + 12 * std::clamp<double>(kPointsPerSpace * spaces, kFewPoints, kMostPoints);
  }

  WordUnion(core::Context& context, unsigned workers);
  WordUnion(const WordUnion&) = delete;
  WordUnion& operator=(const WordUnion&) = delete;
  ~WordUnion();

  /// Adds `progress` to the watch in the course of counting.
  std::uint64_t count(const WordSpaces& spaces, Slice slice, double progress = 0);

 private:
  class Worker;
  core::Context& context_;
  std::vector<std::unique_ptr<Worker>> workers_;
};

/// Receives some points, which start `stride` words apart.
using PointBatch = std::function<void(std::span<const Word> points, std::size_t stride)>;

/// Lists a space of fewer than 64 dimensions in Gray order, so that each point costs one vector addition.
void enumerate(const AffineSpace& space, core::Isa isa, const PointBatch& take);

/// Counts the distinct points in a union of affine spaces of any width, exactly. Each space has fewer than 64
/// dimensions. Points are shared out by hash among as many passes as it takes to hold them in `memory` bytes.
std::uint64_t count_wide_union(std::span<const AffineSpace> spaces, double memory, core::Context& context);

}  // namespace dnfcount::gf2
