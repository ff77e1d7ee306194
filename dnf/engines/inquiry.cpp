#include "dnf/engines/inquiry.hpp"

#include <cmath>

#include "core/error.hpp"

namespace dnfcount::dnf {

double Goal::width(const core::Interval& interval) const {
  const core::Wide gap = interval.upper - interval.lower;
  const core::Wide least = offset + interval.lower;
  if (gap.is_zero()) return 0;
  return least.is_zero() ? HUGE_VAL : std::log1p((gap / least).to_double());
}

double Goal::allowed_width() const { return 2 * std::log1p(epsilon); }

void Evidence::prove(const core::Interval& bounds) {
  proven = proven.narrowed(bounds);
  interval = proven.narrowed(interval);
}

void Evidence::narrow(std::string_view engine, const core::Interval& found) {
  if (found.lower > interval.lower || found.upper < interval.upper) method = engine;
  interval = interval.narrowed(found);
}

void Evidence::know(std::string_view engine, Chance value) {
  guess = value.value;
  proven = interval = {value.value, value.value};
  exact = std::move(value);
  method = engine;
  settled = true;
}

double Inquiry::reachable_epsilon(double slack) const {
  if (goal.epsilon >= 2 * slack || watch().timeout()) return std::max(goal.epsilon, 2 * slack);
  throw core::LimitError(core::text("rounding limits an estimate for this formula to an epsilon of ",
                                    core::rounded(2.5 * slack / goal.delta_share, 2),
                                    "; raise --epsilon, set --timeout, or use --method exact"));
}

}  // namespace dnfcount::dnf
