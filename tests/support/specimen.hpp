#pragma once

#include <dnfcount/dnfcount.hpp>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/random.hpp"

namespace dnfcount::test {

/// A formula in plain containers, with a count that owes nothing to the library.
struct Specimen {
  struct Shape {
    int variables;
    int cubes;
    int narrowest;
    int widest;
    bool weighted = false;
    bool projected = false;
  };

  int variables = 0;
  std::vector<std::vector<int>> cubes = {};
  std::map<int, std::pair<double, double>> weights = {};
  std::optional<std::vector<std::uint32_t>> shown = std::nullopt;

  /// Literals are drawn with replacement, so some cubes repeat or contradict one.
  static Specimen random(const Shape& shape, core::Random& random);
  /// True when at least `least` of `core` variables are. Its cubes overlap heavily.
  static Specimen threshold(int core, int least);

  /// The same function of more variables: each cube is split on a new one.
  [[nodiscard]] Specimen split() const;
  [[nodiscard]] Formula formula() const;
  /// In the competition's dialect.
  [[nodiscard]] std::string text(const std::string& format = "dnf") const;
  /// Tries every assignment. With `clauses`, the lines are those of a CNF formula.
  [[nodiscard]] double brute_force(bool clauses = false) const;
};

/// Whether `value` is within a factor 1 + `tolerance` of `truth`.
inline bool near(double value, double truth, double tolerance) {
  return value <= truth * (1 + tolerance) && truth <= value * (1 + tolerance);
}

}  // namespace dnfcount::test
