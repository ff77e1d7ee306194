#pragma once

#include "core/context.hpp"
#include "core/interval.hpp"
#include "dnf/formula/flat_formula.hpp"

namespace dnfcount::dnf {

/// A uniform word is below this with the probability `positive`, which is 1 - `negative`. The smaller of the
/// two sets it, so that both keep their relative precision.
inline std::uint64_t threshold_of(double positive, double negative) {
  const auto lesser = static_cast<std::uint64_t>(std::min(positive, negative) * 0x1p64);
  const std::array<std::uint64_t, 2> either = {-std::max<std::uint64_t>(lesser, 1), lesser};
  return either[positive <= negative ? 1 : 0];  // a branch would be mispredicted
}

/// Cubes in some order, with a whole number of units of probability for each.
struct Lineup {
  core::Buffer<std::uint32_t> order;       ///< the cube at each position; empty for the formula's own order
  core::Buffer<std::uint64_t> cumulative;  ///< the units before each position, and then all of them

  [[nodiscard]] std::size_t size() const { return cumulative.size() - 1; }
  [[nodiscard]] std::size_t cube(std::size_t position) const {
    return order.empty() ? position : order[position];
  }
  [[nodiscard]] std::uint64_t units(std::size_t position) const {
    return cumulative[position + 1] - cumulative[position];
  }
  /// The position that holds unit number `unit`, which is known to be `from` or later.
  [[nodiscard]] std::size_t find(std::uint64_t unit, std::size_t from) const;
};

/// A formula's probabilities in the fixed-point form that the randomised engines draw from.
///
/// The formula's probability is settled() + rest() * mu, where mu is that of the lineup's cubes.
class Masses {
 public:
  enum class Units {
    keep,   ///< settled() is 0 and rest() is 1
    settle  ///< cubes of one literal are accounted for exactly, and the others are conditioned on their being
            ///< false
  };

  /// `formula` has cubes, and none is empty.
  Masses(const FlatFormula& formula, Units units, core::Context& context);

  [[nodiscard]] const core::Wide& settled() const { return settled_; }
  [[nodiscard]] const core::Wide& rest() const { return rest_; }
  /// Heaviest first to within a factor of 2, without the cubes of less than one unit. There are 2^61 to 2^62
  /// units.
  [[nodiscard]] const Lineup& lineup() const { return lineup_; }
  [[nodiscard]] const core::Wide& unit() const { return unit_; }
  /// U, the sum of the lineup's probabilities.
  [[nodiscard]] core::Wide total() const {
    return core::Wide::from_integer(lineup_.cumulative.back()) * unit_;
  }
  /// A variable is true when a uniform word is below its threshold. Null if every variable is fair.
  [[nodiscard]] const std::uint64_t* thresholds() const {
    return thresholds_.empty() ? nullptr : thresholds_.data();
  }

  /// The formula's probability when the lineup's is `mu`.
  [[nodiscard]] core::Wide overall(const core::Wide& mu) const { return settled_ + rest_ * mu; }

 private:
  core::Buffer<bool> settle_units(const FlatFormula& formula, core::Pacer& pacer);
  void line_up(std::span<const double> masses, core::Pacer& pacer);

  core::Wide settled_;
  core::Wide rest_{1};
  core::Wide unit_{1};
  Lineup lineup_;
  core::Buffer<std::uint64_t> thresholds_;
};

/// Draws cubes in proportion to their units, in constant expected time.
class CubeSelector {
 public:
  explicit CubeSelector(const Lineup& lineup);

  /// The cube that a uniform word selects.
  [[nodiscard]] std::size_t operator()(std::uint64_t word) const {
    return lineup_.cube(lineup_.find(unit_of(word), guide_[word >> shift_]));
  }

 private:
  [[nodiscard]] std::uint64_t unit_of(std::uint64_t word) const {
    return static_cast<std::uint64_t>(static_cast<__uint128_t>(word) * lineup_.cumulative.back() >> 64);
  }

  const Lineup& lineup_;
  int shift_;
  core::Buffer<std::uint32_t> guide_;  // the first position for each value of a word's top bits
};

inline std::size_t Lineup::find(std::uint64_t unit, std::size_t from) const {
  // Gallop, and then bisect without branches.
  const std::uint64_t* ends = cumulative.data() + 1;
  std::size_t span = 8;
  for (; from + span < size() && ends[from + span - 1] <= unit; span *= 4) from += span;
  for (span = std::min(span, size() - from); span > 1; span -= span / 2) {
    from += (span / 2) & -static_cast<std::size_t>(ends[from + span / 2 - 1] <= unit);
  }
  return from;
}

}  // namespace dnfcount::dnf
