#pragma once

#include "dnf/engines/bdd/ordering.hpp"
#include "dnf/engines/bdd/weighted_bdd.hpp"

namespace dnfcount::dnf {

/// Encloses a function between ever closer BDDs. Each round gives one from below and one from above, by
/// giving up on the branches whose probability is below a cut-off. The next round has a lower cut-off, and
/// the last gives up on nothing and is exact.
///
/// The engines for counts, derivatives and samples all refine their BDDs with this. Nothing that it decides
/// affects a guarantee, since the BDDs are bounds at any cut-off.
class BddRefinement {
 public:
  enum class Sides { both, upper };

  BddRefinement() = default;
  BddRefinement(const BddRefinement&) = delete;
  BddRefinement& operator=(const BddRefinement&) = delete;
  virtual ~BddRefinement() = default;

  /// Works for about `budget` at most, and returns whether that ends a round. `memory` is also for two
  /// copies.
  virtual bool advance(double budget, double memory) = 0;
  /// Whether there will be no further round, since the bounds have met or a limit is reached.
  [[nodiscard]] bool has_ended() const { return exact_ || full_; }
  [[nodiscard]] bool is_full() const { return full_; }
  /// Throws the LimitError that says what is full.
  [[noreturn]] void refuse() const;
  /// Whether the next round has one of its two BDDs already.
  [[nodiscard]] virtual bool is_half_way() const { return false; }

  // These are of the last round, and follow the first. They add to the work.
  [[nodiscard]] bool is_exact() const { return exact_; }
  [[nodiscard]] virtual double cutoff() const = 0;
  /// Holds the function's probability for certain.
  virtual core::Interval bounds() = 0;
  virtual WeightedBdd lower() = 0;
  virtual WeightedBdd upper() = 0;
  /// A BDD that holds wherever the upper one does and the lower one does not, found within about `budget`. It
  /// is "true" if it would have a probability over `most`.
  virtual WeightedBdd gap(double budget, double memory, double most) = 0;

  /// A guess at how many nodes a path through those BDDs has.
  [[nodiscard]] virtual double depth() const = 0;
  /// The nodes that it holds.
  [[nodiscard]] virtual std::size_t size() const = 0;
  [[nodiscard]] virtual double work() const = 0;
  [[nodiscard]] virtual double bytes() const = 0;

 protected:
  /// Below this, probabilities underflow in doubles.
  static constexpr double kLeastCutoff = 1e-290;

  bool exact_ = false;
  bool full_ = false;
  /// What is full, unless that is the memory.
  std::string_view limit_;
};

/// The refinement that suits the `gates`, which must outlive it and have BDDs. Cut-offs are relative to
/// `offset` plus the function's probability, of which `guess` is a first idea.
std::unique_ptr<BddRefinement> make_refinement(const OrderedGates& gates, BddRefinement::Sides sides,
                                               double offset, double guess, core::Watch& watch);

/// The refinement by frontier search, for gates that have a network. With `only_exact`, no round but the last
/// is reported.
std::unique_ptr<BddRefinement> make_frontier_refinement(const OrderedGates& gates, bool only_exact,
                                                        core::Watch& watch);

}  // namespace dnfcount::dnf
