#include "core/paper_schedule.hpp"

#include <algorithm>
#include <cmath>

namespace dnfcount::core {

double paper_threshold(double epsilon, double dispersion) {
  return dispersion * (1 + 9.84 * (1 + epsilon / (1 + epsilon)) * (1 + 1 / epsilon) * (1 + 1 / epsilon));
}

unsigned paper_repetitions(double delta) {
  return static_cast<unsigned>(std::ceil(17 * (std::log2(3) - std::log2(delta))));
}

std::int64_t log_sat_search(std::int64_t first, std::int64_t last, std::int64_t guess,
                            const std::function<bool(std::int64_t)>& holds) {
  std::int64_t below = first - 1;  // false up to here
  std::int64_t above = last + 1;   // true from here
  std::int64_t next = std::clamp(guess, first, last);
  for (std::int64_t step = 1; above - below > 1; step = std::min(2 * step, above - below)) {
    const bool found = holds(next);
    (found ? above : below) = next;
    const std::int64_t middle = below + (above - below) / 2;
    next = found ? std::max(next - step, middle) : std::min(next + step, middle);
  }
  return above;
}

}  // namespace dnfcount::core
