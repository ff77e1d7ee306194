#pragma once

#include <map>

#include "dnf/engines/gradient.hpp"
#include "dnf/formula/formula.hpp"

namespace dnfcount::dnf {

/// What the rankings of one call have found out about their cores for certain. The sequences of a plant are
/// made of the same few systems, so most of their cores recur. Nothing here rests on a draw, so it costs no
/// delta.
class KnownCores {
 public:
  struct Solution {
    Gradient gradient;
    Probability probability;
  };
  struct Entry {
    std::optional<Solution> solution;
    double tried = 0;  ///< the greatest budget of work within which no solution was found
  };

  /// It holds up to about `memory` bytes.
  explicit KnownCores(double memory) : memory_(memory) {}

  /// The entry of all cores with the same gates and probabilities, which lasts as long as this does. It is
  /// null for cubes, for a count that keeps its fractions, and for a new core that does not fit the memory.
  Entry* find(const Formula& core, core::Watch& watch);
  [[nodiscard]] double bytes() const { return bytes_; }

 private:
  using Key = std::pair<std::vector<std::uint32_t>, std::vector<ProbabilityPair>>;

  double memory_;
  double bytes_ = 0;
  std::map<Key, Entry> entries_;
};

}  // namespace dnfcount::dnf
