#include "dnf/report/measures.hpp"

#include "dnf/engines/bdd/weighted_bdd.hpp"
#include "dnf/report/results.hpp"

namespace dnfcount::detail {
namespace {

using core::Rounding;
using core::Signed;
using core::Wide;

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr Number kUndefined{std::numeric_limits<double>::quiet_NaN()};

Number signed_number(const Signed& value, Rounding rounding) {
  const Wide& magnitude = value.magnitude();
  // A finite number divided by an unbounded one stands for 0.
  if (magnitude.is_zero() || core::is_unbounded(Wide(1, -magnitude.exponent()))) return {};
  Number number = core::is_unbounded(magnitude)
                      ? Number{kInfinity}
                      : to_number(magnitude, value.negative() ? core::mirrored(rounding) : rounding);
  if (value.negative()) number.mantissa = -number.mantissa;
  return number;
}

Measure measure_of(const dnf::Figure& figure, bool exact) {
  const Number value = signed_number(figure.value, Rounding::nearest);
  if (exact) return {value, value, value};
  return {value, signed_number(figure.range.lower, Rounding::down),
          signed_number(figure.range.upper, Rounding::up)};
}

dnf::Figure scaled(const dnf::Figure& figure, const Wide& factor) {
  return {figure.value * factor, figure.range * factor};
}

/// A sort key for numbers that a double may not hold.
auto order_key(const Number& number) {
  if (std::isnan(number.mantissa) || number.mantissa == 0) return std::tuple(0, std::int64_t{0}, 0.0);
  const int sign = number.mantissa < 0 ? -1 : 1;
  return std::tuple(std::isinf(number.mantissa) ? 2 * sign : sign, sign * number.exponent, number.mantissa);
}

EventImportance measures_of(const dnf::Influence& influence, const Wide& factor) {
  const Wide& p = influence.probability;
  EventImportance event;
  event.variable = influence.variable + 1;
  event.probability = to_number(p);
  event.exact = influence.exact;
  const auto measure = [&](const dnf::Figure& figure) { return measure_of(figure, influence.exact); };
  event.birnbaum = measure(scaled(influence.birnbaum, factor));
  if (!influence.relative) {
    event.criticality = event.diagnosis = event.raw = event.rrw = {kUndefined, kUndefined, kUndefined};
    if (event.birnbaum.lower.mantissa > 0) event.raw = {{kInfinity}, {kInfinity}, {kInfinity}};
    if (event.birnbaum.upper.mantissa < 0) {
      event.criticality = {{-kInfinity}, {-kInfinity}, {-kInfinity}};
      event.rrw = {};
    }
    return event;
  }
  event.criticality = measure(influence.criticality);
  event.raw = measure(influence.ratios[0]);
  const dnf::Figure posterior = scaled(influence.ratios[0], p);
  const core::SignedRange probabilities{Wide(), Wide(1)};
  event.diagnosis = measure({probabilities.clamp(posterior.value), probabilities.narrowed(posterior.range)});
  const auto inverse = [](const Signed& ratio) { return core::quotient(Wide(1), ratio.magnitude()); };
  const dnf::Figure& reduced = influence.ratios[1];
  event.rrw = measure({inverse(reduced.value), {inverse(reduced.range.upper), inverse(reduced.range.lower)}});
  return event;
}

}  // namespace

void ImportanceList::add(const dnf::Influence& influence) {
  const std::uint32_t place = places_.insert(influence.variable);
  (place < events_.size() ? events_[place] : events_.emplace_back()) = measures_of(influence, factor_);
}

std::vector<EventImportance> ImportanceList::sorted() {
  std::vector<EventImportance> events = std::move(events_);
  *this = ImportanceList(factor_);
  const auto key = [&](std::uint32_t i) {
    return std::tuple(order_key(events[i].criticality.value), order_key(events[i].birnbaum.value),
                      ~events[i].variable);
  };
  std::vector<std::pair<decltype(key(0)), std::uint32_t>> order;
  order.reserve(events.size());
  for (std::uint32_t i = 0; i < events.size(); ++i) order.emplace_back(key(i), i);
  std::sort(order.begin(), order.end(), std::greater<>());
  std::vector<EventImportance> sorted;
  sorted.reserve(events.size());
  for (const auto& [unused, i] : order) sorted.push_back(std::move(events[i]));
  return sorted;
}

void conclude_ranking(Result& result, dnf::Ranking ranking, const Wide& scale, const Options& options) {
  dnf::Bounds& bounds = ranking.outcome.bounds;
  if (bounds.exact && !ranking.exact) {
    bounds.exact.reset();
    bounds.proven = bounds.interval = core::widened(bounds.proven, dnf::kWideRounding);
    bounds.source = dnf::Source::bounds;
  }
  conclude(result, bounds, scale, options);
  result.complete = ranking.complete;
  const bool sampled =
      bounds.source != dnf::Source::bounds && !dnf::Tolerance{solver_epsilon(options)}.met_by(bounds.proven);
  if (ranking.source && !sampled && options.method != Method::diagram)
    result.method = name_of(*ranking.source);
}

}  // namespace dnfcount::detail
