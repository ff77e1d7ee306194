// A k-minimum-values (KMV) sketch, with k called H. A hash over GF(2) maps each whole number, a point, to an
// assignment (variable_hash.hpp). The assignments are pairwise independent, and each is a model with the
// formula's probability. The hash depends only on the seed and the variables' names, so the H least points
// that are models depend only on the formula. They can be collected cube by cube, in any order and on any
// machine, and a union keeps the least of both sets. H over the greatest of them estimates the probability.
//
// model_finder.cpp finds the points. This file chooses the limit, the greatest point that is searched.

#include "dnf/sketch/kmv_sketch.hpp"

#include <cmath>

#include "core/cell_rule.hpp"
#include "core/error.hpp"
#include "dnf/engines/costs.hpp"

namespace dnfcount::dnf {
namespace {

using core::Wide;
using gf2::LeastPoints;

Wide size_up_to(LeastPoints::Point limit) {
  Wide size(1);
  for (std::size_t i = 0; i < limit.size(); ++i)
    size = size + Wide::from_integer(limit[i]).shifted(static_cast<std::int64_t>(i * gf2::kWordBits));
  return size;
}

/// The fractions of all points that solve a cube's equations, and that satisfy it, as logarithms to base 2.
struct LogFractions {
  double tried = 0;
  double satisfied = 0;
};

/// `satisfied` is only approximate.
LogFractions log_fractions(Cube cube, const ThresholdTable& thresholds) {
  if (thresholds.table.empty()) return {-static_cast<double>(cube.size()), -static_cast<double>(cube.size())};
  LogFractions fractions;
  double kept = 1;
  for (const Literal literal : cube) {
    const HashThreshold threshold = thresholds[variable_of(literal)];
    const double fraction = static_cast<double>(static_cast<std::int64_t>(threshold.last >> 1)) * 0x1p-63;
    if (threshold.is_rare(literal) || threshold.fair()) {
      fractions.tried -= threshold.zeros;
      kept *= fraction;
    } else if (threshold.zeros < 32) {
      kept *= 1 - fraction / static_cast<double>(1U << threshold.zeros);
    }
    if (kept < 0x1p-500) fractions.satisfied += std::log2(std::exchange(kept, 1));
  }
  return {fractions.tried, fractions.tried + fractions.satisfied + std::log2(kept)};
}

/// Drops the literals of probability 1, and the cubes with one of probability 0. Nothing if there are none.
std::optional<CubeList> without_certainties(const CubeList& cubes, const ThresholdTable& thresholds) {
  const auto is_certain = [&](Literal literal) {
    return thresholds[variable_of(literal)].zeros == HashThreshold::kImpossible;
  };
  const auto is_constant = [](const HashThreshold& threshold) {
    return threshold.zeros == HashThreshold::kImpossible;
  };
  if (thresholds.table.size() < cubes.literals.size() ? std::ranges::none_of(thresholds.table, is_constant)
                                                      : std::ranges::none_of(cubes.literals, is_certain))
    return std::nullopt;
  CubeList rest;
  for (std::size_t i = 0; i < cubes.size(); ++i) {
    const auto never = [&](Literal literal) {
      return is_certain(literal) && thresholds[variable_of(literal)].is_rare(literal);
    };
    if (std::any_of(cubes[i].begin(), cubes[i].end(), never)) continue;
    std::ranges::remove_copy_if(cubes[i], std::back_inserter(rest.literals), is_certain);
    rest.end_cube();
  }
  return rest;
}

}  // namespace

struct KmvSketch::Batch {
  const CubeList& cubes;
  const ThresholdTable& thresholds;
  double memory;
  const Forecast& forecast;
  core::Context& context;
  /// The sums of the cubes' fractions, and the largest fraction that one satisfies, as logarithms to base 2.
  LogFractions sums = {-HUGE_VAL, -HUGE_VAL};
  double heaviest = -HUGE_VAL;

  /// Estimates those from every `stride`-th cube. They only steer the search, and change no result.
  void weigh(std::size_t stride) {
    std::array<double, 2> greatest = {-HUGE_VAL, -HUGE_VAL};
    std::array<double, 2> scaled{};  // each sum over 2^greatest
    for (std::size_t i = 0; i < cubes.size(); i += stride) {
      const LogFractions fractions = log_fractions(cubes[i], thresholds);
      for (const std::size_t k : {0, 1}) {
        const double fraction = k == 0 ? fractions.tried : fractions.satisfied;
        if (fraction > greatest[k]) scaled[k] *= std::exp2(std::exchange(greatest[k], fraction) - fraction);
        scaled[k] += fraction == greatest[k] ? 1 : std::exp2(fraction - greatest[k]);
      }
    }
    const auto times = static_cast<double>(stride);
    sums = {greatest[0] + std::log2(scaled[0] * times), greatest[1] + std::log2(scaled[1] * times)};
    heaviest = greatest[1];
  }
};

KmvSketch::KmvSketch(const SketchRule& rule, std::uint64_t seed)
    : seed_(seed), chains_(rule.chains, LeastPoints(rule.points, LeastPoints::all_ones(kMostPointBits))) {}

void KmvSketch::add(const CubeList& cubes, const ThresholdTable& thresholds, double memory,
                    const Forecast& forecast, core::Context& context) {
  if (std::ranges::all_of(chains_, &LeastPoints::saturated)) return;
  const std::optional<CubeList> rest = without_certainties(cubes, thresholds);
  Batch batch{rest ? *rest : cubes, thresholds, memory, forecast, context};
  if (batch.cubes.size() == 0) return;
  possible_ = true;
  // A full chain has a limit, so a poor guess costs little.
  batch.weigh(chains_.back().full() ? 1 + batch.cubes.size() / 512 : 1);
  for (std::size_t chain = 0; chain < chains_.size(); ++chain) fill(chain, batch);
}

// Any limit is valid if the batch alone has H models below it. So if that is likely for a limit below the
// chain's own, that limit is tried first. This avoids finding many points that later cubes would displace.
void KmvSketch::fill(std::size_t chain, const Batch& batch) {
  LeastPoints& own = chains_[chain];
  const double wanted = std::log2(static_cast<double>(own.wanted()));
  const auto known = static_cast<double>(own.level());
  const double at_most = std::min(std::ceil(wanted - batch.heaviest + 1), known);
  for (double level = std::ceil(wanted + 0.25 - std::min(batch.sums.satisfied, 0.0)); level + 1 < known;) {
    LeastPoints found = search(chain, LeastPoints::all_ones(static_cast<std::size_t>(level)), batch);
    found.merge(own);
    if (found.full()) {
      found.cut();
      own = std::move(found);
      return;
    }
    // What was found shows how much the cubes overlap, so the next forecast is that of the whole batch.
    const double missing_bits = wanted + 0.25 - std::log2(static_cast<double>(found.size()) + 2);
    level = std::max(std::min(level + std::ceil(missing_bits), at_most), level + 1);
  }
  const std::size_t before = own.size();
  own.merge(search(chain, own.limit(), batch));
  if (own.size() > own.wanted() + own.wanted() / 16 || (own.size() > before && own.level() == kMostPointBits))
    own.cut();
}

/// The least models of the batch up to `limit` that the chain does not have.
LeastPoints KmvSketch::search(std::size_t chain, LeastPoints::Point limit, const Batch& batch) const {
  const LeastPoints& own = chains_[chain];
  const auto wanted = static_cast<double>(own.wanted());
  const double log_limit = std::log2(10) * size_up_to(limit).log10();
  const auto level = static_cast<double>(limit.size() * gf2::kWordBits);
  // One cube's walk ends once it has enough models.
  const double points = std::exp2(
      std::min(batch.sums.tried + std::min(log_limit, std::log2(2 * wanted) - batch.heaviest), 500.0));
  // Where the cubes cover the space many times over, the first few leave no point to find.
  const double walking =
      cost::kSketchPoint *
      (batch.sums.satisfied > 8 && log_limit < std::log2(2 * wanted) ? 16 * wanted : points);
  batch.forecast(walking * static_cast<double>(chains_.size()));

  const double set_bytes = 2 *
                           std::min(wanted, std::exp2(std::min(log_limit + batch.sums.satisfied + 1, 64.0))) *
                           (level / 8 + 12);
  const double left = batch.memory - set_bytes * static_cast<double>(chains_.size());
  if (left < set_bytes)
    throw core::LimitError({"the sketch would outgrow the memory limit",
                            {Remedy::raise_epsilon, Remedy::raise_delta, Remedy::raise_memory_limit}});
  const auto cubes = static_cast<double>(batch.cubes.size());
  const double each = walking / cubes + (log_limit < 63 ? cost::narrow_system(log_limit, log_limit)
                                                        : cost::wide_system(log_limit, log_limit));
  const auto workers =
      static_cast<unsigned>(std::min<double>(batch.context.workers_for(each * cubes), left / set_bytes));

  const std::uint64_t salt = core::Random(seed_).at(chain);
  const auto step = static_cast<std::size_t>(std::clamp(5e4 / each, 8.0, 1024.0));
  return find_models(batch.cubes, batch.thresholds, salt, own, limit, {workers, step, log_limit < 63},
                     batch.context);
}

void KmvSketch::merge(const KmvSketch& other) {
  possible_ = possible_ || other.possible_;
  for (std::size_t i = 0; i < chains_.size(); ++i) {
    // The one with the lower limit has the shorter points.
    LeastPoints added = other.chains_[i];
    if (LeastPoints::less(added.limit(), chains_[i].limit())) std::swap(added, chains_[i]);
    chains_[i].merge(added);
    chains_[i].cut();
  }
}

Wide KmvSketch::estimate() const {
  std::vector<Wide> estimates;
  estimates.reserve(chains_.size());
  for (const LeastPoints& chain : chains_)
    estimates.push_back(chain.full() ? Wide::from_integer(chain.wanted()) / size_up_to(chain.limit())
                                     : Wide());
  return core::median(std::move(estimates));
}

std::size_t KmvSketch::bytes() const {
  std::size_t sum = 0;
  for (const LeastPoints& chain : chains_) sum += chain.bytes();
  return sum;
}

HashThreshold HashThreshold::of(std::uint64_t name, const ProbabilityPair& probabilities) {
  // A probability may come as a decimal or as the double that is nearest to it, and both must give the same
  // threshold. So 1 - p is that of the double, unless it is so small that this would change it by over 2^-34
  // of itself.
  const auto rounded = [](const core::Wide& p) { return core::Wide(p.mantissa(), p.exponent()); };
  core::Wide rare = rounded(probabilities[0]);
  const bool negative = rare > core::Wide(0.5);
  if (negative) {
    const double rest = 1 - rare.to_double();
    rare = rest >= 0x1p-20 ? core::Wide(rest) : rounded(probabilities[1]);
  }
  if (rare.is_zero()) return {name, kAnyBits, kImpossible, negative};
  // The probability is 2^-zeros times a fraction that is above 1/2 and at most 1.
  const bool is_power = rare.mantissa() == 1;
  const auto zeros = static_cast<std::uint32_t>(
      std::min<std::int64_t>(-rare.exponent() - (is_power ? 0 : 1), kImpossible - 128));
  const HashThreshold threshold{
      name, is_power ? kAnyBits : static_cast<gf2::Word>(rare.mantissa() * 0x1p63) - 1, zeros, negative};
  return threshold.fair() ? HashThreshold{name} : threshold;
}

}  // namespace dnfcount::dnf
