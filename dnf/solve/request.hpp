#pragma once

#include "core/random.hpp"
#include "dnf/engines/task.hpp"

namespace dnfcount::dnf {

class KnownCores;

/// Which engines a method uses.
struct Strategy {
  /// What the method's own estimates are credited to.
  Source source = Source::bounds;
  /// Runs on the cubes as they are, from start to end. Without one, the formula is decomposed if that pays.
  Algorithm* alone = nullptr;
  bool sampling = false;
  bool elimination = false;
  /// These three work on the cores that decomposition leaves.
  bool search = false;
  bool exact_bdds = false;
  bool bdd_bounds = false;
  /// Whether a count of a small instance first tries recursive conditioning.
  bool conditioning = false;

  /// Whether it seeks an exact result, and takes proven bounds for an answer. If not, its engine always
  /// draws, and takes only cubes.
  [[nodiscard]] bool proves() const { return search || exact_bdds; }
  /// Whether it may end with an interval that is not a point.
  [[nodiscard]] bool estimates() const { return sampling || bdd_bounds; }
};

/// How a question is to be answered. Delta is not part of it, since that must not be copied.
struct Request {
  core::Context& context;
  Limits limits;
  Strategy strategy;
  double epsilon;
  core::Random random;
  bool paper = false;
  double most_work = HUGE_VAL;  ///< of all engines together; past it, the question is refused
  /// Whether a small formula gets a try for an exact count even where an estimate would cost less.
  bool prefers_exact = true;
  KnownCores* known_cores = nullptr;  ///< of the rankings that this is one of, if any

  [[nodiscard]] core::Watch& watch() const { return context.watch(); }

  /// The same with an independent random stream.
  [[nodiscard]] Request fork(std::uint64_t name) const {
    Request copy = *this;
    copy.random = random.fork(name);
    return copy;
  }
};

}  // namespace dnfcount::dnf
