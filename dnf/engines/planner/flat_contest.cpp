#include "dnf/engines/planner/flat_contest.hpp"

#include "dnf/engines/elimination/elimination_contender.hpp"
#include "dnf/engines/exact/search_contender.hpp"
#include "dnf/engines/guard_bounds.hpp"
#include "dnf/engines/sampling/sampling.hpp"

namespace dnfcount::dnf {

void FlatContest::weigh(Masses::Units units) {
  if (masses_ || evidence().settled) return;
  const Masses& masses = masses_.emplace(formula_, units, inquiry().resources.context);
  const Bounds bounds = prove_bounds(formula_, masses, inquiry().watch());
  if (bounds.proven.upper.is_zero()) return evidence().know("exact", formula_.constant(false));
  proven_ = bounds.proven;
  set_slack(bounds.slack);
  evidence().prove(proven_);
  evidence().guess = masses.overall(std::min(masses.total(), core::Wide(1)));
  if (masses.lineup().size() > 0) return;
  // The unit cubes are all that has any mass, so the bounds differ by rounding alone.
  evidence().settled = inquiry().goal.epsilon >= 2 * slack() || inquiry().watch().timeout();
}

bool FlatContest::overlaps() const { return masses_ && dnf::overlaps(*masses_, evidence()); }

Task FlatContest::task(std::string_view method, core::Random random) {
  Resources& resources = inquiry().resources;
  return {method,    formula_, masses_.value(),     proven_,
          slack(),   random,   resources.allowance, resources.context,
          evidence()};
}

void FlatContest::enter_estimators(const Strategy& strategy) {
  if (evidence().settled || masses_.value().lineup().size() == 0) return;
  if (strategy.sampling) enter(std::make_unique<Sampling>(task("sampling", inquiry().random), inquiry()));
  if (strategy.elimination && formula_.fair()) {
    enter(std::make_unique<EliminationContender>(task("elimination", new_stream()), inquiry()));
  }
}

void FlatContest::enter_guard_bounds() {
  if (!evidence().settled) enter(std::make_unique<GuardBounds>(task("bounds", inquiry().random)));
}

void FlatContest::enter_exact_engines(const Strategy& strategy, bool overlaps) {
  if (evidence().settled) return;
  if (strategy.search) enter(std::make_unique<SearchContender>(formula_, inquiry()));
  if (!strategy.exact_diagrams) return;
  const std::vector<std::shared_ptr<LazyLayout>> layouts =
      layouts_of(formula_, inquiry().resources, overlaps);
  for (const std::shared_ptr<LazyLayout>& layout : layouts) enter_exact_diagram(layout);
  bounding_layout_ = layouts.front();
}

void FlatContest::enter_bounding_engine(const Strategy& strategy) {
  const std::shared_ptr<LazyLayout> layout = bounding_layout_.lock();
  if (!evidence().settled && strategy.bounding_diagrams && layout) enter_bounding_diagrams(layout);
}

void FlatContest::withdraw() {
  dismiss_all();
  masses_.reset();
}

}  // namespace dnfcount::dnf
