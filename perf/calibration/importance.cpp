// Measures how often any interval of a run of importance misses its truth.

#include <iostream>

#include "core/binomial.hpp"
#include "core/text.hpp"
#include "perf/calibration/settings.hpp"
#include "perf/calibration/worlds.hpp"

namespace dnfcount::perf {
namespace {

std::vector<SmallFormula> ranked_families() {
  core::Random random(12);
  const auto repeated = [](std::vector<double> p, std::size_t count) {
    for (std::size_t i = 0; p.size() < count; ++i) p.push_back(p[i]);
    return p;
  };
  return {SmallFormula::random("rare events", repeated({0.2, 1e-3, 0.05, 1e-9, 0.4, 1e-300}, 14), 0, 40, 2, 0,
                               random),
          SmallFormula::random("negation", repeated({0.5, 0.3, 0.8, 0.02}, 14), 0, 24, 4, 3, random),
          SmallFormula::random("heavy overlap", repeated({0.3, 0.2, 0.25}, 14), 0, 600, 5, 0, random),
          SmallFormula::random("certain events", repeated({0.3, 0, 0.1, 1, 0.6}, 14), 0, 30, 4, 2, random)};
}

/// Moves every criticality up by `shift`.
void plant_shift(Importance& found, double shift) {
  for (EventImportance& event : found.events) {
    for (Number* end : {&event.criticality.lower, &event.criticality.upper})
      *end = {end->to_double() + shift};
  }
}

}  // namespace

void calibrate_importance(const Settings& settings, core::Context& context, std::vector<bool>& passes) {
  constexpr double kEpsilon = 0.05;
  std::cout << "\n| Importance by | Family | Events | Runs with a miss | Rate | 99% upper bound |\n"
            << "| --- | --- | --- | --- | --- | --- |\n";
  for (const SmallFormula& family : ranked_families()) {
    const Formula formula = family.formula();
    const SmallFormula::Truth truth = family.truth();
    std::atomic<int> missed = 0;
    context.parallel(settings.seeds, context.threads(), [&](std::size_t i, unsigned) {
      Importance found = importance(formula, {kEpsilon, kDelta, i + 1, Method::sampling}, {1});
      if (found.answer.result.exact || !is_narrow(found, kEpsilon))
        throw std::runtime_error("no narrow estimate of " + family.name);
      if (settings.bias != 0) plant_shift(found, settings.bias * kEpsilon);
      missed += covers(found, family, truth) ? 0 : 1;
    });
    const core::Tally misses{static_cast<double>(missed), static_cast<double>(settings.seeds)};
    passes.push_back(core::clopper_pearson(misses, kFalseAlarm).lower <= kDelta);
    std::cout << core::text("| sampling | ", family.name, " | ", family.p.size(), " | ", misses.hits, " | ",
                            core::rounded(misses.rate(), 3), " | ",
                            core::rounded(core::clopper_pearson(misses, 0.02).upper, 2),
                            passes.back() ? " |" : " | above delta")
              << std::endl;
  }
}

}  // namespace dnfcount::perf
