#pragma once

#include <vector>

#include "dnf/formula/cube_list.hpp"
#include "dnf/formula/weights.hpp"

namespace dnfcount::dnf {

/// Cubes that exclude each other.
using Paths = std::vector<std::vector<Literal>>;

/// The mutually exclusive alternatives of one key, encoded in as many independent variables.
///
/// The alternatives are numbered from `first` to `end`, and so are the variables. Variable `first` says
/// whether any of them holds. The others are the forks of a balanced tree with the alternatives at its
/// leaves: variable v says whether the one that holds comes before v. An alternative is then the cube of its
/// path, about log k literals for k alternatives.
struct Alternatives {
  Variable first;
  Variable end;
  /// If set, variable `first` is that alternative itself, and the others are encoded as above given that it
  /// fails.
  bool led = false;
  bool exhaustive = false;  ///< one of them always holds

  /// Probabilities that are stored as 32-bit floats can sum to this much over 1.
  static constexpr double kTolerance = 1e-6;

  /// Weighs the variables, given each alternative's probability, and returns their sum. One that is above 1,
  /// or below it by no more than rounding explains, is scaled to 1.
  double weigh(std::span<const double> probabilities, Weights& weights);
  void append_path(Variable alternative, std::vector<Literal>& cube) const;
  /// Disjoint cubes that together say that none of `excluded`, which is sorted, holds.
  [[nodiscard]] Paths none_of(std::span<const Variable> excluded) const;
};

}  // namespace dnfcount::dnf
