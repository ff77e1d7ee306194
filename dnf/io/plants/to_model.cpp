// From a Plant to an Instance. Only initiators take thought. An initiator has a frequency, and no two occur
// at once. So a gate above some of them stands for a sum over those: the initiator's frequency, times the
// gate's probability if that one is true and the others are false. In the gates as they are stated, all
// initiators are false. Each initiator then gets a copy of the gates above it, in which it is true.

#include "dnf/io/named_loops.hpp"
#include "dnf/io/plants/plant.hpp"
#include "dnf/io/top_gates.hpp"
#include "dnf/io/unicode.hpp"

namespace dnfcount::dnf::plants {
namespace {

/// The copies for all initiators may have this many inputs together.
constexpr std::size_t kMostCopiedInputs = 50'000'000;

class ModelBuilder {
 public:
  ModelBuilder(const Plant& plant, const SourceWarning& warn, core::Watch& watch)
      : plant_(plant),
        size_(static_cast<Variable>(plant.nodes.size())),
        warn_(warn),
        pacer_(watch),
        users_(size_),
        terms_(size_) {}

  NamedModel build() {
    while (instance().variables < size_) instance().add_variable();
    instance().house_events.resize(size_);
    for (Variable node = 0; node < size_; ++node) {
      if (plant_.nodes[node].gate) add_gate(node);
    }
    targets_ = plant_.targets.empty() ? top_gates() : plant_.targets;
    is_target_.resize(size_);
    std::erase_if(targets_, [&](Variable node) { return std::exchange(is_target_[node], 1) == 1; });
    for (Variable node = 0; node < size_; ++node, pacer_.step(64)) {
      if (!plant_.nodes[node].gate) add_event(node);
    }
    check_loops(instance().gates, warn_, pacer_, [&](Variable gate) -> std::optional<StatedGate> {
      if (gate >= size_) return std::nullopt;
      return StatedGate{plant_.nodes[gate].name, plant_.nodes[gate].origin, gate};
    });
    find_false_nodes();
    for (Variable node = 0; node < size_; ++node) {
      if (is_initiator(node)) add_initiator(node);
    }
    add_targets();
    return std::move(model_);
  }

 private:
  Instance& instance() { return model_.instance; }
  [[nodiscard]] bool is_initiator(Variable node) const {
    return plant_.nodes[node].is_initiator && !plant_.nodes[node].gate;
  }

  /// Defines `variable` as the `gate` over these inputs.
  void define(Variable variable, const Gate& gate, std::vector<Literal> inputs) {
    std::uint32_t least = gate.threshold();
    if (gate.is_negated) {  // Fewer than k of n hold if at least n - k + 1 do not.
      for (Literal& input : inputs) input = negation(input);
      least = static_cast<std::uint32_t>(inputs.size()) - least + 1;
    }
    instance().gates.add(variable, least, inputs, 0);
    pacer_.step(64 + 8 * inputs.size());
  }

  void add_gate(Variable node) {
    const Plant::Node& stated = plant_.nodes[node];
    define(node, *stated.gate, stated.gate->inputs);
    for (const Literal input : stated.gate->inputs) users_[variable_of(input)].push_back(node);
    if (!stated.is_sequence) model_.names.emplace(stated.name, NamedModel::Named{node, stated.label});
  }

  void add_event(Variable node) {
    const Plant::Node& event = plant_.nodes[node];
    if (event.is_initiator) {
      instance().gates.add(node, 1, {}, 0);
      return;
    }
    const bool has_probability = event.value && event.value->complement;
    if (event.value && !has_probability && (!users_[node].empty() || is_target_[node])) {
      refuse_at(event.origin, "the probability of ", quoted_name(event.name), " is ",
                core::rounded(event.value->value.to_double(), 6),
                ", which is above 1; if it is a frequency, mark the event as an initiator");
    }
    name_event(node, event, has_probability);
    if (has_probability) instance().weights.set(node, {event.value->value, *event.value->complement});
  }

  void name_event(Variable variable, const Plant::Node& event, bool has_probability) {
    model_.names.emplace(event.name, NamedModel::Named{variable, event.label});
    if (event.is_house_event && variable < size_) {
      instance().house_events[variable] = true;
    } else {
      ++model_.events;
    }
    if (has_probability) return;
    instance().weights.set(variable, pair_of(0));
    model_.unquantified.emplace(variable, NamedModel::Unquantified{event.name, event.origin});
  }

  std::vector<Variable> top_gates() {
    std::vector<std::vector<std::uint32_t>> uses(size_);
    for (Variable node = 0; node < size_; ++node) {
      for (const Variable user : users_[node]) uses[user].push_back(node);
    }
    const std::vector<bool> is_top = find_top_gates(uses, pacer_);
    std::vector<Variable> tops;
    for (Variable node = 0; node < size_; ++node) {
      if (is_top[node] && plant_.nodes[node].gate) tops.push_back(node);
    }
    return tops;
  }

  /// Propagates that all initiators are false, to find the gates that cannot hold without one.
  void find_false_nodes() {
    std::vector<std::vector<Literal>> uses(size_);            // each user, negated where it negates the node
    std::vector<std::array<std::uint32_t, 2>> needed(size_);  // more true inputs, or false ones, to decide it
    std::vector<Literal> known;
    for (Variable node = 0; node < size_; ++node) {
      if (is_initiator(node)) known.push_back(make_literal(node, true));
      if (!plant_.nodes[node].gate) continue;
      const GateList::Gate gate = instance().gates[instance().gates.find(node)];
      needed[node] = {gate.least, static_cast<std::uint32_t>(gate.inputs.size()) - gate.least + 1};
      for (const Literal input : gate.inputs)
        uses[variable_of(input)].push_back(make_literal(node) ^ input % 2);
      pacer_.step(8 * gate.inputs.size());
    }
    is_false_.resize(size_);
    while (!known.empty()) {
      const Literal fact = known.back();
      known.pop_back();
      is_false_[variable_of(fact)] = fact % 2 == 1;
      for (const Literal use : uses[variable_of(fact)]) {
        const Literal verdict = use ^ fact % 2;
        if (--needed[variable_of(use)][verdict % 2] == 0) known.push_back(verdict);
      }
    }
  }

  /// Copies the gates above the initiator, and gives each of them its term. A sequence follows only its own
  /// initiator, even if its trees ask about others.
  void add_initiator(Variable initiator) {
    const Plant::Node& stated = plant_.nodes[initiator];
    std::vector<Variable> above = {initiator};
    std::unordered_map<Variable, Variable> copies = {{initiator, variable_of(instance().constant(true))}};
    for (std::size_t next = 0; next < above.size(); ++next) {
      for (const Variable user : users_[above[next]]) {
        const Plant::Node& gate = plant_.nodes[user];
        if (copies.contains(user) ||
            (gate.is_sequence && gate.gate->inputs.back() != make_literal(initiator)))
          continue;
        copies.emplace(above.emplace_back(user), instance().add_variable());
        if ((copied_inputs_ += gate.gate->inputs.size()) > kMostCopiedInputs) {
          refuse_at(stated.origin,
                    "too many gates lie above too many initiators: their copies would have over ",
                    kMostCopiedInputs, " inputs; export fewer sequences at a time");
        }
      }
    }
    // Without a frequency, the initiator is a factor with no probability, for which its targets are refused.
    const Variable missing = stated.value ? 0 : instance().add_variable();
    if (!stated.value) name_event(missing, stated, false);
    for (const Variable node : above) {
      if (const std::optional<Gate>& gate = plant_.nodes[node].gate) {
        std::vector<Literal> inputs = gate->inputs;
        for (Literal& input : inputs) {
          if (const auto copy = copies.find(variable_of(input)); copy != copies.end())
            input = make_literal(copy->second) ^ input % 2;
        }
        define(copies[node], *gate, std::move(inputs));
        model_.copies.emplace(node, copies[node]);
      }
      const Literal holds = make_literal(copies[node]);
      if (stated.value) model_.initiators[stated.name].push_back(holds);
      terms_[node].push_back(stated.value ? Target::Term{stated.value->value, holds}
                                          : Target::Term{core::Wide(1), instance().all_of(std::array{
                                                                            make_literal(missing), holds})});
    }
  }

  [[nodiscard]] Target target_of(Variable node) const {
    const Plant::Node& stated = plant_.nodes[node];
    Target target = terms_[node].empty() ? Target::of(make_literal(node)) : Target{terms_[node]};
    target.name = stated.name;
    target.label = stated.label;
    target.is_frequency = !terms_[node].empty();
    return target;
  }

  void add_targets() {
    for (const Variable node : targets_) {
      instance().targets.push_back(target_of(node));
      if (terms_[node].empty() || is_false_[node]) continue;
      warn_(plant_.nodes[node].origin,
            core::text(quoted_name(plant_.nodes[node].name),
                       " depends on initiators, but may hold without one; its frequency counts only what "
                       "follows those initiators"));
    }
    for (Variable node = 0; node < size_; ++node) {
      if (!terms_[node].empty() && !is_target_[node]) model_.other_targets.push_back(target_of(node));
    }
    for (const Plant::EndState& state : plant_.end_states) {
      Target& target = instance().targets.emplace_back(Target{{}, state.name});
      target.is_frequency = true;
      for (const Variable sequence : state.sequences)
        target.terms.insert(target.terms.end(), terms_[sequence].begin(), terms_[sequence].end());
    }
  }

  const Plant& plant_;
  Variable size_;
  const SourceWarning& warn_;
  core::Pacer pacer_;
  NamedModel model_;
  std::vector<Variable> targets_;
  std::size_t copied_inputs_ = 0;
  // By node:
  std::vector<std::vector<Variable>> users_;
  std::vector<std::vector<Target::Term>> terms_;  // one for each initiator under it
  std::vector<char> is_target_;
  std::vector<bool> is_false_;  // if no initiator occurs
};

}  // namespace

NamedModel to_model(const Plant& plant, const SourceWarning& warn, core::Watch& watch) {
  return ModelBuilder(plant, warn, watch).build();
}

}  // namespace dnfcount::dnf::plants
