// Loops on complete graphs. Their frontiers are far too wide for an exact search, but by symmetry the spread
// from the first nodes is a small Markov chain: take the reached nodes one at a time, and draw the links from
// each to the nodes that are not reached yet.

#include <array>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

#include "perf/calibration/families.hpp"

namespace dnfcount::perf {
namespace {

/// The nodes are the seeds, which are reached, and then two classes. A link into a node of a class works with
/// that class's probability.
struct CompleteGraph {
  std::string name;
  int seeds;
  std::array<int, 2> sizes;
  std::array<double, 2> works;
  bool undirected = false;
  bool first_needs_two = false;  ///< a node of the first class needs two links from reached nodes

  [[nodiscard]] int nodes() const { return seeds + sizes[0] + sizes[1]; }

  /// That some node is not reached.
  [[nodiscard]] double failure() const {
    const auto binomial = [](int hits, int trials, double p) {
      long double term = std::pow(1.0L - p, trials - hits);
      for (int i = 1; i <= hits; ++i) term *= static_cast<long double>(p) * (trials - hits + i) / i;
      return term;
    };
    std::map<std::array<int, 2>, long double> waiting = {{sizes, 1}};
    long double failed = 0;
    for (int taken = 0; taken < nodes(); ++taken) {
      for (const auto& [left, mass] : std::exchange(waiting, {})) {
        if (taken + left[0] + left[1] == nodes()) {
          failed += mass;
          continue;
        }
        for (int first = 0; first <= left[0]; ++first) {
          for (int second = 0; second <= left[1]; ++second) {
            waiting[{left[0] - first, left[1] - second + (first_needs_two ? first : 0)}] +=
                mass * binomial(first, left[0], works[0]) * binomial(second, left[1], works[1]);
          }
        }
      }
    }
    return static_cast<double>(failed);
  }

  [[nodiscard]] Family family() const {
    const int n = nodes();
    const auto link = [&](int from, int to) {
      return 1 + (undirected ? std::min(from, to) * n + std::max(from, to) : from * n + to);
    };
    const auto arc = [&](int from, int to) { return 1 + n * n + from * n + to; };
    const auto reached = [&](int node) { return 1 + 2 * n * n + node; };
    const int all_reached = reached(n);
    Formula formula(all_reached);
    for (int to = 0; to < n; ++to) {
      const bool is_first = to < seeds + sizes[0];
      std::vector<int> arcs;
      for (int from = 0; from < n; ++from) {
        formula.set_probability(1 + from * n + to, works[is_first ? 0 : 1]);
        formula.add_gate(arcs.emplace_back(arc(from, to)), 2, {link(from, to), reached(from)});
      }
      arcs.erase(arcs.begin() + to);
      formula.add_gate(reached(to), to < seeds ? 0 : is_first && first_needs_two ? 2 : 1, arcs);
    }
    std::vector<int> all(n);
    std::iota(all.begin(), all.end(), reached(0));
    formula.add_gate(all_reached, n, all);
    formula.add_cube({-all_reached});
    return {name, std::move(formula), failure(), true};
  }
};

}  // namespace

std::vector<Family> network_families() {
  std::vector<Family> families;
  families.push_back(CompleteGraph{"complete graph", 1, {0, 19}, {0.5, 0.5}, true}.family());
  families.push_back(CompleteGraph{"complete digraph", 1, {7, 8}, {0.55, 0.6}}.family());
  return families;
}

std::vector<Family> loop_families() {
  std::vector<Family> families;
  families.push_back(CompleteGraph{"bootstrap percolation", 3, {17, 0}, {0.3, 0.3}, false, true}.family());
  families.push_back(CompleteGraph{"sparse complete graph", 1, {0, 29}, {0.15, 0.15}, true}.family());
  return families;
}

}  // namespace dnfcount::perf
