#pragma once

#include "core/context.hpp"
#include "core/interval.hpp"
#include "dnf/formula/dnf.hpp"

namespace dnfcount::dnf {

/// A uniform word is below this with the probability `positive`, which is 1 - `negative`. The smaller of the
/// two sets it, so that both keep their relative precision.
inline std::uint64_t threshold_of(double positive, double negative) {
  const auto lesser = static_cast<std::uint64_t>(std::min(positive, negative) * 0x1p64);
  const std::array<std::uint64_t, 2> either = {-std::max<std::uint64_t>(lesser, 1), lesser};
  return either[positive <= negative ? 1 : 0];  // a branch would be mispredicted
}

/// A list of cubes with their cumulative weights. A cube's weight is its probability in whole units.
struct CumulativeWeights {
  core::Buffer<std::uint32_t> order;        ///< the cube at each position; empty for the formula's own order
  core::Buffer<std::uint64_t> prefix_sums;  ///< the units before each position, and then all of them

  [[nodiscard]] std::size_t size() const { return prefix_sums.size() - 1; }
  [[nodiscard]] std::size_t cube(std::size_t position) const {
    return order.empty() ? position : order[position];
  }
  [[nodiscard]] std::uint64_t units(std::size_t position) const {
    return prefix_sums[position + 1] - prefix_sums[position];
  }
  /// The position that holds unit number `unit`, which is known to be `from` or later.
  [[nodiscard]] std::size_t find(std::uint64_t unit, std::size_t from) const;
};

/// A formula's probabilities in the fixed-point form that the randomised engines draw from.
///
/// The formula's probability is of_unit_cubes() + rest() * mu, where mu is the probability that some cube of
/// cumulative() holds.
class CubeWeights {
 public:
  enum class UnitCubes {
    keep,   ///< of_unit_cubes() is 0 and rest() is 1
    settle  ///< their probability is computed, and the other cubes are conditioned on their being false
  };

  /// `formula` has cubes, and none is empty.
  CubeWeights(const Dnf& formula, UnitCubes units, core::Context& context);

  [[nodiscard]] const core::Wide& of_unit_cubes() const { return of_unit_cubes_; }
  [[nodiscard]] const core::Wide& rest() const { return rest_; }
  /// The cubes, heaviest first to within a factor of 2. Those that weigh less than one unit are left out.
  /// There are 2^61 to 2^62 units.
  [[nodiscard]] const CumulativeWeights& cumulative() const { return cumulative_; }
  /// The probability that one unit of weight stands for. It has nothing to do with unit cubes.
  [[nodiscard]] const core::Wide& unit() const { return unit_; }
  /// U, the sum of the probabilities of those cubes.
  [[nodiscard]] core::Wide total() const {
    return core::Wide::from_integer(cumulative_.prefix_sums.back()) * unit_;
  }
  /// A variable is true when a uniform word is below its threshold. Null if every variable is fair.
  [[nodiscard]] const std::uint64_t* thresholds() const {
    return thresholds_.empty() ? nullptr : thresholds_.data();
  }

  /// The formula's probability, if some cube of cumulative() holds with probability `mu`.
  [[nodiscard]] core::Wide overall(const core::Wide& mu) const { return of_unit_cubes_ + rest_ * mu; }

 private:
  core::Buffer<bool> settle_units(const Dnf& formula, core::Pacer& pacer);
  void accumulate(std::span<const double> cube_weights, core::Pacer& pacer);

  core::Wide of_unit_cubes_;
  core::Wide rest_{1};
  core::Wide unit_{1};
  CumulativeWeights cumulative_;
  core::Buffer<std::uint64_t> thresholds_;
};

/// Draws cubes in proportion to their units, in constant expected time.
class CubeSelector {
 public:
  explicit CubeSelector(const CumulativeWeights& cumulative);

  /// The cube that a uniform word selects.
  [[nodiscard]] std::size_t operator()(std::uint64_t word) const {
    return cumulative_.cube(cumulative_.find(unit_of(word), guide_[word >> shift_]));
  }

 private:
  [[nodiscard]] std::uint64_t unit_of(std::uint64_t word) const {
    return static_cast<std::uint64_t>(static_cast<__uint128_t>(word) * cumulative_.prefix_sums.back() >> 64);
  }

  const CumulativeWeights& cumulative_;
  int shift_;
  core::Buffer<std::uint32_t> guide_;  // the first position for each value of a word's top bits
};

/// How many literals of a cube a scan should read before it first tests whether any lane is left. For a
/// typical cube, none is left by then in nine blocks of ten. It affects speed only.
std::uint32_t first_test(const Dnf& formula, const CumulativeWeights& cumulative);

inline std::size_t CumulativeWeights::find(std::uint64_t unit, std::size_t from) const {
  // Gallop, and then bisect without branches.
  const std::uint64_t* ends = prefix_sums.data() + 1;
  std::size_t span = 8;
  for (; from + span < size() && ends[from + span - 1] <= unit; span *= 4) from += span;
  for (span = std::min(span, size() - from); span > 1; span -= span / 2) {
    from += (span / 2) & -static_cast<std::size_t>(ends[from + span / 2 - 1] <= unit);
  }
  return from;
}

/// The bound on the relative rounding error for the smallest formula.
inline constexpr double kLeastSlack = 0x1p-35;

struct InitialBounds {
  /// Holds the formula's probability for certain: above the union of some heavy cubes that share no variable,
  /// and below both U and 1.
  core::Interval proven;
  /// Bounds the relative error that rounding adds to any engine's estimate; see docs/guarantees.md.
  double slack = 0;
};

InitialBounds prove_bounds(const Dnf& formula, const CubeWeights& cube_weights, core::Watch& watch);

}  // namespace dnfcount::dnf
