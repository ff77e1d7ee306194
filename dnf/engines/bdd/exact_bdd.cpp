// An exact count from a binary decision diagram (BDD). Each path of the BDD to "true" is a cube, and no two
// of them overlap, so the probability is a sum that one pass over the nodes computes. The BDD may be
// exponentially large, and nothing tells beforehand, so it is built in turns, and its pace so far is the only
// forecast.

#include "dnf/engines/bdd/refinement.hpp"
#include "dnf/engines/bdd/shared_bdd.hpp"
#include "dnf/engines/costs.hpp"
#include "dnf/engines/factories.hpp"

namespace dnfcount::dnf {
namespace {

class ExactBdd final : public Engine {
 public:
  ExactBdd(std::shared_ptr<VariableOrdering> ordering, Query& query)
      : ordering_(std::move(ordering)),
        query_(query),
        name_(core::text("the diagram in ", ordering_->name())) {}

  [[nodiscard]] std::string_view name() const override { return name_; }

  Forecast forecast() override {
    if (!ordering_->get()) return {};
    if (bdd_) return {.finish = bdd_->exact_probability_work(), .step = bdd_->exact_probability_work()};
    return {.extrapolated = rate_.steadily(), .step = cost::kLeastTurn};
  }

  double advance(const Turn& turn) override {
    const bool waited = bdd_.has_value();
    double work = waited ? 0 : build(turn.budget);
    // Long fractions can cost far more than the BDD did, and then wait for a turn of their own.
    if (bdd_ && (waited || bdd_->fraction_is_cheap())) {
      work += bdd_->exact_probability_work();
      if (query_.gradient != nullptr)
        query_.gradient->trace = bdd_->trace(query_.resources.limits, query_.watch());
      query_.bounds.know(bdd_->exact_probability(query_.resources.limits, query_.watch()));
    }
    return work;
  }

  [[nodiscard]] double bytes() const override {
    return (builder_ ? builder_->bytes() : 0) + (search_ ? search_->bytes() : 0) + (bdd_ ? bdd_->bytes() : 0);
  }

 private:
  double build(double budget) {
    const OrderedGates& ordering = ordering_->get().value();
    const double work = ordering.network ? search(ordering, budget) : apply(ordering, budget);
    if (!bdd_) return work;
    builder_.reset();
    search_.reset();
    query_.resources.limits.say("diagram: exact, with ", bdd_->nodes().size(), " nodes in ",
                                ordering_->name());
    query_.bounds.prove(core::widened({bdd_->probability(), bdd_->probability()}, kWideRounding));
    return work + bdd_->work();
  }

  // These two return their work, and leave the BDD in bdd_ once it is whole.

  double search(const OrderedGates& ordering, double budget) {
    if (!search_) search_ = make_frontier_refinement(ordering, true, query_.watch());
    const double before = search_->work();
    search_->advance(budget, query_.resources.limits.memory);
    const double work = search_->work() - before;
    if (search_->is_full()) search_->refuse();
    if (search_->is_exact()) bdd_.emplace(search_->upper());
    return work;
  }

  double apply(const OrderedGates& ordering, double budget) {
    const Limits& limits = query_.resources.limits;
    if (!builder_) builder_.emplace(*ordering.prepared, ordering.order, query_.watch()).start(Side::lower, 0);
    const BddManager& manager = builder_->manager();
    const double before = manager.work();
    const std::optional<BddBound> built =
        builder_->run(before + budget, WeightedBdd::kManagerShare * limits.memory);
    const double work = manager.work() - before;
    rate_.record(manager.work(), builder_->progress());
    if (!built && manager.full()) Limits::refuse_memory("a diagram");
    if (built)
      bdd_.emplace(manager, built->bdd, ordering.order, ordering.prepared->distribution(), query_.watch());
    return work;
  }

  std::shared_ptr<VariableOrdering> ordering_;
  Query& query_;
  std::string name_;
  std::optional<BddBuilder> builder_;
  std::unique_ptr<BddRefinement> search_;
  std::optional<WeightedBdd> bdd_;
  ProgressRate rate_;
};

}  // namespace

std::unique_ptr<Engine> make_exact_bdd(std::shared_ptr<VariableOrdering> ordering, Query& query) {
  return std::make_unique<ExactBdd>(std::move(ordering), query);
}

// Shared BDDs. The sequences of an event tree are made of the same few systems, and agree on long runs of
// them. In one manager, each system's BDD is built once, and a run's conjunction is found again in the
// manager's memos. Each node is weighed once, too. So a target costs only what is new in it.

SharedBdd::SharedBdd(const WeightedCircuit& formula, double memory, core::Watch& watch)
    : formula_(formula),
      memory_(WeightedBdd::kManagerShare * memory),
      pacer_(watch),
      prepared_(formula.circuit, formula.outputs, formula.distribution, watch),
      order_(order_by_walking(prepared_, formula.outputs, Walk::shared, watch)),
      builder_(prepared_, order_, watch) {}

std::optional<core::Wide> SharedBdd::solve(Literal output, double budget) {
  builder_.start(output, Side::lower, 0);
  const std::optional<BddBound> built = builder_.run(work() + budget, memory_);
  return built ? std::optional(weigh(built->bdd)) : std::nullopt;
}

// A BDD and its negation are weighed apart, as in a WeightedBdd, so that nothing cancels.
core::Wide SharedBdd::weigh(Bdd root) {
  BddManager& manager = builder_.manager();
  if (places_.empty() || std::exchange(collections_, manager.collections()) != manager.collections()) {
    places_ = {1, 2};
    probabilities_.clear();
    for (const Bdd leaf : {kFalseBdd, kTrueBdd}) probabilities_.push_back(core::Wide(leaf));
  }
  places_.resize(2 * manager.size());
  for (std::vector<Bdd> stack = {root}; !stack.empty(); pacer_.step(8)) {
    const Bdd bdd = stack.back();
    const BddManager::Node& node = manager.node(bdd);
    const Bdd low = node.low ^ bdd % 2;
    const Bdd high = node.high ^ bdd % 2;
    if (places_[bdd] != 0) {
      stack.pop_back();
    } else if (places_[low] == 0 || places_[high] == 0) {
      stack.push_back(places_[low] == 0 ? low : high);
    } else {
      const Literal literal = make_literal(order_.variables[node.level]);
      probabilities_.push_back(
          formula_.distribution.probability(negation(literal)) * probabilities_[places_[low] - 1] +
          formula_.distribution.probability(literal) * probabilities_[places_[high] - 1]);
      places_[bdd] = static_cast<std::uint32_t>(probabilities_.size());
    }
  }
  return probabilities_[places_[root] - 1];
}

}  // namespace dnfcount::dnf
