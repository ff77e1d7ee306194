#pragma once

#include <functional>

#include "dnf/engines/derivative_bounds.hpp"
#include "dnf/engines/gradient.hpp"

namespace dnfcount::dnf {

/// What is found of one variable. P is the formula's probability, p the variable's, and P1 and P0 are P with
/// the variable true and false.
struct Influence {
  Variable variable;
  core::Wide probability;
  bool exact;
  bool relative;                 ///< false if P is 0, so that only the derivative means anything
  Figure birnbaum;               ///< P1 - P0
  Figure criticality;            ///< p (P1 - P0) / P
  std::array<Figure, 2> ratios;  ///< P1 / P, and P0 / P

  static Influence exactly(Variable variable, const ProbabilityPair& marginal, const Derivative& derivative,
                           const core::Wide& probability);
  /// From figures for the derivative, and for the derivative over P.
  static Influence of_birnbaum(Variable variable, const ProbabilityPair& marginal, const Figure& birnbaum,
                               Figure over_probability);
  /// What holds for any formula.
  static Influence unknown(Variable variable, const ProbabilityPair& marginal);

  /// Widens the intervals to hold the values of `other` too, with room for rounding. It is then no longer
  /// exact.
  void extend_to(const Influence& other);
};

using InfluenceSink = std::function<void(const Influence&)>;

}  // namespace dnfcount::dnf
