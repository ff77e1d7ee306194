#pragma once

#include <map>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "dnf/formula/network.hpp"

namespace dnfcount::dnf {

/// Where something was stated. `file` counts the files of a model from 0.
struct Origin {
  std::uint32_t file = 0;
  std::uint64_t line = 0;
};

/// A network whose events and gates have names, and the quantities that are wanted of it.
struct NamedModel {
  struct Named {
    Variable node;
    std::string label = {};
    bool is_house_event = false;
  };
  /// `factor` times the probability of `node`.
  struct Term {
    core::Wide factor;
    Literal node;
  };
  /// The sum of its terms. Only a sequence that collects expressions has several, or a factor other than 1.
  struct Target {
    std::string name;
    std::string label;
    std::vector<Term> terms;
  };
  struct Unquantified {
    std::string name;
    Origin origin;
  };

  /// The customary ones: the sum of the cut sets' probabilities, and that of their union if they were
  /// independent.
  struct Approximations {
    core::Wide rare_event;
    core::Wide mcub;
  };

  Network network;
  std::unordered_map<std::string, Named> names;  ///< a node may have several
  std::vector<Target> targets;                   ///< those that are wanted unless others are named
  std::uint32_t events = 0;
  /// The events that have no probability yet. No target that depends on one can be quantified.
  std::map<Variable, Unquantified> unquantified;
  /// For a table of cut sets: the gate whose inputs are its rows.
  std::optional<Variable> cut_sets;
  /// An event tree copies a gate to give it other house events. These are the copies of each.
  std::multimap<Variable, Variable> copies;

  /// Makes an event or a gate, and its copies, one event with these probabilities.
  void set(Variable node, const Distribution::Pair& probabilities);
  /// An event without a probability that one of `tops` depends on, or null.
  [[nodiscard]] const Unquantified* unquantified_under(Cube tops, core::Watch& watch) const;
  /// For a table of cut sets, whose rows are sorted.
  [[nodiscard]] Approximations approximate_cut_sets(core::Watch& watch) const;
};

}  // namespace dnfcount::dnf
