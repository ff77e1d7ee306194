#pragma once

#include <queue>
#include <vector>

#include "core/random.hpp"
#include "dnf/engines/buckets/factors.hpp"

namespace dnfcount::dnf {

/// The graph in which two variables are neighbours if they share a table. Eliminating one makes its
/// neighbours each other's, and the edges which that would add are its fill.
class EliminationGraph {
 public:
  explicit EliminationGraph(std::uint32_t variables) : nodes_(variables), left_(variables) {}

  /// Makes all these variables neighbours.
  void connect(std::span<const Variable> variables);
  void eliminate(Variable variable);
  /// Calls `visit` once for each variable whose degree or fill has changed since the last call.
  template <class Visit>
  void take_changed(Visit visit) {
    for (const Variable variable : changed_) {
      nodes_[variable].changed = false;
      visit(variable);
    }
    changed_.clear();
  }

  [[nodiscard]] bool has(Variable variable) const { return !nodes_[variable].eliminated; }
  [[nodiscard]] std::uint64_t degree(Variable variable) const { return nodes_[variable].degree; }
  [[nodiscard]] std::uint64_t fill(Variable variable) const {
    return degree(variable) * (degree(variable) - 1) / 2 - nodes_[variable].triangles;
  }
  [[nodiscard]] std::size_t left() const { return left_; }
  /// Each elimination removes at most as many edges as a table has variables.
  [[nodiscard]] bool is_too_dense() const { return edges_ > kMostTableVariables * left_; }
  /// The edges that were looked up since the last call.
  std::size_t take_probes() { return std::exchange(probes_, 0); }
  [[nodiscard]] double bytes() const {
    return static_cast<double>(80 * nodes_.size() + 8 * slots_.size() + 16 * entered_);
  }

 private:
  struct Node {
    std::vector<Variable> neighbours;  ///< some may have been eliminated
    std::uint64_t triangles = 0;       ///< the edges among its neighbours
    std::uint32_t degree = 0;
    bool eliminated = false;
    bool changed = false;
  };

  std::uint64_t& slot(std::uint64_t edge);
  void add_edge(Variable a, Variable b);
  const std::vector<Variable>& neighbours(Variable variable);
  Node& change(Variable variable);

  std::vector<Node> nodes_;
  std::vector<std::uint64_t> slots_ = std::vector<std::uint64_t>(64);  // a hash set of all edges ever added
  std::vector<Variable> changed_;
  std::size_t left_;
  std::size_t edges_ = 0;
  std::size_t entered_ = 0;
  std::size_t probes_ = 0;
};

/// Looks for a good order of elimination by the min-fill heuristic, in as many tries as it is given work for.
class MinFill {
 public:
  /// The factors must outlive this.
  explicit MinFill(const Factors& factors) : factors_(factors), graph_(factors.variables) {}

  /// Stops early at the end of a try, or once it holds over `memory` bytes. Returns the work done.
  double advance(double budget, double memory, core::Watch& watch);

  /// Whether more work would be in vain. If there is no order by then, the formula is too wide.
  [[nodiscard]] bool has_ended() const { return has_ended_; }
  /// The best so far. It has all the variables.
  [[nodiscard]] const std::vector<Variable>& order() const { return best_; }
  /// The entries of the tables that this order's eliminations leave. It is infinite if there is no order.
  [[nodiscard]] double entries() const { return best_entries_; }
  [[nodiscard]] double bytes() const { return 2 * graph_.bytes() + 16 * static_cast<double>(queue_.size()); }

 private:
  using Candidate = std::pair<std::uint64_t, Variable>;
  /// What all tries have in common.
  struct Start {
    EliminationGraph graph;
    std::size_t eliminated;
    double entries;
  };

  void add_factor();
  /// Returns false if that ends the try.
  bool eliminate_next();
  void begin_try();
  void enqueue(Variable variable);
  [[nodiscard]] std::uint64_t score(Variable variable) const;

  const Factors& factors_;
  EliminationGraph graph_;
  std::optional<Start> start_;
  std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> queue_;  // may have outdated scores
  std::size_t added_ = 0;                                                         // factors
  std::uint64_t tries_ = 0;
  bool is_trying_ = false;
  bool has_ended_ = false;
  double work_ = 0;
  std::vector<Variable> order_;
  double entries_ = 0;
  std::vector<Variable> best_;
  double best_entries_ = HUGE_VAL;
};

}  // namespace dnfcount::dnf
