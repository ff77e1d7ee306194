#pragma once

#include "dnf/solve/counter.hpp"
#include "dnf/solve/solver.hpp"

namespace dnfcount::dnf {

/// One of several counts that share a call's time and memory.
class CountJob {
 public:
  /// `make` is called when the job starts. It gives the formula, and may change the request.
  CountJob(std::function<Formula(Request&)> make, Request request, DeltaBudget delta)
      : make_(std::move(make)), request_(std::move(request)), delta_(std::move(delta)) {}

  [[nodiscard]] Outcome& outcome() { return outcome_; }

  /// Runs the jobs until each is settled or refused, or the watch stops them.
  static void run_all(std::span<CountJob> jobs);

 private:
  struct Attempt {
    Attempt(Formula made, const Request& request, DeltaBudget delta)
        : formula(std::move(made)), counter(formula, request, std::move(delta)) {}

    Formula formula;
    Counter counter;
  };

  bool run(double until, double held_by_others);
  void release();

  std::function<Formula(Request&)> make_;
  Request request_;
  DeltaBudget delta_;
  Outcome outcome_;
  std::unique_ptr<Attempt> attempt_;
  std::uint64_t attempts_ = 0;
  double bytes_ = 0;
};

}  // namespace dnfcount::dnf
