#pragma once

#include <map>
#include <unordered_set>
#include <vector>

#include "core/watch.hpp"
#include "dnf/io/named_model.hpp"

namespace dnfcount::dnf::psa {

/// The values that phases and the paths of event trees give to house events, and copies of gates with those
/// substituted.
class HouseSettings {
 public:
  /// The number of a partial assignment to the house events.
  using Setting = std::size_t;
  static constexpr Setting kNone = 0;

  HouseSettings(NamedModel& model, core::Watch& watch) : model_(model), pacer_(watch) {
    substitutions_.push_back({&numbers_.emplace(Values(), kNone).first->first});
  }

  /// `setting` with one value added or changed.
  Setting with(Setting setting, Variable house_event, bool value) {
    Values values = *substitutions_[setting].values;
    values[house_event] = value;
    work_ += static_cast<double>(values.size());
    pacer_.step(32 * values.size());
    const auto [known, is_new] = numbers_.emplace(std::move(values), substitutions_.size());
    if (is_new) substitutions_.push_back({&known->first});
    return known->second;
  }

  /// `node` under the setting. The gates that depend on one of its house events are copied.
  Literal under(Setting setting, Literal node) {
    if (setting == kNone) return node;
    Instance& instance = model_.instance;
    Substitution& substitution = substitutions_[setting];
    const std::vector<Variable> fresh = visit(substitution, variable_of(node));
    // Gates may form loops, so all the copies get their variables before any is defined.
    const std::unordered_set<Variable> changed = changed_among(substitution, fresh);
    for (const Variable original : fresh) {
      if (changed.contains(original)) substitution.nodes[original] = make_literal(instance.add_variable());
    }
    std::vector<Literal> inputs;
    for (const Variable original : fresh) {
      if (!changed.contains(original)) continue;
      const Variable copy = variable_of(substitution.nodes[original]);
      if (const auto value = substitution.values->find(original); value != substitution.values->end()) {
        instance.gates.add(copy, value->second ? 0 : 1, {}, 0);
        continue;
      }
      inputs.clear();
      for (const Literal input : inputs_of(original))
        inputs.push_back(substitution.nodes[variable_of(input)] ^ input % 2);
      instance.gates.add(copy, instance.gates[instance.gates.find(original)].least, inputs, 0);
      model_.copies.emplace(original, copy);
      pacer_.step(16 + 8 * inputs.size());
    }
    return substitution.nodes.at(variable_of(node)) ^ node % 2;
  }

  /// Counts the nodes that were visited and the values that were stored.
  [[nodiscard]] double work() const { return work_; }

 private:
  using Values = std::map<Variable, bool>;
  struct Substitution {
    const Values* values;
    std::unordered_map<Variable, Literal> nodes = {};  // what each node that was visited becomes
  };

  [[nodiscard]] Cube inputs_of(Variable node) const {
    const GateList& gates = model_.instance.gates;
    return gates.has(node) ? gates[gates.find(node)].inputs : Cube();
  }

  /// The nodes from `root` down that the substitution has not met, each after its inputs unless they form a
  /// loop. It enters them as unchanged.
  std::vector<Variable> visit(Substitution& substitution, Variable root) {
    std::vector<Variable> fresh;
    std::vector<std::pair<Variable, bool>> stack = {{root, false}};  // and whether its inputs are done
    while (!stack.empty()) {
      const auto [node, is_done] = stack.back();
      stack.pop_back();
      if (is_done) fresh.push_back(node);
      if (!substitution.nodes.emplace(node, make_literal(node)).second) continue;
      stack.emplace_back(node, true);
      const Cube inputs = inputs_of(node);
      for (const Literal input : inputs) stack.emplace_back(variable_of(input), false);
      work_ += 1 + static_cast<double>(inputs.size()) / 8;
      pacer_.step(32 + 16 * inputs.size());
    }
    return fresh;
  }

  /// Those of the `fresh` nodes that are house events with a value, or depend on one.
  std::unordered_set<Variable> changed_among(const Substitution& substitution,
                                             std::span<const Variable> fresh) {
    std::unordered_multimap<Variable, Variable> users;
    std::vector<Variable> stack;
    for (const Variable node : fresh) {
      if (substitution.values->contains(node)) stack.push_back(node);
      for (const Literal input : inputs_of(node)) {
        if (variable_of(substitution.nodes.at(variable_of(input))) != variable_of(input))
          stack.push_back(node);
        users.emplace(variable_of(input), node);
        pacer_.step(32);
      }
    }
    std::unordered_set<Variable> changed;
    while (!stack.empty()) {
      const Variable node = stack.back();
      stack.pop_back();
      if (!changed.insert(node).second) continue;
      for (auto [user, end] = users.equal_range(node); user != end; ++user) stack.push_back(user->second);
      pacer_.step(32);
    }
    return changed;
  }

  NamedModel& model_;
  core::Pacer pacer_;
  std::map<Values, Setting> numbers_;
  std::vector<Substitution> substitutions_;
  double work_ = 0;
};

}  // namespace dnfcount::dnf::psa
