#pragma once

// Gates that use each other form a loop: a strongly connected component of the graph from each gate to its
// inputs. A loop takes its least fixed point, which exists because no gate in it may negate another.

#include <functional>
#include <string>
#include <vector>

#include "core/watch.hpp"
#include "dnf/formula/gate_list.hpp"

namespace dnfcount::dnf {

/// One cycle through a loop, to show to a user.
struct Cycle {
  /// Each of these has the next as an input, and the last has the first.
  std::vector<Variable> gates;
  /// Whether the first gate negates the next, which is an error.
  bool is_negated;

  /// As in "A -> not B -> A", and cut short if it is long. Gates for which `name` gives nothing are left out.
  [[nodiscard]] std::string text(const std::function<std::string(Variable)>& name) const;
};

/// A cycle through each loop. It goes through a negation if the loop has one.
std::vector<Cycle> find_cycles(const GateList& gates, core::Pacer& pacer);

/// Throws InputError if a loop has a negation. The error shows gates by their numbers, and names the line.
void check_loops(const GateList& gates, core::Pacer& pacer);

/// A step of building gates one by one, so that each comes after its inputs.
struct BuildStep {
  enum class Kind : std::uint8_t {
    gate,            ///< build the gate
    first_feedback,  ///< a loop begins; as the next
    feedback         ///< the gate will be used before it is built, so something has to stand in for it
  };
  std::uint32_t place;
  Kind kind;
};

/// The steps that build the `needed` gates, which are listed by their places. Throws as check_loops does.
std::vector<BuildStep> build_order(const GateList& gates, const std::vector<bool>& needed,
                                   core::Pacer& pacer);

}  // namespace dnfcount::dnf
