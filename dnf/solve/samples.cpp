// Samples of models. Decomposition leaves an "and" of independent cores, so a model of the formula is one of
// each core. Trials on cubes, trials from upper BDDs and bucket elimination all give those with the right
// distribution, so they take turns as the engines of a count do. A model of a core gives each merged variable
// a value, and the variables that were merged are then drawn given that value. Variables that the formula
// does not use are drawn by their own probabilities.

#include <deque>

#include "dnf/engines/bdd/ordering.hpp"
#include "dnf/engines/factories.hpp"
#include "dnf/formula/compile.hpp"
#include "dnf/solve/decomposition/decomposition.hpp"
#include "dnf/solve/scheduler.hpp"
#include "dnf/solve/solver.hpp"

namespace dnfcount::dnf {

namespace {

/// The engines that draw the models of one core, and the models that wait for those of the other cores.
class SamplePortfolio final : public Portfolio {
 public:
  SamplePortfolio(const Formula& core, std::uint64_t wanted, const Resources& resources, core::Random random)
      : samples{wanted, [this](Assignment&& model) { drawn.push_back(std::move(model)); }} {
    if (core.has_dnf(resources.limits.memory))
      add(make_karp_luby_sampler(core, samples, resources, random.fork(0)));
    std::uint64_t stream = 0;
    Orderings orderings = orderings_of(core, resources);
    if (orderings.for_trials) orderings.for_bdds.push_back(orderings.for_trials);
    for (const std::shared_ptr<VariableOrdering>& ordering : orderings.for_bdds) {
      add(ordering);
      add(make_bdd_sampler(ordering, samples, resources, random.fork(++stream)));
    }
    add(make_bucket_sampler(core, samples, resources, random.fork(++stream)));
  }

  [[nodiscard]] bool is_done() const override { return samples.wanted == 0; }

  SampleRequest samples;
  std::deque<Assignment> drawn;
};

/// Gives the inputs of an "and" their values, if that is false. Each is the first to fail with its part of
/// the probability that any does from there on, and those after that one are free.
void draw_failing(const Modules& modules, Cube inputs, std::vector<std::optional<bool>>& values,
                  core::Random& random) {
  std::vector<ProbabilityPair> later(inputs.size() + 1, {core::Wide(1), core::Wide()});
  for (std::size_t i = inputs.size(); i-- > 0;) later[i] = both(modules.pair(inputs[i]), later[i + 1]);
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    const ProbabilityPair own = modules.pair(inputs[i]);
    const bool fails = draw_value({own[1] / later[i][1], own[0] * later[i + 1][1] / later[i][1]}, random);
    values[variable_of(inputs[i])] = fails == is_negated(inputs[i]);
    if (fails) return;
  }
}

/// Takes a model of each core, and gives the values that follow for the modules. A leaf that has none is
/// free.
std::vector<std::optional<bool>> values_of_modules(const Decomposition& parts,
                                                   std::deque<SamplePortfolio>& cores, core::Random& random) {
  const Modules& modules = *parts.modules;
  std::vector<std::optional<bool>> values(modules.size());
  const auto set = [&](Literal literal, bool holds) {
    values[variable_of(literal)] = holds != is_negated(literal);
  };
  set(parts.nodes.back().module, true);
  for (std::size_t i = 0; i < cores.size(); ++i) {
    const Cube variables = modules.inputs(parts.core_modules[i]);
    const Assignment& model = cores[i].drawn.front();
    for (Variable variable = 0; variable < model.size(); ++variable)
      set(variables[variable], model[variable]);
    cores[i].drawn.pop_front();
  }
  for (Variable module = modules.size(); module-- > modules.leaves();) {
    if (values[module] == false) draw_failing(modules, modules.inputs(module), values, random);
    if (values[module] != true || modules.is_core(module)) continue;
    for (const Literal input : modules.inputs(module)) set(input, true);
  }
  return values;
}

void draw_samples(const Instance& instance, const Target& target, std::span<const Variable> columns,
                  std::uint64_t wanted, const Request& request, std::vector<std::vector<bool>>& models) {
  core::Watch& watch = request.watch();
  core::Pacer pacer(watch);
  const CompiledTarget compiled = compile_target(instance, target, false, watch);
  const Decomposition parts = decompose(compiled.formula, Purpose::samples, request);
  if (parts.modules->pair(parts.nodes.back().module)[0].is_zero()) return;
  std::vector<Variable> leaves(columns.size(), VariableMap::kAbsent);
  for (Variable leaf = 0; leaf < compiled.origins.size(); ++leaf, pacer.step(16)) {
    const auto at = std::lower_bound(columns.begin(), columns.end(), compiled.origins[leaf]);
    if (at != columns.end() && *at == compiled.origins[leaf]) leaves[at - columns.begin()] = leaf;
  }

  Resources resources{request.context, request.limits};
  Scheduler scheduler(resources, compiled.formula.size());
  std::deque<SamplePortfolio> cores;
  std::vector<Portfolio*> plan;
  plan.reserve(parts.cores.size());
  for (const Formula& core : parts.cores)
    plan.push_back(&cores.emplace_back(core, wanted, resources, request.random.fork(cores.size() + 1)));
  if (!plan.empty()) scheduler.add_plan(std::move(plan));
  core::Random random = request.random.fork(0);
  const auto any_core = [&](auto test) { return std::any_of(cores.begin(), cores.end(), test); };
  while (models.size() < wanted &&
         !any_core([](const SamplePortfolio& core) { return core.samples.impossible; })) {
    if (any_core([](const SamplePortfolio& core) { return core.drawn.empty(); })) {
      watch.set_progress(static_cast<double>(models.size()) / static_cast<double>(wanted));
      scheduler.take_turn();
      continue;
    }
    const std::vector<std::optional<bool>> values = values_of_modules(parts, cores, random);
    std::vector<bool> model(columns.size());
    for (std::size_t i = 0; i < columns.size(); ++i, pacer.step(4)) {
      const std::optional<bool> value = leaves[i] != VariableMap::kAbsent ? values[leaves[i]] : std::nullopt;
      model[i] = value ? *value : draw_value(instance.weights.probabilities(columns[i]), random);
    }
    models.push_back(std::move(model));
    pacer.step(64);
  }
}

}  // namespace

// Samples are held as bits, but are written as text of about 8 bytes a value.
void require_room_for_samples(std::uint64_t wanted, std::size_t columns, const Limits& limits) {
  const double bytes = static_cast<double>(wanted) * (8 * static_cast<double>(columns) + 64);
  if (bytes <= limits.memory) return;
  throw core::LimitError(
      {core::text(wanted, " samples of ", columns, " variables need ",
                  core::rounded(std::ceil(bytes / 0x1p20), 9), " MiB, which is over the memory limit"),
       {Remedy::raise_memory_limit},
       "ask for fewer"});
}

bool sample(const Instance& instance, const Target& target, std::span<const Variable> columns,
            std::uint64_t wanted, const Request& request, std::vector<std::vector<bool>>& models) {
  require_room_for_samples(wanted, columns.size(), request.limits);
  try {
    // No count or ranking uses this stream, so the samples are independent of them.
    draw_samples(instance, target, columns, wanted, request.fork(0x53414d504c4553), models);
    return true;
  } catch (const core::Stopped&) {
    return false;
  }
}

}  // namespace dnfcount::dnf
