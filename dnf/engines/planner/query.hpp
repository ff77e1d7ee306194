#pragma once

#include "dnf/engines/task.hpp"

namespace dnfcount::dnf {

/// Which engines a method uses.
struct Strategy {
  /// Runs on the formula as it is, from start to end. Without one, the formula is simplified if that pays.
  Engine* alone = nullptr;
  bool sampling = false;
  bool elimination = false;
  /// These three work on the cores that simplification leaves.
  bool search = false;
  bool exact_diagrams = false;
  bool bounding_diagrams = false;

  /// Whether it seeks an exact result, and takes proven bounds for an answer. If not, its engine always
  /// draws.
  [[nodiscard]] bool proves() const { return search || exact_diagrams; }
  /// Whether it may end with an interval that is not a point.
  [[nodiscard]] bool estimates() const { return sampling || bounding_diagrams; }
};

/// What the planner is asked for.
struct Query {
  std::string_view method;
  Strategy strategy;
  double epsilon;
  double delta;
  bool paper;
  core::Random random;
  double most_work = HUGE_VAL;  ///< of all engines together; past it, the count is refused
  double* meter = nullptr;      ///< if not null, their work is added to this
};

}  // namespace dnfcount::dnf
