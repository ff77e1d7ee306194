#pragma once

#include <array>
#include <new>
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
  struct Entry {
    Variable variable;
    std::array<bool, 2> given;  ///< for the positive and the negative literal
    bool complete;              ///< both weights are known
    std::uint64_t line;
    std::array<core::Wide, 2> weight;

    /// Exactly 1 if one weight is the complement of the other.
    [[nodiscard]] core::Wide sum() const {
      return given[0] && given[1] ? weight[0] + weight[1] : core::Wide(1);
    }
  };

  /// For the variables below `variables`.
  void reserve(std::size_t variables);
  /// Throws InputError, naming `line`, if the literal has another weight already.
  void add(Literal literal, const Weight& weight, std::uint64_t line);
  /// A quicker way for a variable that has no weight yet.
  void add_probability(Variable variable, double probability) {
    index_.insert(variable);
    entries_.resize(entries_.size() + 1);
    new (&entries_.back()) Entry{
        variable, {true, false}, true, 0, {core::Wide(probability), core::Wide::complement(probability)}};
  }
  /// Throws InputError unless each variable is below `variables` and has two weights that are not both zero.
  void check(std::uint64_t variables) const;

  [[nodiscard]] std::span<const Entry> entries() const { return entries_; }
  [[nodiscard]] bool empty() const { return entries_.empty(); }
  [[nodiscard]] bool has(Variable variable) const { return index_.find(variable) != VariableMap::kAbsent; }
  /// The variable's weights over their sum. They are equal if it has none.
  [[nodiscard]] std::array<core::Wide, 2> probabilities(Variable variable) const {
    if (!has(variable)) return {core::Wide(0.5), core::Wide(0.5)};
    const Entry& entry = entries_[index_.find(variable)];
    return {entry.weight[0] / entry.sum(), entry.weight[1] / entry.sum()};
  }

 private:
  VariableMap index_;
  core::Buffer<Entry> entries_;
};

}  // namespace dnfcount::dnf
