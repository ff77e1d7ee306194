// Estimators tell a study one of two things about a variable: an interval for its slope, or one for the
// core's probability given one of its literals. With the interval of the core's own probability, either
// bounds the slope over the formula's probability, and that gives all the measures. A variable is open until
// they are as narrow as promised. That test is on the intervals themselves, so no estimator has to be trusted
// to aim well.

#include "dnf/engines/derivative_bounds.hpp"

namespace dnfcount::dnf {

using core::Signed;
using core::SignedRange;
using core::Wide;

DerivativeBounds::DerivativeBounds(const Distribution& distribution, std::vector<Sensitivity> sensitivities,
                                   double epsilon, const Resources& resources, DeltaBudget delta)
    : distribution_(distribution),
      sensitivities_(std::move(sensitivities)),
      epsilon_(epsilon),
      resources_(resources),
      delta_(std::move(delta)),
      known_(sensitivities_.size()) {
  for (Variable variable = 0; variable < sensitivities_.size(); ++variable) {
    if (sensitivities_[variable].any()) open_.push_back(variable);
  }
}

void DerivativeBounds::narrow_birnbaum(Variable variable, const SignedRange& found) {
  known_[variable].birnbaum = known_[variable].birnbaum.narrowed(found);
}

void DerivativeBounds::narrow_given(Literal literal, const core::Interval& found) {
  core::Interval& given = known_[variable_of(literal)].given[literal % 2];
  given = given.narrowed(found);
  known_[variable_of(literal)].conditioned = true;
}

// For a literal whose negation has the probability q, the slope is (P given the literal - P) / q. That falls
// with P, and so does its ratio to the whole formula's probability.
std::array<Figure, 2> DerivativeBounds::figures(Variable variable) const {
  const Known& known = known_[variable];
  const core::Interval& core = bounds_.interval;
  const core::Interval all{offset_.lower + core.lower, offset_.upper + core.upper};
  SignedRange birnbaum = known.birnbaum;
  SignedRange relative{core::quotient(birnbaum.lower, birnbaum.lower.negative() ? all.lower : all.upper),
                       core::quotient(birnbaum.upper, birnbaum.upper.negative() ? all.upper : all.lower)};
  // That a conditional probability is from 0 to 1 adds nothing to a slope that is known to be small.
  const Wide largest = std::max(birnbaum.lower.magnitude(), birnbaum.upper.magnitude());
  const bool settled = !known.conditioned && largest <= core.lower && largest <= Wide(1) - core.upper;
  for (const bool negated : {false, true}) {
    const Wide& other = distribution_.probability(make_literal(variable, !negated));
    if (settled || other.is_zero()) continue;
    const core::Interval& given = known.given[negated ? 1 : 0];
    const Signed factor(Wide(1) / other, negated);
    const SignedRange gain{Signed::difference(given.lower, core.upper),
                           Signed::difference(given.upper, core.lower)};
    birnbaum = birnbaum.narrowed(gain * factor);
    const Wide& for_lower = gain.lower.negative() ? offset_.lower : offset_.upper;
    const Wide& for_upper = gain.upper.negative() ? offset_.upper : offset_.lower;
    relative = relative.narrowed(SignedRange{core::quotient(gain.lower, for_lower + core.upper),
                                             core::quotient(gain.upper, for_upper + core.lower)} *
                                 factor);
  }
  const Signed guess = birnbaum.clamp(known.guess);
  return {{{guess, birnbaum}, {relative.clamp(core::quotient(guess, likeliest_whole())), relative}}};
}

/// Whether the variable's intervals keep the promise.
bool DerivativeBounds::check(Variable variable) {
  const auto [birnbaum, relative] = figures(variable);
  const Sensitivity& sensitivity = sensitivities_[variable];
  const Wide factor((1 + epsilon_) * (1 + epsilon_));
  const auto least_magnitude = [](const SignedRange& range) { return range.clamp(Wide()).magnitude(); };
  // An impossible formula has only slopes, and those are found to within a factor.
  if ((offset_.upper + bounds_.interval.upper).is_zero()) {
    return std::max(birnbaum.range.lower.magnitude(), birnbaum.range.upper.magnitude()) <=
           factor * least_magnitude(birnbaum.range);
  }
  proven_criticality_ =
      std::max(proven_criticality_, (sensitivity.criticality * least_magnitude(relative.range)).to_double());
  for (const bool falling : {false, true}) {
    const SignedRange change = relative.range * Signed(sensitivity.raw[falling ? 1 : 0], falling);
    if (Wide(1) + change.upper.positive_part() > factor * (Wide(1) + change.lower.positive_part()))
      return false;
  }
  return sensitivity.criticality * (relative.range.upper - relative.range.lower).magnitude() <=
         Wide(2 * epsilon_);
}

void DerivativeBounds::review() {
  core::Pacer pacer(watch());
  std::vector<Variable> still;
  proven_criticality_ = 0;
  for (const Variable variable : open_) {
    const double before = proven_criticality_;
    if (check(variable)) {
      proven_criticality_ = before;
    } else {
      still.push_back(variable);
    }
    pacer.step(256);
  }
  open_ = std::move(still);
}

void DerivativeBounds::review_last() {
  if (check(open_.back())) return open_.pop_back();
  std::rotate(open_.begin(), open_.end() - 1, open_.end());
}

Wide DerivativeBounds::allowed_width(Variable variable) const {
  const auto [birnbaum, relative] = figures(variable);
  const core::Interval& core = bounds_.interval;
  const Wide all = offset_.lower + bounds_.likeliest();
  if (all.is_zero())
    return std::max(birnbaum.value.magnitude(), birnbaum.range.upper.magnitude() / 16) * epsilon_;
  // What the probability's own interval takes of the room, but never most of it.
  const Wide taken = relative.value.magnitude() *
                     std::min((core.upper - core.lower + (offset_.upper - offset_.lower)) / all, Wide(1));
  const auto width = [&](const Wide& room, const Wide& factor) {
    return core::quotient(std::max(room - factor * taken, room / 4) * all, factor).magnitude();
  };
  const Sensitivity& sensitivity = sensitivities_[variable];
  Wide allowed = width(Wide(2 * epsilon_), sensitivity.criticality);
  for (const bool falling : {false, true}) {
    const Wide& factor = sensitivity.raw[falling ? 1 : 0];
    const Wide raw = Wide(1) + factor * relative.value.negated_if(falling).positive_part();
    allowed = std::min(allowed, width(raw * (2 * std::log1p(epsilon_)), factor));
  }
  return allowed;
}

}  // namespace dnfcount::dnf
