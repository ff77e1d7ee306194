#pragma once

#include <array>
#include <optional>
#include <span>

#include "core/buffer.hpp"
#include "core/wide.hpp"
#include "dnf/formula/variable_map.hpp"

namespace dnfcount::dnf {

/// A literal's weight W. The other literal's, unless it is given too, is 1 - W, which exists if W <= 1.
struct Weight {
  core::Wide value;
  std::optional<core::Wide> complement;
};

/// The weights of a formula's variables.
class Weights {
 public:
  /// Of the positive and the negative literal.
  using Pair = std::array<core::Wide, 2>;

  struct Entry {
    Variable variable;
    std::uint32_t pair;
    std::uint64_t line : 61;
    std::uint64_t given : 2;     ///< a bit for the positive literal, and one for the negative
    std::uint64_t complete : 1;  ///< both weights are known

    [[nodiscard]] bool both_given() const { return given == 3; }
  };

  /// For the variables below `variables`.
  void reserve(std::size_t variables);
  /// Throws InputError, naming `line`, if the literal has another weight already.
  void add(Literal literal, const Weight& weight, std::uint64_t line);
  /// A quicker way for a variable that has no weight yet, and gets no other.
  void add_probability(Variable variable, double probability);
  /// Gives a variable these probabilities in place of any that this function gave it before.
  void set(Variable variable, const Pair& probabilities);

  /// Throws InputError unless each variable is below `variables` and has two weights that are not both zero.
  void check(std::uint64_t variables) const;

  [[nodiscard]] std::span<const Entry> entries() const { return entries_; }
  [[nodiscard]] const Pair& pair(const Entry& entry) const { return pairs_[entry.pair]; }
  /// Exactly 1 if one weight is the complement of the other.
  [[nodiscard]] core::Wide sum(const Entry& entry) const {
    return entry.both_given() ? pair(entry)[0] + pair(entry)[1] : core::Wide(1);
  }
  /// The variable's probabilities if they are stored as such, and otherwise null.
  [[nodiscard]] const Pair* stored_probabilities(Variable variable) const {
    const std::uint32_t index = index_.find(variable);
    return index == VariableMap::kAbsent || entries_[index].both_given() ? nullptr : &pair(entries_[index]);
  }
  [[nodiscard]] bool empty() const { return entries_.empty(); }
  [[nodiscard]] bool has(Variable variable) const { return index_.find(variable) != VariableMap::kAbsent; }
  /// The variable's value, if one of its literals weighs 0.
  [[nodiscard]] std::optional<bool> certain_value(Variable variable) const {
    if (!has(variable)) return std::nullopt;
    const Pair& own = pair(entries_[index_.find(variable)]);
    return own[0].is_zero() || own[1].is_zero() ? std::optional(own[1].is_zero()) : std::nullopt;
  }
  /// The variable's weights over their sum. They are equal if it has none.
  [[nodiscard]] Pair probabilities(Variable variable) const {
    if (!has(variable)) return {core::Wide(0.5), core::Wide(0.5)};
    const Entry& entry = entries_[index_.find(variable)];
    if (!entry.both_given()) return pair(entry);
    return {pair(entry)[0] / sum(entry), pair(entry)[1] / sum(entry)};
  }

 private:
  struct Recent {
    double probability;
    std::uint32_t pair;
  };

  VariableMap index_;
  core::Buffer<Entry> entries_;
  core::Buffer<Pair> pairs_;
  core::Buffer<Recent> recent_pairs_;  // of add_probability, by a hash of the probability
};

}  // namespace dnfcount::dnf
