// Gates and formulas. A gate may be used before it is defined, and gates nest to any depth, so they are built
// depth-first on a stack of their own. Meeting a gate that is still on that stack closes a loop, and the gate
// gets its variable early. Each connective becomes gates of the one kind that an Instance has, "at least k".

#include "dnf/io/psa/gate_builder.hpp"

#include "dnf/io/named_loops.hpp"
#include "dnf/io/top_gates.hpp"

namespace dnfcount::dnf::psa {
namespace {

constexpr Variable kUnbuilt = ~Variable{0};
constexpr Variable kOpen = kUnbuilt - 1;

bool is_reference(std::string_view tag) {
  return tag == "gate" || tag == "basic-event" || tag == "event" || tag == "house-event";
}

/// Checks a connective's attributes, and how many arguments it has.
void check_connective(const Element& element) {
  const std::string_view tag = element.tag;
  if (tag == "atleast") {
    allow(element, {"min"});
  } else if (tag == "cardinality") {
    allow(element, {"min", "max"});
  } else if (tag == "and" || tag == "or" || tag == "not" || tag == "nand" || tag == "nor" || tag == "xor" ||
             tag == "iff" || tag == "imply") {
    allow(element, {});
  } else {
    refuse_element(element, "a formula");
  }
  expect_arguments(element, tag == "imply" ? 2 : 1, tag == "imply" ? 2 : tag == "not" ? 1 : kAny);
}

}  // namespace

GateBuilder::GateBuilder(const SymbolTable& symbols, Evaluator& evaluator, NamedModel& model,
                         core::Watch& watch)
    : symbols_(symbols),
      model_(model),
      pacer_(watch),
      nodes_(symbols.events().size(), kUnbuilt),
      uses_(nodes_.size()) {
  double events_left = kMostCommonCauseEvents;
  for (const SymbolTable::CommonCauseGroup& group : symbols.groups) {
    const std::vector<Literal> members = expand_group(group, evaluator, model, events_left, pacer_);
    for (std::size_t i = 0; i < members.size(); ++i)
      nodes_[group.members[i]->number] = variable_of(members[i]);
  }
  for (const Symbol& event : symbols.events()) {
    if (event.kind != SymbolKind::gate && !event.in_group) add_event(event, evaluator);
  }
  model.names.reserve(nodes_.size());
  for (const Symbol& event : symbols.events()) {
    enter_event(event);
    run();
    model.names.emplace(event.shown(), NamedModel::Named{node_of(event), label_of(*event.element)});
    pacer_.step(64);
  }
  const std::vector<bool> is_top = find_top_gates(uses_, pacer_);
  for (const Symbol& event : symbols.events()) {
    if (event.kind != SymbolKind::gate || !is_top[event.number]) continue;
    model.instance.targets.push_back(
        {{{core::Wide(1), make_literal(node_of(event))}}, event.shown(), label_of(*event.element)});
  }
}

void GateBuilder::check_loops(const SourceWarning& warn) {
  std::vector<const Symbol*> gates(model_.instance.variables);
  for (const Symbol& event : symbols_.events()) gates[node_of(event)] = &event;
  dnf::check_loops(model_.instance.gates, warn, pacer_, [&](Variable gate) -> std::optional<StatedGate> {
    if (gates[gate] == nullptr) return std::nullopt;
    return StatedGate{gates[gate]->shown(), gates[gate]->element->origin, gates[gate]->number};
  });
}

/// A house event is an event of probability 0 or 1, so that it can still be switched.
void GateBuilder::add_event(const Symbol& event, Evaluator& evaluator) {
  const bool has_value = first_content(*event.element) != nullptr;
  ProbabilityPair probabilities = pair_of(0);
  if (has_value) {
    const Element& value = only_content(*event.element, "value");
    probabilities = event.kind == SymbolKind::house_event
                        ? pair_of(truth_value(value) ? 1 : 0)
                        : evaluator.probabilities(value, *event.scope, event.name);
  }
  const Variable node = nodes_[event.number] = variable_of(model_.instance.add_event(probabilities));
  pacer_.step(64);
  if (event.kind == SymbolKind::house_event) {
    model_.instance.house_events.resize(node + 1);
    model_.instance.house_events[node] = true;
    return;
  }
  ++model_.events;
  if (!has_value)
    model_.unquantified.emplace(node, NamedModel::Unquantified{event.shown(), event.element->origin});
}

Literal GateBuilder::formula(const Element& element, const Scope& scope) {
  enter(element, scope, nullptr);
  return run();
}

/// Builds the formulas on the stack, and returns the one literal that is left.
Literal GateBuilder::run() {
  while (!open_.empty()) {
    pacer_.step(32);
    if (const Element* argument = open_.back().next_argument) {
      open_.back().next_argument = next_content(*argument);
      enter(*argument, *open_.back().scope, open_.back().gate);
      continue;
    }
    const OpenFormula formula = open_.back();
    open_.pop_back();
    const std::span<Literal> inputs = std::span(inputs_).subspan(formula.first_input);
    const bool is_definition = formula.gate != nullptr && formula.element == formula.gate->element;
    const Literal node = is_definition ? define(*formula.gate, inputs[0]) : connect(*formula.element, inputs);
    inputs_.resize(formula.first_input);
    inputs_.push_back(node);
  }
  const Literal result = inputs_.back();
  inputs_.clear();
  return result;
}

/// Pushes the element's literal, or an open formula that will build it.
void GateBuilder::enter(const Element& element, const Scope& scope, const Symbol* user) {
  if (is_reference(element.tag)) {
    allow(element, {"name", element.tag == "event" ? "type" : ""});
    expect_arguments(element, 0, 0);
    const Symbol& event = symbols_.event(element, scope);
    if (user != nullptr && event.kind == SymbolKind::gate && event.scope->fault_tree == scope.fault_tree)
      uses_[user->number].push_back(event.number);
    enter_event(event);
  } else if (is_truth_value(element)) {
    inputs_.push_back(model_.instance.constant(truth_value(element)));
  } else {
    check_connective(element);
    open_.push_back({&element, &scope, first_content(element), inputs_.size(), user});
  }
}

void GateBuilder::enter_event(const Symbol& event) {
  Variable& node = nodes_[event.number];
  if (node == kOpen) node = model_.instance.add_variable();
  if (node != kUnbuilt) return inputs_.push_back(make_literal(node));
  node = kOpen;
  open_.push_back(
      {event.element, event.scope, &only_content(*event.element, "formula"), inputs_.size(), &event});
}

/// A named gate is a node of its own even if it only passes another on, so that it can be set on its own.
Literal GateBuilder::define(const Symbol& gate, Literal formula) {
  Variable& node = nodes_[gate.number];
  if (node == kOpen) node = model_.instance.add_variable();
  model_.instance.gates.add(node, 1, {&formula, 1}, 0);
  return make_literal(node);
}

Literal GateBuilder::connect(const Element& connective, std::span<Literal> inputs) {
  const std::string_view tag = connective.tag;
  Instance& instance = model_.instance;
  if (tag == "and") return instance.all_of(inputs);
  if (tag == "or") return instance.any_of(inputs);
  if (tag == "not") return negation(inputs[0]);
  if (tag == "nand") return negation(instance.all_of(inputs));
  if (tag == "nor") return negation(instance.any_of(inputs));
  if (tag == "imply") return instance.any_of(std::array{negation(inputs[0]), inputs[1]});
  if (tag == "xor") return instance.parity(inputs);
  // The format makes "iff" associative, and each of its n - 1 steps is a negated "xor".
  if (tag == "iff") return instance.parity(inputs) ^ (inputs.size() - 1) % 2;
  return vote(connective, inputs);
}

Literal GateBuilder::vote(const Element& connective, std::span<Literal> inputs) {
  const std::uint32_t least = whole_number(connective, "min");
  if (least > inputs.size()) {
    refuse(connective, tag_of(connective), " asks for ", least, " of only ", inputs.size(),
           " arguments; correct 'min', or add the others");
  }
  // A repeated argument would count twice, which nobody means.
  std::sort(inputs.begin(), inputs.end());
  if (std::adjacent_find(inputs.begin(), inputs.end()) != inputs.end())
    refuse(connective, tag_of(connective), " has one argument twice; remove one");
  const Literal enough = model_.instance.at_least(least, inputs);
  if (connective.tag == "atleast") return enough;
  const std::uint32_t most = whole_number(connective, "max");
  if (most < least) refuse(connective, "<cardinality> has a 'max' below its 'min'; correct one of them");
  return model_.instance.all_of(
      std::array{enough, negation(model_.instance.at_least(std::size_t{most} + 1, inputs))});
}

}  // namespace dnfcount::dnf::psa
