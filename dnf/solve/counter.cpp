// One count. There are two plans for it: engines on the whole formula, and engines on the cores that
// decomposition leaves. This file says which engines are added to which, and when; scheduler.cpp runs them.
// Decomposing many cubes can cost more than estimating them, so that waits for a turn like any engine.
//
// The formula's probability rises with each core's, so the cores' intervals give the formula's, end by end.
// They hold together because all draw on one budget of delta, and that is the guarantee. The cores'
// tolerances only make sure that the formula's is met once theirs are.

#include "dnf/solve/counter.hpp"

#include "core/error.hpp"
#include "dnf/engines/costs.hpp"

namespace dnfcount::dnf {

namespace {

using core::Wide;

/// Up to this size, an exact answer is worth a try even where an estimate would cost less.
constexpr double kSmallSize = 5000;
/// A core with no more cubes or variables than this is likely to be solved by that try.
constexpr std::size_t kTinyVariablesOrCubes = 40;

}  // namespace

// A share of delta is set aside, so that a run that is stopped still has an interval. With `paper` none is,
// because the papers' algorithms need all of delta.
Counter::Counter(const Formula& formula, const Request& request, DeltaBudget delta)
    : request_(request),
      strategy_(request_.strategy),
      resources_{request.context, request.limits, std::move(delta)},
      scheduler_(resources_, formula.size(), request.most_work),
      whole_(formula, strategy_, resources_, request.epsilon, request.random) {
  if (!request.paper) resources_.anytime_delta = resources_.delta.split(kAnytimeShare);
}

DeltaBudget Counter::surrender() {
  resources_.delta.refund(std::move(resources_.anytime_delta));
  return std::move(resources_.delta);
}

void Counter::run(double until) {
  if (!std::exchange(started_, true)) start();
  if (strategy_.alone != nullptr && !bounds().settled) return run_alone(until);
  while (!bounds().settled) {
    scheduler_.take_turn();
    if (std::isfinite(until) && request_.watch().seconds() >= until) return;
  }
}

const Bounds& Counter::bounds() {
  if (parts_ && !whole_.is_done()) compose();
  whole_.check_tolerance();
  return whole_.bounds();
}

bool Counter::settle_at_once(const Dnf& dnf) {
  if (dnf.is_trivial()) {
    request_.limits.say("the formula is trivially ", dnf.narrowest() == 0 ? "true" : "false");
    whole_.bounds().know(dnf.constant(dnf.narrowest() == 0));
    return true;
  }
  if (dnf.fair()) whole_.bounds().prove({Wide(1, -static_cast<std::int64_t>(dnf.narrowest())), Wide(1)});
  std::optional<Probability> value =
      strategy_.search ? solve_in_passing(dnf, request_.watch()) : std::nullopt;
  if (!value) return false;
  request_.limits.say("the formula falls apart into independent parts, so the count is exact");
  whole_.bounds().know(std::move(*value));
  return true;
}

/// Adds the first engines. Large, hard cubes are sampled at once, and their decomposition waits for a turn.
/// It comes first if the formula has gates, is small or looks easy, or if the method does not sample.
void Counter::start() {
  const Formula& formula = whole_.formula();
  if (formula.is_flat() && settle_at_once(formula.dnf(request_.watch()))) return;
  scheduler_.add_plan({&whole_});
  if (!strategy_.proves()) whole_.bounds().source = strategy_.source;
  if (!formula.is_flat()) return decompose_whole(true);
  if (strategy_.alone != nullptr) return;

  scheduler_.rely_on_sampling(strategy_.sampling);
  if (!strategy_.sampling) {
    if (formula.size() > kSmallSize)
      whole_.weigh(CubeWeights::UnitCubes::keep);  // for the sake of a run that is stopped
    return decompose_whole(true);
  }
  if (strategy_.proves() &&
      (formula.size() <= kSmallSize || falls_apart(formula.dnf(request_.watch()), request_.watch())))
    return decompose_whole(true);
  whole_.add_estimators();
  const double work = decomposition_work(formula);
  whole_.add(std::make_unique<Preparation>("decomposition",
                                           Forecast{.step = work, .priority = Priority::medium}, work,
                                           [this] { decompose_whole(false); }));
  whole_.add_guard_bounds();
}

/// The algorithm cannot be paused. If its time is only a part of the whole, it keeps half of delta for a
/// repeat.
void Counter::run_alone(double until) {
  core::Watch& watch = request_.watch();
  const double share = until < watch.deadline_for(1) ? 0.5 : 1;
  try {
    const core::Watch::Step step(watch, 0, 1, until);
    (cores_.empty() ? whole_ : *cores_[0]).run_alone(request_.paper, share);
  } catch (const core::Stopped&) {
    watch.poll();
  }
}

double Counter::size_of_cores() const {
  double sum = 0;
  for (const Formula& core : parts_.value().cores) sum += core.size();
  return sum;
}

void Counter::decompose_whole(bool may_take_turns) {
  if (whole_.is_done()) return;
  const Formula& formula = whole_.formula();
  const Limits& limits = request_.limits;
  request_.limits.memory = scheduler_.free_memory();
  if (formula.is_flat() && decomposition_bytes(formula.dnf(request_.watch())) > limits.memory) {
    limits.say("there is no memory for decomposing");
    if (!whole_.is_weighed()) whole_.add_estimators();
    whole_.add_exact_engines(whole_.overlaps());
    return whole_.add_bdd_bounds();
  }
  const std::vector<Formula>& cores = parts_.emplace(decompose(formula, Purpose::count, request_)).cores;
  constexpr std::uint64_t kFirstStream = std::uint64_t{1} << 63;
  for (const Formula& core : cores) {
    cores_.push_back(std::make_unique<CountPortfolio>(core, strategy_, resources_, 0,
                                                      request_.random.fork(kFirstStream + cores_.size())));
  }
  const bool tries_exactly = may_take_turns && request_.prefers_exact && strategy_.proves() &&
                             strategy_.estimates() && size_of_cores() <= kSmallSize;
  if (tries_exactly) next_offsets_ = HUGE_VAL;  // with its offset, a core could be settled before that try
  compose();
  if (cores.empty()) return limits.say("decomposition solves the formula");

  std::vector<Portfolio*> plan;
  bool flat = true;
  bool tiny = true;
  for (const std::unique_ptr<CountPortfolio>& portfolio : cores_) {
    const Formula& core = portfolio->formula();
    const std::size_t variables = core.distribution().variables();
    const std::size_t items =
        core.is_flat() ? core.dnf(request_.watch()).cubes().size() : core.gates().circuit.gates().size();
    limits.say("decomposition leaves a core of ", items, core.is_flat() ? " cubes" : " gates", " over ",
               variables, " variables");
    flat = flat && core.is_flat();
    tiny = tiny && std::min(items, variables) <= kTinyVariablesOrCubes;
    portfolio->add_exact_engines(!formula.is_flat() || whole_.overlaps());
    plan.push_back(portfolio.get());
  }
  scheduler_.add_plan(std::move(plan), 12 * size_of_cores());
  scheduler_.rely_on_sampling(strategy_.sampling && flat);
  if (strategy_.alone != nullptr) return;

  if (tries_exactly) {
    const double horizon = !flat ? cost::kTryOnGates : tiny ? cost::kTryOnTinyCubes : cost::kTryOnCubes;
    while (!whole_.is_done() && scheduler_.take_turn_within(horizon)) compose();
  }
  if (!whole_.is_done()) choose_plans();
}

/// Merged variables are biased, which rules out elimination and slows sampling. So fair cubes may be cheaper
/// to estimate whole. So may cubes whose cores are not much smaller, since a merged variable is likelier, and
/// a trial then looks further. Where both plans are open, their forecasts decide.
void Counter::choose_plans() {
  constexpr double kMuch = 7.0 / 8;
  const Formula& formula = whole_.formula();
  const Decomposition& parts = parts_.value();
  const auto is_fair = [](const Formula& each) { return each.distribution().fair(); };
  const bool lost_fairness =
      formula.is_flat() && is_fair(formula) && !std::all_of(parts.cores.begin(), parts.cores.end(), is_fair);
  const bool under_way = strategy_.sampling && whole_.is_weighed();
  const bool differs = size_of_cores() < kMuch * formula.size() ||
                       parts.evaluate(std::vector<Probability>(cores_.size(), {Wide(1)})).value < Wide(kMuch);
  const bool by_cores = !strategy_.sampling || differs || !(under_way || lost_fairness);
  const bool shrank = size_of_cores() < formula.size() / 2;
  const bool by_whole = strategy_.sampling && (!by_cores || lost_fairness || (under_way && !shrank));

  if (!by_whole) whole_.withdraw();
  for (const std::unique_ptr<CountPortfolio>& core : cores_) {
    if (by_cores) core->add_estimators();
    core->add_bdd_bounds();
    if (!formula.is_flat()) core->add_guard_bounds();
  }
  next_offsets_ = 0;  // the cores now have their first bounds
  if (bounds().settled) return;
  if (by_whole && !under_way) whole_.add_estimators();
  if (shrank) whole_.drop_sampling();
  if (!formula.is_flat() && cores_.size() > 1) whole_.add_monte_carlo_on_whole();
}

/// Passes what is known of the cores on to the whole formula.
void Counter::compose() {
  const Decomposition& parts = parts_.value();
  std::vector<const Bounds*> bounds;
  std::vector<Probability> exact;
  std::size_t open = 0;
  for (const std::unique_ptr<CountPortfolio>& core : cores_) {
    core->check_tolerance();
    bounds.push_back(&core->bounds());
    if (const std::optional<Probability>& value = core->bounds().exact) exact.push_back(*value);
    open += core->is_done() ? 0 : 1;
  }
  if (exact.size() == cores_.size())
    return whole_.bounds().know(parts.evaluate(exact),
                                bounds.size() == 1 ? bounds[0]->source : Source::exact);
  parts.narrow(whole_.bounds(), bounds);
  const bool renews = open > 0 && work() >= next_offsets_;
  if (renews) renew_offsets();
  if (open > 0 && (std::exchange(open_cores_, open) != open || renews)) share_tolerance();
}

/// A core's offset grows as the other cores become known, so this is repeated as the work grows. It evaluates
/// the decomposition twice for each core, which has to stay a small part of the work.
void Counter::renew_offsets() {
  const auto cores = static_cast<double>(cores_.size());
  next_offsets_ = cores == 1 ? HUGE_VAL : 1.25 * work() + cost::kLeastTurn + 1000 * cores * cores;
  std::vector<core::Interval> intervals;
  intervals.reserve(cores_.size());
  for (const std::unique_ptr<CountPortfolio>& core : cores_) intervals.push_back(core->bounds().interval);
  const std::vector<Wide> offsets = parts_.value().offsets(intervals);
  for (std::size_t i = 0; i < cores_.size(); ++i) {
    Wide& offset = cores_[i]->query().tolerance.offset;
    offset = std::max(offset, offsets[i]);
  }
}

/// The open cores share equally what the settled ones leave of the formula's width.
void Counter::share_tolerance() {
  double left = whole_.query().tolerance.allowed_width();
  for (const std::unique_ptr<CountPortfolio>& core : cores_) {
    if (core->is_done()) left -= core->query().tolerance.width(core->bounds().interval);
  }
  const double share = 1 / static_cast<double>(open_cores_);
  for (const std::unique_ptr<CountPortfolio>& core : cores_) {
    if (core->is_done()) continue;
    core->query().tolerance.epsilon = std::expm1(std::max(left, 0.0) * share / 2);
    core->query().tolerance.delta_share = share;
  }
}

}  // namespace dnfcount::dnf
