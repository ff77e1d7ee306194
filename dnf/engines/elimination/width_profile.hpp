#pragma once

#include <vector>

#include "dnf/formula/dnf.hpp"

namespace dnfcount::dnf {

/// How many cubes there are of each width: all that the cost of elimination depends on.
class WidthProfile {
 public:
  explicit WidthProfile(const Dnf& formula);

  /// U, the sum of the cubes' probabilities.
  [[nodiscard]] const core::Wide& total() const { return total_; }
  /// The cost of reducing every cube against a cell.
  [[nodiscard]] double solve_nanoseconds(std::int64_t level) const;
  /// The memory that the cubes' solutions take in a cell of at most 63 dimensions, and that counting them
  /// takes.
  [[nodiscard]] double bytes(unsigned level, unsigned workers) const;

 private:
  struct Class {
    double width;
    double cubes;
  };
  std::vector<Class> classes_;
  core::Wide total_;
};

}  // namespace dnfcount::dnf
