#pragma once

// Importance with alternatives. An alternative is not one of the independent variables, unless its key's tree
// starts with it. So there are several passes, in each of which other alternatives lead their keys.

#include "dnf/lineage/choices.hpp"
#include "dnf/solve/solver.hpp"

namespace dnfcount::detail {

/// The importance of the instance's cubes. Variables that are `kept` get all their measures. The others,
/// which include all past its end, may get only the Birnbaum measure.
///
/// A likely variable that is negated can have a criticality of -k for a large k, which costs k^2 times the
/// trials, and a fork is negated in half of its paths. So a likely variable that is not kept is replaced by
/// its negation, whose criticality is from -1 to 1.
dnf::Ranking rank_cubes(const dnf::Instance& instance, const std::vector<bool>& kept,
                        const dnf::Request& request, dnf::DeltaBudget delta, const dnf::InfluenceSink& sink);

/// One encoding, whose cubes are to be ranked.
struct RankingPass {
  using Use = std::function<void(const RankingPass&)>;

  const dnf::Instance& instance;
  std::vector<bool> wanted;  ///< by variable
  /// The caller's number for the event that a variable stands for.
  std::function<dnf::Variable(dnf::Variable)> event_of;
  bool only_birnbaum = false;
};

/// Gives `sink` the influence of each wanted variable's event, also if it has none. `encode` makes the pass
/// that has the given number, and calls its second argument with it. There is at least one pass.
dnf::Ranking rank_in_passes(std::size_t passes,
                            const std::function<void(std::size_t, const RankingPass::Use&)>& encode,
                            const dnf::Request& request, dnf::DeltaBudget delta,
                            const dnf::InfluenceSink& sink);

/// What is wanted of a numbered instance with choices.
struct Passes {
  std::vector<std::vector<dnf::Variable>> leaders;  ///< of each pass
  std::vector<bool> events = {};                    ///< by variable: the others that the first pass ranks
  bool only_birnbaum = false;
};

/// The same for such an instance.
dnf::Ranking rank_leaders(const dnf::Instance& instance, std::span<const dnf::Choice> choices,
                          const Passes& passes, const dnf::Request& request, dnf::DeltaBudget delta,
                          const dnf::InfluenceSink& sink);

}  // namespace dnfcount::detail
