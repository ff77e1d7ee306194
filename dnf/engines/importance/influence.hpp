#pragma once

#include <functional>

#include "dnf/engines/importance/effect.hpp"

namespace dnfcount::dnf {

/// A number's likeliest value, inside an interval that holds it. An end may be core::unbounded().
struct Figure {
  core::Signed value;
  core::SignedRange range;
};

/// What is found of one variable. P is the formula's probability, p the variable's, and P1 and P0 are P with
/// the variable true and false.
struct Influence {
  Variable variable;
  bool exact;
  bool relative;                 ///< false if P is 0, so that all but the slope mean nothing
  Figure slope;                  ///< P1 - P0
  Figure criticality;            ///< p (P1 - P0) / P
  std::array<Figure, 2> ratios;  ///< P1 / P, and P0 / P

  static Influence exactly(Variable variable, const ChancePair& odds, const Effect& effect,
                           const core::Wide& probability);
  /// From figures for the slope, and for the slope over P.
  static Influence of_slopes(Variable variable, const ChancePair& odds, const Figure& slope,
                             Figure over_probability);
  /// What holds for any formula.
  static Influence unknown(Variable variable, const ChancePair& odds);

  /// Widens the intervals to hold the values of `other` too, with room for rounding. It is then no longer
  /// exact.
  void extend_to(const Influence& other);
};

using InfluenceSink = std::function<void(const Influence&)>;

}  // namespace dnfcount::dnf
