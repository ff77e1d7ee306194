#pragma once

#include "dnf/engines/bdd/manager.hpp"
#include "dnf/engines/bdd/ordering.hpp"
#include "dnf/engines/query.hpp"
#include "dnf/engines/trace.hpp"

namespace dnfcount::dnf {

/// One function, copied out of a manager: plain nodes with no complement edges, and their probabilities in
/// full precision. Those are sums of products, so nothing cancels.
class WeightedBdd {
 public:
  static constexpr std::uint32_t kFalseNode = 0;
  static constexpr std::uint32_t kTrueNode = 1;
  /// The share of some memory that a manager may have, if a BDD is to be copied out of it. A node takes at
  /// least 64 bytes there, and at most 80 here: itself and its negation, and their numbers.
  static constexpr double kManagerShare = 64.0 / (64 + 80);

  struct Decision {
    Variable variable;
    std::array<std::uint32_t, 2> next;  ///< earlier nodes, for the variable being false and true
  };

  WeightedBdd(const BddManager& manager, Bdd bdd, const VariableOrder& order,
              const Distribution& distribution, core::Watch& watch);
  /// A constant. The distribution must outlive this.
  explicit WeightedBdd(const Distribution& distribution, bool value = false);

  /// These two build a BDD from the bottom up. The first returns the node's number, and the second takes the
  /// work of finding the nodes.
  std::uint32_t add(const Decision& decision);
  void finish(std::uint32_t root, double work);

  [[nodiscard]] std::uint32_t root() const { return root_; }
  [[nodiscard]] std::span<const Decision> nodes() const { return nodes_; }
  [[nodiscard]] const core::Wide& probability(std::uint32_t node) const { return probabilities_[node]; }
  [[nodiscard]] const core::Wide& probability() const { return probabilities_[root_]; }
  /// What it cost to make.
  [[nodiscard]] double work() const { return work_; }
  [[nodiscard]] double bytes() const { return 36 * static_cast<double>(nodes_.size()); }

  /// Throws LimitError if it does not fit the memory.
  [[nodiscard]] Trace trace(const Limits& limits, core::Watch& watch) const;
  /// The probability with its fraction, for an integral distribution. Throws LimitError if the fractions that
  /// are needed at one time do not fit the memory.
  [[nodiscard]] Probability exact_probability(const Limits& limits, core::Watch& watch) const;
  [[nodiscard]] double exact_probability_work() const;
  /// Whether that costs no more than a few times building the BDD, or next to nothing.
  [[nodiscard]] bool fraction_is_cheap() const { return exact_probability_work() <= 16 * work_ + 1e6; }

 private:
  const Distribution& distribution_;
  core::Buffer<Decision> nodes_;
  core::Buffer<core::Wide> probabilities_;
  std::uint32_t root_;
  double work_ = 0;
};

}  // namespace dnfcount::dnf
