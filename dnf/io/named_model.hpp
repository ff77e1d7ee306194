#pragma once

#include <map>
#include <string>
#include <unordered_map>

#include "dnf/formula/instance.hpp"

namespace dnfcount::dnf {

/// Where something was stated. `file` counts the files of a model from 0.
struct Origin {
  std::uint32_t file = 0;
  std::uint64_t line = 0;
};

/// An instance, and the table of the names that its events and gates have.
struct NamedModel {
  struct Named {
    Variable node;
    std::string label = {};
  };
  using Names = std::unordered_map<std::string, Named>;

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

  Instance instance;  ///< its cubes are the rows of a table of cut sets, if the model has one
  Names names;        ///< a variable may have several
  std::uint32_t events = 0;
  /// The events that have no probability yet. No target that depends on one can be quantified.
  std::map<Variable, Unquantified> unquantified;
  /// An event tree copies a gate to give it other house events. These are the copies of each.
  std::multimap<Variable, Variable> copies;

  /// Makes an event or a gate, and its copies, one event with these probabilities.
  void set(Variable node, const ProbabilityPair& probabilities);

  /// The event or gate that a user means by `name`, with its full name. Throws InputError.
  [[nodiscard]] const Names::value_type& find(std::string_view name) const;
  /// The same for targets. A sequence's name alone stands for it after each initiator that leads to it.
  [[nodiscard]] std::vector<Target> find_targets(std::span<const std::string> wanted) const;
  /// By variable: the name of each event that is not a house event, or null.
  [[nodiscard]] std::vector<const Names::value_type*> event_names() const;

  /// An event without a probability that one of the `targets` depends on, or null.
  [[nodiscard]] const Unquantified* unquantified_under(std::span<const Target> targets) const;
  [[nodiscard]] Approximations approximate_cut_sets() const;
};

}  // namespace dnfcount::dnf
