// The min-fill heuristic always eliminates the variable that adds the fewest edges. Each variable's fill
// follows from the number of edges among its neighbours, which is kept up to date edge by edge.
//
// A table doubles with each variable, so a slightly better order saves much. Tries after the first therefore
// scale each variable's fill by a pseudo-random factor. That depends only on the number of the try, so an
// exact result does not depend on the seed.

#include "dnf/engines/buckets/min_fill.hpp"

#include <boost/container/static_vector.hpp>

#include "dnf/engines/costs.hpp"

namespace dnfcount::dnf {
namespace {

/// It is never 0, which marks a free slot.
std::uint64_t edge_between(Variable a, Variable b) {
  return std::uint64_t{std::max(a, b)} << 32 | std::min(a, b);
}

}  // namespace

std::uint64_t& EliminationGraph::slot(std::uint64_t edge) {
  ++probes_;
  std::size_t at = edge * 0x9e3779b97f4a7c15 >> (64 - std::countr_zero(slots_.size()));
  while (slots_[at] != 0 && slots_[at] != edge) at = (at + 1) & (slots_.size() - 1);
  return slots_[at];
}

const std::vector<Variable>& EliminationGraph::neighbours(Variable variable) {
  Node& node = nodes_[variable];
  if (node.neighbours.size() > node.degree)
    std::erase_if(node.neighbours, [&](Variable other) { return !has(other); });
  return node.neighbours;
}

EliminationGraph::Node& EliminationGraph::change(Variable variable) {
  if (!std::exchange(nodes_[variable].changed, true)) changed_.push_back(variable);
  return nodes_[variable];
}

void EliminationGraph::add_edge(Variable a, Variable b) {
  if (degree(b) < degree(a)) std::swap(a, b);
  std::uint64_t common = 0;
  for (const Variable other : neighbours(a)) {
    if (slot(edge_between(other, b)) == 0) continue;
    ++change(other).triangles;
    ++common;
  }
  for (const auto& [end, other] : {std::pair(a, b), std::pair(b, a)}) {
    Node& node = change(end);
    if (node.neighbours.empty()) node.neighbours.reserve(8);
    node.neighbours.push_back(other);
    node.triangles += common;
    ++node.degree;
  }
  ++edges_;
  slot(edge_between(a, b)) = edge_between(a, b);
  if (3 * ++entered_ < slots_.size()) return;
  for (const std::uint64_t edge : std::exchange(slots_, std::vector<std::uint64_t>(2 * slots_.size()))) {
    if (edge != 0) slot(edge) = edge;
  }
}

void EliminationGraph::connect(std::span<const Variable> variables) {
  for (std::size_t i = 0; i < variables.size(); ++i) {
    for (const Variable other : variables.first(i)) {
      if (other != variables[i] && slot(edge_between(other, variables[i])) == 0)
        add_edge(other, variables[i]);
    }
  }
}

void EliminationGraph::eliminate(Variable variable) {
  const std::vector<Variable>& around = neighbours(variable);
  if (fill(variable) > 0) connect(around);
  for (const Variable other : around) {
    Node& node = change(other);
    node.triangles -= around.size() - 1;
    --node.degree;
  }
  edges_ -= around.size();
  --left_;
  nodes_[variable] = {.neighbours = {}, .eliminated = true};
}

double MinFill::advance(double budget, double memory, core::Watch& watch) {
  core::Pacer pacer(watch);
  work_ = 0;
  for (bool goes_on = true; goes_on && !has_ended_ && work_ < budget;) {
    if (added_ < factors_.literals.size()) {
      add_factor();
    } else if (!is_trying_) {
      begin_try();
    } else if (!eliminate_next()) {
      goes_on = is_trying_ = false;
      has_ended_ = !start_ || std::isinf(best_entries_);
    }
    const std::size_t probes = graph_.take_probes();
    work_ += cost::edge_probe(graph_.bytes()) * static_cast<double>(probes) + cost::kOrderStep;
    pacer.step(probes + 16);
    has_ended_ = has_ended_ || bytes() > memory || (std::isinf(best_entries_) && graph_.is_too_dense());
  }
  return work_;
}

void MinFill::add_factor() {
  boost::container::static_vector<Variable, kMostTableVariables> variables;
  for (const Literal literal : factors_.literals[added_++]) variables.push_back(variable_of(literal));
  graph_.connect({variables.data(), variables.size()});
}

void MinFill::begin_try() {
  if (start_) {
    graph_ = start_->graph;
    order_.resize(start_->eliminated);
    entries_ = start_->entries;
  }
  ++tries_;
  is_trying_ = true;
  queue_ = {};
  graph_.take_changed([](Variable) {});
  for (Variable variable = 0; variable < factors_.variables; ++variable) enqueue(variable);
  work_ += cost::kOrderCopyByte * graph_.bytes();
}

std::uint64_t MinFill::score(Variable variable) const {
  const std::uint64_t noise = tries_ == 1 ? 0 : core::Random::mix(tries_ << 32 | variable) % 256;
  return graph_.fill(variable) * (256 + noise) * 32 + graph_.degree(variable);
}

void MinFill::enqueue(Variable variable) {
  if (!graph_.has(variable) || graph_.degree(variable) > kMostTableVariables) return;
  queue_.emplace(score(variable), variable);
  work_ += cost::kOrderCandidate;
}

bool MinFill::eliminate_next() {
  if (graph_.left() == 0) {
    best_ = order_;
    best_entries_ = entries_;
    return false;
  }
  const auto is_current = [&](const Candidate& candidate) {
    return graph_.has(candidate.second) && graph_.degree(candidate.second) <= kMostTableVariables &&
           candidate.first == score(candidate.second);
  };
  while (!queue_.empty() && !is_current(queue_.top())) queue_.pop();
  if (queue_.empty()) return false;
  const Variable variable = queue_.top().second;
  // Until a step adds more than one edge, other choices gain next to nothing.
  if (!start_ && graph_.fill(variable) > 1) {
    start_ = {graph_, order_.size(), entries_};
    work_ += cost::kOrderCopyByte * graph_.bytes();
  }
  entries_ += static_cast<double>(std::uint64_t{1} << graph_.degree(variable));
  if (entries_ >= best_entries_) return false;
  order_.push_back(variable);
  graph_.eliminate(variable);
  graph_.take_changed([&](Variable other) { enqueue(other); });
  return true;
}

}  // namespace dnfcount::dnf
