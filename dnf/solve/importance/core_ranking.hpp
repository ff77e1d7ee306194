#pragma once

#include "dnf/engines/derivative_bounds.hpp"
#include "dnf/solve/importance/exact_gradient.hpp"
#include "dnf/solve/importance/known_cores.hpp"

namespace dnfcount::dnf {

/// The engines that work on the derivatives of one core, and what they have found.
class CoreRanking final : public Portfolio {
 public:
  /// The core and the resources must outlive this.
  CoreRanking(const Formula& core, Provenance provenance, const Request& request, const Resources& resources)
      : core_(core),
        request_(request),
        resources_(resources),
        exact_(std::make_shared<ExactGradient>(core, std::move(provenance), request, resources.limits)) {
    KnownCores::Entry* shared =
        request.known_cores != nullptr ? request.known_cores->find(core, request.watch()) : nullptr;
    if (shared != nullptr) known_ = shared;
  }

  [[nodiscard]] bool is_done() const override;

  /// The exact gradient, if it has been found here or for an equal core. It is null otherwise.
  [[nodiscard]] const KnownCores::Solution* solution() const;
  /// Works on the exact gradient outside the scheduler's turns, and returns the work. A LimitError ends those
  /// tries, and is passed on only if the method cannot estimate. A try that has failed on an equal core is
  /// not repeated.
  double try_exactly(double budget);

  /// Comes before all that follows.
  DerivativeBounds& start_estimates(std::vector<Sensitivity> sensitivities, double epsilon,
                                    DeltaBudget delta);
  [[nodiscard]] DerivativeBounds& estimates() { return *estimates_; }
  /// Narrows the core's probability to a ratio of about 1 + `width`, in that `share` of any time that is
  /// left. Returns the work.
  double count(double width, double share, double most_work);
  /// Follows the first count.
  void add_engines();
  /// Takes the exact gradient into the estimates, if it has been found since the last call, and says so.
  bool adopt_exact();
  /// Of the first count.
  [[nodiscard]] double count_work() const { return count_work_; }

 private:
  const Formula& core_;
  Request request_;
  const Resources& resources_;
  std::shared_ptr<ExactGradient> exact_;
  KnownCores::Entry unshared_;
  KnownCores::Entry* known_ = &unshared_;
  bool exact_is_out_ = false;
  bool adopted_ = false;
  std::unique_ptr<DerivativeBounds> estimates_;
  std::uint64_t counts_ = 0;
  double count_work_ = 0;
};

}  // namespace dnfcount::dnf
