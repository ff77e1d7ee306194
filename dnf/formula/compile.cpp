#include "dnf/formula/compile.hpp"

#include <algorithm>
#include <numeric>

#include "core/paced.hpp"
#include "dnf/formula/loops.hpp"

namespace dnfcount::dnf {

namespace {

bool is_cubes(Literal literal) { return variable_of(literal) == variable_of(Instance::kAnyCube); }

class Compiler {
 public:
  Compiler(const Instance& instance, Cube outputs, const CompileOptions& options, core::Watch& watch)
      : instance_(instance),
        outputs_(outputs),
        options_(options),
        pacer_(watch),
        needed_(instance.needed_gates(outputs, pacer_)) {}

  /// Whether the output is the cubes, and they use no gate.
  [[nodiscard]] bool is_flat() const {
    return outputs_.size() == 1 && outputs_[0] == Instance::kAnyCube &&
           std::find(needed_.begin(), needed_.end(), true) == needed_.end();
  }

  std::unique_ptr<Dnf> flat() {
    constexpr std::size_t kSmall = 4096;
    const CubeList& cubes = instance_.cubes;
    const std::size_t literals = cubes.literals.size();
    // In a large formula with dense numbers, a few unused variables cost less than a pass to remove them.
    const bool dense = !instance_.shown && literals >= kSmall && instance_.variables <= literals / 2;
    if (!dense) numbers_.emplace(std::min<std::size_t>(instance_.variables, 4 * literals));
    const auto number = [&](Literal literal) {
      return make_literal(numbers_->insert(variable_of(literal)), is_negated(literal));
    };
    auto dnf = dense ? std::make_unique<Dnf>(Distribution(), &cubes)
                     : std::make_unique<Dnf>(Distribution(), translate_cubes(number, {}));
    static_cast<Distribution&>(*dnf) = distribution(static_cast<double>(dnf->narrowest()));
    return dnf;
  }

  /// The gates that the outputs need, and no outputs yet.
  WeightedCircuit gates() {
    number_variables();
    WeightedCircuit compiled{distribution(0), Circuit(numbers_->size()), {}};
    truth_ = compiled.circuit.constant(true);
    constexpr Literal kUnbuilt = Instance::kAnyCube;
    of_gates_.assign(needed_.size(), kUnbuilt);
    std::vector<Literal> inputs;
    for (const auto [place, kind] : build_order(instance_.gates, needed_, pacer_)) {
      pacer_.step(4);
      if (kind != BuildStep::Kind::gate) {
        of_gates_[place] = compiled.circuit.add_feedback(kind == BuildStep::Kind::first_feedback);
        continue;
      }
      const GateList::Gate gate = instance_.gates[place];
      inputs.clear();
      for (const Literal input : gate.inputs) inputs.push_back(literal_of(input));
      const Literal built = compiled.circuit.at_least(gate.least, inputs, pacer_);
      if (const Literal feedback = std::exchange(of_gates_[place], built); feedback != kUnbuilt)
        compiled.circuit.connect(feedback, built);
    }
    return compiled;
  }

  /// These two follow gates(). Each cube gets the literals of `more` too.
  CubeList cubes(Cube more) {
    return translate_cubes([&](Literal literal) { return literal_of(literal); }, more);
  }

  std::vector<Literal> outputs(Circuit& circuit) {
    std::vector<Literal> compiled;
    for (const Literal output : outputs_)
      compiled.push_back(is_cubes(output) ? circuit.any_cube(cubes({}), pacer_.watch()) ^ output % 2
                                          : literal_of(output));
    return compiled;
  }

 private:
  /// The value of an event that is folded.
  [[nodiscard]] std::optional<bool> constant_value(Variable event) const {
    if (options_.keeps_certain && !instance_.is_house_event(event)) return std::nullopt;
    return instance_.weights.certain_value(event);
  }

  // Those under gates keep the author's order, which the orders of BDDs use to break ties.
  void number_variables() {
    const bool has_cubes = std::any_of(outputs_.begin(), outputs_.end(), is_cubes);
    core::Buffer<Variable> under_gates;
    for (std::size_t place = 0; place < needed_.size(); ++place) {
      for (const Literal input : needed_[place] ? instance_.gates[place].inputs : Cube()) {
        if (!instance_.gates.has(variable_of(input))) under_gates.push_back(variable_of(input));
        pacer_.step(4);
      }
    }
    core::sort<Variable>(under_gates, pacer_);
    const Cube in_cubes = has_cubes ? Cube(instance_.cubes.literals) : Cube();
    VariableMap& numbers = numbers_.emplace(
        std::min<std::size_t>(instance_.variables, 4 * (under_gates.size() + in_cubes.size())));
    const auto number = [&](Variable variable) {
      pacer_.step(4);
      if (numbers.find(variable) == VariableMap::kAbsent && instance_.is_shown(variable) &&
          !instance_.gates.has(variable) && !constant_value(variable))
        numbers.insert(variable);
    };
    for (const Variable variable : under_gates) number(variable);
    for (const Literal literal : in_cubes) number(variable_of(literal));
    for (const Literal output : outputs_) {
      if (!is_cubes(output)) number(variable_of(output));
    }
  }

  [[nodiscard]] Literal literal_of(Literal literal) const {
    const Variable variable = variable_of(literal);
    if (const std::uint32_t number = numbers_->find(variable); number != VariableMap::kAbsent)
      return make_literal(number, is_negated(literal));
    if (const std::uint32_t place = instance_.gates.find(variable); place != VariableMap::kAbsent)
      return of_gates_[place] ^ literal % 2;
    return constant_value(variable) == is_negated(literal) ? negation(truth_) : truth_;
  }

  // A cube is free of contradictions, so its hidden variables can always be chosen to satisfy it: projecting
  // a DNF formula only deletes literals.
  template <class Translate>
  CubeList translate_cubes(Translate translate, Cube more) {
    const CubeList& cubes = instance_.cubes;
    CubeList own;
    own.literals.reserve(cubes.literals.size() + cubes.size() * more.size());
    own.starts.reserve(cubes.starts.size());
    for (std::size_t i = 0; i < cubes.size(); ++i, pacer_.step()) {
      for (const Literal literal : cubes[i]) {
        pacer_.step(4);
        if (instance_.is_shown(variable_of(literal))) own.literals.push_back(translate(literal));
      }
      for (const Literal literal : more) own.literals.push_back(translate(literal));
      own.end_cube();
    }
    return own;
  }

  /// Of the variables that have been numbered. The count is at least that of a cube of `narrowest` literals.
  Distribution distribution(double narrowest) {
    const Weights& weights = instance_.weights;
    Distribution result(numbers_ ? numbers_->size() : instance_.variables,
                        weights.empty() && is_printable(instance_.counted_variables() - narrowest));
    const core::Wide one(1);
    for (const Weights::Entry& entry : weights.entries()) {
      pacer_.step(4);
      const Variable variable = numbers_ ? numbers_->find(entry.variable) : entry.variable;
      const Weights::Pair& weight = weights.pair(entry);
      if (variable == VariableMap::kAbsent || weight[0] == weight[1]) continue;
      if (!entry.both_given() || weights.sum(entry) == one) {
        result.borrow(variable, weight);
      } else {
        result.set(variable, weights.probabilities(entry.variable));
      }
    }
    if (std::vector<Variable>* origins = options_.origins) {
      *origins = numbers_ ? numbers_->variables() : std::vector<Variable>(instance_.variables);
      if (!numbers_) std::iota(origins->begin(), origins->end(), 0);
    }
    return result;
  }

  const Instance& instance_;
  Cube outputs_;
  CompileOptions options_;
  core::Pacer pacer_;
  std::vector<bool> needed_;            // by a gate's place
  core::Buffer<Literal> of_gates_;      // the same
  std::optional<VariableMap> numbers_;  // none if the variables keep their own
  Literal truth_ = 0;
};

/// A sum of terms is its total factor times the probability that a term which is picked by its factor holds.
/// New events do the picking: each takes its term if no earlier one has.
Literal add_mixture(Instance& instance, std::span<const Target::Term> terms) {
  Literal rest = instance.constant(false);
  core::Wide later;
  for (const Target::Term& term : terms) {
    if (term.factor.is_zero()) continue;
    const core::Wide sum = later + term.factor;
    if (later.is_zero()) {
      rest = term.literal;
    } else {
      const Literal picks = instance.add_event({term.factor / sum, later / sum});
      rest = instance.any_of(std::array{instance.all_of(std::array{picks, term.literal}),
                                        instance.all_of(std::array{negation(picks), rest})});
    }
    later = sum;
  }
  return rest;
}

}  // namespace

CompiledTarget compile_target(const Instance& instance, const Target& target, bool keeps_certain,
                              core::Watch& watch) {
  std::unique_ptr<Instance> extended;
  if (target.terms.size() != 1 || target.scale().is_zero()) extended = std::make_unique<Instance>(instance);
  const Literal output = extended ? add_mixture(*extended, target.terms) : target.terms[0].literal;
  std::vector<Variable> origins;
  Formula formula = compile(extended ? *extended : instance, {&output, 1}, watch, {keeps_certain, &origins});
  return {std::move(extended), std::move(origins), std::move(formula)};
}

Formula compile(const Instance& instance, Cube conjunction, core::Watch& watch,
                const CompileOptions& options) {
  Compiler compiler(instance, conjunction, options, watch);
  if (compiler.is_flat()) return Formula(compiler.flat());
  WeightedCircuit gates = compiler.gates();
  if (conjunction[0] == Instance::kAnyCube)
    return {std::move(gates), compiler.cubes(conjunction.subspan(1)), watch};
  core::Pacer pacer(watch);
  std::vector<Literal> each = compiler.outputs(gates.circuit);
  gates.outputs = {gates.circuit.all_of(each, pacer)};
  return {std::move(gates), watch};
}

WeightedCircuit compile_outputs(const Instance& instance, Cube outputs, core::Watch& watch) {
  Compiler compiler(instance, outputs, {}, watch);
  WeightedCircuit gates = compiler.gates();
  gates.outputs = compiler.outputs(gates.circuit);
  return gates;
}

}  // namespace dnfcount::dnf
