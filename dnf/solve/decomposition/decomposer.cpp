// Decomposition into independent parts. A real formula is often a shallow exact expression around a few hard
// parts: say one tuple that is in every cube, and a rest that is all but certain. Estimating the whole would
// spend its trials on finding the easy part's probability again, and an "and" of rare parts is far rarer than
// any of them. So each question first takes the formula apart, and runs engines only on the cores.

#include "dnf/solve/decomposition/decomposer.hpp"

#include "core/error.hpp"
#include "dnf/engines/transform/cone.hpp"
#include "dnf/formula/threshold.hpp"

namespace dnfcount::dnf {

Decomposition decompose(const Formula& formula, Purpose purpose, const Request& request) {
  return Decomposer(purpose, request).run(formula);
}

Decomposition Decomposer::run(const Formula& formula) {
  Distribution distribution = formula.distribution();
  distribution.stop_recording();
  if (purpose_ != Purpose::count) distribution.record_in(*(result_.modules = std::make_unique<Modules>()));
  Frame frame = begin(distribution);
  const bool only_cubes = purpose_ != Purpose::samples && !request_.strategy.proves();

  if (formula.is_flat()) {
    const Dnf& dnf = formula.dnf(watch());
    // A count asks for this only where it pays, but trials for derivatives gain nothing by it.
    if (purpose_ == Purpose::samples || (only_cubes && purpose_ != Purpose::count) ||
        decomposition_bytes(dnf) > limits().memory) {
      end_with(frame, Formula(std::make_unique<Dnf>(std::move(distribution), &dnf.cubes())));
    } else {
      decompose_cubes(*this, std::move(frame), formula, std::move(distribution));
    }
    return std::move(result_);
  }

  // Merged variables are biased, and a method that takes only cubes may need them fair. There is no rule for
  // drawing the inputs of a merged threshold gate.
  using Merge = ConeExtractor::Merge;
  const Merge merge = only_cubes                     ? Merge::none
                      : purpose_ == Purpose::samples ? Merge::conjunctions
                                                     : Merge::all;
  WeightedCircuit cone = ConeExtractor(formula.gates().circuit, distribution, watch())
                             .simplified(formula.gates().outputs, merge);
  if (!only_cubes) {
    decompose_gates(*this, std::move(cone));
    return std::move(result_);
  }
  Formula whole(with_small_loops_unrolled(for_engines(std::move(cone), limits().memory, watch()), watch()),
                watch());
  if (!whole.has_dnf(limits().memory)) {
    throw core::LimitError({core::text("the method ", name_of(request_.strategy.source),
                                       " takes only flat cubes, and these gates multiply out to too many"),
                            {Remedy::use_auto_method, Remedy::use_exact_method}});
  }
  whole.flatten(watch());
  end_with(frame, std::move(whole));
  return std::move(result_);
}

// Each open part takes a share of epsilon and delta, and the scheduler looks at all of them before each turn.
std::size_t Decomposer::most_open_parts() const {
  constexpr std::size_t kMostCores = 256;
  constexpr std::size_t kMostMixedCores = 32;
  if (purpose_ == Purpose::exact_gradient) return kMaxCubes;
  const std::size_t most = purpose_ == Purpose::estimated_gradient ? kMostGradientCores
                           : purpose_ == Purpose::mixed_gradient   ? kMostMixedCores
                                                                   : kMostCores;
  return most - std::min(result_.cores.size() + waiting_, most - 1);
}

void Decomposer::add_cube(Parts& parts, const Distribution& distribution, Cube cube) {
  parts.solved.push_back(cube.size() == 1 ? distribution.exact_probability(cube[0])
                                          : distribution.exact_probability(cube, pacer_));
  if (!result_.modules) return;
  std::vector<Literal> inputs;
  for (const Literal literal : cube) inputs.push_back(distribution.module_of(literal));
  parts.modules.push_back(module_of(inputs.size(), inputs));
}

void Decomposer::add_node(Parts& parts, std::size_t node) {
  const Decomposition::Node& last = result_.nodes[node];
  if (last.core || last.combine) return parts.open.push_back(node);
  parts.solved.push_back(last.constant + last.factor);
  if (result_.modules) parts.modules.push_back(last.module);
  result_.nodes.pop_back();
}

void Decomposer::take_out(Frame& frame, Join join, Parts& parts) {
  if (parts.solved.empty()) return;
  const Probability joined = join_independent(join, parts.solved, pacer_);
  Decomposition::Node& node = frame.node;
  if (join == Join::any) node.constant = node.constant + node.factor * joined;
  node.factor = node.factor * (join == Join::any ? !joined : joined);
  if (result_.modules) frame.taken.emplace_back(join, std::exchange(parts.modules, {}));
  parts.solved.clear();
}

std::size_t Decomposer::close(Frame& frame, Literal inside) {
  for (; !frame.taken.empty(); frame.taken.pop_back()) {
    auto& [join, inputs] = frame.taken.back();
    inputs.push_back(inside);
    inside = module_of(join == Join::all ? inputs.size() : 1, inputs);
  }
  frame.node.module = inside;
  result_.nodes.push_back(std::move(frame.node));
  return result_.nodes.size() - 1;
}

std::size_t Decomposer::end_with(Frame& frame, bool value) {
  if (!value) frame.node.factor = frame.node.factor * Probability::of(core::Dyadic());
  return close(frame, module_of(0, {}) ^ (value ? 0 : 1));
}

std::size_t Decomposer::end_with(Frame& frame, Formula core) {
  if (core.is_flat() && core.dnf(watch()).is_trivial())
    return end_with(frame, core.dnf(watch()).narrowest() == 0);
  Literal module = 0;
  if (result_.modules) {
    std::vector<Literal> inputs(core.distribution().variables());
    for (Variable variable = 0; variable < inputs.size(); ++variable)
      inputs[variable] = core.distribution().module_of(make_literal(variable));
    module = result_.modules->add_core(inputs);
    result_.core_modules.push_back(variable_of(module));
  }
  frame.node.core = result_.cores.size();
  result_.cores.push_back(std::move(core));
  return close(frame, module);
}

std::size_t Decomposer::end_with(Frame& frame, std::size_t least, Parts parts) {
  const std::size_t all = parts.solved.size() + parts.open.size();
  if (least == 1 || least == all) {
    const Join join = least == all ? Join::all : Join::any;
    take_out(frame, join, parts);
    if (parts.open.empty()) return end_with(frame, join == Join::all);
    least = join == Join::all ? parts.open.size() : 1;
    frame.node.combine = [join](std::span<Probability> values, core::Pacer& pacer) {
      return join_independent(join, values, pacer);
    };
  } else {
    // The solved parts are taken in once, since the node is evaluated after every turn of an engine.
    require_few_steps(least, all, watch());
    Threshold<Probability> known(least, all, Probability::of(core::Dyadic()),
                                 Probability::of(core::Dyadic(1)));
    for (const Probability& value : parts.solved) known.add({value, !value}, pacer_);
    frame.node.combine = [known](std::span<Probability> values, core::Pacer& pacer) {
      Threshold<Probability> threshold = known;
      for (const Probability& value : values) threshold.add({value, !value}, pacer);
      return threshold.decided()[0];
    };
  }
  for (const std::size_t node : parts.open) parts.modules.push_back(result_.nodes[node].module);
  frame.node.children = std::move(parts.open);
  return close(frame, module_of(least, parts.modules));
}

std::size_t Decomposer::end_combined(Frame& frame, bool is_unate) {
  result_.is_unate = result_.is_unate && is_unate;
  return close(frame, 0);
}

}  // namespace dnfcount::dnf
