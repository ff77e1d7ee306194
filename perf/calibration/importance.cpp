// Measures how often any interval of a run of importance misses its truth.

#include <iostream>

#include "core/binomial.hpp"
#include "core/text.hpp"
#include "perf/calibration/gated_joins.hpp"
#include "perf/calibration/settings.hpp"

namespace dnfcount::perf {

namespace {

struct RankedFamily {
  std::string route;
  Method method;
  SmallFormula formula;
  SmallFormula::Truth truth;
  std::string phrase;        ///< what a run's log has to say, so that the row tests what it is meant to
  std::size_t thinning = 1;  ///< a slow family takes only one of so many seeds
  std::uint64_t memory = Options().memory_limit_mib;
};

std::vector<RankedFamily> ranked_families() {
  core::Random random(12);
  std::vector<RankedFamily> families;
  const auto add_cubes = [&](std::string name, std::vector<double> p, int cubes, int width,
                             unsigned negation) {
    for (std::size_t i = 0; p.size() < 14; ++i) p.push_back(p[i]);
    const SmallFormula formula = SmallFormula::random(std::move(name), p, 0, cubes, width, negation, random);
    families.push_back({"sampling", Method::sampling, formula, formula.truth(), "sampling leads"});
  };
  add_cubes("rare events", {0.2, 1e-3, 0.05, 1e-9, 0.4, 1e-300}, 40, 2, 0);
  add_cubes("negation", {0.5, 0.3, 0.8, 0.02}, 24, 4, 3);
  add_cubes("heavy overlap", {0.3, 0.2, 0.25}, 600, 5, 0);
  add_cubes("certain events", {0.3, 0, 0.1, 1, 0.6}, 30, 4, 2);

  // These are too large for the exact engines to finish first, once 1 MiB of memory rules out bucket
  // elimination. A join that is shared stays inside one core.
  const auto add_gates = [&](std::string route, Method method, SmallFormula above, double p,
                             std::string phrase) {
    const GatedJoins gated(std::move(above), {{13, 14, p}, {13, 14, p}});
    families.push_back({std::move(route), method, gated.whole, gated.truth(), std::move(phrase), 5,
                        method == Method::automatic ? 1 : Options().memory_limit_mib});
  };
  const std::vector<double> p = {0, 0, 0.3, 0.01};
  add_gates("auto, composed", Method::automatic, {"two joins with easy parts", p, {}, {{1, 2, 3}, {4}}}, 0.2,
            "sampling leads");
  add_gates("auto, gates", Method::automatic, {"exactly one of two joins", p, {}, {{1, -2}, {-1, 2, 3}}},
            0.25, "fault simulation leads");
  add_gates("diagram, gates", Method::diagram, {"rare shared joins", p, {}, {{1, 2}, {1, 3}, {2, -3}}}, 0.003,
            "variables are open");
  return families;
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
  std::cout << "\n| Importance by | Family | Events | Runs | With a miss | Rate | 99% upper bound |\n"
            << "| --- | --- | --- | --- | --- | --- | --- |\n";
  for (const RankedFamily& family : ranked_families()) {
    const Formula formula = family.formula.formula();
    std::atomic<int> missed = 0;
    const std::size_t runs = (settings.seeds + family.thinning - 1) / family.thinning;
    context.parallel(runs, context.threads(), [&](std::size_t i, unsigned) {
      std::string log;
      Importance found =
          importance(formula, {kEpsilon, kDelta, i + 1, family.method, false, family.memory},
                     {.threads = 1, .log = [&](std::string_view line) { log.append(line).push_back('\n'); }});
      if (found.answer.result.exact || !is_narrow(found, kEpsilon) ||
          log.find(family.phrase) == std::string::npos)
        throw std::runtime_error(core::text("no narrow estimate of ", family.formula.name, " that says '",
                                            family.phrase, "':\n", log));
      if (settings.bias != 0) plant_shift(found, settings.bias * kEpsilon);
      missed += covers(found, family.formula, family.truth) ? 0 : 1;
    });
    const core::Tally misses{static_cast<double>(missed), static_cast<double>(runs)};
    passes.push_back(core::clopper_pearson(misses, kFalseAlarm).lower <= kDelta);
    std::cout << core::text("| ", family.route, " | ", family.formula.name, " | ", family.formula.p.size(),
                            " | ", runs, " | ", misses.hits, " | ", core::rounded(misses.rate(), 3), " | ",
                            core::rounded(core::clopper_pearson(misses, 0.02).upper, 2),
                            passes.back() ? " |" : " | above delta")
              << std::endl;
  }
}

}  // namespace dnfcount::perf
