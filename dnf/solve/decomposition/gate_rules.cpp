// The rules that find the independent parts of gates, from the output down:
//
//   nearly flat gates      are multiplied out, and go to the rules for cubes
//   an "and" or an "or"    splits into the groups of its inputs that share no variable
//   "at least k"           splits if no two of its inputs share a variable
//   common factors         come out in front, if the "and" that results splits
//   "exactly k"            of cubes that are independent but for common literals is a recurrence
//   a few gates            above large modules are a BDD whose variables include those modules
//
// Gates with loops have a few more:
//
//   - A literal that the output needs is fixed in the rest. So a condition on a link gives a smaller network.
//   - A network loses its dead ends, and its links in series and in parallel are joined.
//   - Any other small loop is unrolled, and the rules above apply.
//
// Negations are pushed down into the parts. So the formula rises with each part, and a part that is known to
// within a factor keeps the formula within that factor, which would not be so for one minus the part.

#include <map>

#include "dnf/engines/bdd/builder.hpp"
#include "dnf/engines/bdd/ordering.hpp"
#include "dnf/engines/bdd/weighted_bdd.hpp"
#include "dnf/engines/costs.hpp"
#include "dnf/engines/transform/cone.hpp"
#include "dnf/engines/transform/factoring.hpp"
#include "dnf/engines/transform/reachability.hpp"
#include "dnf/formula/expansion.hpp"
#include "dnf/solve/decomposition/cardinality.hpp"
#include "dnf/solve/decomposition/decomposer.hpp"

namespace dnfcount::dnf {

namespace {

using Frame = Decomposer::Frame;

/// How many passes over all the gates the rules may take. They can nest as deeply as the circuit is large.
constexpr double kMostPasses = 8;
constexpr double kFreeItems = 1e5;
/// A smaller module is not worth a part of its own.
constexpr double kLeastModuleSize = 64;

/// What gates come to when their threshold gates are written out.
double full_size(const WeightedCircuit& gates) { return gates.size() + 6 * gates.circuit.threshold_cells(); }

/// The BDD of a few gates, unless it takes long to build. The gates must outlive it.
std::optional<WeightedBdd> quick_bdd(const WeightedCircuit& gates, core::Watch& watch) {
  const PreparedGates prepared(gates.circuit, gates.outputs, gates.distribution, watch);
  const VariableOrder order = order_by_walking(prepared, gates.outputs, Walk::shared, watch);
  BddBuilder builder(prepared, order, watch);
  builder.start(Side::lower, 0);
  const std::optional<BddBound> built = builder.run(cost::kQuickBddItem * gates.size(), HUGE_VAL);
  if (!built) return std::nullopt;
  return WeightedBdd(builder.manager(), built->bdd, order, gates.distribution, watch);
}

/// The probability of a BDD in which some variables stand for modules.
struct ModuleBdd {
  /// A literal whose probability is that of a child. Its negation's follows, unless that is a child too.
  struct Input {
    Literal literal;
    bool alone;
  };

  std::vector<WeightedBdd::Decision> nodes;
  std::uint32_t root;
  std::map<Literal, Probability> weights;
  std::vector<Input> inputs;

  Probability operator()(std::span<Probability> children, core::Pacer& /*pacer*/) {
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      weights[inputs[i].literal] = children[i];
      if (inputs[i].alone) weights[negation(inputs[i].literal)] = !children[i];
    }
    std::vector<Probability> values = {Probability::of(core::Dyadic()), Probability::of(core::Dyadic(1))};
    for (const auto& [variable, next] : std::span(nodes).subspan(values.size()))
      values.push_back(weights[make_literal(variable, true)] * values[next[0]] +
                       weights[make_literal(variable)] * values[next[1]]);
    // The upper bounds of a module and of its negation add up to more than 1.
    values[root].value = std::min(values[root].value, core::Wide(1));
    return values[root];
  }
};

class GateRules {
 public:
  GateRules(Decomposer& decomposer, double size)
      : decomposer_(decomposer),
        purpose_(decomposer.purpose()),
        pacer_(decomposer.pacer()),
        watch_(decomposer.watch()),
        items_left_(kMostPasses * size + kFreeItems) {}

  // NOLINTBEGIN(misc-no-recursion): each level takes a pass over its whole part, and the passes are limited
  std::size_t split(WeightedCircuit cone) {
    Frame frame = Decomposer::begin(cone.distribution);
    const Literal output = cone.outputs[0];
    if (variable_of(output) == cone.circuit.variables())
      return decomposer_.end_with(frame, !is_negated(output));
    if (!cone.circuit.is_gate(variable_of(output))) {
      Decomposer::Parts parts;
      decomposer_.add_cube(parts, cone.distribution, cone.outputs);
      return decomposer_.end_with(frame, 1, std::move(parts));
    }
    items_left_ -= cone.size();
    if (cone.circuit.has_loops()) return split_loops(frame, std::move(cone));
    if (purpose_ == Purpose::count) {
      if (std::optional<Probability> value = cardinality_probability(cone, watch_))
        return decomposer_.end_with(frame, 1, {{std::move(*value)}, {}, {}});
    }
    Formula formula(std::move(cone), watch_);
    if (purpose_ != Purpose::samples && formula.is_nearly_flat()) {
      formula.flatten(watch_);
      if (decomposition_bytes(formula.dnf(watch_)) > decomposer_.limits().memory)
        return decomposer_.end_with(frame, std::move(formula));
      return decompose_cubes(decomposer_, std::move(frame), formula, formula.distribution());
    }
    std::optional<std::size_t> node;
    if (items_left_ > 0) node = split_inputs(frame, formula.gates());
    if (items_left_ > 0 && !node) node = split_factors(frame, formula.gates());
    if (items_left_ > 0 && !node && purpose_ == Purpose::count)
      node = split_at_modules(frame, formula.gates());
    return node ? *node : end_with_core(frame, std::move(formula));
  }

 private:
  std::size_t split_loops(Frame& frame, WeightedCircuit cone) {
    if (items_left_ > 0) {
      fix_needed_literals(cone);
      if (!cone.circuit.has_loops()) return split(std::move(cone));
      if (variable_of(cone.outputs[0]) >= cone.circuit.loops().back().end) {
        if (const std::optional<std::size_t> node = split_inputs(frame, cone)) return *node;
      }
    }
    if (std::optional<Reachability> network = find_reachability(cone, pacer_)) {
      cone = reduce_network(std::move(*network), std::move(cone.distribution), purpose_ == Purpose::count,
                            watch_);
    } else {
      cone = with_small_loops_unrolled(std::move(cone), watch_);
    }
    return cone.circuit.has_loops() ? end_with_core(frame, Formula(std::move(cone), watch_))
                                    : split(std::move(cone));
  }

  /// "x and G" is "x and G with x fixed", whose two parts are independent.
  void fix_needed_literals(WeightedCircuit& cone) {
    const Circuit& source = cone.circuit;
    const Literal output = cone.outputs[0];
    const Cube inputs = source.inputs(variable_of(output));
    if (inputs.size() < 2 || source.is_threshold(variable_of(output))) return;
    // The inputs are sorted, so the variables come first.
    std::vector<Literal> needed(inputs.begin(),
                                std::ranges::lower_bound(inputs, make_literal(source.variables())));
    if (needed.empty()) return;
    WeightedCircuit fixed =
        cone.rebuilt(watch_, [&](Variable node, std::span<Literal> own, Circuit& copy, core::Pacer& pacer) {
          if (source.is_gate(node)) return copy.at_least(source.least(node), own, pacer);
          const auto found = std::ranges::lower_bound(needed, make_literal(node));
          return found != needed.end() && variable_of(*found) == node ? copy.constant(!is_negated(*found))
                                                                      : make_literal(node);
        });
    needed.push_back(fixed.outputs[0] ^ output % 2);
    const Literal both = fixed.circuit.all_of(needed, pacer_) ^ output % 2;
    cone = ConeExtractor(fixed.circuit, fixed.distribution, watch_).plain({&both, 1});
  }

  std::size_t end_with_core(Frame& frame, Formula core) {
    if (core.gates().circuit.threshold_cells() > 0)
      core = Formula(for_engines(core.gates(), decomposer_.limits().memory, watch_), watch_);
    if (purpose_ != Purpose::samples && core.is_nearly_flat()) core.flatten(watch_);
    return decomposer_.end_with(frame, std::move(core));
  }

  /// The "and" or the "or" of some literals, as a circuit of its own.
  WeightedCircuit joined(ConeExtractor& extractor, Join join, Cube literals) {
    WeightedCircuit part = extractor.plain(literals);
    part.outputs = {join == Join::all ? part.circuit.all_of(part.outputs, pacer_)
                                      : part.circuit.any_of(part.outputs, pacer_)};
    return part;
  }

  std::optional<Probability> solve_quickly(const WeightedCircuit& part) {
    if (purpose_ != Purpose::count || full_size(part) > kSmallPart || failures_left_ == 0 ||
        part.circuit.has_loops())
      return std::nullopt;
    const WeightedCircuit gates = for_engines(part, HUGE_VAL, watch_);
    if (const std::optional<WeightedBdd> bdd = quick_bdd(gates, watch_))
      return bdd->exact_probability(decomposer_.limits(), watch_);
    --failures_left_;
    return std::nullopt;
  }

  std::optional<std::size_t> split_inputs(Frame& frame, const WeightedCircuit& cone) {
    const Circuit& circuit = cone.circuit;
    const Variable gate = variable_of(cone.outputs[0]);
    const bool negated = is_negated(cone.outputs[0]);
    const bool is_threshold = circuit.is_threshold(gate);
    if (purpose_ == Purpose::samples && (negated || is_threshold)) return std::nullopt;
    std::vector<std::vector<Literal>> groups = independent_inputs(circuit, gate, pacer_);
    if (groups.size() < (is_threshold ? circuit.inputs(gate).size() : 2)) return std::nullopt;

    // Not "at least k of n" is "at least n - k + 1 of the negations".
    const Join join = negated ? Join::any : Join::all;
    ConeExtractor extractor(circuit, cone.distribution, watch_);
    Decomposer::Parts parts;
    std::vector<WeightedCircuit> hard;
    std::vector<Literal> hard_inputs;
    for (std::vector<Literal>& group : groups) {
      for (Literal& input : group) input ^= negated ? 1 : 0;
      if (group.size() == 1 && !circuit.is_gate(variable_of(group[0]))) {
        decomposer_.add_cube(parts, cone.distribution, group);
      } else if (std::optional<Probability> value =
                     solve_quickly(hard.emplace_back(joined(extractor, join, group)))) {
        parts.solved.push_back(std::move(*value));
        hard.pop_back();
      } else {
        hard_inputs.insert(hard_inputs.end(), group.begin(), group.end());
      }
    }
    if (hard.size() > decomposer_.most_open_parts()) {
      if (is_threshold) return std::nullopt;
      decomposer_.take_out(frame, join, parts);
      return end_with_core(frame, Formula(joined(extractor, join, hard_inputs), watch_));
    }
    decomposer_.add_nodes(parts, hard, [&](WeightedCircuit part) { return split(std::move(part)); });
    const std::size_t least = is_threshold ? circuit.least(gate) : groups.size();
    return decomposer_.end_with(frame, negated ? groups.size() - least + 1 : least, std::move(parts));
  }

  std::optional<std::size_t> split_factors(Frame& frame, const WeightedCircuit& cone) {
    std::optional<WeightedCircuit> factored = with_common_factors_out(cone, watch_);
    if (!factored) return std::nullopt;
    items_left_ -= cone.size();
    if (variable_of(factored->outputs[0]) <= factored->circuit.variables())
      return split(std::move(*factored));
    return split_inputs(frame, *factored);
  }

  /// A module is stood for by the first of its own variables, which nothing else uses.
  std::optional<std::size_t> split_at_modules(Frame& frame, const WeightedCircuit& cone) {
    const Circuit& circuit = cone.circuit;
    const Variable output = variable_of(cone.outputs[0]);
    if (cone.size() <= kSmallPart) return std::nullopt;
    std::vector<bool> modules = find_modules(circuit, output, pacer_);
    std::vector<double> sizes(circuit.size());  // as if the gates were a tree
    for (Variable gate = circuit.variables(); gate <= output; ++gate, pacer_.step(4)) {
      for (const Literal input : circuit.inputs(gate)) sizes[gate] += 1 + sizes[variable_of(input)];
      modules[gate] = modules[gate] && gate != output && sizes[gate] >= kLeastModuleSize;
    }

    std::vector<bool> used(2 * std::size_t{circuit.size()});  // by literal, above the modules
    used[cone.outputs[0]] = true;
    std::vector<Literal> children;
    double size = 0;
    for (Literal literal = make_literal(output, true);
         literal >= make_literal(circuit.variables() + 1) && size <= kSmallPart; --literal) {
      const Variable gate = variable_of(literal);
      if (used[literal] && modules[gate]) children.push_back(literal);
      if (!used[literal] || modules[gate]) continue;
      for (const Literal input : circuit.inputs(gate)) used[input ^ literal % 2] = true;
      size += static_cast<double>(circuit.inputs(gate).size() *
                                  (circuit.is_threshold(gate) ? circuit.least(gate) : 1));
    }
    if (size > kSmallPart || children.empty() || children.size() > decomposer_.most_open_parts())
      return std::nullopt;

    const auto stand_in = [&](Variable node) {
      while (circuit.is_gate(node)) node = variable_of(circuit.inputs(node)[0]);
      return make_literal(node);
    };
    const auto above_modules = [&](Variable node, std::span<Literal> inputs, Circuit& copy,
                                   core::Pacer& pacer) {
      if (!used[make_literal(node)] && !used[make_literal(node, true)]) return copy.constant(false);
      return !circuit.is_gate(node) || modules[node] ? stand_in(node)
                                                     : copy.at_least(circuit.least(node), inputs, pacer);
    };
    const WeightedCircuit upper = without_thresholds(cone.rebuilt(watch_, above_modules), HUGE_VAL, watch_);
    const std::optional<WeightedBdd> bdd = quick_bdd(upper, watch_);
    if (!bdd || static_cast<double>(bdd->nodes().size()) > kSmallPart) return std::nullopt;

    ModuleBdd function{{bdd->nodes().begin(), bdd->nodes().end()}, bdd->root(), {}, {}};
    for (const WeightedBdd::Decision& decision : bdd->nodes().subspan(WeightedBdd::kTrueNode + 1)) {
      for (const Literal literal : {make_literal(decision.variable), make_literal(decision.variable, true)})
        function.weights[literal] = cone.distribution.exact_probability(literal);
    }
    ConeExtractor extractor(circuit, cone.distribution, watch_);
    bool is_unate = true;
    for (const Literal child : children) {
      function.inputs.push_back({stand_in(variable_of(child)) ^ child % 2, !used[negation(child)]});
      is_unate = is_unate && function.inputs.back().alone;
      frame.node.children.push_back(split(extractor.plain({&child, 1})));
    }
    frame.node.combine = std::move(function);
    return decomposer_.end_combined(frame, is_unate);
  }
  // NOLINTEND(misc-no-recursion)

  Decomposer& decomposer_;
  Purpose purpose_;
  core::Pacer& pacer_;
  core::Watch& watch_;
  double items_left_;
  int failures_left_ = 8;  // of quick tries
};

}  // namespace

std::size_t decompose_gates(Decomposer& decomposer, WeightedCircuit cone) {
  GateRules rules(decomposer, cone.size());
  return rules.split(std::move(cone));
}

}  // namespace dnfcount::dnf
