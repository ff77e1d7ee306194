// The planner for importance. It takes the shell off the formula, which leaves one core, and tries that
// exactly for a moment. Then it counts the core, and lets the estimators of slopes contend as the engines of
// a count do. The exact engines stay in with a large share, since exact figures order even the least events.
//
// The core's probability divides every measure, so it is found to a fraction of epsilon. A criticality of -k,
// as of a likely event that is negated, magnifies its error k times, and it is then counted again.

#include "dnf/engines/importance/ranker.hpp"

#include "core/error.hpp"
#include "core/portion.hpp"
#include "dnf/engines/diagram/diagram.hpp"
#include "dnf/engines/gates/cone.hpp"
#include "dnf/engines/gates/expansion.hpp"
#include "dnf/engines/gates/gate_orders.hpp"
#include "dnf/engines/importance/conditioning.hpp"
#include "dnf/engines/importance/enclosure.hpp"
#include "dnf/engines/importance/flip_trials.hpp"
#include "dnf/engines/importance/leaves.hpp"
#include "dnf/engines/importance/pivot_trials.hpp"
#include "dnf/engines/planner/gate_planner.hpp"
#include "dnf/engines/planner/planner.hpp"
#include "dnf/engines/planner/tournament.hpp"
#include "dnf/engines/prices.hpp"
#include "dnf/engines/simplify/simplify.hpp"

namespace dnfcount::dnf {
namespace {

using core::Wide;

/// The first exact try has this much work, if the core is not so large that simplifying it takes longer.
constexpr double kFirstExactWork = 3e7;
/// Up to this, a try is worth half of what the estimate would cost.
constexpr double kCheapExactWork = 2e8;
/// The width of the core's probability, as a multiple of epsilon, for criticalities up to 1. It leaves at
/// least 0.8 of the 2 that are allowed, even where two estimates are subtracted.
constexpr double kProbabilityWidth = 0.6;
/// A count at a quarter of that width costs up to 16 times as much, and saves up to a third of the trials.
constexpr double kSharpeningGain = 16;
/// Those margins are for a small epsilon.
constexpr double kLoosestEpsilon = 0.25;
/// The part of epsilon that is left for rounding the figures and printing them.
constexpr double kRoundingShare = 0x1p-10;

/// The open core of a decomposition: flat cubes, or gates.
struct OpenCore {
  const FlatFormula* flat = nullptr;
  const NestedFormula* gates = nullptr;

  [[nodiscard]] double size() const { return flat != nullptr ? flat->size() : gates->size(); }
  [[nodiscard]] const Distribution& distribution() const {
    return flat != nullptr ? *flat : gates->distribution;
  }
  template <class Visit>
  [[nodiscard]] auto visit(Visit visitor) const {
    return flat != nullptr ? visitor(*flat) : visitor(*gates);
  }
};

/// Tries for the exact effects with budgets that triple. Each starts afresh.
class ExactTries final : public Contender {
 public:
  ExactTries(OpenCore core, const Query& query, const Allowance& allowance, core::Context& context)
      : core_(core), query_(query), allowance_(allowance), context_(context) {}

  [[nodiscard]] std::string_view name() const override { return "exact"; }
  Outlook outlook() override {
    return {.step = overhead() + budget_,
            .promise = budget_ + overhead() < kCheapExactWork ? Promise::strong : Promise::fair};
  }
  double advance(const Turn& /*turn*/) override {
    double work = 0;
    query_.most_work = budget_;
    // A try that fails leaves nothing, so it must not use up a timeout that estimates could use.
    std::optional<core::Portion> portion;
    if (context_.watch().timeout() && query_.strategy.estimates())
      portion.emplace(context_, 0.25, core::Range<double>{0, 0});
    core::Context& context = portion ? portion->context() : context_;
    try {
      found_ = core_.visit(
          [&](const auto& formula) { return exact_effects(formula, query_, allowance_, context, work); });
    } catch (const core::Stopped&) {
      context_.watch().poll();
      budget_ = HUGE_VAL;
    }
    budget_ *= 3;
    return work;
  }
  [[nodiscard]] double bytes() const override { return 0; }

  [[nodiscard]] double overhead() const {
    return core_.flat != nullptr ? simplification_work(*core_.flat) : price::kFixItem * core_.size();
  }
  void raise_budget(double work) { budget_ = std::max(budget_, work); }
  void set_budget(double work) { budget_ = work; }
  std::optional<ExactEffects>& found() { return found_; }

 private:
  OpenCore core_;
  Query query_;
  const Allowance& allowance_;
  core::Context& context_;
  double budget_ = kFirstExactWork;
  std::optional<ExactEffects> found_;
};

class Ranker {
 public:
  Ranker(Decomposition tree, OpenCore core, const Assignment& assignment)
      : assignment_(assignment),
        query_(assignment.query),
        watch_(assignment.context.watch()),
        leaves_(std::move(tree), assignment.wanted, watch_),
        core_(core),
        exact_(std::make_shared<ExactTries>(core, query_, assignment.allowance, assignment.context)) {}

  Ranking run() {
    if (!leaves_.tree().open_core || try_exactly_first()) return conclude_exactly();
    const double epsilon = std::min(query_.epsilon, kLoosestEpsilon) * (1 - kRoundingShare);
    Allowance allowance = assignment_.allowance;
    const double bytes = Study::kBytesPerVariable * core_.distribution().variables();
    allowance.require_memory(bytes, "importance");
    allowance.memory -= bytes;
    Study study(core_.distribution(), leaves_.demands(), leaves_.tree().settled.value,
                leaves_.tree().rest.value, epsilon,
                {assignment_.context, allowance, Purse(query_.delta), Purse(0)});
    tournament_ = std::make_unique<Tournament>(study.resources(), "importance");
    bool complete = false;
    try {
      contend(study);
      complete = true;
    } catch (const core::Stopped&) {
      // The intervals hold as they are.
    }
    if (exact_->found()) return conclude_exactly();
    leaves_.report(study, assignment_.sink);
    return {whole_evidence(study.evidence()), complete, false, estimator_};
  }

 private:
  bool try_exactly_first() {
    const Strategy& strategy = query_.strategy;
    if (!strategy.proves() || (strategy.estimates() && exact_->overhead() > kFirstExactWork)) return false;
    exact_->set_budget(strategy.estimates() ? std::min(kFirstExactWork, query_.most_work) : query_.most_work);
    try {
      spend(exact_->advance({}));
    } catch (const core::LimitError&) {
      if (!strategy.estimates()) throw;
    }
    if (!strategy.estimates() && !exact_->found()) throw core::LimitError("the budget of work is used up");
    return exact_->found().has_value();
  }

  Ranking conclude_exactly() {
    Ranking ranking{{}, true, true};
    ranking.evidence.know("exact", leaves_.report_exactly(std::move(exact_->found()), assignment_.sink));
    return ranking;
  }

  void spend(double work) {
    spent_ += work;
    if (query_.meter != nullptr) *query_.meter += work;
  }

  void contend(Study& study) {
    const double count_work = count(study, kProbabilityWidth * study.epsilon());
    enter_engines(study, count_work);
    bool sharpened = false;
    watch_.begin("ranking");
    if (core_.gates != nullptr) study.review();  // trials on cubes start with one
    while (!exact_->found()) {
      const double width = Goal{0}.width(study.evidence().interval);
      double allowed = kProbabilityWidth * study.epsilon() / std::max(1.0, study.proven_criticality());
      if (outer_width_ > 2 * study.epsilon())
        allowed = std::min(allowed, width * study.epsilon() / outer_width_);
      const bool too_wide = width > allowed;
      if (too_wide) count(study, allowed * 0.8);
      // What the probability's interval leaves of the room, the slopes' may have.
      const bool repays = !sharpened && !estimator_.empty() && !study.open().empty() &&
                          tournament_->forecast() > kSharpeningGain * count_work;
      if (repays && !too_wide) count(study, allowed / 4);
      if (repays || too_wide) study.review();
      sharpened = sharpened || repays;
      // The first turn also finds the values, so it is taken even if every interval is narrow enough.
      if (!study.open().empty() || (estimator_.empty() && core_.flat != nullptr)) {
        take_turn(study);
      } else if (!too_wide) {
        return;
      }
      watch_.poll();
    }
  }

  /// Narrows the core's probability to a ratio of about 1 + `width`, in half of any time that is left.
  /// Returns the work.
  double count(Study& study, double width) {
    Query query = query_;
    query.epsilon = std::expm1(0.49 * width);
    query.delta = study.resources().delta.take(study.resources().delta.left() * kRoundShare);
    query.random = query_.random.fork(++counts_);
    query.most_work = query_.most_work - spent_;
    double work = (core_.flat != nullptr ? price::kCopyItem : price::kFixItem) * core_.size();
    query.meter = &work;
    watch_.begin("counting");
    core::Portion portion(assignment_.context, 0.5, {0, 1});
    const Allowance allowance{tournament_->free_memory(), assignment_.allowance.log};
    const Evidence found = core_.visit(
        [&](const auto& formula) { return plan_and_count(formula, query, allowance, portion.context()); });
    Evidence& known = study.evidence();
    const bool better = Goal{0}.width(found.interval) <= Goal{0}.width(known.interval);
    known.prove(core::widened(found.proven, kWideRounding));
    known.narrow(found.method, core::widened(found.interval, kWideRounding));
    if (better) known.guess = found.guess;
    if (found.exact) exact_->raise_budget(3 * work);
    exact_is_near_ = found.exact && std::isfinite(exact_->outlook().step);
    spend(work);
    watch_.poll();
    watch_.begin("ranking");
    outer_width_ = leaves_.outer_width(known.interval);
    return work;
  }

  void enter_engines(Study& study, double count_work) {
    const auto enter = [&](std::shared_ptr<Contender> engine) { tournament_->enter(std::move(engine)); };
    const core::Random random = query_.random.fork(0);
    if (query_.strategy.proves()) enter(exact_);
    if (core_.flat != nullptr) {
      const auto cubes = [flat = core_.flat]() -> const FlatFormula& { return *flat; };
      return enter(std::make_unique<PivotTrials>(cubes, core_.size(), study, random.fork(0)));
    }
    const NestedFormula& cone = *core_.gates;
    if (const double size = expanded_size(cone, watch_);
        query_.strategy.sampling && is_expandable(cone, size, tournament_->free_memory())) {
      const auto cubes = [this]() -> const FlatFormula& {
        expanded_ = expand(*core_.gates, watch_);
        if (expanded_->cubes().size() == 0 || expanded_->narrowest() == 0)
          throw core::LimitError("the gates are a constant");
        return *expanded_;
      };
      enter(std::make_unique<PivotTrials>(cubes, size, study, random.fork(0)));
    }
    enter(std::make_unique<FlipTrials>(cone, study, random.fork(1)));
    Query single = query_;
    single.random = random.fork(2);
    enter(std::make_unique<Conditioning>(cone, study, single, count_work));
    const std::vector<std::shared_ptr<LazyLayout>> layouts = layouts_of(cone, study.resources());
    for (std::size_t i = 0; i < kBoundingLayouts; ++i) {
      enter(layouts[i]);
      enter(std::make_unique<Enclosure>(layouts[i], study));
    }
  }

  void take_turn(Study& study) {
    if (spent_ > query_.most_work) throw core::LimitError("the budget of work is used up");
    study.set_progress(spent_, tournament_->forecast());
    const Pick pick = tournament_->choose(std::exchange(exact_is_near_, false) ? exact_.get() : nullptr);
    const bool samples = pick.entrant->engine->name() == "sampling";
    const std::size_t open = study.open().size();
    spend(tournament_->play(pick));
    if (study.open().size() < open || samples) estimator_ = samples ? "sampling" : "diagram";
  }

  [[nodiscard]] Evidence whole_evidence(const Evidence& core) const {
    const auto whole = [&](const Wide& value) {
      return leaves_.tree().settled.value + leaves_.tree().rest.value * value;
    };
    Evidence evidence;
    evidence.prove(core::widened({whole(core.proven.lower), whole(core.proven.upper)}, kWideRounding));
    evidence.narrow(core.method,
                    core::widened({whole(core.interval.lower), whole(core.interval.upper)}, kWideRounding));
    if (core.guess) evidence.guess = whole(*core.guess);
    evidence.settled = Goal{query_.epsilon}.met_by(evidence.interval);
    return evidence;
  }

  const Assignment& assignment_;
  const Query& query_;
  core::Watch& watch_;
  Leaves leaves_;
  OpenCore core_;
  std::shared_ptr<ExactTries> exact_;
  std::unique_ptr<FlatFormula> expanded_;
  std::unique_ptr<Tournament> tournament_;
  std::string_view estimator_;
  double spent_ = 0;
  double outer_width_ = 0;
  std::uint64_t counts_ = 0;
  bool exact_is_near_ = false;  // the last count was exact
};

/// `distribution` is that of the cubes, and has recorded its merges so far in `modules`.
Ranking rank_cubes(const FlatFormula& formula, Modules modules, const Distribution& distribution,
                   const Assignment& assignment) {
  const bool trivial = formula.cubes().size() == 0 || formula.narrowest() == 0;
  const bool fits = simplification_bytes(formula) <= assignment.allowance.memory;
  if (!trivial && !(assignment.query.strategy.proves() && fits))
    return Ranker(as_one_core(std::move(modules), distribution), {.flat = &formula}, assignment).run();
  std::unique_ptr<FlatFormula> core;
  Decomposition tree =
      peel(std::move(modules), distribution, formula.cubes(), core, assignment.context.watch());
  return Ranker(std::move(tree), {.flat = core.get()}, assignment).run();
}

}  // namespace

Ranking rank_as_it_is(const FlatFormula& formula, const Assignment& assignment) {
  Modules modules;
  Distribution distribution = formula;
  distribution.record_in(modules);
  return rank_cubes(formula, std::move(modules), distribution, assignment);
}

Ranking rank_as_it_is(NestedFormula formula, const Assignment& assignment) {
  core::Watch& watch = assignment.context.watch();
  const bool proves = assignment.query.strategy.proves();
  Modules modules;
  formula.distribution.record_in(modules);
  ConeCutter cutter(formula, watch);
  NestedFormula cone = proves ? cutter.simplified(formula.tops) : cutter.plain(formula.tops);
  cone.distribution.continue_in(nullptr);
  const double size = expanded_size(cone, watch);
  if (is_nearly_flat(cone, size) || (!proves && is_expandable(cone, size, assignment.allowance.memory)))
    return rank_cubes(*expand(cone, watch), std::move(modules), cone.distribution, assignment);
  return Ranker(as_one_core(std::move(modules), cone.distribution), {.gates = &cone}, assignment).run();
}

}  // namespace dnfcount::dnf
