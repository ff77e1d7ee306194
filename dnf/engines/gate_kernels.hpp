#pragma once

#include <cstddef>
#include <cstdint>
#include <numeric>

#include "core/block.hpp"
#include "core/random.hpp"
#include "core/watch.hpp"
#include "dnf/formula/circuit.hpp"

namespace dnfcount::dnf {

/// A loop, prepared for sweeps in both directions.
struct SweptLoop : Circuit::Loop {
  SweptLoop(const Circuit& circuit, const Circuit::Loop& loop)
      : Circuit::Loop(loop), by_input(loop.feedbacks()) {
    std::iota(by_input.begin(), by_input.end(), first);
    std::ranges::sort(by_input, {}, [&](Variable gate) { return std::pair(circuit.inputs(gate)[0], gate); });
  }

  std::vector<Variable> by_input;  ///< its feedback gates, in the order of their inputs
};

/// Gates without loops, and one thread's memory for finding where a flip of a node reaches their output.
struct FaultCircuit {
  const Literal* inputs;
  const std::uint64_t* input_starts;  ///< by gate
  const Variable* parents;
  const std::uint64_t* parent_starts;  ///< by node
  std::size_t variables;
  Variable output;

  core::Block* columns;   ///< by node
  core::Block* observed;  ///< by node: the lanes in which flipping it changes the output
  /// The gates to evaluate again: a bit for each node, and a bit for each word of those. All are 0 between
  /// calls.
  std::uint64_t* queue;
  std::uint64_t* queued_words;
  /// Room for each node, to note those that a flip changes and their columns before it.
  Variable* changed;
  core::Block* before;
};

/// `columns` has a block for each variable and gate: its value in 512 assignments.
struct GateKernels {
  /// Draws the columns of `count` `variables`, each by the threshold at its place.
  void (*draw_columns)(const Variable* variables, const std::uint64_t* thresholds, std::size_t count,
                       core::Random random, core::Block* columns);
  /// Evaluates `count` "and" gates, whose inputs `starts` delimits in `inputs`, into the columns from `out`
  /// on.
  void (*evaluate_gates)(const Literal* inputs, const std::uint64_t* starts, std::size_t count,
                         const core::Block* columns, core::Block* out);
  /// Gives `count` feedback gates, whose columns are from `out` on, the values of their `inputs`. Returns
  /// whether that changes any.
  bool (*feed_back)(const Literal* inputs, std::size_t count, const core::Block* columns, core::Block* out);
  /// Takes `count` of a loop's `feedbacks` from the last to the first. For each it evaluates the gates from
  /// `first`, or after the input of the one before, up to its own input, and then itself.
  void (*sweep_back)(const Literal* inputs, const std::uint64_t* starts, std::size_t variables,
                     const Variable* feedbacks, std::size_t count, Variable first, core::Block* columns);

  /// Finds where `node` is observed, and returns how many gates that evaluated. If it has only one parent,
  /// that has to come first.
  std::uint64_t (*observe)(const FaultCircuit& circuit, Variable node);
  /// Adds to `counts` how many of the `lanes` have `a` equal to `b`, and how many do not.
  void (*count_agreement)(const core::Block& lanes, const core::Block& a, const core::Block& b,
                          std::uint64_t* counts);

  /// How many variables or gates a kernel takes between two polls.
  static constexpr std::size_t kStretch = 1 << 12;

  /// Draws the columns of all the `variables`. The stretch that begins at i uses the fork `first_fork` + i.
  void draw_all(std::span<const Variable> variables, const std::uint64_t* thresholds, core::Random random,
                std::size_t first_fork, core::Block* columns, core::Pacer& pacer) const {
    for (std::size_t at = 0; at < variables.size(); at += kStretch) {
      const std::size_t count = std::min(kStretch, variables.size() - at);
      draw_columns(&variables[at], thresholds + at, count, random.fork(first_fork + at), columns);
      pacer.step(16 * count);
    }
  }
  /// Evaluates all the `gates`, whose columns follow those of so many `variables`. Each of the `loops` is
  /// swept until no lane changes. Returns how many gates that evaluated, with their repeats.
  std::uint64_t evaluate_all(const CubeList& gates, std::span<const SweptLoop> loops, std::size_t variables,
                             core::Block* columns, core::Pacer& pacer) const {
    std::uint64_t evaluated = 0;
    const auto evaluate = [&](std::size_t first, std::size_t end) {
      for (std::size_t at = first - variables; at < end - variables; at += kStretch) {
        const std::size_t count = std::min(kStretch, end - variables - at);
        evaluate_gates(gates.literals.data(), &gates.starts[at], count, columns, columns + variables + at);
        pacer.step(count + gates.starts[at + count] - gates.starts[at]);
      }
      evaluated += end - first;
    };
    std::size_t next = variables;
    for (const SweptLoop& loop : loops) {
      evaluate(std::exchange(next, loop.end), loop.first);
      std::fill(columns + loop.first, columns + loop.first_inner, core::Block{});
      // Each gate of a loop only moves one way, so any order of evaluation leads to the least fixed point. A
      // sweep follows a path for as long as that goes its way, so the sweeps alternate.
      for (;; pacer.step(loop.end - loop.first)) {
        evaluate(loop.first_inner, loop.end);
        evaluated += loop.feedbacks();
        if (!feed_back(gates[loop.first - variables].data(), loop.feedbacks(), columns, columns + loop.first))
          break;
        sweep_back(gates.literals.data(), gates.starts.data(), variables, loop.by_input.data(),
                   loop.feedbacks(), loop.first_inner, columns);
        evaluated += loop.end - loop.first;
      }
    }
    evaluate(next, variables + gates.size());
    return evaluated;
  }
};

}  // namespace dnfcount::dnf
