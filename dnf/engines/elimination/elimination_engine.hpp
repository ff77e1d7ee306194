#pragma once

#include "dnf/engines/elimination/elimination.hpp"
#include "dnf/engines/engine.hpp"

namespace dnfcount::dnf {

/// Elimination, as the planner runs it: a cell at a time, and only while it leads. Its cost follows from the
/// widths of the cubes and the probability, so it needs no pilot of its own.
class EliminationEngine final : public Engine {
 public:
  /// It takes its epsilon and delta from the inquiry, and not from the task.
  EliminationEngine(const Task& task, Query& query);

  [[nodiscard]] std::string_view name() const override { return name_of(task_.source); }
  Forecast forecast() override;
  double advance(const Turn& turn) override;
  [[nodiscard]] double bytes() const override { return started_ ? engine_.bytes(guess()) : 0; }

 private:
  void aim();
  [[nodiscard]] core::Wide guess() const;

  Task task_;
  Query& query_;
  Elimination engine_;
  bool started_ = false;
  double work_ = 0;
};

}  // namespace dnfcount::dnf
