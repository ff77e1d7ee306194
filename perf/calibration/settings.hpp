#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "core/context.hpp"

namespace dnfcount::perf {

/// Large, so that misses can be seen in thousands of runs.
inline constexpr double kDelta = 0.1;
/// A correct method fails one row of a table with at most this probability.
inline constexpr double kFalseAlarm = 1e-5;

struct Settings {
  std::size_t seeds = 2000;
  double bias = 0;
  std::vector<std::string> only;

  [[nodiscard]] bool wants(const std::string& name) const {
    return only.empty() || std::find(only.begin(), only.end(), name) != only.end();
  }
};

/// Each of these prints a table, and adds whether each row passes.
void calibrate_importance(const Settings& settings, core::Context& context, std::vector<bool>& passes);
void calibrate_samples(const Settings& settings, std::vector<bool>& passes);

}  // namespace dnfcount::perf
