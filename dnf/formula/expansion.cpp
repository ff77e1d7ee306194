// Multiplying gates out into cubes, for the engines that take nothing else. Their cost has a polynomial
// bound, which no engine on gates has. But an "and" has the product of its inputs' numbers of cubes, so this
// is only for gates that give few. One pass tells beforehand how large the result would be.
//
// A cube is a choice of one input at each "or" that it meets. The choices are tried depth-first, so no gate's
// own cubes are ever stored, and a cube that contradicts itself is dropped as soon as it does.

#include "dnf/formula/expansion.hpp"

#include "core/error.hpp"
#include "core/text.hpp"

namespace dnfcount::dnf {
namespace {

class Expander {
 public:
  Expander(const Circuit& circuit, core::Watch& watch)
      : circuit_(circuit), pacer_(watch), in_cube_(2 * std::size_t{circuit_.variables()}) {}

  CubeList run(const CubeList& cubes) {
    cubes_.literals.reserve(cubes.literals.size());
    for (std::size_t i = 0; i < cubes.size(); ++i) {
      std::size_t next = kDone;
      for (std::size_t k = cubes.width(i); k-- > 0;) next = push(cubes[i][k], next);
      do {
        if (complete(next)) cubes_.push_back(cube_);
      } while (backtrack(next));
      undo(0, 0);
    }
    return std::move(cubes_);
  }

 private:
  static constexpr std::size_t kDone = ~std::size_t{0};
  /// A literal that the cube still has to satisfy. These form lists that share their tails.
  struct Pending {
    Literal literal;
    std::size_t rest;
  };
  /// An "or" whose inputs from `input` on are yet to be tried, and the state in which it was met.
  struct Choice {
    Variable gate;
    std::size_t input;
    std::size_t rest;
    std::size_t pending;
    std::size_t width;
  };

  std::size_t push(Literal literal, std::size_t rest) {
    pending_.push_back({literal, rest});
    return pending_.size() - 1;
  }

  /// Works off the pending literals from `next` on. Returns false at a contradiction, or at an "or", which
  /// becomes a choice.
  bool complete(std::size_t next) {
    while (next != kDone) {
      const Pending item = pending_[next];
      const Variable node = variable_of(item.literal);
      next = item.rest;
      pacer_.step(2);
      if (!circuit_.is_gate(node)) {
        if (in_cube_[negation(item.literal)]) return false;
        if (!in_cube_[item.literal]) cube_.push_back(item.literal);
        in_cube_[item.literal] = true;
      } else if (is_negated(item.literal)) {
        choices_.push_back({node, 0, next, pending_.size(), cube_.size()});
        return false;
      } else {
        for (const Literal input : circuit_.inputs(node)) next = push(input, next);
      }
    }
    return true;
  }

  void undo(std::size_t pending, std::size_t width) {
    pending_.resize(pending);
    for (; cube_.size() > width; cube_.pop_back()) in_cube_[cube_.back()] = false;
  }

  /// Takes the next input of the last choice that has one.
  bool backtrack(std::size_t& next) {
    while (!choices_.empty() && choices_.back().input == circuit_.inputs(choices_.back().gate).size())
      choices_.pop_back();
    if (choices_.empty()) return false;
    Choice& choice = choices_.back();
    undo(choice.pending, choice.width);
    next = push(negation(circuit_.inputs(choice.gate)[choice.input++]), choice.rest);
    return true;
  }

  const Circuit& circuit_;
  core::Pacer pacer_;
  std::vector<Pending> pending_;
  std::vector<Choice> choices_;
  std::vector<Literal> cube_;
  std::vector<bool> in_cube_;
  CubeList cubes_;
};

/// The size of a function that has been multiplied out.
struct Extent {
  /// Also for a gate that cannot be multiplied out. A product with such a factor is huge even if another
  /// factor has no cube, since the expansion may meet this one first.
  static constexpr double kHuge = 1e100;

  double cubes;
  double literals;

  Extent operator*(const Extent& other) const {
    if (cubes == kHuge || other.cubes == kHuge) return {kHuge, kHuge};
    return {std::min(cubes * other.cubes, kHuge),
            std::min(literals * other.cubes + cubes * other.literals, kHuge)};
  }
  Extent operator+(const Extent& other) const {
    return {std::min(cubes + other.cubes, kHuge), std::min(literals + other.literals, kHuge)};
  }
};

/// At least j of the inputs from the i-th on hold if j of the later ones do, or this one and j - 1 of them.
/// Only the j that can still reach k are built, which makes k (n - k + 1) cells.
Literal threshold_table(Circuit& circuit, std::size_t least, Cube inputs, core::Pacer& pacer) {
  std::vector<Literal> at_least(least + 1, circuit.constant(false));
  at_least[0] = circuit.constant(true);
  for (std::size_t i = inputs.size(); i-- > 0;) {
    for (std::size_t j = std::min(least, inputs.size() - i); j > 0 && j + i >= least; --j) {
      std::array both = {inputs[i], at_least[j - 1]};
      std::array either = {circuit.all_of(both, pacer), at_least[j]};
      at_least[j] = circuit.any_of(either, pacer);
    }
  }
  return at_least[least];
}

}  // namespace

double expanded_size(const Circuit& circuit, const CubeList& cubes, core::Watch& watch) {
  core::Pacer pacer(watch);
  std::vector<Extent> of_gates;  // by literal
  const Literal first = make_literal(circuit.variables());
  const auto extent_of = [&](Literal literal) {
    return literal < first ? Extent{1, 1} : of_gates[literal - first];
  };
  const auto product_of = [&](Cube literals) {
    Extent all{1, 0};
    for (const Literal literal : literals) all = all * extent_of(literal);
    pacer.step(4 * literals.size() + 1);
    return all;
  };
  for (Variable gate = circuit.variables(); gate < circuit.size(); ++gate) {
    if (circuit.is_threshold(gate) || circuit.is_feedback(gate)) {
      of_gates.insert(of_gates.end(), 2, {Extent::kHuge, Extent::kHuge});
      continue;
    }
    Extent any{0, 0};
    for (const Literal input : circuit.inputs(gate)) any = any + extent_of(negation(input));
    of_gates.insert(of_gates.end(), {product_of(circuit.inputs(gate)), any});
  }
  Extent whole{0, 0};
  for (std::size_t i = 0; i < cubes.size(); ++i) whole = whole + product_of(cubes[i]);
  return whole.cubes + whole.literals;
}

CubeList expand(const Circuit& circuit, const CubeList& cubes, core::Watch& watch) {
  return Expander(circuit, watch).run(cubes);
}

WeightedCircuit without_thresholds(const WeightedCircuit& gates, double memory, core::Watch& watch) {
  constexpr double kCellBytes = 400;  // two gates, here and in the engines' copies
  const Circuit& source = gates.circuit;
  return gates.rebuilt(
      watch, [&](Variable node, std::span<Literal> inputs, Circuit& circuit, core::Pacer& pacer) {
        if (!source.is_gate(node)) return make_literal(node);
        if (!source.is_threshold(node)) return circuit.all_of(inputs, pacer);
        const std::size_t least = source.least(node);
        memory -= kCellBytes * static_cast<double>(least * (inputs.size() - least + 1));
        if (memory >= 0) return threshold_table(circuit, least, inputs, pacer);
        throw core::LimitError({core::text("a gate of at least ", least, " of ", inputs.size(),
                                           " inputs does not fit the memory limit"),
                                {Remedy::raise_memory_limit}});
      });
}

double unrolled_size(const Circuit& circuit) {
  const auto size_below = [&](Variable end) {
    const std::size_t gates = end - circuit.variables();
    return static_cast<double>(gates + circuit.gates().starts[gates]);
  };
  double size = size_below(circuit.size());
  for (const Circuit::Loop& loop : circuit.loops())
    size += loop.feedbacks() * (size_below(loop.end) - size_below(loop.first_inner));
  return size;
}

// In any one assignment, each pass that is not the last makes one more feedback gate true. So after as many
// passes as there are feedback gates, they are at the fixed point, and one more gives the other gates.
WeightedCircuit unrolled(const WeightedCircuit& gates, core::Watch& watch) {
  const Circuit& source = gates.circuit;
  WeightedCircuit result{gates.distribution, Circuit(source.variables()), {}};
  core::Pacer pacer(watch);
  core::Buffer<Literal> copies(source.size(), result.circuit.constant(false));
  for (Variable variable = 0; variable < source.variables(); ++variable)
    copies[variable] = make_literal(variable);
  const auto copy_of = [&](Literal literal) { return copies[variable_of(literal)] ^ literal % 2; };
  std::vector<Literal> inputs;
  const auto copy_range = [&](Variable first, Variable end) {
    bool changed = false;
    for (Variable gate = first; gate < end; ++gate, pacer.step(4)) {
      inputs.clear();
      for (const Literal input : source.inputs(gate)) inputs.push_back(copy_of(input));
      const Literal copy = result.circuit.at_least(source.least(gate), inputs, pacer);
      changed = std::exchange(copies[gate], copy) != copy || changed;
    }
    return changed;
  };
  Variable next = source.variables();
  for (const Circuit::Loop& loop : source.loops()) {
    copy_range(std::exchange(next, loop.end), loop.first);
    std::uint32_t passes = 0;
    do {
      copy_range(loop.first_inner, loop.end);
    } while (passes++ < loop.feedbacks() && copy_range(loop.first, loop.first_inner));
  }
  copy_range(next, source.size());
  for (const Literal output : gates.outputs) result.outputs.push_back(copy_of(output));
  return result;
}

}  // namespace dnfcount::dnf
