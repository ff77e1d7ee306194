#pragma once

#include "dnf/engines/bdd/frontier_state.hpp"
#include "dnf/engines/bdd/weighted_bdd.hpp"

namespace dnfcount::dnf {

/// One pass of a frontier search over a network, which can be paused after any level.
class FrontierSearch {
 public:
  /// A level keeps the `width` likeliest of its states that have a probability of at least `cutoff`.
  struct Beam {
    double cutoff;
    std::size_t width;
  };
  /// Where an assignment ends: the function is false, or true, or the search has dropped its state.
  enum Leaf : std::uint32_t { kFalse, kTrue, kDropped, kLeaves };

  /// `negated` is that of the Reachability. The distribution must outlive this.
  FrontierSearch(std::shared_ptr<const std::vector<FrontierStep>> steps, bool negated,
                 const Distribution& distribution, Beam beam, core::Watch& watch);

  [[nodiscard]] bool has_ended() const { return states_.empty(); }
  /// Takes the next level, and returns the work.
  double step();

  [[nodiscard]] const Beam& beam() const { return beam_; }
  /// The probability of the likeliest state that the beam has dropped, if it has dropped any.
  [[nodiscard]] std::optional<double> likeliest_dropped() const { return likeliest_dropped_; }
  /// Whether the width has made it drop one.
  [[nodiscard]] bool has_filled_width() const { return has_filled_width_; }
  /// Whether it has dropped a state because FrontierState cannot hold it.
  [[nodiscard]] bool has_overflowed() const { return has_overflowed_; }
  [[nodiscard]] std::size_t size() const { return nodes_.size(); }
  [[nodiscard]] double bytes() const;

  // These follow the end.
  /// Holds the function's probability for certain.
  [[nodiscard]] core::Interval bounds() const;
  [[nodiscard]] double probability(Leaf leaf) const { return masses_[leaf]; }
  /// The BDD of the assignments that end at one of the `leaves`.
  [[nodiscard]] WeightedBdd bdd(std::initializer_list<Leaf> leaves) const;

 private:
  struct State {
    double mass;  // its probability
    std::uint32_t first_word;
    std::uint16_t size;
    std::uint16_t nodes;
  };

  std::uint32_t descend(const State& state, const FrontierStep& step, std::array<unsigned, 2> ends,
                        bool works, double mass);
  void select(std::size_t first_node);

  std::shared_ptr<const std::vector<FrontierStep>> steps_;
  bool negated_;
  const Distribution& distribution_;
  Beam beam_;
  core::Pacer pacer_;

  /// The diagram, level by level: for each state, where it leads if its level's variable is false and true.
  /// That is a leaf, or kLeaves plus the number of a later node.
  core::Buffer<std::array<std::uint32_t, 2>> nodes_;
  core::Buffer<std::uint32_t> level_starts_;
  std::array<double, kLeaves> masses_{};
  std::optional<double> likeliest_dropped_;
  bool has_filled_width_ = false;
  bool has_overflowed_ = false;

  // The states of this level and of the next, with their words.
  core::Buffer<State> states_;
  core::Buffer<State> next_states_;
  core::Buffer<FrontierState::Word> words_;
  core::Buffer<FrontierState::Word> next_words_;
  core::Buffer<std::uint64_t>
      table_;  // finds one of the next states: 32 bits of its hash, over 1 + its number
  core::Buffer<double> ranking_;
  core::Buffer<std::uint32_t> numbers_;
};

}  // namespace dnfcount::dnf
