// Trials between the coarsest diagrams there are, "false" and "true". They are hopeless for a rare event. But
// their cost depends on the probability alone, however tangled the gates are, so they finish where no diagram
// gets started. And their forecast tells the planner how much the diagrams are worth.

#include "dnf/engines/diagram/plain_trials.hpp"

namespace dnfcount::dnf {

Outlook PlainTrials::outlook() {
  const std::optional<Layout>& layout = layout_->get();
  if (!layout) return {};
  if (!trials_ || !stages_) return {.step = 2 * GapTrials::block_price(*layout, 0), .promise = Promise::fair};
  const double price = trials_->block_price();
  const double finish = stages_->blocks_to_finish() * price;
  // A forecast that would be refused must not end the run while diagrams may still succeed.
  if (finish > kMostDays * kDay && !inquiry_.watch().timeout()) return {};
  // Without a hit, the forecast is only a lower bound.
  return {.finish = stages_->pooled().hits > 0 ? finish : HUGE_VAL,
          .step = stages_->next_pilot_blocks(price) * price};
}

double PlainTrials::advance(const Turn& turn) {
  if (!trials_ || !stages_) {
    const Layout& layout = layout_->get().value();
    const Forest empty({}, inquiry_.watch());
    const auto constant = [&](Edge edge) {
      return Diagram(empty, edge, layout.order, layout.blueprint->distribution(), inquiry_.watch());
    };
    trials_.emplace(layout, constant(kNever), constant(kAlways), random_, inquiry_.resources);
    stages_.emplace("diagram", inquiry_, trials_->meaning());
  }
  const double price = trials_->block_price();
  return price *
         stages_->draw(turn.budget / price, turn.leading, price, [&](std::uint64_t blocks, double progress) {
           return trials_.value().draw(blocks, progress);
         });
}

}  // namespace dnfcount::dnf
