// Heuristics for the variable order. The order decides a BDD's size, exponentially so, and no rule of thumb
// is best for all formulas. So the scheduler races several.

#include <numeric>

#include "core/paced.hpp"
#include "dnf/engines/bdd/ordering.hpp"

namespace dnfcount::dnf {
namespace {

core::Buffer<std::uint32_t> frequencies(const Dnf& formula, core::Pacer& pacer) {
  core::Buffer<std::uint32_t> counts(formula.variables(), 0);
  for (const Literal literal : formula.cubes().literals) {
    ++counts[variable_of(literal)];
    pacer.step();
  }
  return counts;
}

/// For each variable, the last one that shares a cube with it as the cube's first.
core::Buffer<std::uint32_t> reaches(const Dnf& formula, core::Pacer& pacer) {
  core::Buffer<std::uint32_t> reach(formula.variables(), 0);
  for (std::size_t i = 0; i < formula.cubes().size(); ++i) {
    std::uint32_t first = ~std::uint32_t{0};
    std::uint32_t last = 0;
    for (const Literal literal : formula.cubes()[i]) {
      first = std::min(first, variable_of(literal));
      last = std::max(last, variable_of(literal));
    }
    reach[first] = std::max(reach[first], last);
    pacer.step(formula.cubes().width(i));
  }
  return reach;
}

/// Breadth-first search through the cubes that variables share, as in Cuthill and McKee's order of a matrix.
class Sweep {
 public:
  Sweep(const Dnf& formula, core::Pacer& pacer)
      : cubes_(formula.cubes()),
        pacer_(pacer),
        ends_(formula.variables()),
        holders_(cubes_.literals.size()),
        variable_visits_(formula.variables(), 0),
        cube_visits_(cubes_.size(), 0) {
    const core::Buffer<std::uint32_t> counts = frequencies(formula, pacer);
    std::exclusive_scan(counts.begin(), counts.end(), ends_.begin(), std::uint64_t{0});
    for (std::uint32_t i = 0; i < cubes_.size(); ++i) {
      for (const Literal literal : cubes_[i]) holders_[ends_[variable_of(literal)]++] = i;
      pacer.step(4 * cubes_.width(i));
    }
  }

  /// Nothing if more than `widest` variables are ever waiting, which are the front.
  std::optional<core::Buffer<Variable>> run(std::size_t widest) {
    for (Variable start = 0; start < ends_.size(); ++start) {
      if (variable_visits_[start] != 0) continue;
      // The last variable that a search reaches is at an end of its component, and so a better start. From
      // the middle, a search has a front on either side.
      const std::size_t begin = order_.size();
      if (!search(start, 1, 4 * widest)) return std::nullopt;
      const Variable far = order_.back();
      order_.resize(begin);
      if (!search(far, 2, widest)) return std::nullopt;
    }
    return std::move(order_);
  }

 private:
  bool search(Variable start, std::uint8_t visit, std::size_t widest) {
    variable_visits_[start] = visit;
    order_.push_back(start);
    for (std::size_t next = order_.size() - 1; next < order_.size(); ++next) {
      const Variable variable = order_[next];
      for (std::uint64_t at = variable == 0 ? 0 : ends_[variable - 1]; at < ends_[variable]; ++at) {
        pacer_.step();
        if (std::exchange(cube_visits_[holders_[at]], visit) == visit) continue;
        for (const Literal literal : cubes_[holders_[at]]) {
          if (std::exchange(variable_visits_[variable_of(literal)], visit) != visit)
            order_.push_back(variable_of(literal));
        }
        pacer_.step(4 * cubes_.width(holders_[at]));
      }
      if (order_.size() - next > widest) return false;
    }
    return true;
  }

  const CubeList& cubes_;
  core::Pacer& pacer_;
  core::Buffer<std::uint64_t> ends_;     // of each variable's cubes in holders_
  core::Buffer<std::uint32_t> holders_;  // the cubes of each variable in turn
  core::Buffer<std::uint8_t> variable_visits_;
  core::Buffer<std::uint8_t> cube_visits_;
  core::Buffer<Variable> order_;
};

// Variable orders for gates. A BDD stays small if the variables of each subtree stand together, and a
// depth-first walk puts them so. What is left to choose is which input of a gate to walk first. That can
// change the size a thousandfold, and no rule is best on all trees, so several are tried. Three walks differ
// most from each other: a tree that one fails on usually suits another. A fourth order goes down by layers,
// for gates that are no tree but a long chain in which each step uses the last several times, as a recursive
// query's.

/// Gives each node a rank. The walk takes lower ranks first.
std::vector<double> ranks_of(const PreparedGates& prepared, Walk walk, core::Pacer& pacer) {
  std::vector<double> ranks(prepared.variables() + prepared.gates().size(), 1);
  for (Variable node = 0; node < ranks.size(); ++node, pacer.step()) {
    if (walk == Walk::uncertain) {
      ranks[node] = -std::min(prepared.guess(make_literal(node)), prepared.guess(make_literal(node, true)));
    } else if (prepared.is_gate(node)) {
      for (const Literal input : prepared.inputs(node)) {
        if (walk == Walk::shared) --ranks[variable_of(input)];
        if (walk == Walk::small) ranks[node] += ranks[variable_of(input)];
      }
      pacer.step(prepared.inputs(node).size());
    }
  }
  return ranks;
}

}  // namespace

// Interleaving independent parts would multiply their BDDs' sizes. A core has each component's variables in
// one stretch of numbers, so each stretch that no cube leaves is sorted on its own.
VariableOrder order_by_frequency(const Dnf& formula, core::Watch& watch) {
  core::Pacer pacer(watch);
  const core::Buffer<std::uint32_t> counts = frequencies(formula, pacer);
  const core::Buffer<std::uint32_t> reach = reaches(formula, pacer);
  core::Buffer<std::uint64_t> keys(formula.variables());
  for (Variable variable = 0, begin = 0, end = 0; variable < keys.size(); ++variable) {
    keys[variable] = std::uint64_t{~counts[variable]} << 32 | variable;
    end = std::max({end, variable, reach[variable]});
    if (variable < end) continue;
    core::sort<std::uint64_t>({&keys[begin], &keys[variable] + 1}, pacer);
    begin = variable + 1;
  }
  // A variable of one cube moves up to the last of that cube's others. Any later, the BDD would have to
  // remember for longer whether those hold.
  core::Buffer<std::uint32_t> places(keys.size());
  for (std::uint32_t place = 0; place < keys.size(); ++place)
    places[static_cast<Variable>(keys[place])] = place;
  for (std::size_t i = 0; i < formula.cubes().size(); ++i) {
    std::optional<std::uint32_t> last;
    for (const Literal literal : formula.cubes()[i]) {
      if (counts[variable_of(literal)] > 1) last = std::max(last.value_or(0), places[variable_of(literal)]);
    }
    for (const Literal literal : formula.cubes()[i]) {
      if (counts[variable_of(literal)] == 1 && last) places[variable_of(literal)] = *last;
    }
    pacer.step(2 * formula.cubes().width(i));
  }
  for (Variable variable = 0; variable < keys.size(); ++variable) {
    keys[variable] =
        std::uint64_t{places[variable]} << 32 | std::uint64_t{counts[variable] == 1} << 31 | variable;
  }
  core::sort<std::uint64_t>(keys, pacer);
  core::Buffer<Variable> order(keys.size());
  std::transform(keys.begin(), keys.end(), order.begin(),
                 [](std::uint64_t key) { return static_cast<Variable>(key & kMaxVariables); });
  return {std::move(order), formula.variables()};
}

std::optional<VariableOrder> order_by_sweeping(const Dnf& formula, core::Watch& watch) {
  // A level has at most 2^front nodes. Far fewer are needed where cubes are wide, so the limit is generous.
  constexpr std::size_t kWidestFront = 96;
  // Variables that are in so many cubes have too many neighbours for any order to keep together.
  if (formula.size() > kWidestFront * static_cast<double>(formula.variables())) return std::nullopt;
  core::Pacer pacer(watch);
  std::optional<core::Buffer<Variable>> order = Sweep(formula, pacer).run(kWidestFront);
  if (!order) return std::nullopt;
  return VariableOrder(std::move(*order), formula.variables());
}

VariableOrder order_by_layers(const PreparedGates& prepared, core::Watch& watch) {
  core::Pacer pacer(watch);
  std::vector<std::uint32_t> layers(prepared.variables() + prepared.gates().size());
  core::Buffer<std::uint64_t> gates;
  for (auto gate = static_cast<Variable>(layers.size()); gate-- > prepared.variables();) {
    gates.push_back(std::uint64_t{layers[gate]} << 32 | gate);
    for (const Literal input : prepared.inputs(gate))
      layers[variable_of(input)] = std::max(layers[variable_of(input)], layers[gate] + 1);
    pacer.step(4 + prepared.inputs(gate).size());
  }
  core::sort<std::uint64_t>(gates, pacer);
  std::vector<bool> seen(prepared.variables());
  core::Buffer<Variable> order;
  const auto place = [&](Literal literal) {
    const Variable node = variable_of(literal);
    if (prepared.is_gate(node) || seen[node]) return;
    seen[node] = true;
    order.push_back(node);
  };
  place(prepared.output());
  for (const std::uint64_t entry : gates) {
    for (const Literal input : prepared.inputs(static_cast<Variable>(entry))) place(input);
    pacer.step(4);
  }
  return {std::move(order), prepared.variables()};
}

VariableOrder order_by_walking(const PreparedGates& prepared, Cube outputs, Walk walk, core::Watch& watch) {
  core::Pacer pacer(watch);
  const std::vector<double> ranks = ranks_of(prepared, walk, pacer);
  const auto key = [&](Literal input) {
    const Variable node = variable_of(input);
    return std::tuple(prepared.is_gate(node) == (walk == Walk::shared), ranks[node], node);
  };
  std::vector<bool> seen(ranks.size());
  core::Buffer<Variable> order;
  for (std::vector<Literal> stack(outputs.rbegin(), outputs.rend()); !stack.empty(); pacer.step(4)) {
    const Variable node = variable_of(stack.back());
    stack.pop_back();
    if (seen[node]) continue;
    seen[node] = true;
    if (!prepared.is_gate(node)) {
      order.push_back(node);
      continue;
    }
    const Cube inputs = prepared.inputs(node);
    const auto first = stack.insert(stack.end(), inputs.begin(), inputs.end());
    std::sort(first, stack.end(), [&](Literal a, Literal b) {
      pacer.step();
      return key(a) > key(b);
    });
  }
  return {std::move(order), prepared.variables()};
}

}  // namespace dnfcount::dnf
