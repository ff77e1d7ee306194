// Bounds from approximate BDDs, for when the exact BDD is too large. A round builds a lower and an upper BDD
// at one cut-off (manager.cpp), and their probabilities bound the function's for certain. Each round lowers
// the cut-off, until the bounds are close enough, or nothing was given up and the result is exact, or trials
// between the two BDDs (bdd_trials.cpp) are cheaper than another round. Halving the gap quarters the trials.
//
// All that is decided here, which is when to refine and when to draw, affects the work and not the guarantee.

#include "core/decimal.hpp"
#include "dnf/engines/bdd/bdd_trials.hpp"
#include "dnf/engines/bdd/refinement.hpp"
#include "dnf/engines/costs.hpp"
#include "dnf/engines/factories.hpp"

namespace dnfcount::dnf {
namespace {

using core::Wide;

/// A proposal with more probability than this does not repay the walk through it.
constexpr double kPoorProposal = 2.0 / 3;

/// Trials between one pair of BDDs, and the estimator that judges them.
struct Series {
  Series(const OrderedGates& ordering, WeightedBdd lower, WeightedBdd proposal, core::Random random,
         Query& query)
      : trials(ordering, std::move(lower), std::move(proposal), random, query.resources),
        estimator(Source::diagram, query, trials.meaning()) {}

  /// Returns how many blocks it drew.
  double draw(const Turn& turn, double block_cost) {
    return estimator.draw(turn.budget / block_cost, turn.leading, block_cost,
                          std::bind_front(&BddTrials::draw, &trials));
  }

  BddTrials trials;
  SequentialEstimator estimator;
};

class BddBounds final : public Engine {
 public:
  BddBounds(std::shared_ptr<VariableOrdering> ordering, Query& query, core::Random random, Priority priority)
      : ordering_(std::move(ordering)), query_(query), random_(random), priority_(priority) {}

  [[nodiscard]] std::string_view name() const override { return "the bounding diagrams"; }

  Forecast forecast() override {
    if (closed_ || !ordering_->get()) return {};
    if (rounds_.empty()) return {.step = cost::kLeastTurn, .priority = priority_};
    Forecast forecast{.finish = trials_work(),
                      .extrapolated = extrapolated_work(),
                      .step = cost::kLeastTurn,
                      .priority = priority_};
    // While rounds can go on, a forecast that would be refused only says that the bounds are still poor.
    if (!refinement_->has_ended() && forecast.finish > kMostDays * kDay) forecast.finish = HUGE_VAL;
    if (trials_are_next()) {
      forecast.step =
          series_ ? series_->estimator.next_pilot_blocks(block_cost_) * block_cost_ : rounds_.back().work / 2;
    }
    return forecast;
  }

  double advance(const Turn& turn) override {
    if (!trials_are_next()) return refine(turn.budget);
    return series_ ? draw_trials(turn) : prepare_trials();
  }

  [[nodiscard]] double bytes() const override {
    return (refinement_ ? refinement_->bytes() : 0) + (series_ ? series_->trials.bytes() : 0);
  }

 private:
  /// A finished pair of BDDs.
  struct Round {
    double work;   // of all rounds up to this one
    double width;  // see Tolerance::width
  };

  /// Goes on to the end of a round at most.
  double refine(double budget) {
    const Limits& limits = query_.resources.limits;
    if (!refinement_) {
      const OrderedGates& gates = ordering_->get().value();
      const Wide guess = query_.bounds.interval.clamp(Wide(gates.prepared->guess(gates.prepared->output())));
      refinement_ = make_refinement(gates, BddRefinement::Sides::both, query_.tolerance.offset.to_double(),
                                    guess.to_double(), query_.watch());
      block_cost_ = BddTrials::block_cost(gates, refinement_->depth());
    }
    const double before = refinement_->work();
    if (refinement_->advance(budget, limits.memory)) end_round();
    if (refinement_->is_full()) {
      if (rounds_.empty()) refinement_->refuse();
      limits.say("diagram: it can grow no more, so the bounds stay as they are");
    }
    return refinement_->work() - before;
  }

  void end_round() {
    const Limits& limits = query_.resources.limits;
    Bounds& bounds = query_.bounds;
    series_.reset();
    closed_ = refinement_->is_exact();
    if (closed_) {
      const WeightedBdd whole = refinement_->upper();
      if (whole.fraction_is_cheap()) return bounds.know(whole.exact_probability(limits, query_.watch()));
    }
    const core::Interval found = refinement_->bounds();
    bounds.prove(found);
    if (!bounds.guess || bounds.proven.clamp(*bounds.guess) != *bounds.guess) {
      bounds.guess = (bounds.proven.lower + bounds.proven.upper).shifted(-1);
    }
    rounds_.push_back({refinement_->work(), query_.tolerance.width(found)});
    limits.say("diagram: at the cut-off ", core::rounded(refinement_->cutoff(), 2), ", ", refinement_->size(),
               " nodes give the bounds ", core::to_decimal(found.lower, 8, core::Rounding::down), " and ",
               core::to_decimal(found.upper, 8, core::Rounding::up));
  }

  // Trials draw from the gap between the BDDs, or from all assignments where that is nearly as good.
  double prepare_trials() {
    const double before = refinement_->work();
    WeightedBdd between = refinement_->gap(rounds_.back().work + cost::kLeastTurn,
                                           query_.resources.limits.memory, kPoorProposal);
    WeightedBdd below = refinement_->lower();
    const double work = refinement_->work() - before + between.work();

    query_.bounds.prove(
        core::widened({below.probability(), below.probability() + between.probability()}, kWideRounding));
    closed_ = between.probability().is_zero();
    if (closed_) return work;
    series_ = std::make_unique<Series>(ordering_->get().value(), std::move(below), std::move(between),
                                       random_.fork(rounds_.size()), query_);
    return work + draw_trials({0, false});
  }

  double draw_trials(const Turn& turn) {
    const double blocks = series_->draw(turn, block_cost_);
    block_cost_ = series_->trials.block_cost();
    return blocks * block_cost_;
  }

  [[nodiscard]] double next_round_work() const {
    constexpr double kGrowth = 2;
    const double done = refinement_->work();
    return std::max((1 + kGrowth) * rounds_.back().work - done, done / 2);
  }

  /// For bounds of that width, if half of the trials succeed. The deviation is roughly a normal quantile,
  /// which is good enough for a forecast.
  [[nodiscard]] double guessed_trials_work(double width) const {
    const double delta = query_.resources.delta.left() * query_.tolerance.delta_share;
    const double ratio = std::expm1(std::min(width, 100.0)) / std::max(query_.tolerance.epsilon, 1e-20);
    const double trials = std::log(1 / delta) * ratio * ratio / (2 + 2 * std::expm1(std::min(width, 100.0)));
    return (2 + trials / core::kLanes) * block_cost_;
  }

  double trials_work() {
    if (series_ && series_->estimator.pooled().trials > 0)
      return series_->estimator.blocks_to_finish() * block_cost_;
    return guessed_trials_work(rounds_.back().width) + (series_ ? 0 : rounds_.back().work / 2);
  }

  /// The least work of more rounds and then trials, if the width goes on falling as a power of the work.
  [[nodiscard]] double extrapolated_work() const {
    if (refinement_->has_ended() || rounds_.size() < 2) return HUGE_VAL;
    const Round& now = rounds_.back();
    const Round& then = rounds_[rounds_.size() - std::min<std::size_t>(rounds_.size(), 3)];
    if (!std::isfinite(then.width) || now.width >= then.width) return HUGE_VAL;
    const double per_doubling = std::pow(now.width / then.width, 1 / std::log2(now.work / then.work));
    const double done = refinement_->work();
    double least = HUGE_VAL;
    Round ahead = now;
    for (int doublings = 0; doublings < 40 && ahead.work - done < least; ++doublings) {
      ahead = {2 * ahead.work, ahead.width * per_doubling};
      const double trials =
          ahead.width <= query_.tolerance.allowed_width() ? 0 : guessed_trials_work(ahead.width);
      if (ahead.work > done) least = std::min(least, ahead.work - done + trials);
    }
    return least;
  }

  bool trials_are_next() {
    if (rounds_.empty()) return false;
    if (refinement_->has_ended() || (series_ && !series_->estimator.between_stages())) return true;
    // A guess from wide bounds is far too high, so a pilot is drawn once it costs little beside the rounds.
    const double done = refinement_->work();
    if (!series_ && !refinement_->is_half_way() && rounds_.back().width > 1 && done > 16 * block_cost_ &&
        done < 1.1 * rounds_.back().work)
      return true;
    return trials_work() < std::min(extrapolated_work(), 8 * next_round_work());
  }

  std::shared_ptr<VariableOrdering> ordering_;
  Query& query_;
  core::Random random_;
  Priority priority_;
  std::unique_ptr<BddRefinement> refinement_;
  bool closed_ = false;  // the bounds have met, so there is nothing to add
  std::vector<Round> rounds_;
  std::unique_ptr<Series> series_;
  double block_cost_ = 0;
};

// Plain Monte Carlo, as trials between the coarsest BDDs there are, "false" and "true". They are hopeless for
// a rare event. But their cost depends on the probability alone, however tangled the gates are, so they
// finish where no BDD gets started. And their forecast tells the scheduler how much the BDDs are worth.

class MonteCarlo final : public Engine {
 public:
  MonteCarlo(std::shared_ptr<VariableOrdering> ordering, Query& query, core::Random random)
      : ordering_(std::move(ordering)), query_(query), random_(random) {}

  [[nodiscard]] std::string_view name() const override { return "plain trials"; }

  Forecast forecast() override {
    const std::optional<OrderedGates>& ordering = ordering_->get();
    if (!ordering) return {};
    if (!series_) return {.step = 2 * BddTrials::block_cost(*ordering, 0), .priority = Priority::medium};
    const double cost = series_->trials.block_cost();
    const double finish = series_->estimator.blocks_to_finish() * cost;
    // A forecast that would be refused must not end the run while BDDs may still succeed.
    if (finish > kMostDays * kDay && !query_.watch().timeout()) return {};
    // Without a hit, the forecast is only a lower bound.
    return {.finish = series_->estimator.pooled().hits > 0 ? finish : HUGE_VAL,
            .step = series_->estimator.next_pilot_blocks(cost) * cost};
  }

  double advance(const Turn& turn) override {
    if (!series_) {
      const OrderedGates& ordering = ordering_->get().value();
      const Distribution& distribution = ordering.prepared->distribution();
      series_.emplace(ordering, WeightedBdd(distribution, false), WeightedBdd(distribution, true), random_,
                      query_);
    }
    const double cost = series_->trials.block_cost();
    return cost * series_->draw(turn, cost);
  }

  [[nodiscard]] double bytes() const override { return series_ ? series_->trials.bytes() : 0; }

 private:
  std::shared_ptr<VariableOrdering> ordering_;
  Query& query_;
  core::Random random_;
  std::optional<Series> series_;
};

}  // namespace

std::unique_ptr<Engine> make_bdd_bounds(std::shared_ptr<VariableOrdering> ordering, Query& query,
                                        core::Random random, Priority priority) {
  return std::make_unique<BddBounds>(std::move(ordering), query, random, priority);
}

std::unique_ptr<Engine> make_monte_carlo(std::shared_ptr<VariableOrdering> ordering, Query& query,
                                         core::Random random) {
  return std::make_unique<MonteCarlo>(std::move(ordering), query, random);
}

}  // namespace dnfcount::dnf
