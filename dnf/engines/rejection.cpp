// Rejection sampling. Whatever came before, the next success is a model drawn by weight. So the successes, in
// the order of their trials, are independent of each other, however the sizes of the batches and the engines
// are chosen from earlier draws. Nothing may choose among them by anything but that order.

#include "dnf/engines/rejection.hpp"

#include "core/block.hpp"
#include "dnf/engines/cube_weights.hpp"

namespace dnfcount::dnf {

bool draw_value(const std::array<core::Wide, 2>& weights, core::Random& random) {
  return weights[1].is_zero() || random() < threshold_of(weights[0].to_double(), weights[1].to_double());
}

double Rejection::blocks_to_finish() const {
  const double per_block = tally_.trials == 0 ? core::kLanes : std::max(tally_.hits, 1.0) / tally_.trials;
  return std::ceil(static_cast<double>(samples_.wanted) / per_block);
}

double Rejection::draw(double budget, double cost, double bytes, const Body& body) {
  constexpr double kMostBlocks = 4096;
  const double blocks = std::clamp(std::floor(budget / cost), 1.0,
                                   std::min({blocks_to_finish(), 2 * tally_.trials + 1, kMostBlocks}));
  const core::Random random = random_.fork(batches_++);
  std::vector<std::vector<Assignment>> found(static_cast<std::size_t>(blocks));
  resources_.context.parallel(found.size(),
                              resources_.limits.workers(resources_.context, blocks * cost, bytes),
                              [&](std::size_t block, unsigned worker) {
                                found[block] = body(random.fork(block), worker, samples_.wanted);
                              });
  for (std::vector<Assignment>& assignments : found) {
    tally_ += {static_cast<double>(assignments.size()), 1};
    for (std::size_t i = 0; i < assignments.size() && samples_.wanted > 0; ++i, --samples_.wanted)
      samples_.sink(std::move(assignments[i]));
  }
  return blocks * cost;
}

}  // namespace dnfcount::dnf
