// An assignment that is drawn from an upper diagram, and kept if the gates hold, is a model drawn by weight,
// however poor the diagram is. The first cover is "true". A better one only makes more trials succeed, so the
// engine refines for as long as that has cost less than drawing the rest would.

#include "dnf/engines/samples/cover_models.hpp"

#include "dnf/engines/prices.hpp"
#include "gf2/bit_matrix.hpp"

namespace dnfcount::dnf {

Outlook CoverModels::outlook() {
  if (!layout_->get()) return {};
  const bool can_tell = trials_ && (rejection_.has_succeeded() || !refining_);
  return {.finish = can_tell ? rejection_.blocks_to_finish() * block_price_ : HUGE_VAL,
          .step = std::max(price::kLeastTurn, block_price_),
          .promise = Promise::fair};
}

double CoverModels::advance(const Turn& turn) {
  if (!builder_) {
    const Layout& layout = layout_->get().value();
    builder_ = std::make_unique<Builder>(*layout.blueprint, layout.order, resources_.context.watch());
    builder_->start(Side::upper, tolerance_);
    use_cover(kAlways);
  }
  const double refined = builder_->forest().work();
  const bool close_enough = rejection_.has_succeeded() &&
                            rejection_.blocks_to_finish() * block_price_ <= refined + price::kLeastTurn;
  if (!refining_ || close_enough) return draw(turn.budget);
  // Some trials on the way tell how good the cover is.
  return 4 * drawing_work_ <= refined ? draw(turn.budget / 4) : refine(turn.budget);
}

void CoverModels::use_cover(Edge cover) {
  const Layout& layout = layout_->get().value();
  const auto copy = [&](Edge edge) {
    return Diagram(builder_->forest(), edge, layout.order, layout.blueprint->distribution(),
                   resources_.context.watch());
  };
  Diagram upper = copy(cover);
  builder_->forest().spend(2 * upper.work());
  urn_.impossible = upper.probability().is_zero();
  block_price_ =
      GapTrials::block_price(layout, std::min(static_cast<double>(upper.nodes().size() - 2), 100.0));
  trials_ = std::make_unique<GapTrials>(layout, copy(kNever), std::move(upper), core::Random(0), resources_);
  rejection_.forget();
}

double CoverModels::refine(double budget) {
  constexpr double kDivisor = 16;
  constexpr double kLeastSteerable = 1e-290;  // below this the forest's doubles underflow
  const Forest& forest = builder_->forest();
  const double before = forest.work();
  if (const std::optional<Approximation> upper =
          builder_->run(before + budget, Diagram::kForestShare / 2 * resources_.allowance.memory)) {
    use_cover(upper->edge);
    refining_ = !upper->exact;
    tolerance_ = std::min(tolerance_, forest.mass(upper->edge)) / kDivisor;
    if (tolerance_ < kLeastSteerable) tolerance_ = 0;
    builder_->start(Side::upper, tolerance_);
  } else if (forest.full()) {
    if (!rejection_.has_succeeded()) Allowance::refuse_memory("a diagram");
    refining_ = false;
  }
  return forest.work() - before;
}

double CoverModels::draw(double budget) {
  const Layout& layout = layout_->get().value();
  const Blueprint& blueprint = *layout.blueprint;
  std::vector<core::Buffer<core::Block>> memory(resources_.context.threads());
  const auto block = [&](core::Random random, unsigned worker, std::uint64_t most) {
    core::Buffer<core::Block>& columns = memory[worker];
    columns.resize(trials_->column_count());
    core::Pacer pacer(resources_.context.watch());
    trials_->fill_columns(random.fork(0), columns.data(), pacer);
    core::Random fresh = random.fork(1);
    std::vector<World> worlds;
    for (std::uint32_t lane = 0; lane < core::kLanes && worlds.size() < most; ++lane) {
      if (gf2::bit(columns[variable_of(blueprint.top())].words, lane) == is_negated(blueprint.top()))
        continue;
      World& world = worlds.emplace_back(blueprint.variables());
      // An order leaves out the variables that nothing uses.
      for (Variable v = 0; layout.order.variables.size() < world.size() && v < world.size(); ++v)
        world[v] = draw_value(blueprint.distribution().pair(make_literal(v)), fresh);
      for (const Variable variable : layout.order.variables)
        world[variable] = gf2::bit(columns[variable].words, lane);
      pacer.step(4 * world.size());
    }
    return worlds;
  };
  const double work = rejection_.draw(
      budget, block_price_, static_cast<double>(trials_->column_count() * sizeof(core::Block)), block);
  drawing_work_ += work;
  return work;
}

}  // namespace dnfcount::dnf
