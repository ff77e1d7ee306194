// Bounds on derivatives, that is, on Birnbaum importances. An estimator reports one of two things about a
// variable: an interval for its derivative, or one for the core's probability given one of its literals. With
// the interval of the core's own probability, either bounds the derivative over the formula's probability,
// and that gives all the measures. A variable is open until the intervals of those measures meet epsilon.
// That test is on the intervals themselves, so no estimator has to be trusted to aim well.

#include "dnf/engines/derivative_bounds.hpp"

#include <cmath>

#include "dnf/engines/cube_weights.hpp"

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
  known_[variable].derivative = known_[variable].derivative.narrowed(found);
}

void DerivativeBounds::narrow_given(Literal literal, const core::Interval& found) {
  core::Interval& given = known_[variable_of(literal)].given[literal % 2];
  given = given.narrowed(found);
  known_[variable_of(literal)].conditioned = true;
}

// For a literal whose negation has the probability q, the derivative is (P given the literal - P) / q. That
// falls with P, and so does its ratio to the whole formula's probability.
std::array<Figure, 2> DerivativeBounds::figures(Variable variable) const {
  const Known& known = known_[variable];
  const core::Interval& core = bounds_.interval;
  const core::Interval all{offset_.lower + core.lower, offset_.upper + core.upper};
  SignedRange derivative = known.derivative;
  SignedRange relative{core::quotient(derivative.lower, derivative.lower.negative() ? all.lower : all.upper),
                       core::quotient(derivative.upper, derivative.upper.negative() ? all.upper : all.lower)};
  // That a conditional probability is from 0 to 1 adds nothing to a derivative that is known to be small.
  const Wide largest = std::max(derivative.lower.magnitude(), derivative.upper.magnitude());
  const bool settled = !known.conditioned && largest <= core.lower && largest <= Wide(1) - core.upper;
  for (const bool negated : {false, true}) {
    const Wide& other = distribution_.probability(make_literal(variable, !negated));
    if (settled || other.is_zero()) continue;
    const core::Interval& given = known.given[negated ? 1 : 0];
    const Signed factor(Wide(1) / other, negated);
    const SignedRange gain{Signed::difference(given.lower, core.upper),
                           Signed::difference(given.upper, core.lower)};
    derivative = derivative.narrowed(gain * factor);
    const Wide& for_lower = gain.lower.negative() ? offset_.lower : offset_.upper;
    const Wide& for_upper = gain.upper.negative() ? offset_.upper : offset_.lower;
    relative = relative.narrowed(SignedRange{core::quotient(gain.lower, for_lower + core.upper),
                                             core::quotient(gain.upper, for_upper + core.lower)} *
                                 factor);
  }
  const Signed guess = derivative.clamp(known.guess);
  return {{{guess, derivative}, {relative.clamp(core::quotient(guess, likeliest_whole())), relative}}};
}

/// Whether the variable's intervals meet epsilon.
bool DerivativeBounds::check(Variable variable) {
  const auto [derivative, relative] = figures(variable);
  const Sensitivity& sensitivity = sensitivities_[variable];
  const Wide factor((1 + epsilon_) * (1 + epsilon_));
  const auto least_magnitude = [](const SignedRange& range) { return range.clamp(Wide()).magnitude(); };
  // An impossible formula has only derivatives, and those are found to within a factor.
  if ((offset_.upper + bounds_.interval.upper).is_zero()) {
    return std::max(derivative.range.lower.magnitude(), derivative.range.upper.magnitude()) <=
           factor * least_magnitude(derivative.range);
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
  const auto [derivative, relative] = figures(variable);
  const core::Interval& core = bounds_.interval;
  const Wide all = offset_.lower + bounds_.likeliest();
  if (all.is_zero())
    return std::max(derivative.value.magnitude(), derivative.range.upper.magnitude() / 16) * epsilon_;
  // The probability's own uncertainty uses up some of the allowed width, but at most three quarters.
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

core::Interval RoundJudge::interval(const core::Tally& tally, double variables, double more) {
  auto [entry, is_new] = known_.try_emplace({tally.hits, tally.trials});
  if (is_new) entry->second = core::clopper_pearson(tally, alpha_);
  const double off = variables * 0x1p-63 + more;
  return core::widened(
      {core::Wide(std::max(entry->second.lower - off, 0.0)), core::Wide(entry->second.upper + off)},
      variables * 0x1p-51 + kLeastSlack);
}

// The width after N trials is about sqrt(a^2 / N + b^2 / N^2). The second term is all there is without a hit.
double RateHistory::forecast(double width, double alpha) const {
  const double surprise = std::log(2 / alpha);
  const double rarer = std::min(pooled.hits, pooled.trials - pooled.hits);
  const double rate = std::min((rarer + std::sqrt(rarer) / 2) / std::max(pooled.trials, 1.0), 0.5);
  const double a = 2 * std::sqrt(std::max(2 * surprise - 4, surprise) * rate * (1 - rate));
  const double b = 1.2 * surprise + 2;
  const double room = std::max(width, 1e-50) * std::max(width, 1e-50);
  return std::max((a * a + std::sqrt(a * a * a * a + 4 * b * b * room)) / (2 * room), 1.25 * last_round);
}

// A forecast from few trials is poor, and a run that is stopped loses the round under way. So rounds grow by
// a limited factor, unless the next would be nearly enough.
double RateHistory::next_round(double forecast) const {
  const double step = std::max(6 * pooled.trials, 64.0);
  return std::ceil(forecast <= 3 * step ? forecast : step);
}

}  // namespace dnfcount::dnf
