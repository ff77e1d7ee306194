// All the measures of one variable follow from b = (P1 - P0) / P, since P = p P1 + q P0:
//
//   criticality = p b,    P1 / P = 1 + q b,    P0 / P = 1 - p b.
//
// So one interval for b gives them all, and they hold or fail together.

#include "dnf/solve/importance/influence.hpp"

namespace dnfcount::dnf {
namespace {

using core::Signed;
using core::SignedRange;
using core::Wide;

Figure point(const Signed& value) { return {value, {value, value}}; }

SignedRange with_room(const SignedRange& range) {
  return {range.lower - range.lower.magnitude() * kWideRounding,
          range.upper + range.upper.magnitude() * kWideRounding};
}

Figure within(const Figure& figure, const SignedRange& limits) {
  const SignedRange range = limits.narrowed(figure.range);
  return {range.clamp(figure.value), range};
}

SignedRange up_to(const Wide& most) { return {-Signed(core::unbounded()), most}; }

}  // namespace

Influence Influence::exactly(Variable variable, const ProbabilityPair& marginal, const Derivative& derivative,
                             const Wide& probability) {
  const auto over = [&](const Signed& above) { return point(core::quotient(above, probability)); };
  return {variable,
          marginal[0],
          true,
          !probability.is_zero(),
          point(derivative.birnbaum),
          over(derivative.birnbaum * marginal[0]),
          {over(derivative.given[0]), over(derivative.given[1])}};
}

Influence Influence::of_birnbaum(Variable variable, const ProbabilityPair& marginal, const Figure& birnbaum,
                                 Figure over_probability) {
  const Signed one = Wide(1);
  Figure& b = over_probability;
  b = within(b, {-core::quotient(one, marginal[1]), core::quotient(one, marginal[0])});
  b.range = with_room(b.range);
  const auto ratio = [&](const Signed& factor) {
    const SignedRange change = b.range * factor;
    const SignedRange sum = with_room({one + change.lower, one + change.upper});
    // An end that is exactly 1 stays so.
    return within({one + b.value * factor,
                   {change.lower.magnitude().is_zero() ? one : sum.lower,
                    change.upper.magnitude().is_zero() ? one : sum.upper}},
                  {Wide(), core::unbounded()});
  };
  return {variable,
          marginal[0],
          false,
          true,
          within({birnbaum.value, with_room(birnbaum.range)}, {-one, one}),
          within({b.value * marginal[0], b.range * marginal[0]}, up_to(Wide(1))),
          {ratio(marginal[1]), ratio(-Signed(marginal[0]))}};
}

Influence Influence::unknown(Variable variable, const ProbabilityPair& marginal) {
  const Figure any{Wide(), up_to(core::unbounded())};
  return of_birnbaum(variable, marginal, any, any);
}

void Influence::extend_to(const Influence& other) {
  const auto extend = [](Figure& figure, const Figure& by) {
    const SignedRange added = with_room(by.range);
    figure.range = {std::min(figure.range.lower, added.lower), std::max(figure.range.upper, added.upper)};
  };
  exact = false;
  extend(birnbaum, other.birnbaum);
  extend(criticality, other.criticality);
  criticality = within(criticality, up_to(Wide(1)));
  for (const std::size_t side : {0, 1}) extend(ratios[side], other.ratios[side]);
}

}  // namespace dnfcount::dnf
