// Tests samples against the distribution that listing all worlds gives, by Pearson's chi-squared. It tests
// three things: all samples, the first of each run, and pairs of neighbours, which shows whether they are
// independent.

#include <boost/math/special_functions/gamma.hpp>
#include <iostream>
#include <map>

#include "core/text.hpp"
#include "perf/calibration/settings.hpp"
#include "perf/calibration/worlds.hpp"

namespace dnfcount::perf {
namespace {

using Shares = std::map<std::size_t, double>;

std::vector<SmallFormula> sampled_families() {
  core::Random random(5);
  const std::vector<double> likely = {0.5, 0.3, 0.8, 0.4, 0.6, 0.1, 0.5, 0.7};
  const std::vector<double> rare = {1e-4, 2e-4, 0.5, 1e-4, 0.3, 3e-4, 0, 1, 2e-4};
  SmallFormula modules{"merged variables",
                       likely,
                       {{1, {1, -2}}, {2, {3, 9}}, {1, {4, 5}}, {2, {-10, 6, 11}}},
                       {{12, 7}, {-7, 11}}};
  // A long tangle of gates multiplies out to too many cubes, and a rare cube on it defeats plain assignments.
  SmallFormula tangle = SmallFormula::random("rare gates", rare, 40, 0, 0, 3, random);
  tangle.cubes = {{49, 1, 2}, {-49, 4, 6}, {48, 9, 2}};
  return {SmallFormula::random("rare cubes", rare, 0, 14, 3, 1, random),
          SmallFormula::random("heavy overlap", likely, 0, 40, 3, 3, random), std::move(modules),
          std::move(tangle)};
}

/// The chance of a fit that is no better. Outcomes that are expected under 10 times are pooled.
double fit(const Shares& shares, const std::vector<std::size_t>& outcomes) {
  std::map<std::size_t, double> seen;
  for (const std::size_t outcome : outcomes) {
    if (!shares.contains(outcome)) return 0;
    ++seen[outcome];
  }
  double statistic = 0;
  double cells = 0;
  std::array<double, 2> pool{};  // seen, and expected
  for (const auto& [outcome, share] : shares) {
    pool = {pool[0] + seen[outcome], pool[1] + share * static_cast<double>(outcomes.size())};
    if (pool[1] < 10) continue;
    statistic += (pool[0] - pool[1]) * (pool[0] - pool[1]) / pool[1];
    ++cells;
    pool = {};
  }
  return boost::math::gamma_q(cells / 2, statistic / 2);
}

}  // namespace

void calibrate_samples(const Settings& settings, std::vector<bool>& passes) {
  constexpr std::uint64_t kEach = 600;  // more than a block's
  std::cout << "\n| Samples of | Models | Drawn | p-value of all | Of the first | Of neighbours |\n"
            << "| --- | --- | --- | --- | --- | --- |\n";
  for (const SmallFormula& family : sampled_families()) {
    const std::size_t events = family.p.size();
    const long double probability = family.truth().probability;
    Shares single;
    Shares pairs;
    for (std::size_t world = 0; world >> events == 0; ++world) {
      if (family.holds(world) && family.weight(world) > 0)
        single[world] = static_cast<double>(family.weight(world) / probability);
    }
    for (const auto& [a, share] : single) {
      for (const auto& [b, other] : single) pairs[a << events | b] = share * other;
    }
    // The planted bias turns a tenth of the samples into the likeliest model.
    const std::size_t likeliest = std::max_element(single.begin(), single.end(), [](auto a, auto b) {
                                    return a.second < b.second;
                                  })->first;
    core::Random planter(1);
    std::array<std::vector<std::size_t>, 3> outcomes;
    auto& [all, first, neighbours] = outcomes;
    const Formula formula = family.formula();
    for (std::uint64_t seed = 1; seed <= settings.seeds; ++seed) {
      for (const std::vector<bool>& model : sample(formula, kEach, {.seed = seed}, {1}).models) {
        std::size_t world = 0;
        for (std::size_t i = 0; i < events; ++i) world |= std::size_t{model.at(i) ? 1U : 0U} << i;
        if (static_cast<double>(planter.below(1000)) < 100 * settings.bias) world = likeliest;
        if (all.size() % kEach == 0) first.push_back(world);
        if (all.size() % 2 == 1) neighbours.push_back(all.back() << events | world);
        all.push_back(world);
      }
    }
    const std::array fits = {fit(single, all), fit(single, first), fit(pairs, neighbours)};
    passes.push_back(all.size() == kEach * settings.seeds &&
                     *std::min_element(fits.begin(), fits.end()) > kFalseAlarm / 3);
    std::cout << core::text("| ", family.name, " | ", single.size(), " | ", all.size(), " | ",
                            core::rounded(fits[0], 2), " | ", core::rounded(fits[1], 2), " | ",
                            core::rounded(fits[2], 2), passes.back() ? " |" : " | biased")
              << std::endl;
  }
}

}  // namespace dnfcount::perf
