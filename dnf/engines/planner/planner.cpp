// The planner. No engine is best on all formulas, and which one is cannot be told beforehand. So it lets them
// contend: each advances by budgets of work, narrows one shared interval, and forecasts what remains.
// field.cpp runs a turn, and schedule.cpp says whose it is. This file says which engines are entered, and
// when.
//
// There are two routes to the answer: engines on the whole formula, and engines on the cores that
// simplification leaves. Simplifying a large formula can cost more than estimating it, so it contends for a
// turn like any engine.
//
// Every choice rests on counts of work, never on a clock or the number of threads, so a result repeats. None
// affects the guarantee, which needs only that each interval's chance of being wrong comes out of one purse.

#include "dnf/engines/planner/planner.hpp"

#include "core/error.hpp"
#include "dnf/engines/planner/cores.hpp"
#include "dnf/engines/planner/field.hpp"
#include "dnf/engines/simplify/simplify.hpp"

namespace dnfcount::dnf {
namespace {

/// Up to this many literals and cubes, an exact answer is worth a try even where an estimate would cost less.
constexpr double kSmallSize = 5000;
/// The horizon for that try: a fraction of starting a process, or more where success is likely.
constexpr double kSmallHorizon = 2e6;
constexpr double kTinyHorizon = 2e8;
constexpr std::size_t kTinyVariablesOrCubes = 40;

/// Simplification as an engine with one step, which the planner then follows up.
class SimplificationBid final : public Contender {
 public:
  SimplificationBid(double work, bool& won) : work_(work), won_(won) {}

  [[nodiscard]] std::string_view name() const override { return "simplification"; }
  Outlook outlook() override { return {.step = won_ ? HUGE_VAL : work_, .promise = Promise::fair}; }
  double advance(const Turn& /*turn*/) override {
    won_ = true;
    return work_;
  }
  [[nodiscard]] double bytes() const override { return 0; }

 private:
  double work_;
  bool& won_;
};

class Planner {
 public:
  Planner(const FlatFormula& formula, const Query& query, const Allowance& allowance, core::Context& context)
      : formula_(formula),
        query_(query),
        strategy_(query.strategy),
        watch_(context.watch()),
        field_(query, formula.size(), allowance, context),
        whole_(formula, field_.resources(), {query.epsilon}, query.random) {}

  [[nodiscard]] Evidence& evidence() { return whole_.evidence(); }

  void run() {
    if (settle_at_once()) return;
    if (strategy_.alone != nullptr) return run_alone();
    field_.add_route({&whole_});
    open();
    for (review(); !evidence().settled; review()) {
      if (bid_won_ && !simplified_) {
        take_shell_off();
      } else {
        field_.take_turn();
      }
    }
  }

  /// Settles what has met its goal.
  void review() {
    if (evidence().settled) return;
    if (cores_) {
      for (Contest& core : cores_->contests()) field_.check_goal(core);
      cores_->update();
    }
    field_.check_goal(whole_);
  }

 private:
  bool settle_at_once() {
    const std::size_t narrowest = formula_.narrowest();
    if (formula_.cubes().size() == 0 || narrowest == 0) {
      field_.say("the formula is trivially ", narrowest == 0 ? "true" : "false");
      evidence().know("exact", formula_.constant(narrowest == 0));
      return true;
    }
    if (formula_.fair())
      evidence().prove({core::Wide(1, -static_cast<std::int64_t>(narrowest)), core::Wide(1)});
    std::optional<Chance> value = strategy_.search ? solve_in_passing(formula_, watch_) : std::nullopt;
    if (!value) return false;
    field_.say("the formula falls apart into independent parts, so the count is exact");
    evidence().know("exact", std::move(*value));
    return true;
  }

  void run_alone() {
    whole_.weigh(Masses::Units::keep);
    if (evidence().settled) return;
    evidence().method = query_.method;
    Task task = whole_.task(query_.method, query_.random);
    task.epsilon = without_slack(whole_.inquiry().reachable_epsilon(task.slack), task.slack);
    task.delta = field_.resources().delta.left();
    task.anytime_delta = field_.resources().anytime_delta.left();
    task.paper = query_.paper;
    task.conclude(strategy_.alone(task));
  }

  /// Simplifies at once if that is cheap, or promises an exact result, or nothing else can start.
  void open() {
    if (!strategy_.sampling) {
      if (formula_.size() > kSmallSize)
        whole_.weigh(Masses::Units::keep);  // for the sake of a run that is stopped
      return take_shell_off();
    }
    if (strategy_.proves() && (formula_.size() <= kSmallSize || falls_apart(formula_, watch_)))
      return take_shell_off();
    enter_estimators(whole_);
    whole_.enter(std::make_unique<SimplificationBid>(simplification_work(formula_), bid_won_));
    if (strategy_.proves()) {
      whole_.enter_guard_bounds();
    } else if (!evidence().settled) {
      evidence().method = query_.method;
    }
  }

  void enter_estimators(FlatContest& contest) {
    contest.weigh(strategy_.sampling ? Masses::Units::settle : Masses::Units::keep);
    field_.check_goal(contest);
    contest.enter_estimators(strategy_);
  }

  void take_shell_off() {
    simplified_ = true;
    if (evidence().settled) return;
    if (simplification_bytes(formula_) > field_.free_memory()) {
      field_.say("there is no memory for simplifying");
      if (!whole_.weighed()) enter_estimators(whole_);
      whole_.enter_exact_engines(strategy_, whole_.overlaps());
      return whole_.enter_bounding_engine(strategy_);
    }
    Cores& cores = cores_.emplace(simplify(formula_, watch_), whole_);
    if (cores.contests().empty()) return field_.say("simplification solves the formula");
    std::vector<Contest*> route;
    bool tiny = true;
    for (FlatContest& core : cores.contests()) {
      const std::size_t cubes = core.formula().cubes().size();
      const std::size_t variables = core.formula().variables();
      field_.say("simplification leaves a core of ", cubes, " cubes over ", variables, " variables");
      tiny = tiny && std::min(cubes, variables) <= kTinyVariablesOrCubes;
      core.enter_exact_engines(strategy_, whole_.overlaps());
      route.push_back(&core);
    }
    field_.add_route(std::move(route), cores.bytes());
    if (strategy_.proves() && strategy_.estimates() && cores.size() <= kSmallSize &&
        !(strategy_.sampling && whole_.weighed())) {
      while (!evidence().settled && field_.take_turn_within(tiny ? kTinyHorizon : kSmallHorizon))
        cores.update();
    }
    if (!evidence().settled) choose_routes(cores);
  }

  /// Merged variables are biased, which rules out elimination and slows sampling. So a fair formula may be
  /// cheaper to estimate whole. So may one whose cores are not much smaller, since a merged variable is
  /// likelier, and a trial then looks further. Where both routes are open, their forecasts decide.
  void choose_routes(Cores& cores) {
    const bool lost_fairness = formula_.fair() && !cores.fair();
    const bool under_way = strategy_.sampling && whole_.weighed();
    const bool by_cores = !strategy_.sampling || cores.differ_from_whole() || !(under_way || lost_fairness);
    const bool shrank = cores.size() < formula_.size() / 2;
    const bool by_whole = strategy_.sampling && (!by_cores || lost_fairness || (under_way && !shrank));
    if (!by_whole) whole_.withdraw();
    for (FlatContest& core : cores.contests()) {
      if (by_cores) enter_estimators(core);
      core.enter_bounding_engine(strategy_);
    }
    review();
    if (by_whole && !under_way) enter_estimators(whole_);
    if (shrank) whole_.dismiss("sampling");
  }

  const FlatFormula& formula_;
  const Query& query_;
  const Strategy& strategy_;
  core::Watch& watch_;
  Field field_;
  FlatContest whole_;
  std::optional<Cores> cores_;
  bool bid_won_ = false;
  bool simplified_ = false;
};

}  // namespace

Evidence plan_and_count(const FlatFormula& formula, const Query& query, const Allowance& allowance,
                        core::Context& context) {
  Planner planner(formula, query, allowance, context);
  try {
    planner.run();
  } catch (const core::Stopped&) {
    planner.review();
  }
  return std::move(planner.evidence());
}

}  // namespace dnfcount::dnf
