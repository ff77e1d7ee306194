#include "dnf/api/subject.hpp"

namespace dnfcount::detail {
namespace {

using core::Wide;

/// A sum of terms is its total factor times the probability that a term which is picked by its factor holds.
/// Hidden events do the picking: each takes its term if no earlier one has.
dnf::Literal add_mixture(dnf::Network& network, std::span<const dnf::NamedModel::Term> terms) {
  dnf::Literal rest = network.constant(false);
  Wide later;
  for (const dnf::NamedModel::Term& term : terms) {
    if (term.factor.is_zero()) continue;
    const Wide sum = later + term.factor;
    if (later.is_zero()) {
      rest = term.node;
    } else {
      const dnf::Literal picks = network.event({term.factor / sum, later / sum});
      rest = network.any_of(std::array{network.all_of(std::array{picks, term.node}),
                                       network.all_of(std::array{dnf::negation(picks), rest})});
    }
    later = sum;
  }
  return rest;
}

}  // namespace

Subject Subject::of(const dnf::Problem& problem, bool keeping, double memory, core::Watch& watch) {
  Subject subject;
  if (problem.gates.empty()) {
    subject.flat = std::make_unique<dnf::FlatFormula>(problem, watch, &subject.origins);
    subject.scale = subject.flat->scale();
    return subject;
  }
  dnf::ProblemNetwork network(problem, watch);
  const dnf::Literal top = network.any_cube();
  dnf::Events events{std::vector<bool>(network.network().size(), keeping)};
  subject.gates = std::make_unique<dnf::NestedFormula>(
      dnf::compile(network.network(), {&top, 1}, network.integral(), memory, watch, &events));
  for (const dnf::Variable node : events.nodes) subject.origins.push_back(network.variable_at(node));
  subject.scale = network.scale();
  return subject;
}

Subject Subject::of(const ModelData& data, const dnf::NamedModel::Target& target, bool keeping, double memory,
                    core::Watch& watch) {
  Subject subject;
  std::vector<dnf::Literal> tops;
  for (const dnf::NamedModel::Term& term : target.terms) {
    tops.push_back(term.node);
    subject.scale = subject.scale + term.factor;
  }
  require_probabilities(data, tops, watch);
  std::optional<dnf::Network> extended;
  if (tops.size() != 1 || subject.scale.is_zero())
    tops = {add_mixture(extended.emplace(data.model.network), target.terms)};
  const dnf::Network& network = extended ? *extended : data.model.network;
  dnf::Events events{std::vector<bool>(network.size(), keeping)};
  for (const auto& [name, named] : data.model.names) {
    if (named.is_house_event) events.kept[named.node] = false;
  }
  subject.gates =
      std::make_unique<dnf::NestedFormula>(dnf::compile(network, tops, false, memory, watch, &events));
  for (const dnf::Variable node : events.nodes)
    subject.origins.push_back(node < data.model.network.size() ? node : kHidden);
  return subject;
}

// A gate that has been made an event may share its node with others that only pass it on. The first name in
// the alphabet stands for them.
std::vector<const std::pair<const std::string, dnf::NamedModel::Named>*> event_names(
    const dnf::NamedModel& model) {
  std::vector<const std::pair<const std::string, dnf::NamedModel::Named>*> names(model.network.size());
  for (const auto& entry : model.names) {
    const auto*& known = names[entry.second.node];
    if (model.network.is_event(entry.second.node) && (known == nullptr || entry.first < known->first))
      known = &entry;
  }
  for (const auto& [name, named] : model.names) {
    if (named.is_house_event) names[named.node] = nullptr;
  }
  return names;
}

}  // namespace dnfcount::detail
