// Refinement gate by gate. A round builds the output's BDD twice, from below and from above, with the same
// cut-off in each conjunction (manager.cpp).

#include "dnf/engines/bdd/refinement.hpp"

#include "dnf/engines/bdd/builder.hpp"

namespace dnfcount::dnf {
namespace {

class GateRefinement final : public BddRefinement {
 public:
  GateRefinement(const OrderedGates& gates, Sides sides, double offset, double guess, core::Watch& watch)
      : gates_(gates),
        sides_(sides),
        offset_(offset),
        watch_(watch),
        builder_(*gates.prepared, gates.order, watch) {
    start_round(guess);
  }

  bool advance(double budget, double memory) override {
    const double until = work() + budget;
    std::array<Bdd, 3>& kept = builder_.kept();
    std::optional<BddBound> built = builder_.run(until, manager_memory(memory));
    if (built && side_ == Side::lower) {
      kept[kNextLower] = built->bdd;
      builder_.start(side_ = Side::upper, cutoff_);
      built = builder_.run(until, manager_memory(memory));
    }
    full_ = !built && builder_.manager().full();
    if (!built) return false;

    // A function has one BDD in a manager, so bounds that meet are equal.
    kept = {built->exact ? built->bdd : kept[kNextLower], built->bdd, kFalseBdd};
    exact_ = kept[kLower] == kept[kUpper];
    // The divisor adapts, so that the work so far about triples with each round.
    if (const double before = std::exchange(last_work_, work()); before > 0) {
      if (work() < 1.8 * before) divisor_ = std::min(divisor_ * 4, 0x1p20);
      if (work() > 4 * before) divisor_ = std::max(divisor_ / 2, 8.0);
    }
    start_round(builder_.manager().probability(kept[kUpper]));
    return true;
  }

  [[nodiscard]] bool is_half_way() const override { return side_ == Side::upper; }
  [[nodiscard]] double cutoff() const override { return last_cutoff_; }
  core::Interval bounds() override {
    return core::widened({lower().probability(), upper().probability()}, kWideRounding);
  }
  WeightedBdd lower() override { return weigh(builder_.kept()[kLower]); }
  WeightedBdd upper() override { return weigh(builder_.kept()[kUpper]); }

  WeightedBdd gap(double budget, double memory, double most) override {
    BddManager& bdds = builder_.manager();
    bdds.allow(work() + budget, manager_memory(memory));
    Bdd best = builder_.kept()[kUpper];
    const std::optional<BddBound> between =
        bdds.conjoin(best, builder_.kept()[kLower] ^ 1, Side::upper, cutoff_ * divisor_);
    if (between && bdds.probability(between->bdd) < bdds.probability(best)) best = between->bdd;
    return weigh(bdds.probability(best) > most ? kTrueBdd : best);
  }

  [[nodiscard]] double depth() const override {
    return std::min(static_cast<double>(gates_.order.variables.size()), 100.0);
  }
  [[nodiscard]] std::size_t size() const override { return builder_.manager().size(); }
  [[nodiscard]] double work() const override { return builder_.manager().work(); }
  [[nodiscard]] double bytes() const override { return builder_.bytes(); }

 private:
  enum Kept { kLower, kUpper, kNextLower };

  /// The greatest cut-off, as a share of what the probability is thought to be.
  static constexpr double kFirstCutoff = 1.0 / 256;

  static double manager_memory(double memory) { return WeightedBdd::kManagerShare / 2 * memory; }

  void start_round(double probability) {
    const double next = std::min(cutoff_ / divisor_, kFirstCutoff * std::min(offset_ + probability, 1.0));
    last_cutoff_ = std::exchange(cutoff_, cutoff_ > kLeastCutoff ? std::max(next, kLeastCutoff) : 0);
    side_ = sides_ == Sides::both ? Side::lower : Side::upper;
    builder_.start(side_, cutoff_);
  }

  WeightedBdd weigh(Bdd bdd) {
    WeightedBdd copy(builder_.manager(), bdd, gates_.order, gates_.prepared->distribution(), watch_);
    builder_.manager().spend(copy.work());
    return copy;
  }

  const OrderedGates& gates_;
  Sides sides_;
  double offset_;
  core::Watch& watch_;
  BddBuilder builder_;
  Side side_ = Side::lower;
  double cutoff_ = 1;
  double last_cutoff_ = 1;
  double divisor_ = 8;
  double last_work_ = 0;
};

}  // namespace

void BddRefinement::refuse() const {
  if (limit_.empty()) Limits::refuse_memory("a diagram");
  throw core::LimitError({std::string(limit_), {Remedy::try_another_method}});
}

std::unique_ptr<BddRefinement> make_refinement(const OrderedGates& gates, BddRefinement::Sides sides,
                                               double offset, double guess, core::Watch& watch) {
  if (gates.network) return make_frontier_refinement(gates, false, watch);
  return std::make_unique<GateRefinement>(gates, sides, offset, guess, watch);
}

}  // namespace dnfcount::dnf
