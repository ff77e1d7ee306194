#pragma once

// The formats of plant models differ in syntax, but state the same few things: gates, values of events,
// initiators, sequences and end states. Each reader enters those in a Plant, in any order.

#include <deque>
#include <optional>

#include "dnf/io/named_model.hpp"

namespace dnfcount::dnf::plants {

/// A gate as a file states it. Its inputs are literals over the nodes of a Plant.
struct Gate {
  enum class Kind { all, any, vote };

  Kind kind = Kind::any;
  std::uint32_t least = 0;  ///< of a vote
  std::uint32_t among = 0;  ///< how many inputs a vote says that it has, or 0
  bool is_negated = false;
  std::vector<Literal> inputs = {};

  /// How many of the inputs have to hold.
  [[nodiscard]] std::uint32_t threshold() const {
    return kind == Kind::vote ? least : kind == Kind::any ? 1 : static_cast<std::uint32_t>(inputs.size());
  }
};

/// What a model's files have stated so far. Its nodes become the first variables of the instance.
struct Plant {
  /// A name is a gate if it has logic, whether or not it has a value too. Otherwise it is an event.
  struct Node {
    std::string name;
    Origin origin;  ///< of its logic, or else of its value, or else of its first use
    std::string label = {};
    std::optional<Gate> gate = {};
    std::optional<Weight> value = {};
    bool is_initiator = false;  ///< its value is a frequency; this means nothing for a gate
    bool is_house_event = false;
    bool is_sequence = false;
  };

  struct EndState {
    std::string name;
    std::vector<Variable> sequences;
  };

  // These throw SourceError.

  /// The node with this name, which is added if it is new.
  Variable node(std::string_view name, Origin origin);
  /// The same for a name that is negated if `negation` stands in front of it.
  Literal literal(std::string_view word, char negation, Origin origin);
  /// A gate or a value may be stated again, but not differently.
  void define(Variable node, Gate gate, Origin origin);
  void set_value(Variable node, const Weight& value, Origin origin);
  /// Adds a target: the initiator, and then all of the `outcomes`. This comes after all gates.
  Variable add_sequence(std::string_view name, Variable initiator, std::vector<Literal> outcomes,
                        Origin origin);

  std::deque<Node> nodes;
  std::unordered_map<std::string_view, Variable> numbers;  ///< its keys are the names in `nodes`
  /// The targets that the files ask for. If there are none, the top gates are the targets.
  std::vector<Variable> targets;
  std::vector<EndState> end_states;
};

/// Throws SourceError.
NamedModel to_model(const Plant& plant, const SourceWarning& warn, core::Watch& watch);

/// The number that is given for the event `name`, or nothing for -1, which stands for no value. Throws
/// SourceError if it is neither.
std::optional<Weight> parse_value(std::string_view word, std::string_view name, Origin origin);
/// Nothing unless `word` is all digits, and fits.
std::optional<std::uint32_t> parse_count(std::string_view word);
/// The gate without inputs that "and", "or" or "K/N" stands for, where `between` is in place of the "/".
std::optional<Gate> parse_gate_type(std::string_view word, std::string_view between);

}  // namespace dnfcount::dnf::plants
