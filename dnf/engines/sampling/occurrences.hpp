#pragma once

#include "dnf/engines/cube_weights.hpp"

namespace dnfcount::dnf {

/// For each literal, the cubes that can hold once it does, with their probabilities given that. They are in
/// the order of `cumulative`, followed by those that it leaves out.
class Occurrences {
 public:
  Occurrences(const Dnf& formula, const CumulativeWeights& cumulative, core::Context& context);

  [[nodiscard]] std::span<const std::uint32_t> cubes(Literal literal) const {
    return {cubes_.data() + starts_[literal], cubes_.data() + starts_[literal + 1]};
  }
  /// In some unit, the sum of the probabilities of the literal's cubes up to each.
  [[nodiscard]] std::span<const double> prefix_sums(Literal literal) const {
    return {prefix_sums_.data() + starts_[literal], prefix_sums_.data() + starts_[literal + 1]};
  }
  /// The sum of them all.
  [[nodiscard]] const core::Wide& total(Literal literal) const { return totals_[literal]; }
  /// Bounds the relative error of that, and the error of any event's probability when a cube is drawn.
  [[nodiscard]] double rounding(Literal literal) const {
    return (static_cast<double>(cubes(literal).size()) + 2 * widest_ + 8) * 0x1p-51;
  }

  static double bytes(const Dnf& formula) { return 12 * formula.size() + 96.0 * formula.variables(); }

 private:
  core::Buffer<std::uint64_t> starts_;
  core::Buffer<std::uint32_t> cubes_;
  core::Buffer<double> prefix_sums_;
  core::Buffer<core::Wide> totals_;
  double widest_ = 0;
};

}  // namespace dnfcount::dnf
