#pragma once

#include "dnf/engines/bdd/builder.hpp"
#include "dnf/engines/bdd/ordering.hpp"
#include "dnf/engines/bdd/weighted_bdd.hpp"

namespace dnfcount::dnf {

/// Encloses a function between ever closer BDDs. Each round builds one from below and one from above at the
/// same cut-off (manager.cpp), and the next round has a lower cut-off. The last has none, and is exact.
///
/// The engines for counts, derivatives and samples all refine their BDDs with this. Nothing that it decides
/// affects a guarantee, since the BDDs are bounds at any cut-off.
class BddRefinement {
 public:
  enum class Sides { both, upper };

  /// `gates` must outlive this. Cut-offs are relative to `offset` plus the function's probability, of which
  /// `guess` is a first idea.
  BddRefinement(const OrderedGates& gates, Sides sides, double offset, double guess, core::Watch& watch);

  /// Works for about `budget` at most, and returns whether that ends a round. `memory` is also for two
  /// copies.
  bool advance(double budget, double memory);
  /// Whether there will be no further round, since the bounds have met or the memory is full.
  [[nodiscard]] bool has_ended() const { return exact_ || full_; }
  [[nodiscard]] bool is_full() const { return full_; }
  /// Whether the next round has got as far as its upper BDD.
  [[nodiscard]] bool is_half_way() const { return side_ == Side::upper; }

  // Of the last round. Before the first, the bounds are false and true.
  [[nodiscard]] Bdd lower() { return builder_.kept()[kLower]; }
  [[nodiscard]] Bdd upper() { return builder_.kept()[kUpper]; }
  [[nodiscard]] bool is_exact() const { return exact_; }
  [[nodiscard]] double cutoff() const { return last_cutoff_; }
  /// A BDD that holds wherever the upper one does and the lower one does not. It is the upper one itself if
  /// `budget` finds no better.
  Bdd gap(double budget, double memory);

  /// Copies a BDD out of the manager, and adds that to the work.
  WeightedBdd weigh(Bdd bdd);

  [[nodiscard]] const BddManager& manager() const { return builder_.manager(); }
  [[nodiscard]] double work() const { return manager().work(); }
  [[nodiscard]] double bytes() const { return builder_.bytes(); }

 private:
  enum Kept { kLower, kUpper, kNextLower };

  void start_round(double probability);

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
  bool exact_ = false;
  bool full_ = false;
};

}  // namespace dnfcount::dnf
