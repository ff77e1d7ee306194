#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <vector>

#include "dnf/api/access.hpp"
#include "dnf/api/call.hpp"
#include "dnf/formula/network.hpp"
#include "dnf/io/files.hpp"

namespace dnfcount {
namespace {

using detail::reject;
using dnf::checked_literal;
using dnf::checked_literals;

void require_probability(std::uint64_t variable, double probability) {
  if (!(probability >= 0 && probability <= 1))
    reject("a probability must be from 0 to 1; variable ", variable, " was given ", probability);
}

void require_unweighted(const dnf::Instance& instance, dnf::Variable variable) {
  if (instance.weights.has(variable)) reject("variable ", variable + 1, " has weights already");
  if (instance.gates.has(variable)) reject("variable ", variable + 1, " is a gate, so it has no weights");
}

void weigh(dnf::Instance& instance, dnf::Literal literal, const core::Wide& positive,
           const core::Wide& negative) {
  require_unweighted(instance, dnf::variable_of(literal));
  instance.weights.add(literal, {positive, std::nullopt}, 0);
  instance.weights.add(dnf::negation(literal), {negative, std::nullopt}, 0);
}

/// The instance's variable for the user's `variable`. Throws unless that can become a gate.
dnf::Variable new_gate(const Formula& formula, std::uint32_t variable) {
  const dnf::Instance& instance = detail::Access::instance(formula);
  const dnf::Variable gate = dnf::variable_of(checked_literal(formula.variables(), variable));
  if (instance.shown) reject("a formula with a projection cannot have gates");
  if (instance.weights.has(gate)) reject("variable ", variable, " has weights, so it cannot be a gate");
  if (instance.gates.has(gate))
    reject("gate ", variable, " is defined twice; give one of them another number");
  return gate;
}

/// The network in which the first of the `terminals` has to reach the rest.
dnf::Network network_of(const Formula::Graph& graph, std::uint32_t variables,
                        std::vector<std::uint32_t> terminals) {
  dnf::Network network;
  std::unordered_map<std::uint32_t, std::uint32_t> places;
  const auto place_of = [&](std::uint32_t number) {
    const auto [entry, is_new] = places.try_emplace(number);
    if (is_new) entry->second = network.add_node();
    return entry->second;
  };
  for (const Formula::Graph::Node& node : graph.nodes) {
    const std::uint32_t place = place_of(node.number);
    if (node.literal != 0) network.nodes[place].condition.push_back(checked_literal(variables, node.literal));
  }
  for (const Formula::Graph::Link& link : graph.links) {
    network.links.push_back({place_of(link.from), place_of(link.to), !link.directed});
    if (link.literal != 0) network.links.back().condition = {checked_literal(variables, link.literal)};
  }
  for (std::uint32_t& terminal : terminals) {
    if (!places.contains(terminal)) reject("the terminal ", terminal, " is no node of the graph");
    terminal = places[terminal];
  }
  network.set_terminals(terminals);
  return network;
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
  const dnf::Variable gate = new_gate(*this, variable);
  data_->instance.gates.add(gate, least, checked_literals(variables(), literals), 0);
}

void Formula::add_connected(std::uint32_t variable, const Graph& graph) {
  std::vector<std::uint32_t> all;
  all.reserve(graph.nodes.size() + 2 * graph.links.size());
  for (const Graph::Node& node : graph.nodes) all.push_back(node.number);
  for (const Graph::Link& link : graph.links) all.insert(all.end(), {link.from, link.to});
  add_connected(variable, graph, all);
}

void Formula::add_connected(std::uint32_t variable, const Graph& graph,
                            std::span<const std::uint32_t> terminals) {
  if (std::ranges::any_of(graph.links, &Graph::Link::directed))
    reject("a graph with directed links can be connected in several senses; use add_reaches");
  if (terminals.empty()) return add_gate(variable, 0, {});
  add_reaches(variable, graph, terminals[0], terminals.subspan(1));
}

void Formula::add_reaches(std::uint32_t variable, const Graph& graph, std::uint32_t source,
                          std::span<const std::uint32_t> targets) {
  dnf::Instance& instance = data_->instance;
  const dnf::Variable gate = new_gate(*this, variable);
  std::vector<std::uint32_t> terminals = {source};
  terminals.insert(terminals.end(), targets.begin(), targets.end());
  const dnf::Network network = network_of(graph, variables(), std::move(terminals));
  // A node or a link takes two gates at most. Running out of numbers midway would leave some undefined.
  const std::uint32_t before = instance.variables;
  if (before + 2 * (network.nodes.size() + network.links.size()) > dnf::kMaxVariables)
    throw core::LimitError("with the graph's gates there would be over 2^31 - 1 variables");
  core::Watch endless;
  core::Pacer pacer(endless);
  const dnf::Literal reached = dnf::add_reachability(instance, network, pacer);
  data_->auxiliary_gates += instance.variables - before;
  instance.gates.add(gate, 1, {&reached, 1}, 0);
}

void Formula::set_weights(std::uint32_t variable, double positive, double negative) {
  const auto valid = [](double weight) { return std::isfinite(weight) && weight >= 0; };
  if (!valid(positive) || !valid(negative) || (positive == 0 && negative == 0)) {
    reject("weights must be finite, 0 or more, and not both 0; variable ", variable, " was given ", positive,
           " and ", negative);
  }
  weigh(data_->instance, checked_literal(variables(), variable), core::Wide(positive), core::Wide(negative));
}

void Formula::set_probability(std::uint32_t variable, double probability) {
  require_probability(variable, probability);
  weigh(data_->instance, checked_literal(variables(), variable), core::Wide(probability),
        core::Wide::complement(probability));
}

void Formula::add_choice(std::uint32_t first, std::span<const double> probabilities, std::string_view name) {
  dnf::Instance& instance = data_->instance;
  if (instance.shown) reject("a formula with a projection cannot have alternatives");
  if (probabilities.empty()) return;
  for (std::size_t i = 0; i < probabilities.size(); ++i) {
    const auto number = static_cast<std::int64_t>(first + i);
    require_unweighted(instance, dnf::variable_of(checked_literal(variables(), number)));
    require_probability(first + i, probabilities[i]);
  }
  core::Wide sum;
  for (const double probability : probabilities) sum = sum + core::Wide(probability);
  if (sum.to_double() > 1 + dnf::Alternatives::kTolerance) {
    reject("the alternatives of ",
           name.empty() ? core::text("the choice at variable ", first) : std::string(name), " sum to ",
           core::rounded(sum.to_double(), 9),
           ", which is more than 1; if they are rounded, divide each by their sum");
  }
  const dnf::Choice& choice =
      data_->choices.emplace_back(dnf::Choice{first - 1, {probabilities.begin(), probabilities.end()}});
  for (dnf::Variable variable = choice.first; variable < choice.end(); ++variable)
    instance.weights.set(variable, dnf::pair_of(probabilities[variable - choice.first]));
}

void Formula::project_on(std::span<const std::uint32_t> variables) {
  dnf::Instance& instance = data_->instance;
  if (!data_->choices.empty()) reject("a formula with alternatives cannot have a projection");
  for (const std::uint32_t variable : variables) checked_literal(this->variables(), variable);
  if (!instance.gates.empty()) reject("a formula with gates cannot have a projection");
  if (!instance.shown) instance.shown.emplace();
  for (const std::uint32_t variable : variables) instance.shown->insert(variable - 1);
}

std::uint32_t Formula::variables() const { return data_->instance.variables - data_->auxiliary_gates; }

std::uint64_t Formula::cubes() const { return data_->instance.stated_cubes; }

}  // namespace dnfcount
