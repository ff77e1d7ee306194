// Samples in the public header's terms. The engines draw the variables that a formula uses, and the others
// are drawn here, each by its own probability.

#include "dnf/engines/samples/samples.hpp"

#include "dnf/api/counting.hpp"
#include "dnf/api/subject.hpp"
#include "dnf/io/unicode.hpp"

namespace dnfcount {
namespace {

/// One value of each sample.
struct Column {
  dnf::Variable origin;
  dnf::ChancePair odds;
};

/// Samples are held as bits, but are written as text of about 8 bytes a value.
void require_room(std::uint64_t count, std::size_t columns, const dnf::Allowance& allowance) {
  const double bytes = static_cast<double>(count) * (8 * static_cast<double>(columns) + 64);
  if (bytes <= allowance.memory) return;
  throw core::LimitError(core::text(
      count, " samples of ", columns, " variables need ", core::rounded(std::ceil(bytes / 0x1p20), 9),
      " MiB, which is over the memory limit; ask for fewer, or raise --memory-limit"));
}

/// `columns` ascend by origin.
template <class MakeSubject>
void draw_samples(Samples& samples, std::uint64_t count, std::span<const Column> columns,
                  MakeSubject make_subject, const Options& options, const dnf::Allowance& allowance,
                  core::Context& context) {
  // No count or ranking uses this stream, so the samples are independent of them.
  const core::Random random = core::Random(options.seed).fork(0x53414d504c4553);
  context.watch().begin("sampling");
  try {
    const detail::Subject subject = make_subject();
    std::vector<dnf::Variable> sources(columns.size(), detail::Subject::kHidden);
    for (dnf::Variable variable = 0; variable < subject.origins.size(); ++variable) {
      const auto at = std::partition_point(columns.begin(), columns.end(), [&](const Column& column) {
        return column.origin < subject.origins[variable];
      });
      if (at != columns.end() && at->origin == subject.origins[variable])
        sources[at - columns.begin()] = variable;
    }
    core::Random fresh = random.fork(0);
    core::Pacer pacer(context.watch());
    dnf::Urn urn{count, [&](dnf::World&& world) {
                   std::vector<bool> values(columns.size());
                   for (std::size_t i = 0; i < values.size(); ++i, pacer.step(2))
                     values[i] = sources[i] < world.size() ? world[sources[i]]
                                                           : dnf::draw_value(columns[i].odds, fresh);
                   samples.models.push_back(std::move(values));
                 }};
    subject.visit(
        [&](const auto& formula) { dnf::draw_models(formula, urn, random.fork(1), allowance, context); });
    samples.complete = true;
  } catch (const core::Stopped&) {
    // Those drawn so far are kept.
  }
}

}  // namespace

Samples sample(const Formula& formula, std::uint64_t count, const Options& options, const Runtime& runtime) {
  options.check();
  return detail::translating_errors([&] {
    const dnf::Problem& problem = detail::Access::problem(formula);
    const dnf::Allowance allowance = detail::allowance_of(options, runtime);
    require_room(std::max<std::uint64_t>(count, 8), problem.counted_variables(), allowance);
    detail::Call call(runtime);
    std::vector<dnf::Variable> counted =
        problem.shown ? problem.shown->variables() : std::vector<dnf::Variable>();
    for (dnf::Variable variable = 0; !problem.shown && variable < problem.variables; ++variable) {
      if (!problem.gates.has(variable)) counted.push_back(variable);
    }
    std::sort(counted.begin(), counted.end());
    Samples samples;
    std::vector<Column> columns;
    for (const dnf::Variable variable : counted) {
      samples.variables.push_back(variable + 1);
      columns.push_back({variable, problem.weights.probabilities(variable)});
    }
    const auto subject = [&] { return detail::Subject::of(problem, false, allowance.memory, call.watch()); };
    draw_samples(samples, count, columns, subject, options, allowance, call.context());
    return samples;
  });
}

Samples sample(const Model& model, const std::string& name, std::uint64_t count, const Options& options,
               const Runtime& runtime) {
  options.check();
  return detail::translating_errors([&] {
    const auto& data = detail::ModelAccess::data(model);
    const std::vector<dnf::NamedModel::Target> targets = detail::find_targets(data.model, {&name, 1});
    if (targets.size() > 1)
      detail::reject(dnf::quoted_name(name), " follows several initiators; write it in full");
    const dnf::Allowance allowance = detail::allowance_of(options, runtime);
    detail::Call call(runtime);
    std::vector<dnf::Literal> tops;
    for (const dnf::NamedModel::Term& term : targets[0].terms) tops.push_back(term.node);
    core::Watch endless;
    core::Pacer pacer(endless);
    const std::vector<bool> needed = data.model.network.cone(tops, pacer);
    const auto names = detail::event_names(data.model);
    Samples samples;
    std::vector<Column> columns;
    for (dnf::Variable node = 0; node < names.size(); ++node) {
      if (!needed[node] || names[node] == nullptr) continue;
      samples.names.push_back(names[node]->first);
      columns.push_back({node, data.model.network.probabilities(node)});
    }
    require_room(count, columns.size(), allowance);
    const auto subject = [&] {
      return detail::Subject::of(data, targets[0], false, allowance.memory, call.watch());
    };
    draw_samples(samples, count, columns, subject, options, allowance, call.context());
    return samples;
  });
}

}  // namespace dnfcount
