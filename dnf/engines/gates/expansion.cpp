// Multiplying gates out into cubes, for the engines that take nothing else. Their cost has a polynomial
// bound, which no engine on gates has. But an "and" has the product of its inputs' numbers of cubes, so this
// is only for gates that give few. One pass tells beforehand how large the result would be.
//
// A cube is a choice of one input at each "or" that it meets. The choices are tried depth-first, so no gate's
// own cubes are ever stored, and a cube that contradicts itself is dropped as soon as it does.

#include "dnf/engines/gates/expansion.hpp"

namespace dnfcount::dnf {
namespace {

class Expander {
 public:
  Expander(const NestedFormula& formula, core::Watch& watch)
      : circuit_(formula.circuit), pacer_(watch), in_cube_(2 * std::size_t{circuit_.variables()}) {}

  CubeList run(Literal top) {
    std::size_t next = push(top, kDone);
    do {
      if (complete(next)) cubes_.push_back(cube_);
    } while (backtrack(next));
    return std::move(cubes_);
  }

 private:
  static constexpr std::size_t kDone = ~std::size_t{0};
  /// A literal that the cube still has to satisfy. These form lists that share their tails.
  struct Duty {
    Literal literal;
    std::size_t rest;
  };
  /// An "or" whose inputs from `input` on are yet to be tried, and the state in which it was met.
  struct Choice {
    Variable gate;
    std::size_t input;
    std::size_t rest;
    std::size_t duties;
    std::size_t width;
  };

  std::size_t push(Literal literal, std::size_t rest) {
    duties_.push_back({literal, rest});
    return duties_.size() - 1;
  }

  /// Works off the duties from `next` on. Returns false at a contradiction, or at an "or", which becomes a
  /// choice.
  bool complete(std::size_t next) {
    while (next != kDone) {
      const Duty duty = duties_[next];
      const Variable node = variable_of(duty.literal);
      next = duty.rest;
      pacer_.step(2);
      if (!circuit_.is_gate(node)) {
        if (in_cube_[negation(duty.literal)]) return false;
        if (!in_cube_[duty.literal]) cube_.push_back(duty.literal);
        in_cube_[duty.literal] = true;
      } else if (is_negated(duty.literal)) {
        choices_.push_back({node, 0, next, duties_.size(), cube_.size()});
        return false;
      } else {
        for (const Literal input : circuit_.inputs(node)) next = push(input, next);
      }
    }
    return true;
  }

  /// Takes the next input of the last choice that has one.
  bool backtrack(std::size_t& next) {
    while (!choices_.empty() && choices_.back().input == circuit_.inputs(choices_.back().gate).size())
      choices_.pop_back();
    if (choices_.empty()) return false;
    Choice& choice = choices_.back();
    duties_.resize(choice.duties);
    for (; cube_.size() > choice.width; cube_.pop_back()) in_cube_[cube_.back()] = false;
    next = push(negation(circuit_.inputs(choice.gate)[choice.input++]), choice.rest);
    return true;
  }

  const Circuit& circuit_;
  core::Pacer pacer_;
  std::vector<Duty> duties_;
  std::vector<Choice> choices_;
  std::vector<Literal> cube_;
  std::vector<bool> in_cube_;
  CubeList cubes_;
};

}  // namespace

double expanded_size(const NestedFormula& formula, core::Watch& watch) {
  struct Extent {
    double cubes;
    double literals;
  };
  const Circuit& circuit = formula.circuit;
  core::Pacer pacer(watch);
  std::vector<Extent> extents(2 * std::size_t{circuit.size()}, {1, 1});
  for (Variable gate = circuit.variables(); gate < circuit.size(); ++gate) {
    Extent all{1, 0};
    Extent any{0, 0};
    for (const Literal input : circuit.inputs(gate)) {
      constexpr double kHuge = 1e100;  // so that no product is infinity times 0
      const Extent& holds = extents[input];
      const Extent& fails = extents[negation(input)];
      all = {std::min(all.cubes * holds.cubes, kHuge),
             std::min(all.literals * holds.cubes + all.cubes * holds.literals, kHuge)};
      any = {std::min(any.cubes + fails.cubes, kHuge), std::min(any.literals + fails.literals, kHuge)};
      pacer.step(4);
    }
    extents[make_literal(gate)] = all;
    extents[make_literal(gate, true)] = any;
  }
  return extents[formula.tops[0]].cubes + extents[formula.tops[0]].literals;
}

std::unique_ptr<FlatFormula> expand(const NestedFormula& formula, core::Watch& watch) {
  return std::make_unique<FlatFormula>(formula.distribution, Expander(formula, watch).run(formula.tops[0]));
}

}  // namespace dnfcount::dnf
