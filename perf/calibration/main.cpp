// Measures how often each randomised method misses its tolerance, and how often a stopped run's interval
// misses the truth. It prints a Markdown table, and fails if a rate is significantly above delta.

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <cmath>
#include <iostream>

#include "core/binomial.hpp"
#include "core/cell_rule.hpp"
#include "core/context.hpp"
#include "core/text.hpp"
#include "perf/calibration/families.hpp"
#include "perf/calibration/settings.hpp"

namespace dnfcount::perf {
namespace {

struct Subject {
  std::string name;
  Method method;
  bool paper;
  double epsilon;
  std::function<std::vector<Family>()> families;
  /// What a run's log has to say, so that the row tests what it is meant to.
  std::vector<std::string> phrases = {};
  bool sketched = false;
};

struct Observation {
  bool missed = false;
  bool as_meant = false;
  double error = 0;  ///< in units of epsilon
  bool stopped = false;
  bool uncovered = false;
  double width = 1;  ///< upper over lower
};

Observation observe(const Subject& subject, const Family& family, std::uint64_t seed, double bias) {
  Observation seen;
  std::string log;
  Runtime runtime{1};
  if (!subject.phrases.empty())
    runtime.log = [&](std::string_view line) { log.append(line).push_back('\n'); };
  const Options options{subject.epsilon, kDelta, seed, subject.method, subject.paper};
  const Result result = subject.sketched ? Sketch(family.formula, options, runtime).estimate()
                                         : count(family.formula, options, runtime);
  std::size_t said = 0;
  for (const std::string& phrase : subject.phrases)
    said = log.find(phrase, said == std::string::npos ? said : said + 1);
  seen.as_meant = !result.exact && result.method != "bounds" && said != std::string::npos;
  const double estimate = result.probability.to_double() * (1 + bias * subject.epsilon);
  seen.error = (std::max(estimate / family.probability, family.probability / estimate) - 1) / subject.epsilon;
  seen.missed = seen.error > 1;
  if (subject.paper || subject.sketched) return seen;  // a stopped run has nothing to calibrate

  // The time only decides where the run is cut. The interval has to hold wherever that is.
  const double timeout = 1e-3 * static_cast<double>(2 + seed % 8);
  const Result cut = count(family.formula, {1e-5, kDelta, seed, subject.method}, {1, "", timeout});
  const double truth = result.count.log10() + std::log10(family.probability / result.probability.to_double());
  seen.stopped = !cut.complete;
  seen.uncovered = seen.stopped && (truth < cut.lower.log10() || truth > cut.upper.log10());
  seen.width = std::min(std::pow(10, cut.upper.log10() - cut.lower.log10()), 1e9);
  return seen;
}

/// Prints one row, and returns whether it passes.
bool calibrate(const Subject& subject, const Family& family, const Settings& settings,
               core::Context& context) {
  std::vector<Observation> observations(settings.seeds);
  context.parallel(settings.seeds, context.threads(), [&](std::size_t i, unsigned) {
    observations[i] = observe(subject, family, i + 1, settings.bias);
  });
  core::Tally misses;
  core::Tally uncovered;
  double worst = 0;
  std::vector<core::Wide> widths;
  for (const Observation& seen : observations) {
    if (!seen.as_meant) {
      throw std::runtime_error(subject.name + " took another way on " + family.name +
                               ", so nothing is calibrated");
    }
    misses += {seen.missed ? 1.0 : 0.0, 1};
    uncovered += {seen.uncovered ? 1.0 : 0.0, seen.stopped ? 1.0 : 0.0};
    worst = std::max(worst, seen.error);
    widths.emplace_back(seen.width);
  }
  const auto too_many = [](const core::Tally& tally) {
    return tally.trials > 0 && core::clopper_pearson(tally, kFalseAlarm).lower > kDelta;
  };
  const bool passes = !too_many(misses) && !too_many(uncovered);
  const std::string stops = uncovered.trials == 0
                                ? "- | -"
                                : core::text(uncovered.trials - uncovered.hits, " of ", uncovered.trials,
                                             " | ", core::rounded(core::median(widths).to_double(), 3));
  std::cout << core::text("| ", subject.name, " | ", subject.epsilon, " | ", family.name, " | ",
                          family.formula.cubes(), " | ", misses.hits, " | ", core::rounded(misses.rate(), 3),
                          " | ", core::rounded(core::clopper_pearson(misses, 0.02).upper, 2), " | ",
                          core::rounded(worst, 2), " | ", stops, passes ? " |" : " | above delta")
            << std::endl;
  return passes;
}

int run(int argc, char** argv) {
  Settings settings;
  CLI::App app("Checks the miss rates of the randomised methods against delta.");
  app.add_option("--seeds", settings.seeds, "Runs for each method and family")->check(CLI::PositiveNumber);
  app.add_option(
      "--bias", settings.bias,
      "Put every estimate off by BIAS * epsilon, and BIAS / 10 of the samples, to see the check fail");
  app.add_option("--only", settings.only,
                 "The methods to run, as the table names them, or importance, or samples");
  CLI11_PARSE(app, argc, argv);

  // Slower methods get smaller formulas.
  const auto with_core = [](int core) { return [core] { return hard_families(core); }; };
  const std::vector<std::string> composed = {"leaves a core", "leaves a core", "trials succeeded"};
  const std::vector<Subject> subjects = {
      {"auto", Method::automatic, false, 0.05, with_core(12)},
      {"auto, composed", Method::automatic, false, 0.005, product_families, composed},
      {"diagram", Method::diagram, false, 0.02, join_families, {"give the bounds", "trials succeeded"}},
      {"diagram, composed", Method::diagram, false, 0.02, product_families, composed},
      {"auto, gates", Method::automatic, false, 0.05, gate_families, {"trials succeeded"}},
      {"auto, networks",
       Method::automatic,
       false,
       0.03,
       network_families,
       {"give the bounds", "diagrams leads", "trials succeeded"}},
      {"auto, loops",
       Method::automatic,
       false,
       0.03,
       loop_families,
       {"plain trials leads", "trials succeeded"}},
      {"sampling", Method::sampling, false, 0.02, with_core(10)},
      {"symbolic", Method::symbolic, false, 0.05, with_core(10)},
      {"elimination", Method::elimination, false, 0.2, with_core(10)},
      {"sketch", Method::automatic, false, 0.2, with_core(8), {}, true},
      {"klm", Method::klm, false, 0.2, with_core(9)},
      {"symbolic --paper", Method::symbolic, true, 1, with_core(6)},
      {"elimination --paper", Method::elimination, true, 0.5, with_core(8)},
  };
  core::Watch watch;
  core::Context context(core::choose_isa(""), 0, watch);
  std::cout << settings.seeds << " seeds for each row, at delta " << kDelta << ".\n\n"
            << "| Method | ε | Family | Cubes | Misses | Rate | 99% upper bound | Worst error / ε | Stopped "
               "runs covered | Their median upper / lower |\n"
            << "| --- | --- | --- | --- | --- | --- | --- | --- | --- | --- |\n";
  std::vector<bool> passes;
  for (const Subject& subject : subjects) {
    if (!settings.wants(subject.name)) continue;
    for (const Family& family : subject.families()) {
      if (family.weighted && subject.method == Method::elimination) continue;
      passes.push_back(calibrate(subject, family, settings, context));
    }
  }
  if (settings.wants("importance")) calibrate_importance(settings, context, passes);
  if (settings.wants("samples")) calibrate_samples(settings, passes);
  const auto passed = std::count(passes.begin(), passes.end(), true);
  const auto failed = std::ssize(passes) - passed;
  std::cout << "\n" << passed << " rows pass, and " << failed << " fail.\n";
  return failed == 0 && passed > 0 ? 0 : 1;
}

}  // namespace
}  // namespace dnfcount::perf

int main(int argc, char** argv) {
  try {
    return dnfcount::perf::run(argc, argv);
  } catch (const std::exception& error) {
    std::cerr << error.what() << "\n";
    return 2;
  }
}
