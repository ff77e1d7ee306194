#include "dnf/engines/planner/contest.hpp"

#include "dnf/engines/diagram/bounding_diagrams.hpp"
#include "dnf/engines/diagram/exact_diagram.hpp"
#include "dnf/engines/diagram/plain_trials.hpp"

namespace dnfcount::dnf {

void Contest::enter(std::shared_ptr<Contender> engine) { entrants_.push_back({std::move(engine)}); }

void Contest::enter_exact_diagram(const std::shared_ptr<LazyLayout>& layout) {
  enter(layout);
  enter(std::make_unique<ExactDiagram>(layout, inquiry_));
}

void Contest::enter_bounding_diagrams(const std::shared_ptr<LazyLayout>& layout, Promise promise) {
  enter(std::make_unique<BoundingDiagrams>(layout, inquiry_, new_stream(), promise));
}

void Contest::enter_plain_trials(const std::shared_ptr<LazyLayout>& layout) {
  enter(std::make_unique<PlainTrials>(layout, inquiry_, new_stream()));
}

void Contest::dismiss(std::string_view name) {
  std::erase_if(entrants_,
                [&](const Entrant& entrant) { return !entrant.engine || entrant.engine->name() == name; });
}

Entrant* Contest::survey() {
  std::erase_if(entrants_, [&](const Entrant& entrant) { return !entrant.engine || evidence().settled; });
  Entrant* best = nullptr;
  for (Entrant& entrant : entrants_) {
    entrant.outlook = entrant.engine->outlook();
    if (entrant.outlook.finish < (best != nullptr ? best->outlook.finish : HUGE_VAL)) best = &entrant;
  }
  return best;
}

}  // namespace dnfcount::dnf
