// Estimators tell a study one of two things about a variable: an interval for its slope, or one for the
// core's probability given one of its literals. With the interval of the core's own probability, either
// bounds the slope over the formula's probability, and that gives all the measures. A variable is open until
// they are as narrow as promised. That test is on the intervals themselves, so no estimator has to be trusted
// to aim well.

#include "dnf/engines/importance/study.hpp"

namespace dnfcount::dnf {

using core::Signed;
using core::SignedRange;
using core::Wide;

Study::Study(const Distribution& distribution, std::vector<Demand> demands, const Wide& settled,
             const Wide& rest, double epsilon, Resources resources)
    : distribution_(distribution),
      demands_(std::move(demands)),
      settled_(settled),
      rest_(rest),
      epsilon_(epsilon),
      resources_(std::move(resources)),
      known_(demands_.size()) {
  for (Variable variable = 0; variable < demands_.size(); ++variable) {
    if (demands_[variable].any()) open_.push_back(variable);
  }
}

Wide Study::likeliest() const {
  const core::Interval& interval = evidence_.interval;
  return interval.clamp(evidence_.guess.value_or((interval.lower * interval.upper).sqrt()));
}

void Study::narrow_slope(Variable variable, const SignedRange& found) {
  known_[variable].slope = known_[variable].slope.narrowed(found);
}

void Study::narrow_given(Literal literal, const core::Interval& found) {
  core::Interval& given = known_[variable_of(literal)].given[literal % 2];
  given = given.narrowed(found);
  known_[variable_of(literal)].conditioned = true;
}

// For a literal whose negation has the probability q, the slope is (P given the literal - P) / q. That falls
// with P, and so does its ratio to the whole formula's probability.
std::array<Figure, 2> Study::figures(Variable variable) const {
  const Known& known = known_[variable];
  const core::Interval& core = evidence_.interval;
  const core::Interval all{whole(core.lower), whole(core.upper)};
  SignedRange slope = known.slope;
  SignedRange relative{core::quotient(slope.lower, slope.lower.negative() ? all.lower : all.upper),
                       core::quotient(slope.upper, slope.upper.negative() ? all.upper : all.lower)};
  // That a conditional probability is from 0 to 1 adds nothing to a slope that is known to be small.
  const Wide largest = std::max(slope.lower.magnitude(), slope.upper.magnitude());
  const bool settled = !known.conditioned && largest <= core.lower && largest <= Wide(1) - core.upper;
  for (const bool negated : {false, true}) {
    const Wide& other = distribution_.probability(make_literal(variable, !negated));
    if (settled || other.is_zero()) continue;
    const core::Interval& given = known.given[negated ? 1 : 0];
    const Signed factor(Wide(1) / other, negated);
    const SignedRange gain{Signed::difference(given.lower, core.upper),
                           Signed::difference(given.upper, core.lower)};
    slope = slope.narrowed(gain * factor);
    relative = relative.narrowed(
        SignedRange{core::quotient(gain.lower, all.upper), core::quotient(gain.upper, all.lower)} * factor);
  }
  const Signed guess = slope.clamp(known.guess);
  return {{{guess, slope}, {relative.clamp(core::quotient(guess, whole(likeliest()))), relative}}};
}

/// Whether the variable's intervals keep the promise.
bool Study::check(Variable variable) {
  const auto [slope, relative] = figures(variable);
  const Demand& demand = demands_[variable];
  const Wide factor((1 + epsilon_) * (1 + epsilon_));
  const auto least_magnitude = [](const SignedRange& range) { return range.clamp(Wide()).magnitude(); };
  // An impossible formula has only slopes, and those are found to within a factor.
  if (whole(evidence_.interval.upper).is_zero()) {
    return std::max(slope.range.lower.magnitude(), slope.range.upper.magnitude()) <=
           factor * least_magnitude(slope.range);
  }
  proven_criticality_ =
      std::max(proven_criticality_, (demand.criticality * least_magnitude(relative.range)).to_double());
  for (const bool falling : {false, true}) {
    const SignedRange change = relative.range * Signed(demand.raw[falling ? 1 : 0], falling);
    if (Wide(1) + change.upper.positive_part() > factor * (Wide(1) + change.lower.positive_part()))
      return false;
  }
  return demand.criticality * (relative.range.upper - relative.range.lower).magnitude() <= Wide(2 * epsilon_);
}

void Study::review() {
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

void Study::review_last() {
  if (check(open_.back())) return open_.pop_back();
  std::rotate(open_.begin(), open_.end() - 1, open_.end());
}

Wide Study::allowed_width(Variable variable) const {
  const auto [slope, relative] = figures(variable);
  const core::Interval& core = evidence_.interval;
  const Wide all = whole(likeliest());
  if (all.is_zero()) return std::max(slope.value.magnitude(), slope.range.upper.magnitude() / 16) * epsilon_;
  // What the probability's own interval takes of the room, but never most of it.
  const Wide taken = relative.value.magnitude() * (rest_ * (core.upper - core.lower) / all);
  const auto width = [&](const Wide& room, const Wide& factor) {
    return core::quotient(std::max(room - factor * taken, room / 4) * all, factor).magnitude();
  };
  const Demand& demand = demands_[variable];
  Wide allowed = width(Wide(2 * epsilon_), demand.criticality);
  for (const bool falling : {false, true}) {
    const Wide& factor = demand.raw[falling ? 1 : 0];
    const Wide raw = Wide(1) + factor * relative.value.negated_if(falling).positive_part();
    allowed = std::min(allowed, width(raw * (2 * std::log1p(epsilon_)), factor));
  }
  return allowed;
}

}  // namespace dnfcount::dnf
