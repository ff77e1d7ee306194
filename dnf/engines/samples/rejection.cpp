// Whatever came before, the next success is a model drawn by weight. So the successes, in the order of their
// trials, are independent of each other, however the sizes of the batches and the engines are chosen from
// earlier draws. Nothing may choose among them by anything but that order.

#include "dnf/engines/samples/rejection.hpp"

#include "core/block.hpp"
#include "dnf/engines/masses.hpp"

namespace dnfcount::dnf {

bool draw_value(const std::array<core::Wide, 2>& odds, core::Random& random) {
  return odds[1].is_zero() || random() < threshold_of(odds[0].to_double(), odds[1].to_double());
}

double Rejection::blocks_to_finish() const {
  const double per_block = tally_.trials == 0 ? core::kLanes : std::max(tally_.hits, 1.0) / tally_.trials;
  return std::ceil(static_cast<double>(urn_.wanted) / per_block);
}

double Rejection::draw(double budget, double price, double bytes, const Body& body) {
  constexpr double kMostBlocks = 4096;
  const double blocks = std::clamp(std::floor(budget / price), 1.0,
                                   std::min({blocks_to_finish(), 2 * tally_.trials + 1, kMostBlocks}));
  const core::Random random = random_.fork(batches_++);
  std::vector<std::vector<World>> found(static_cast<std::size_t>(blocks));
  resources_.context.parallel(found.size(),
                              resources_.allowance.workers(resources_.context, blocks * price, bytes),
                              [&](std::size_t block, unsigned worker) {
                                found[block] = body(random.fork(block), worker, urn_.wanted);
                              });
  for (std::vector<World>& worlds : found) {
    tally_ += {static_cast<double>(worlds.size()), 1};
    for (std::size_t i = 0; i < worlds.size() && urn_.wanted > 0; ++i, --urn_.wanted)
      urn_.sink(std::move(worlds[i]));
  }
  return blocks * price;
}

}  // namespace dnfcount::dnf
