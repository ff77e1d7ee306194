// A sketch. Each whole number, a point, stands for an assignment, which a hash over GF(2) makes of it
// (coins.hpp). Any two points are independent, and each is a model with the formula's probability. The hash
// depends only on the seed and the variables' names, so "the H least points that are models" is a function of
// the formula alone. It can be collected cube by cube, in any order and on any machine, and that of a union
// is the least of both. H over the greatest of them estimates the probability.
//
// model_finder.cpp finds one cube's points. This file says how far to look, and shares a batch of cubes out.

#include "dnf/sketch/sketch_chains.hpp"

#include <cmath>
#include <memory>

#include "core/cell_rule.hpp"
#include "core/error.hpp"
#include "dnf/engines/costs.hpp"
#include "dnf/sketch/model_finder.hpp"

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

/// As logarithms to the base 2: the part of all points that solve a cube's equations, and that satisfy it.
struct CubeShares {
  double tried = 0;
  double satisfied = 0;
};

/// The second is only approximate.
CubeShares shares_of(Cube cube, const Coins& coins) {
  if (coins.table.empty()) return {-static_cast<double>(cube.size()), -static_cast<double>(cube.size())};
  CubeShares shares;
  double kept = 1;
  for (const Literal literal : cube) {
    const Coin coin = coins[variable_of(literal)];
    const double fraction = static_cast<double>(static_cast<std::int64_t>(coin.last >> 1)) * 0x1p-63;
    if (coin.is_rare(literal) || coin.fair()) {
      shares.tried -= coin.zeros;
      kept *= fraction;
    } else if (coin.zeros < 32) {
      kept *= 1 - fraction / static_cast<double>(1U << coin.zeros);
    }
    if (kept < 0x1p-500) shares.satisfied += std::log2(std::exchange(kept, 1));
  }
  return {shares.tried, shares.tried + shares.satisfied + std::log2(kept)};
}

/// Without the literals of probability 1, and the cubes with one of probability 0.
std::optional<CubeList> without_certainties(const CubeList& cubes, const Coins& coins) {
  const auto is_certain = [&](Literal literal) {
    return coins[variable_of(literal)].zeros == Coin::kImpossible;
  };
  const auto certain_coin = [](const Coin& coin) { return coin.zeros == Coin::kImpossible; };
  if (coins.table.size() < cubes.literals.size()
          ? std::ranges::none_of(coins.table, certain_coin)
          : std::none_of(cubes.literals.begin(), cubes.literals.end(), is_certain))
    return std::nullopt;
  CubeList rest;
  for (std::size_t i = 0; i < cubes.size(); ++i) {
    const auto never = [&](Literal literal) {
      return is_certain(literal) && coins[variable_of(literal)].is_rare(literal);
    };
    if (std::any_of(cubes[i].begin(), cubes[i].end(), never)) continue;
    std::remove_copy_if(cubes[i].begin(), cubes[i].end(), std::back_inserter(rest.literals), is_certain);
    rest.end_cube();
  }
  return rest;
}

}  // namespace

struct SketchChains::Batch {
  const CubeList& cubes;
  const Coins& coins;
  double memory;
  const Forecast& forecast;
  core::Context& context;
  /// As logarithms to the base 2: the sums of the cubes' shares, and the largest that one satisfies.
  CubeShares sums = {-HUGE_VAL, -HUGE_VAL};
  double heaviest = -HUGE_VAL;

  /// By every `stride`-th cube. The figures only steer the search, and change none of its results.
  void weigh(std::size_t stride) {
    std::array<double, 2> top = {-HUGE_VAL, -HUGE_VAL};
    std::array<double, 2> scaled{};  // each sum over 2^top
    for (std::size_t i = 0; i < cubes.size(); i += stride) {
      const CubeShares shares = shares_of(cubes[i], coins);
      for (const std::size_t k : {0, 1}) {
        const double share = k == 0 ? shares.tried : shares.satisfied;
        if (share > top[k]) scaled[k] *= std::exp2(std::exchange(top[k], share) - share);
        scaled[k] += share == top[k] ? 1 : std::exp2(share - top[k]);
      }
    }
    const auto times = static_cast<double>(stride);
    sums = {top[0] + std::log2(scaled[0] * times), top[1] + std::log2(scaled[1] * times)};
    heaviest = top[1];
  }
};

SketchChains::SketchChains(const SketchRule& rule, std::uint64_t seed)
    : seed_(seed), chains_(rule.chains, LeastPoints(rule.points, LeastPoints::all_ones(kMostLevel))) {}

void SketchChains::add(const CubeList& cubes, const Coins& coins, double memory, const Forecast& forecast,
                       core::Context& context) {
  if (std::all_of(chains_.begin(), chains_.end(), [](const LeastPoints& chain) { return chain.saturated(); }))
    return;
  const std::optional<CubeList> rest = without_certainties(cubes, coins);
  Batch batch{rest ? *rest : cubes, coins, memory, forecast, context};
  if (batch.cubes.size() == 0) return;
  possible_ = true;
  // A full chain has a limit, so a poor guess costs little.
  batch.weigh(chains_.back().full() ? 1 + batch.cubes.size() / 512 : 1);
  for (std::size_t chain = 0; chain < chains_.size(); ++chain) fill(chain, batch);
}

// Any limit will do if the batch alone has enough models below it. So where that is likely of a lower limit
// than the chain's own, the lower one is tried first. It spares finding many points that later cubes would
// push out.
void SketchChains::fill(std::size_t chain, const Batch& batch) {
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
    const double lacking = wanted + 0.25 - std::log2(static_cast<double>(found.size()) + 2);
    level = std::max(std::min(level + std::ceil(lacking), at_most), level + 1);
  }
  const std::size_t before = own.size();
  own.merge(search(chain, own.limit(), batch));
  if (own.size() > own.wanted() + own.wanted() / 16 || (own.size() > before && own.level() == kMostLevel))
    own.cut();
}

/// The least models of the batch up to `limit` that the chain does not have.
LeastPoints SketchChains::search(std::size_t chain, LeastPoints::Point limit, const Batch& batch) const {
  const LeastPoints& own = chains_[chain];
  const auto wanted = static_cast<double>(own.wanted());
  const double reach = std::log2(10) * size_up_to(limit).log10();
  const auto level = static_cast<double>(limit.size() * gf2::kWordBits);
  // One cube's walk ends once it has enough models.
  const double points =
      std::exp2(std::min(batch.sums.tried + std::min(reach, std::log2(2 * wanted) - batch.heaviest), 500.0));
  // Where the cubes cover the space many times over, the first few leave no point to find.
  const double walking =
      cost::kSketchPoint * (batch.sums.satisfied > 8 && reach < std::log2(2 * wanted) ? 16 * wanted : points);
  batch.forecast(walking * static_cast<double>(chains_.size()));

  const double set_bytes =
      2 * std::min(wanted, std::exp2(std::min(reach + batch.sums.satisfied + 1, 64.0))) * (level / 8 + 12);
  const double left = batch.memory - set_bytes * static_cast<double>(chains_.size());
  if (left < set_bytes)
    throw core::LimitError({"the sketch would outgrow the memory limit",
                            {Remedy::raise_epsilon, Remedy::raise_delta, Remedy::raise_memory_limit}});
  const auto cubes = static_cast<double>(batch.cubes.size());
  const double each =
      walking / cubes + (reach < 63 ? cost::narrow_system(reach, reach) : cost::wide_system(reach, reach));
  const auto workers =
      static_cast<unsigned>(std::min<double>(batch.context.workers_for(each * cubes), left / set_bytes));

  const std::uint64_t salt = core::Random(seed_).at(chain);
  const std::optional<LiteralEquations> table =
      reach < 63 ? LiteralEquations::of(batch.cubes, batch.coins, salt,
                                        gf2::kWordBits + ModelFinder::kSurplusEquations)
                 : std::nullopt;
  std::vector<std::unique_ptr<ModelFinder>> finders(workers);
  const auto step = static_cast<std::size_t>(std::clamp(5e4 / each, 8.0, 1024.0));
  batch.context.parallel(
      (batch.cubes.size() + step - 1) / step, workers, [&](std::size_t part, unsigned worker) {
        if (!finders[worker])
          finders[worker] = std::make_unique<ModelFinder>(batch.coins, salt, table ? &*table : nullptr, own,
                                                          limit, batch.context);
        for (std::size_t i = part * step; i < std::min(batch.cubes.size(), (part + 1) * step); ++i)
          finders[worker]->add(batch.cubes[i]);
        finders[worker]->flush();
      });
  LeastPoints found(own.wanted(), limit);
  for (const std::unique_ptr<ModelFinder>& finder : finders) {
    if (finder) found.merge(finder->found());
  }
  return found;
}

void SketchChains::merge(const SketchChains& other) {
  possible_ = possible_ || other.possible_;
  for (std::size_t i = 0; i < chains_.size(); ++i) {
    // The one with the lower limit has the shorter points.
    LeastPoints added = other.chains_[i];
    if (LeastPoints::less(added.limit(), chains_[i].limit())) std::swap(added, chains_[i]);
    chains_[i].merge(added);
    chains_[i].cut();
  }
}

void SketchChains::cut() {
  for (LeastPoints& chain : chains_) chain.cut();
}

Wide SketchChains::estimate() const {
  std::vector<Wide> estimates;
  for (const LeastPoints& chain : chains_)
    estimates.push_back(chain.full() ? Wide::from_integer(chain.wanted()) / size_up_to(chain.limit())
                                     : Wide());
  return core::median(std::move(estimates));
}

std::size_t SketchChains::bytes() const {
  std::size_t sum = 0;
  for (const LeastPoints& chain : chains_) sum += chain.bytes();
  return sum;
}

}  // namespace dnfcount::dnf
