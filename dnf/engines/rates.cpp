#include "dnf/engines/rates.hpp"

#include <cmath>

#include "dnf/engines/initial_bounds.hpp"

namespace dnfcount::dnf {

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
