#pragma once

#include "perf/calibration/join.hpp"
#include "perf/calibration/worlds.hpp"

namespace dnfcount::perf {

/// A few gates above independent joins and events. The formula is too large to list its worlds, but the gates
/// alone are not, so its probability and importance are known without the library.
struct GatedJoins {
  struct Shape {
    int r_rows;
    int t_rows;
    double p;
  };

  /// The first events of `upper` stand for the joins, one for each shape.
  GatedJoins(SmallFormula upper, const std::vector<Shape>& shapes)
      : above(std::move(upper)), whole{above.name, above.p} {
    for (const Shape& shape : shapes)
      joins.emplace_back(shape.r_rows, shape.t_rows, shape.p, joins.size() + 4, whole.p);
    const auto add_gate = [&](std::size_t least, std::vector<int> inputs) {
      whole.gates.push_back({static_cast<std::uint32_t>(least), std::move(inputs)});
      return static_cast<int>(whole.p.size() + whole.gates.size());
    };
    std::vector<int> numbers;  // in `whole`, of the events and gates of `above`
    for (const SmallJoin& join : joins) {
      std::vector<int> rows;
      rows.reserve(join.cubes.size());
      for (const std::vector<int>& cube : join.cubes) rows.push_back(add_gate(cube.size(), cube));
      numbers.push_back(add_gate(1, rows));
    }
    while (numbers.size() < above.p.size()) numbers.push_back(static_cast<int>(numbers.size()) + 1);
    const auto renumbered = [&](std::vector<int> literals) {
      for (int& literal : literals) literal = numbers[std::abs(literal) - 1] * (literal < 0 ? -1 : 1);
      return literals;
    };
    for (const SmallFormula::Voting& gate : above.gates)
      numbers.push_back(add_gate(gate.least, renumbered(gate.inputs)));
    for (const std::vector<int>& cube : above.cubes) whole.cubes.push_back(renumbered(cube));
    for (std::size_t i = 0; i < joins.size(); ++i) above.p[i] = joins[i].probability;
  }

  [[nodiscard]] double probability() const { return static_cast<double>(above.truth().probability); }

  /// Of the events of `whole`.
  [[nodiscard]] SmallFormula::Truth truth() const {
    SmallFormula::Truth found{probability(), {}, {}};
    for (std::size_t event = 0; event < whole.p.size(); ++event) {
      const auto given = [&](double value) {
        std::vector<double> p = whole.p;
        p[event] = value;
        SmallFormula changed = above;
        std::copy_n(p.begin(), changed.p.size(), changed.p.begin());
        for (std::size_t i = 0; i < joins.size(); ++i) {
          const bool is_own = joins[i].r[0] <= static_cast<int>(event + 1) &&
                              static_cast<int>(event + 1) <= joins[i].cubes.back()[2];
          changed.p[i] = is_own ? joins[i].probability_under(p) : joins[i].probability;
        }
        return changed.truth().probability;
      };
      const long double with = given(1);
      const long double without = given(0);
      const long double raw = with / found.probability;
      found.measures.push_back({with - without, whole.p[event] * (with - without) / found.probability,
                                whole.p[event] * raw, raw, found.probability / without});
      // This only scales the room for rounding, and the joins' sums lose a few digits.
      found.pivotal.push_back(with == without ? 0 : 1e3 * (with + without));
    }
    return found;
  }

  SmallFormula above;
  SmallFormula whole;
  std::vector<SmallJoin> joins;
};

}  // namespace dnfcount::perf
