#pragma once

#include <optional>
#include <unordered_map>
#include <vector>

#include "dnf/engines/trace.hpp"
#include "dnf/engines/transform/subformula.hpp"
#include "dnf/formula/distribution.hpp"

namespace dnfcount::dnf {

/// An exact probability by splitting and branching, which can be paused after any amount of work.
class Search {
 public:
  /// `distribution` must outlive the search. With `tracing`, it keeps its steps.
  Search(const Distribution& distribution, core::Watch& watch, bool tracing = false);

  /// Drops any search that is under way.
  void start(Subformula whole);
  /// Goes on until work() reaches `until`, and gives the probability if it gets there. It also gives up if
  /// it needs over `memory` bytes, and bytes() then says so.
  std::optional<Probability> run(double until, double memory);

  /// The steps of the search that has just ended.
  Trace take_trace() { return std::move(trace_.value()); }

  /// In the units of costs.hpp, over all searches so far.
  [[nodiscard]] double work() const { return work_; }
  /// The share of the tree that is finished, if all the children of a node count alike.
  [[nodiscard]] double progress() const { return progress_; }
  [[nodiscard]] double bytes() const { return stack_bytes_ + cache_bytes_ + (trace_ ? trace_->bytes() : 0); }

 private:
  struct Frame {
    std::optional<Join> join;  // none for a branch
    Splitter::Parts parts;     // still to be solved, the last first
    std::size_t first_value;   // of those solved, in values_
    double share;              // of the whole search, for each part
    Variable variable = 0;
    Subformula key = {};
  };
  struct Solved {
    Probability value;
    Trace::Part step = 0;  // if there is a trace
  };
  struct KeyHash {
    std::size_t operator()(const Subformula& formula) const { return formula.hash(); }
  };

  void spend(double work);
  bool fits(double memory);
  void push(std::optional<Join> join, Splitter::Parts parts, double share);
  void add_part(Subformula part);
  void settle(Solved solved, double share);
  bool split(Join join, Splitter::Parts parts, double cost, double size, double share);
  void open(Subformula&& part, double share);
  void branch(Subformula&& part, double share);
  Solved close();

  const Distribution& distribution_;
  core::Pacer pacer_;
  Splitter splitter_;
  std::vector<Frame> stack_;
  std::vector<Probability> values_;
  std::optional<Trace> trace_;
  std::vector<Trace::Part> steps_;  // of values_
  std::unordered_map<Subformula, Solved, KeyHash> cache_;
  double work_ = 0;
  double stack_bytes_ = 0;
  double cache_bytes_ = 0;
  double progress_ = 0;
};

}  // namespace dnfcount::dnf
