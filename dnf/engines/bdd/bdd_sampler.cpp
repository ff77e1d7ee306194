// Rejection sampling from a BDD. An assignment that is drawn from an upper BDD, and kept if the gates hold,
// is a model drawn by weight, however poor the BDD is. The first upper BDD is "true". A better one only makes
// more trials succeed, so the engine refines for as long as that has cost less than drawing the rest would.

#include "dnf/engines/bdd/bdd_trials.hpp"
#include "dnf/engines/bdd/refinement.hpp"
#include "dnf/engines/costs.hpp"
#include "dnf/engines/factories.hpp"
#include "gf2/bit_matrix.hpp"

namespace dnfcount::dnf {
namespace {

class BddSampler final : public Engine {
 public:
  BddSampler(std::shared_ptr<VariableOrdering> ordering, SampleRequest& samples, const Resources& resources,
             core::Random random)
      : ordering_(std::move(ordering)),
        samples_(samples),
        resources_(resources),
        rejection_(samples, resources, random) {}

  [[nodiscard]] std::string_view name() const override { return "diagram"; }

  Forecast forecast() override {
    if (!ordering_->get()) return {};
    const bool can_tell =
        trials_ && (rejection_.has_succeeded() || (refinement_ && refinement_->has_ended()));
    return {.finish = can_tell ? rejection_.blocks_to_finish() * block_cost_ : HUGE_VAL,
            .step = std::max(cost::kLeastTurn, block_cost_),
            .priority = Priority::medium};
  }

  double advance(const Turn& turn) override {
    if (!trials_) start();
    if (!refinement_) return draw(turn.budget);
    const double refined = refinement_->work();
    const bool close_enough = rejection_.has_succeeded() &&
                              rejection_.blocks_to_finish() * block_cost_ <= refined + cost::kLeastTurn;
    if (refinement_->has_ended() || close_enough) return draw(turn.budget);
    // Some trials on the way tell how good the upper BDD is.
    return 4 * drawing_work_ <= refined ? draw(turn.budget / 4) : refine(turn.budget);
  }

  [[nodiscard]] double bytes() const override {
    return (refinement_ ? refinement_->bytes() : 0) + (trials_ ? trials_->bytes() : 0);
  }

 private:
  void start() {
    const OrderedGates& gates = ordering_->get().value();
    if (gates.has_bdds())
      refinement_ = make_refinement(gates, BddRefinement::Sides::upper, 0, 1, resources_.context.watch());
    draw_from(WeightedBdd(gates.prepared->distribution(), true));
  }

  void draw_from(WeightedBdd upper) {
    const OrderedGates& gates = ordering_->get().value();
    samples_.impossible = upper.probability().is_zero();
    const auto nodes = static_cast<double>(upper.nodes().size() - 2);
    block_cost_ = BddTrials::block_cost(gates, nodes > 0 ? std::min(nodes, refinement_->depth()) : 0);
    trials_ = std::make_unique<BddTrials>(gates, WeightedBdd(gates.prepared->distribution(), false),
                                          std::move(upper), core::Random(0), resources_);
    rejection_.forget();
  }

  double refine(double budget) {
    const double before = refinement_->work();
    if (refinement_->advance(budget, resources_.limits.memory)) draw_from(refinement_->upper());
    if (refinement_->is_full() && !rejection_.has_succeeded()) refinement_->refuse();
    return refinement_->work() - before;
  }

  double draw(double budget) {
    const OrderedGates& ordering = ordering_->get().value();
    const PreparedGates& prepared = *ordering.prepared;
    std::vector<core::Buffer<core::Block>> memory(resources_.context.threads());
    const auto block = [&](core::Random random, unsigned worker, std::uint64_t most) {
      core::Buffer<core::Block>& columns = memory[worker];
      columns.resize(trials_->column_count());
      core::Pacer pacer(resources_.context.watch());
      trials_->fill_columns(random.fork(0), columns.data(), pacer);
      core::Random fresh = random.fork(1);
      std::vector<Assignment> assignments;
      for (std::uint32_t lane = 0; lane < core::kLanes && assignments.size() < most; ++lane) {
        if (gf2::bit(columns[variable_of(prepared.output())].words, lane) == is_negated(prepared.output()))
          continue;
        Assignment& assignment = assignments.emplace_back(prepared.variables());
        // An order leaves out the variables that nothing uses.
        for (Variable v = 0; ordering.order.variables.size() < assignment.size() && v < assignment.size();
             ++v)
          assignment[v] = draw_value(prepared.distribution().pair(make_literal(v)), fresh);
        for (const Variable variable : ordering.order.variables)
          assignment[variable] = gf2::bit(columns[variable].words, lane);
        pacer.step(4 * assignment.size());
      }
      return assignments;
    };
    const double work = rejection_.draw(
        budget, block_cost_, static_cast<double>(trials_->column_count() * sizeof(core::Block)), block);
    drawing_work_ += work;
    return work;
  }

  std::shared_ptr<VariableOrdering> ordering_;
  SampleRequest& samples_;
  const Resources& resources_;
  Rejection rejection_;
  std::unique_ptr<BddRefinement> refinement_;
  std::unique_ptr<BddTrials> trials_;
  double block_cost_ = 0;
  double drawing_work_ = 0;
};

}  // namespace

std::unique_ptr<Engine> make_bdd_sampler(std::shared_ptr<VariableOrdering> ordering, SampleRequest& samples,
                                         const Resources& resources, core::Random random) {
  return std::make_unique<BddSampler>(std::move(ordering), samples, resources, random);
}

}  // namespace dnfcount::dnf
