#pragma once

// The choices of a numbered formula. They are encoded as the keys of a lineage are, but only when a question
// is asked, since importance needs another encoding for each alternative.

#include "dnf/lineage/alternatives.hpp"

namespace dnfcount::dnf {

/// Consecutive variables that are exclusive alternatives.
struct Choice {
  Variable first;
  std::vector<double> probabilities;

  [[nodiscard]] Variable end() const { return first + static_cast<Variable>(probabilities.size()); }
};

struct ChoiceStyle {
  /// Alternatives that are to be variables of their own, at most one of each choice. Each changes places with
  /// the first of its choice. They are in the order of the choices.
  std::span<const Variable> leaders = {};
  /// Whether the cubes cover the case that no alternative holds even where that has probability 0. The
  /// derivatives depend on that case.
  bool keeps_none = false;
  /// A literal to translate, besides those of the gates and cubes.
  std::optional<Literal> condition = std::nullopt;
};

/// An instance whose variables are all independent. Those of a choice are its forks, with the numbers that
/// the alternatives had. Other variables and gates keep theirs. Without choices it is the given instance
/// itself, which must outlive this.
class EncodedChoices {
 public:
  EncodedChoices(const Instance& stated, std::span<const Choice> choices, core::Watch& watch,
                 const ChoiceStyle& style = {});

  [[nodiscard]] const Instance& instance() const { return encoded_ ? *encoded_ : stated_; }
  /// One for each choice.
  [[nodiscard]] std::span<const Alternatives> keys() const { return keys_; }
  [[nodiscard]] Literal condition() const { return condition_; }
  /// Exchanges the numbers of a leader and of the first of its choice. Others stay.
  [[nodiscard]] Variable exchanged(Variable variable) const {
    const auto entry = exchanges_.find(variable);
    return entry == exchanges_.end() ? variable : entry->second;
  }

 private:
  const Instance& stated_;
  std::optional<Instance> encoded_;
  std::vector<Alternatives> keys_;
  std::unordered_map<Variable, Variable> exchanges_;
  Literal condition_;
};

}  // namespace dnfcount::dnf
