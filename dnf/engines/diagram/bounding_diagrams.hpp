#pragma once

#include "dnf/engines/contender.hpp"
#include "dnf/engines/diagram/builder.hpp"
#include "dnf/engines/diagram/gap_trials.hpp"

namespace dnfcount::dnf {

/// Encloses a function between ever closer diagrams, and draws trials between them once that is cheaper.
class BoundingDiagrams final : public Contender {
 public:
  BoundingDiagrams(std::shared_ptr<LazyLayout> layout, Inquiry& inquiry, core::Random random, Promise promise)
      : layout_(std::move(layout)), inquiry_(inquiry), random_(random), promise_(promise) {}

  [[nodiscard]] std::string_view name() const override { return "the bounding diagrams"; }
  Outlook outlook() override;
  double advance(const Turn& turn) override;
  [[nodiscard]] double bytes() const override;

 private:
  /// A finished pair of diagrams.
  struct Round {
    double work;   // of all rounds up to this one
    double width;  // see Goal::width
  };
  /// Trials between the last pair.
  struct Series {
    Series(const Layout& layout, Diagram lower, Diagram cover, core::Random random, Inquiry& inquiry);
    GapTrials trials;
    Stages stages;
  };

  double refine(double budget);
  void end_round(Approximation upper);
  void lower_tolerance();
  double prepare_trials();
  double draw_trials(const Turn& turn);

  [[nodiscard]] double forest_memory() const;
  [[nodiscard]] double next_round_work() const;
  [[nodiscard]] double guessed_trials_work(double width) const;
  double trials_work();
  [[nodiscard]] double extrapolated_work() const;
  bool trials_are_next();

  std::shared_ptr<LazyLayout> layout_;
  Inquiry& inquiry_;
  core::Random random_;
  Promise promise_;
  std::optional<Builder> builder_;
  bool refining_ = true;  // until the memory is full, or doubles cannot steer any further
  bool closed_ = false;   // the bounds have met, so there is nothing to add
  double tolerance_ = 0;
  double divisor_ = 8;
  std::optional<Approximation> lower_;  // of the round under way
  std::vector<Round> rounds_;
  core::Interval bounds_{core::Wide(), core::Wide(1)};  // of the last round
  std::unique_ptr<Series> series_;
  double block_price_ = 0;
};

}  // namespace dnfcount::dnf
