#pragma once

#include <functional>
#include <vector>

#include "core/binomial.hpp"
#include "dnf/engines/query.hpp"

namespace dnfcount::dnf {

/// A value for each of a formula's variables.
using Assignment = std::vector<bool>;

/// The models that are still wanted, and where they go.
struct SampleRequest {
  std::uint64_t wanted;
  std::function<void(Assignment&&)> sink;
  bool impossible = false;  ///< the formula has turned out to have no model of any weight
};

/// Draws a variable by its probabilities.
bool draw_value(const std::array<core::Wide, 2>& weights, core::Random& random);

/// Draws blocks of independent trials whose successes are models by weight, and keeps the successes.
class Rejection {
 public:
  /// Gives the successes of one block in the order of their trials, up to `most` of them.
  using Body =
      std::function<std::vector<Assignment>(core::Random random, unsigned worker, std::uint64_t most)>;

  Rejection(SampleRequest& samples, const Resources& resources, core::Random random)
      : samples_(samples), resources_(resources), random_(random) {}

  /// The likely number of blocks that give all the requested samples. It is too low before the first success.
  [[nodiscard]] double blocks_to_finish() const;
  [[nodiscard]] bool has_succeeded() const { return tally_.hits > 0; }
  /// Draws about `budget` of work in blocks of that `cost`, which each need `bytes`. Returns the work.
  double draw(double budget, double cost, double bytes, const Body& body);
  /// Forgets the rate of success so far, for when that changes.
  void forget() { tally_ = {}; }

 private:
  SampleRequest& samples_;
  const Resources& resources_;
  core::Random random_;
  core::Tally tally_;  // models, and blocks
  std::uint64_t batches_ = 0;
};

}  // namespace dnfcount::dnf
