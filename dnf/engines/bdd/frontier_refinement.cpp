// Refinement by frontier search. A round is one pass over the network with a wider beam than the last.
//
// A cut-off spends the states where they have most probability, but its cost cannot be foreseen. A width has
// a known cost, but wastes it on the levels that need few states. So the beam has both: the cut-off goes
// below the likeliest state that the last round dropped, and the width limits how much more that may cost.
// Between rounds, a part of their work goes into finding a better order of the nodes.

#include "dnf/engines/bdd/frontier_search.hpp"
#include "dnf/engines/bdd/node_order.hpp"
#include "dnf/engines/bdd/refinement.hpp"
#include "dnf/engines/costs.hpp"

namespace dnfcount::dnf {
namespace {

class FrontierRefinement final : public BddRefinement {
 public:
  FrontierRefinement(const OrderedGates& gates, bool only_exact, core::Watch& watch)
      : function_(*gates.network),
        distribution_(gates.prepared->distribution()),
        only_exact_(only_exact),
        pacer_(watch),
        order_(function_.network, watch),
        beam_{0, only_exact ? kFirstExactWidth : kFirstWidth} {}

  bool advance(double budget, double memory) override {
    for (const double until = work_ + budget; work_ < until && !has_ended();) {
      if (!search_) {
        prepare_round();
      } else if (search_->has_ended() || (only_exact_ && search_->has_filled_width())) {
        if (end_round()) return true;
      } else {
        work_ += search_->step();
        // A level may double the states, and the numbers of nodes and words have 32 bits.
        full_ = 2 * search_->bytes() + kCopyBytes * static_cast<double>(search_->size()) + held_bytes() >
                std::min(memory, 0x1p34);
      }
    }
    if (full_) search_.reset();
    return false;
  }

  [[nodiscard]] double cutoff() const override { return last_->beam().cutoff; }
  core::Interval bounds() override {
    if (!exact_) return last_->bounds();
    const core::Wide value = lower().probability();
    return core::widened({value, value}, kWideRounding);
  }
  WeightedBdd lower() override { return counted(last_->bdd({FrontierSearch::kTrue})); }
  WeightedBdd upper() override {
    return counted(last_->bdd({FrontierSearch::kTrue, FrontierSearch::kDropped}));
  }
  WeightedBdd gap(double /*budget*/, double /*memory*/, double most) override {
    if (last_->probability(FrontierSearch::kDropped) > most) return WeightedBdd(distribution_, true);
    return counted(last_->bdd({FrontierSearch::kDropped}));
  }

  [[nodiscard]] double depth() const override {
    return static_cast<double>(function_.network.links.size()) / 2;
  }
  [[nodiscard]] std::size_t size() const override { return last_->size(); }
  [[nodiscard]] double work() const override { return work_; }
  [[nodiscard]] double bytes() const override { return held_bytes() + (search_ ? search_->bytes() : 0); }

 private:
  static constexpr std::size_t kFirstWidth = 16;
  static constexpr std::size_t kFirstExactWidth = 512;
  static constexpr std::size_t kWidening = 4;
  /// The share of all work that goes into the order.
  static constexpr double kOrderShare = 1.0 / 6;
  /// For each node: two weighted BDDs, and the thresholds for drawing from one.
  static constexpr double kCopyBytes = 84;

  [[nodiscard]] double held_bytes() const {
    return (last_ ? last_->bytes() : 0) +
           (steps_ ? static_cast<double>(steps_->size() * sizeof(FrontierStep)) : 0);
  }

  WeightedBdd counted(WeightedBdd bdd) {
    work_ += bdd.work();
    return bdd;
  }

  /// Tries one more order, or else starts the search.
  void prepare_round() {
    if (order_work_ == 0 || order_work_ + order_.cost() <= kOrderShare * work_) {
      has_new_order_ = order_.try_another() || has_new_order_;
      order_work_ += order_.cost();
      work_ += order_.cost();
      return;
    }
    if (std::exchange(has_new_order_, false)) {
      std::optional<std::vector<FrontierStep>> steps =
          frontier_steps(function_, distribution_.variables(), order_.best(), pacer_);
      work_ += cost::kFrontierPlanItem * static_cast<double>(function_.network.links.size());
      if (steps) steps_ = std::make_shared<const std::vector<FrontierStep>>(std::move(*steps));
    }
    full_ = !steps_;
    if (full_) limit_ = "the network's frontier would have over 64 shared events or 65,535 nodes at once";
    if (steps_) search_.emplace(steps_, function_.negated, distribution_, beam_, pacer_.watch());
  }

  /// Returns whether the round is to be reported.
  bool end_round() {
    const std::optional<double> dropped = search_->likeliest_dropped();
    exact_ = !dropped && !search_->has_overflowed();
    full_ = search_->has_overflowed() && (only_exact_ || !dropped);
    if (full_) limit_ = "the network is too wide for a diagram, whose states hold up to 48 unreached nodes";
    if (search_->has_filled_width()) beam_.width *= kWidening;
    // The divisor grows if the rounds hardly do.
    if (last_ && !search_->has_filled_width() && search_->size() < 2 * last_->size())
      divisor_ = std::min(4 * divisor_, 0x1p20);
    beam_.cutoff = only_exact_ || dropped < kLeastCutoff ? 0 : *dropped / divisor_;
    const bool is_reported = exact_ || !only_exact_;
    if (is_reported) last_.emplace(std::move(*search_));
    search_.reset();
    return is_reported;
  }

  const Reachability& function_;
  const Distribution& distribution_;
  bool only_exact_;
  core::Pacer pacer_;
  NodeOrder order_;
  bool has_new_order_ = false;
  std::shared_ptr<const std::vector<FrontierStep>> steps_;
  FrontierSearch::Beam beam_;
  double divisor_ = 32;
  std::optional<FrontierSearch> search_;
  std::optional<FrontierSearch> last_;
  double work_ = 0;
  double order_work_ = 0;
};

}  // namespace

std::unique_ptr<BddRefinement> make_frontier_refinement(const OrderedGates& gates, bool only_exact,
                                                        core::Watch& watch) {
  return std::make_unique<FrontierRefinement>(gates, only_exact, watch);
}

}  // namespace dnfcount::dnf
