#include <cmath>
#include <vector>

#include "dnf/api/access.hpp"
#include "dnf/api/call.hpp"
#include "dnf/io/files.hpp"

namespace dnfcount {
namespace {

using detail::reject;
using dnf::checked_literal;
using dnf::checked_literals;

void weigh(dnf::Instance& instance, std::uint32_t variable, const core::Wide& positive,
           const core::Wide& negative) {
  const dnf::Literal literal = checked_literal(instance.variables, variable);
  if (instance.weights.has(dnf::variable_of(literal))) reject("variable ", variable, " has weights already");
  if (instance.gates.has(dnf::variable_of(literal)))
    reject("variable ", variable, " is a gate, so it has no weights");
  instance.weights.add(literal, {positive, std::nullopt}, 0);
  instance.weights.add(dnf::negation(literal), {negative, std::nullopt}, 0);
}

Formula read_source(dnf::ByteSource& source, const dnf::ReadSettings& settings, detail::Call& call) {
  dnf::TextSource text(source, call.watch());
  dnf::Instance instance = dnf::read_instance(text, settings, call.context());
  return detail::Access::wrap(std::move(instance), call.watch().seconds());
}

}  // namespace

dnf::ReadSettings detail::settings_of(const ReadOptions& options) {
  return {options.as_dnf ? dnf::Format::either : dnf::Format::dnf, options.ignore_header, options.warning};
}

Formula detail::read_file(const std::filesystem::path& path, const dnf::ReadSettings& settings,
                          const Runtime& runtime) {
  Call call(runtime);
  return read_source(*dnf::open_file(path, call.context()), settings, call);
}

Formula::Formula(std::uint32_t variables) : data_(std::make_unique<Data>()) {
  if (variables > dnf::kMaxVariables) {
    reject("there can be at most ", dnf::kMaxVariables, " variables, not ", variables);
  }
  data_->instance.variables = variables;
}

Formula::Formula(Formula&& other) noexcept = default;
Formula& Formula::operator=(Formula&& other) noexcept = default;
Formula::~Formula() = default;

Formula Formula::read(const std::filesystem::path& path, const ReadOptions& options, const Runtime& runtime) {
  return detail::read_file(path, detail::settings_of(options), runtime);
}

Formula Formula::parse(std::string_view contents, const ReadOptions& options, const Runtime& runtime) {
  detail::Call call(runtime);
  dnf::MemorySource source(contents);
  return read_source(source, detail::settings_of(options), call);
}

void Formula::add_cube(std::span<const std::int32_t> literals) {
  std::vector<dnf::Literal> cube = checked_literals(variables(), literals);
  data_->instance.add_cube(cube);
}

void Formula::add_gate(std::uint32_t variable, std::uint32_t least, std::span<const std::int32_t> literals) {
  dnf::Instance& instance = data_->instance;
  const dnf::Variable gate = dnf::variable_of(checked_literal(instance.variables, variable));
  if (instance.shown) reject("a formula with a projection cannot have gates");
  if (instance.weights.has(gate)) reject("variable ", variable, " has weights, so it cannot be a gate");
  instance.gates.add(gate, least, checked_literals(instance.variables, literals), 0);
}

void Formula::set_weights(std::uint32_t variable, double positive, double negative) {
  const auto valid = [](double weight) { return std::isfinite(weight) && weight >= 0; };
  if (!valid(positive) || !valid(negative) || (positive == 0 && negative == 0)) {
    reject("weights must be finite, 0 or more, and not both 0; variable ", variable, " was given ", positive,
           " and ", negative);
  }
  weigh(data_->instance, variable, core::Wide(positive), core::Wide(negative));
}

void Formula::set_probability(std::uint32_t variable, double probability) {
  if (!(probability >= 0 && probability <= 1)) {
    reject("a probability must be from 0 to 1; variable ", variable, " was given ", probability);
  }
  weigh(data_->instance, variable, core::Wide(probability), core::Wide::complement(probability));
}

void Formula::project_on(std::span<const std::uint32_t> variables) {
  dnf::Instance& instance = data_->instance;
  for (const std::uint32_t variable : variables) checked_literal(instance.variables, variable);
  if (!instance.gates.empty()) reject("a formula with gates cannot have a projection");
  if (!instance.shown) instance.shown.emplace();
  for (const std::uint32_t variable : variables) instance.shown->insert(variable - 1);
}

std::uint32_t Formula::variables() const { return data_->instance.variables; }

std::uint64_t Formula::cubes() const { return data_->instance.stated_cubes; }

}  // namespace dnfcount
