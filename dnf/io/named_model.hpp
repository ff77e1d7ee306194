#pragma once

#include <functional>
#include <map>
#include <string>
#include <unordered_map>

#include "core/error.hpp"
#include "dnf/formula/instance.hpp"

namespace dnfcount::dnf {

/// Where something was stated. `file` counts the files of a model from 0.
struct Origin {
  std::uint32_t file = 0;
  std::uint64_t line = 0;
};

/// An instance, with the names of its events and gates.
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

  /// The rare-event approximation (the sum of the cut sets' probabilities) and the minimal cut set upper
  /// bound.
  struct Approximations {
    core::Wide rare_event;
    core::Wide mcub;
  };

  Instance instance;  ///< its cubes are the rows of a table of cut sets, if the model has one
  Names names;        ///< a variable may have several
  /// Targets that are answered only if they are named. Like the instance's, each hides an event or a gate of
  /// its name.
  std::vector<Target> other_targets;
  /// What comes before a gate's or an event's name in those of its targets: one for each of several
  /// alignments.
  std::vector<std::string> prefixes = {""};
  /// If so, the probability of a gate or an event is not its value as a target, which `other_targets` has.
  bool has_phases_or_deletions = false;
  std::uint32_t events = 0;
  /// A network's names have no private parts, and its house events are the links and nodes that never fail.
  bool is_network = false;
  /// The events that have no probability yet. No target that depends on one can be quantified.
  std::map<Variable, Unquantified> unquantified;
  /// The copies of each gate that event trees and phases have made, to give it other values of house events.
  std::multimap<Variable, Variable> copies;
  /// By an initiator's name: the literals of the terms whose factor is its frequency, in ascending order.
  std::unordered_map<std::string, std::vector<Literal>> initiators;

  /// Returns false, and changes nothing, unless `name` is one of the `initiators`.
  bool set_frequency(std::string_view name, const core::Wide& frequency);
  /// Replaces an event or a gate, and all its copies, by one event with these probabilities.
  void set(Variable node, const ProbabilityPair& probabilities);

  /// The event or gate that a user means by `name`, with its full name. Throws InputError.
  [[nodiscard]] const Names::value_type& find(std::string_view name) const;
  /// The same for targets. A sequence's name alone stands for it after each initiator that leads to it.
  [[nodiscard]] std::vector<Target> find_targets(std::span<const std::string> wanted) const;
  /// By variable: the name of each event that is not a house event, or null.
  [[nodiscard]] std::vector<const Names::value_type*> event_names() const;

  /// An event without a probability that the target depends on, or null.
  [[nodiscard]] const Unquantified* unquantified_under(const Target& target, core::Pacer& pacer) const;
  [[nodiscard]] Approximations approximate_cut_sets() const;
};

/// The error for a loop with a negation inside it, which `cycle` shows by its gates' names.
inline std::string negated_loop(std::string_view cycle) {
  return core::text("a gate is negated inside its own loop, ", cycle,
                    ", which then has no least fixed point; remove the negation, or one of these inputs");
}

/// An InputError in one of a model's files.
class SourceError : public core::InputError {
 public:
  SourceError(Diagnosis diagnosis, Origin origin)
      : core::InputError(std::move(diagnosis), origin.line), file_(origin.file) {}
  [[nodiscard]] std::uint32_t file() const { return file_; }

 private:
  std::uint32_t file_;
};

template <class... Parts>
[[noreturn]] void refuse_at(Origin origin, const Parts&... parts) {
  throw SourceError(core::diagnose(parts...), origin);
}

/// Receives a warning about input that was read, but perhaps not as its author meant.
using SourceWarning = std::function<void(Origin origin, std::string_view message)>;

}  // namespace dnfcount::dnf
