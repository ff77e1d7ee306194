#pragma once

// The schedule of ApproxMC2 (Chakraborty, Meel and Vardi), which the later hashing counters inherit.

#include <cstdint>
#include <functional>

namespace dnfcount::core {

/// hiThresh, for cells whose weight W has Var W <= dispersion * E W.
double paper_threshold(double epsilon, double dispersion = 1);
/// How many estimates the median is taken over.
unsigned paper_repetitions(double delta);

/// LogSATSearch: the least number in [first, last] at which `holds` is true, or last + 1 if there is none.
/// `holds` is false and then true. The search gallops away from `guess` and then bisects, and asks about no
/// number twice.
std::int64_t log_sat_search(std::int64_t first, std::int64_t last, std::int64_t guess,
                            const std::function<bool(std::int64_t)>& holds);

}  // namespace dnfcount::core
