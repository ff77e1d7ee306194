#include <doctest/doctest.h>

#include <cmath>
#include <set>
#include <vector>

#include "core/binomial.hpp"
#include "core/cell_rule.hpp"
#include "core/random.hpp"

namespace dnfcount::core {
namespace {

/// Extends the distribution of a number of successes by one trial.
void add_trial(std::vector<double>& mass, double p) {
  mass.push_back(0);
  for (std::size_t k = mass.size() - 1; k > 0; --k) mass[k] = mass[k] * (1 - p) + mass[k - 1] * p;
  mass[0] *= 1 - p;
}

std::vector<double> binomial(int trials, double p) {
  std::vector<double> mass = {1};
  for (int i = 0; i < trials; ++i) add_trial(mass, p);
  return mass;
}

double miss_probability(const std::vector<double>& mass, double mean, double alpha) {
  double missed = 0;
  for (std::size_t k = 0; k < mass.size(); ++k) {
    const Range<double> interval =
        clopper_pearson({static_cast<double>(k), static_cast<double>(mass.size() - 1)}, alpha);
    if (mean < interval.lower || mean > interval.upper) missed += mass[k];
  }
  return missed;
}

TEST_CASE("Clopper-Pearson intervals miss with probability at most alpha, and not far less") {
  for (const double alpha : {0.5, 0.05, 1e-9}) {
    double worst = 0;
    for (const double p : {0.001, 0.013, 0.2, 0.37, 0.5, 0.9, 0.9999}) {
      for (const int trials : {1, 7, 64, 300}) {
        worst = std::max(worst, miss_probability(binomial(trials, p), p, alpha));
      }
    }
    CHECK(worst <= alpha);
    CHECK(worst > alpha / 3);
  }
}

TEST_CASE("they also hold for trials of unequal probabilities") {
  Random random(3);
  for (int round = 0; round < 60; ++round) {
    const int trials = 2 + static_cast<int>(random.below(40));
    std::vector<double> mass = {1};
    double mean = 0;
    for (int i = 0; i < trials; ++i) {
      const double p = i < round % 4    ? static_cast<double>(random.below(1000)) / 1000
                       : round % 3 == 0 ? i % 2
                                        : 0;
      add_trial(mass, p);
      mean += p / trials;
    }
    REQUIRE(miss_probability(mass, mean, 0.6) <= 0.6);
  }
}

TEST_CASE("at huge sizes the interval lies between the normal and Hoeffding's") {
  for (const double trials : {1e6, 1e9, 1e12}) {
    const Range<double> interval = clopper_pearson({trials / 2, trials}, 0.05);
    const double deviations = (0.5 - interval.lower) / (0.5 / std::sqrt(trials));
    CHECK(deviations == doctest::Approx(1.96).epsilon(0.002));
    CHECK(interval.upper - 0.5 == doctest::Approx(0.5 - interval.lower));
  }
}

TEST_CASE("the anytime interval holds at all times at once") {
  constexpr double kAlpha = 0.2;
  for (const double p : {0.03, 0.5}) {
    std::vector<double> alive = {1};
    double missed = 0;
    for (int trials = 1; trials <= 120; ++trials) {
      add_trial(alive, p);
      for (std::size_t k = 0; k < alive.size(); ++k) {
        const Range<double> interval =
            anytime_interval({static_cast<double>(k), static_cast<double>(trials)}, kAlpha);
        if (p < interval.lower || p > interval.upper) missed += std::exchange(alive[k], 0);
      }
    }
    CHECK(missed <= kAlpha);
    CHECK(missed > kAlpha / 20);
  }
}

TEST_CASE("the stopping rule spends at most delta, and ends within the tolerance") {
  for (const double rate : {1.0, 0.999, 0.5, 1e-4}) {
    for (const double offset : {0.0, 2.0}) {
      StoppingRule rule(0.01, 0.05, offset, 1024);
      double spent = 0;
      std::optional<StoppingRule::Verdict> verdict;
      for (int stages = 0; !verdict; ++stages) {
        REQUIRE(stages < 16);
        const StoppingRule::Stage stage = rule.next();
        spent += stage.alpha;
        verdict = rule.judge(stage, {std::round(rate * stage.trials), std::ceil(stage.trials)});
      }
      CHECK(spent <= 0.05);
      CHECK(offset + verdict->rate <= (offset + verdict->interval.lower) * 1.0100001);
      CHECK(offset + verdict->interval.upper <= (offset + verdict->rate) * 1.0100001);
    }
  }
}

TEST_CASE("it ends in a few stages when misses are rare and epsilon is tiny") {
  for (const double misses : {0.0, 1e-9, 2e-6, 1e-4}) {
    StoppingRule rule(3e-7, 0.01, 0, 1024);
    int decisive = 0;
    for (bool done = false; !done;) {
      const StoppingRule::Stage stage = rule.next();
      decisive += stage.decisive ? 1 : 0;
      REQUIRE(decisive <= 2);
      const double trials = std::ceil(stage.trials);
      done = rule.judge(stage, {trials - std::round(misses * trials), trials}).has_value();
    }
  }
}

TEST_CASE("the cell rule meets the bound of its proof") {
  for (const double epsilon : {1.0, 0.1, 0.001}) {
    for (const double delta : {0.5, 0.05, 0.01, 1e-9}) {
      const CellRule rule = CellRule::plan(epsilon, delta, 2);
      const double gap = epsilon / (1 + epsilon);
      double chain_failure = 1;
      for (int step = 0; step < 9000; ++step) {
        const double eta = 1e-3 * std::exp(step * 1e-3);
        chain_failure =
            std::min(chain_failure, 2 * (1 + eta) * (1 / (gap * gap) + 1 / (eta * eta)) / rule.threshold);
      }
      const std::vector<double> failures = binomial(static_cast<int>(rule.chains), chain_failure);
      double median_failure = 0;
      for (std::size_t k = rule.chains / 2 + 1; k <= rule.chains; ++k) median_failure += failures[k];
      CHECK(median_failure <= delta * 1.0001);
      CHECK(median_failure > delta * 0.9);
    }
  }
}

TEST_CASE("Chebyshev's interval ends where the inequality is tight") {
  const Range<double> mean = chebyshev_interval(1000, 0.01, 2);
  for (const double end : {mean.lower, mean.upper}) {
    CHECK((1000 - end) * (1000 - end) == doctest::Approx(200 * end));
  }
}

/// How often a cell's interval misses, if the weight `heavy` comes in clumps of `clump` points, as pairwise
/// independent points may have it, and all other points weigh `light`.
double clumped_miss_probability(Weighing weighing, double light, double heavy, double share, int clump,
                                double alpha) {
  constexpr int kPoints = 1024;
  const double mean = light + share * (heavy - light);
  // One clump with a small probability, or else an even share: the variance is at most the binomial's.
  const double rare = share * (1 - share) * kPoints / (static_cast<double>(clump) * clump);
  const double usual = share * kPoints - rare * clump;
  if (rare > 0.5 || usual < 0 || usual + clump > kPoints) return 0;
  double missed = 0;
  for (const auto& [heavies, probability] : {std::pair(usual, 1 - rare), std::pair(usual + clump, rare)}) {
    const CellMoments cell{weighing, light, kPoints, kPoints * light + heavies * (heavy - light),
                           heavies * (heavy - light) * (heavy - light)};
    const Range<double> interval = cell.mean_interval(alpha);
    missed += mean < interval.lower || mean > interval.upper ? probability : 0;
  }
  return missed;
}

TEST_CASE("a cell's interval holds for the most lopsided weights that pairwise independence allows") {
  for (const Weighing weighing : {Weighing::indicator, Weighing::fraction}) {
    double worst = 0;
    for (const double share : {0.001, 0.02, 0.3, 0.7}) {
      for (int clump = 1; clump < 1024; ++clump) {
        const double light = weighing == Weighing::indicator ? 0 : 0.1;
        worst = std::max(worst, clumped_miss_probability(weighing, light, 1, share, clump, 0.1));
      }
    }
    CHECK(worst <= 0.1);
    CHECK(worst > 0.03);
  }
}

TEST_CASE("weights that hardly vary need far fewer points than the worst case") {
  const CellMoments even{Weighing::fraction, 0.25, 1e5, 0.25e5, 0};
  const CellMoments worst{Weighing::indicator, 0, 1e5, 0.25e5, 0.25e5};
  CHECK(worst.points_needed(0.01, 0.05, 0) == doctest::Approx(3 / (0.05 * 1e-4)).epsilon(0.05));
  CHECK(even.points_needed(0.01, 0.05, 0) < worst.points_needed(0.01, 0.05, 0) / 20);
}

TEST_CASE("the published schedule") {
  CHECK(paper_threshold(0.1, 2) == doctest::Approx(2599.8).epsilon(1e-4));
  CHECK(paper_repetitions(0.05) == 101);
}

TEST_CASE("the logarithmic search finds the boundary from any guess, asking each number once") {
  for (std::int64_t boundary = 3; boundary <= 41; ++boundary) {
    for (std::int64_t guess = 0; guess <= 45; ++guess) {
      std::set<std::int64_t> asked;
      const std::int64_t found = log_sat_search(3, 40, guess, [&](std::int64_t at) {
        REQUIRE((at >= 3 && at <= 40 && asked.insert(at).second));
        return at >= boundary;
      });
      REQUIRE(found == boundary);
      REQUIRE(asked.size() <= (guess == boundary ? 2 : 12));
    }
  }
}

}  // namespace
}  // namespace dnfcount::core
