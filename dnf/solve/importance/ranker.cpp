// The importance of one formula's variables. Decomposition leaves a few cores, which are tried exactly for a
// moment. Then they are counted, and the estimators of derivatives take turns as the engines of a count do.
// The exact engines stay in with a large share, since exact figures order even the least events.
//
// The formula's probability divides every measure, so it is found to a fraction of epsilon. A criticality of
// -k, as of a likely event that is negated, magnifies its error k times, and the cores are then counted
// again.

#include "dnf/solve/importance/ranker.hpp"

#include <deque>

#include "dnf/engines/costs.hpp"
#include "dnf/solve/importance/core_ranking.hpp"
#include "dnf/solve/importance/leaves.hpp"

namespace dnfcount::dnf {

namespace {

/// The width of the formula's probability, as a multiple of epsilon, for criticalities up to 1. It leaves at
/// least 0.8 of the 2 that are allowed, even where two estimates are subtracted.
constexpr double kProbabilityWidth = 0.6;
/// A count at a quarter of that width costs up to 16 times as much, and saves up to a third of the trials.
constexpr double kSharpeningGain = 16;
/// Those margins are for a small epsilon.
constexpr double kLoosestEpsilon = 0.25;
/// The part of epsilon that is left for rounding the figures and printing them.
constexpr double kRoundingShare = 0x1p-10;

class Ranker {
 public:
  Ranker(const Formula& formula, const std::vector<bool>& wanted, Purpose purpose, const Request& request)
      : request_(request),
        watch_(request.watch()),
        parts_(decompose(formula, purpose, request)),
        leaves_(parts_, wanted, watch_),
        resources_{request.context, request.limits},
        scheduler_(resources_, formula.size()),
        epsilon_(std::min(request.epsilon, kLoosestEpsilon) * (1 - kRoundingShare)) {
    for (const Formula& core : parts_.cores) {
      const std::size_t number = cores_.size();
      cores_.emplace_back(core, provenance_of(parts_, number, provenance_of(formula.distribution()), watch_),
                          request.fork(number), resources_);
    }
  }

  /// Tries each core exactly, and returns whether few enough are left to estimate.
  bool try_exactly() {
    for (std::size_t i = 0; i < cores_.size() && estimated_ <= kMostGradientCores; ++i) {
      const double overhead = decomposition_work(parts_.cores[i]);
      if (request_.strategy.proves() && !request_.strategy.estimates()) {
        work_ += cores_[i].try_exactly(request_.most_work - work_);
        if (cores_[i].solution() == nullptr) throw core::LimitError("the budget of work is used up");
      } else if (overhead <= cost::kFirstExactGradient) {
        work_ += cores_[i].try_exactly(overhead + std::min(cost::kFirstExactGradient, request_.most_work));
      }
      estimated_ += cores_[i].solution() == nullptr ? 1 : 0;
    }
    return estimated_ <= kMostGradientCores;
  }

  /// Follows try_exactly.
  Ranking run(DeltaBudget delta, const InfluenceSink& sink) {
    Ranking ranking;
    if (!all_exact()) ranking.complete = estimate(std::move(delta));
    if (all_exact()) {
      report_exactly(ranking, sink);
    } else {
      report_estimates(ranking, sink);
    }
    ranking.work = work();
    return ranking;
  }

 private:
  [[nodiscard]] double work() const { return work_ + scheduler_.work(); }
  [[nodiscard]] bool all_exact() const {
    return std::all_of(cores_.begin(), cores_.end(),
                       [](const CoreRanking& core) { return core.solution() != nullptr; });
  }

  /// Returns false if it is stopped.
  bool estimate(DeltaBudget delta) {
    std::vector<std::vector<Sensitivity>> sensitivities = leaves_.sensitivities();
    double bytes = 0;
    for (const std::vector<Sensitivity>& core : sensitivities)
      bytes += DerivativeBounds::kBytesPerVariable * static_cast<double>(core.size());
    request_.limits.require_memory(bytes, "importance");
    std::vector<DeltaBudget> budgets = delta.split_equally(estimated_);
    auto budget = budgets.begin();
    std::vector<Portfolio*> plan;
    for (std::size_t i = 0; i < cores_.size(); ++i) {
      DeltaBudget own = cores_[i].solution() == nullptr ? std::move(*budget++) : DeltaBudget();
      estimates_.push_back(&cores_[i].start_estimates(std::move(sensitivities[i]), epsilon_, std::move(own)));
      cores_[i].adopt_exact();
      plan.push_back(&cores_[i]);
    }
    scheduler_.add_plan(std::move(plan), bytes);
    try {
      count(kProbabilityWidth * epsilon_);
      for (CoreRanking& core : cores_) core.add_engines();
      for (; !all_exact() && advance(); watch_.poll()) {
      }
      return true;
    } catch (const core::Stopped&) {
      return false;  // the intervals hold as they are
    }
  }

  /// Counts again or takes a turn. Returns false if neither is needed.
  bool advance() {
    double width = 0;
    double criticality = 1;
    double count_work = 0;
    bool done = true;
    bool has_trials = false;
    bool waits_for_others = false;
    for (CoreRanking& core : cores_) {
      if (core.adopt_exact()) outer_width_ = leaves_.update(estimates_, watch_);
      const DerivativeBounds& estimates = core.estimates();
      width = std::max(width, width_of(core));
      criticality = std::max(criticality, estimates.proven_criticality());
      count_work += core.count_work();
      done = done && core.is_done();
      has_trials = has_trials || estimates.source();
      if (core.is_done() && !estimates.open().empty()) core.estimates().review();
      waits_for_others = waits_for_others || (core.is_done() && !estimates.open().empty());
    }
    double allowed = kProbabilityWidth * epsilon_ / criticality;
    if (outer_width_ > 2 * epsilon_) allowed = std::min(allowed, width * epsilon_ / outer_width_);
    if (done && waits_for_others) allowed = std::min(allowed, width / 2);
    // What the probability's interval leaves of the room, the derivatives' may have.
    const bool repays =
        !sharpened_ && !done && has_trials && scheduler_.remaining() > kSharpeningGain * count_work;
    sharpened_ = sharpened_ || repays;
    if (width > allowed || repays) {
      count(width > allowed ? allowed * 0.8 : allowed / 4);
      review();
      if (!done)
        done =
            std::all_of(cores_.begin(), cores_.end(), [](const CoreRanking& core) { return core.is_done(); });
    } else if (done) {
      return false;
    }
    if (done) return true;
    if (work() > request_.most_work) throw core::LimitError("the budget of work is used up");
    const double remaining = scheduler_.remaining();
    for (DerivativeBounds* estimates : estimates_) estimates->set_progress(work(), remaining);
    scheduler_.take_turn();
    return true;
  }

  /// Several estimated cores share the formula's width, and each is also in the offsets of the others.
  [[nodiscard]] double weight_of_core() const {
    return estimated_ == 1 ? 1 : 2 * static_cast<double>(estimated_);
  }
  [[nodiscard]] double width_of(CoreRanking& core) const {
    return weight_of_core() * Tolerance{0}.width(core.estimates().bounds().interval);
  }

  /// Narrows the formula's probability to about that `width`, in half of any time that is left.
  void count(double width) {
    for (CoreRanking& core : cores_) {
      if (width_of(core) <= width || core.solution() != nullptr) continue;
      resources_.limits.memory = scheduler_.free_memory();
      work_ += core.count(width / weight_of_core(), 0.5 / static_cast<double>(estimated_),
                          request_.most_work - work());
      core.adopt_exact();
    }
    outer_width_ = leaves_.update(estimates_, watch_);
  }

  void review() {
    for (DerivativeBounds* estimates : estimates_) estimates->review();
  }

  void report_exactly(Ranking& ranking, const InfluenceSink& sink) {
    std::vector<Gradient> gradients;
    std::vector<Probability> probabilities;
    for (const CoreRanking& core : cores_) {
      gradients.push_back(core.solution()->gradient);
      probabilities.push_back(core.solution()->probability);
    }
    leaves_.report_exactly(gradients, sink);
    ranking.complete = ranking.exact = true;
    ranking.outcome.bounds.know(parts_.evaluate(probabilities));
  }

  void report_estimates(Ranking& ranking, const InfluenceSink& sink) {
    leaves_.report(estimates_, sink);
    std::vector<const Bounds*> of_cores;
    for (DerivativeBounds* estimates : estimates_) {
      of_cores.push_back(&estimates->bounds());
      if (estimates->source()) ranking.source = estimates->source();
    }
    Bounds& bounds = ranking.outcome.bounds;
    parts_.narrow(bounds, of_cores);
    bounds.settled = Tolerance{request_.epsilon}.met_by(bounds.interval);
  }

  const Request& request_;
  core::Watch& watch_;
  Decomposition parts_;
  Leaves leaves_;
  Resources resources_;
  Scheduler scheduler_;
  double epsilon_;
  std::deque<CoreRanking> cores_;
  std::vector<DerivativeBounds*> estimates_;
  std::size_t estimated_ = 0;  // the cores that the first try left
  double work_ = 0;            // outside the scheduler
  double outer_width_ = 0;
  bool sharpened_ = false;
};

}  // namespace

// A sequence is an "and" of many systems, most of which are easy. Kept together they would be one core, far
// rarer than any of them. So gates are first split further than estimates could handle.
Ranking rank_variables(const Formula& formula, const std::vector<bool>& wanted, const Request& request,
                       DeltaBudget delta, const InfluenceSink& sink) {
  if (!formula.is_flat() && request.strategy.proves()) {
    Ranker ranker(formula, wanted, Purpose::mixed_gradient, request);
    if (ranker.try_exactly()) return ranker.run(std::move(delta), sink);
  }
  Ranker ranker(formula, wanted, Purpose::estimated_gradient, request);
  const bool few = ranker.try_exactly();
  core::ensure(few, "importance estimates only a few cores");
  return ranker.run(std::move(delta), sink);
}

}  // namespace dnfcount::dnf
