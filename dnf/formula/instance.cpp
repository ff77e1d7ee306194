#include "dnf/formula/instance.hpp"

#include "core/error.hpp"
#include "core/text.hpp"
#include "dnf/formula/cube_cleaner.hpp"

namespace dnfcount::dnf {

namespace {

/// Calls `visit` on each free variable and gate that a literal stands for directly.
template <class Visit>
void for_each_root(const Instance& instance, Literal literal, core::Pacer& pacer, Visit visit) {
  if (variable_of(literal) != variable_of(Instance::kAnyCube)) return visit(variable_of(literal));
  for (const Literal own : instance.cubes.literals) {
    visit(variable_of(own));
    pacer.step();
  }
}

}  // namespace

Literal checked_literal(std::uint32_t variables, std::int64_t number) {
  if (number != 0 && std::abs(number) <= variables) return from_dimacs(number);
  throw core::InputError(
      core::text("there is no variable ", std::abs(number), "; they count from 1 to ", variables));
}

std::vector<Literal> checked_literals(std::uint32_t variables, std::span<const std::int32_t> numbers) {
  std::vector<Literal> literals;
  literals.reserve(numbers.size());
  for (const std::int32_t number : numbers) literals.push_back(checked_literal(variables, number));
  return literals;
}

core::Wide Target::scale() const {
  core::Wide sum;
  for (const Term& term : terms) sum = sum + term.factor;
  return sum;
}

Variable Instance::add_variable() {
  if (variables >= kMaxVariables) throw core::LimitError("there would be over 2^31 - 1 events and gates");
  return variables++;
}

Literal Instance::add_event(const ProbabilityPair& probabilities) {
  const Variable event = add_variable();
  weights.set(event, probabilities);
  return make_literal(event);
}

Literal Instance::at_least(std::size_t least, Cube inputs) {
  if (inputs.size() > kMaxCubes) throw core::LimitError("a gate would have over 2^31 - 1 inputs");
  const Variable gate = add_variable();
  gates.add(gate, static_cast<std::uint32_t>(std::min(least, inputs.size() + 1)), inputs, 0);
  return make_literal(gate);
}

Literal Instance::parity(Cube inputs) {
  if (inputs.empty()) return constant(false);
  Literal odd = inputs.back();
  for (std::size_t i = inputs.size() - 1; i-- > 0;) {
    const Literal only_this = all_of(std::array{inputs[i], negation(odd)});
    const Literal only_those = all_of(std::array{negation(inputs[i]), odd});
    odd = any_of(std::array{only_this, only_those});
  }
  return odd;
}

void Instance::add_cube(std::span<Literal> literals) {
  if (stated_cubes == kMaxCubes)
    throw core::InputError(core::text("there can be at most ", kMaxCubes, " cubes"));
  core::Watch endless;
  if (const std::optional<std::size_t> size = CubeCleaner(endless).clean(literals))
    cubes.push_back(literals.first(*size));
  ++stated_cubes;
}

core::Wide Instance::scale() const {
  std::int64_t unweighted = counted_variables();
  core::Wide product(1);
  for (const Weights::Entry& entry : weights.entries()) {
    if (!is_shown(entry.variable)) continue;
    --unweighted;
    if (entry.both_given()) product = product * weights.sum(entry);
  }
  return halves_by_default ? product : product.shifted(unweighted);
}

std::vector<bool> Instance::needed_gates(Cube outputs, core::Pacer& pacer) const {
  std::vector<bool> needed(gates.size());
  if (gates.empty()) return needed;
  std::vector<std::uint32_t> stack;
  const auto mark = [&](Variable variable) {
    const std::uint32_t place = gates.find(variable);
    if (place == VariableMap::kAbsent || needed[place]) return;
    needed[place] = true;
    stack.push_back(place);
  };
  for (const Literal output : outputs) for_each_root(*this, output, pacer, mark);
  while (!stack.empty()) {
    const Cube inputs = gates[stack.back()].inputs;
    stack.pop_back();
    for (const Literal input : inputs) mark(variable_of(input));
    pacer.step(1 + inputs.size());
  }
  return needed;
}

std::vector<bool> Instance::support(const Target& target, core::Pacer& pacer) const {
  std::vector<bool> used(variables);
  std::vector<Literal> outputs;
  for (const Target::Term& term : target.terms)
    for_each_root(*this, outputs.emplace_back(term.literal), pacer,
                  [&](Variable variable) { used[variable] = true; });
  const std::vector<bool> needed = needed_gates(outputs, pacer);
  for (std::size_t place = 0; place < gates.size(); ++place) {
    for (const Literal input : needed[place] ? gates[place].inputs : Cube()) used[variable_of(input)] = true;
  }
  return used;
}

}  // namespace dnfcount::dnf
