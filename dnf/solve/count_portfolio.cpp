#include "dnf/solve/count_portfolio.hpp"

#include "core/error.hpp"
#include "dnf/engines/bdd/ordering.hpp"
#include "dnf/engines/costs.hpp"
#include "dnf/engines/factories.hpp"
#include "dnf/engines/transform/cone.hpp"

namespace dnfcount::dnf {

void CountPortfolio::check_tolerance() {
  bounds().settled = is_done() || (strategy_.proves() && strategy_.estimates() &&
                                   query_.tolerance.met_by(bounds().interval));
}

void CountPortfolio::weigh(CubeWeights::UnitCubes units) {
  if (cube_weights_ || is_done()) return;
  const Dnf& dnf = formula_.dnf(query_.watch());
  if (dnf.is_trivial()) return bounds().know(dnf.constant(dnf.narrowest() == 0));
  const CubeWeights& weights = cube_weights_.emplace(dnf, units, query_.resources.context);
  const InitialBounds initial = prove_bounds(dnf, weights, query_.watch());
  if (initial.proven.upper.is_zero()) return bounds().know(dnf.constant(false));
  proven_ = initial.proven;
  slack_ = initial.slack;
  bounds().prove(proven_);
  bounds().guess = weights.overall(std::min(weights.total(), core::Wide(1)));
  if (weights.cumulative().size() > 0) return;
  // The unit cubes are all that has any weight, so the bounds differ by rounding alone.
  bounds().settled = query_.tolerance.epsilon >= 2 * slack_ || query_.watch().timeout();
}

bool CountPortfolio::overlaps() const { return cube_weights_ && dnf::overlaps(*cube_weights_, bounds()); }

Task CountPortfolio::task(Source source, core::Random random) {
  Resources& resources = query_.resources;
  return {source,
          formula_.dnf(query_.watch()),
          cube_weights_.value(),
          proven_,
          slack_,
          random,
          resources.limits,
          resources.context,
          bounds()};
}

void CountPortfolio::run_alone(bool paper, double share) {
  if (strategy_.source == Source::elimination && !formula_.distribution().fair())
    throw core::InputError(
        {"the formula has weights, which the method elimination cannot count", {Remedy::use_auto_method}});
  const bool is_repeat = is_weighed();
  weigh(CubeWeights::UnitCubes::keep);
  if (is_done()) return;
  bounds().source = strategy_.source;
  Task alone = task(strategy_.source, is_repeat ? new_stream() : query_.random);
  alone.epsilon = without_slack(query_.reachable_epsilon(slack_), slack_);
  alone.delta = query_.resources.delta.take_share(share);
  alone.anytime_delta = query_.resources.anytime_delta.take_share(share);
  alone.paper = paper;
  alone.conclude(strategy_.alone(alone));
}

void CountPortfolio::add_exact_engines(bool overlaps) {
  if (is_done()) return;
  if (strategy_.search && formula_.is_flat()) add(make_search(formula_.dnf(query_.watch()), query_));
  if (strategy_.search) add(make_bucket_elimination(formula_, query_, strategy_.estimates()));
  if (!strategy_.exact_bdds) return;
  const Orderings orderings = orderings_of(formula_, query_.resources, overlaps);
  for (const std::shared_ptr<VariableOrdering>& ordering : orderings.for_bdds) {
    add(ordering);
    add(make_exact_bdd(ordering, query_));
    if (orderings_.size() < orderings.for_bounds) orderings_.push_back(ordering);
  }
  is_network_ = orderings.is_network;
  for_trials_ = orderings.for_trials;
}

// On fault trees they usually end the run well before an exact BDD does, and on networks nearly always.
void CountPortfolio::add_bdd_bounds() {
  for (std::size_t i = 0; i < orderings_.size(); ++i) {
    if (is_done() || !strategy_.bdd_bounds || orderings_[i].expired()) continue;
    const Priority priority = formula_.is_flat()      ? Priority::lowest
                              : is_network_ && i == 0 ? Priority::medium
                                                      : Priority::low;
    add(make_bdd_bounds(orderings_[i].lock(), query_, new_stream(), priority));
  }
}

// No engine for gates has a polynomial bound on its cost. So gates that multiply out to few enough cubes are
// multiplied out, once the BDDs have had their shares of what sampling those cubes would take.
void CountPortfolio::add_estimators() {
  if (formula_.is_flat()) return add_cube_estimators();
  if (is_done() || !strategy_.bdd_bounds) return;
  if (for_trials_) add(for_trials_);
  if (auto ordering = for_trials_ ? std::move(for_trials_) : orderings_[0].lock())
    add(make_monte_carlo(std::move(ordering), query_, new_stream()));
  if (!strategy_.sampling || !formula_.has_dnf(query_.resources.limits.memory)) return;
  const double size = formula_.dnf_size();
  const Forecast forecast{.finish = std::min(cost::sampling_expanded(size, query_.tolerance.epsilon), kDay)};
  add(std::make_unique<Preparation>("multiplying out", forecast, cost::kCopyItem * size, [this] {
    query_.resources.limits.say("the gates multiply out to ", formula_.dnf(query_.watch()).cubes().size(),
                                " cubes");
    add_cube_estimators();
    add_guard_bounds();
  }));
}

void CountPortfolio::add_cube_estimators() {
  weigh(strategy_.sampling ? CubeWeights::UnitCubes::settle : CubeWeights::UnitCubes::keep);
  check_tolerance();
  if (is_done() || cube_weights_.value().cumulative().size() == 0) return;
  if (strategy_.sampling) sampling_ = add(make_sampling(task(Source::sampling, query_.random), query_));
  if (strategy_.elimination && formula_.distribution().fair())
    add(make_elimination(task(Source::elimination, new_stream()), query_));
}

void CountPortfolio::add_guard_bounds() {
  if (is_done() || !is_weighed() || !strategy_.search) return;
  add(make_guard_bounds(task(Source::bounds, query_.random)));
}

void CountPortfolio::add_monte_carlo_on_whole() {
  if (is_done() || !strategy_.bdd_bounds) return;
  const double size = formula_.size() + 6 * formula_.gates().circuit.threshold_cells();
  const auto gates = std::make_shared<std::optional<WeightedCircuit>>();
  const auto make = [this, gates]() -> std::optional<OrderedGates> {
    core::Watch& watch = query_.watch();
    const WeightedCircuit& own =
        gates->emplace(for_engines(formula_.gates(), query_.resources.limits.memory, watch));
    // The deleter keeps the gates for as long as they are referred to.
    const std::shared_ptr<const PreparedGates> prepared(
        new PreparedGates(own.circuit, own.outputs, own.distribution, watch),
        [gates](const PreparedGates* done) { delete done; });
    return OrderedGates{prepared, order_by_walking(*prepared, own.outputs, Walk::shared, watch)};
  };
  const Forecast forecast{.step = cost::kFixItem * size, .priority = Priority::medium};
  const auto ordering = std::make_shared<VariableOrdering>(
      VariableOrdering::Recipe{"the whole circuit", forecast, 64 * size, make}, query_.resources.limits);
  add(ordering);
  add(make_monte_carlo(ordering, query_, new_stream()));
}

void CountPortfolio::withdraw() {
  drop_all();
  sampling_ = nullptr;
  cube_weights_.reset();
}

}  // namespace dnfcount::dnf
