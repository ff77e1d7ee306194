#pragma once

#include <vector>

#include "core/context.hpp"
#include "dnf/engines/gate_kernels.hpp"
#include "dnf/formula/circuit.hpp"

namespace dnfcount::dnf {

/// Gates, prepared for finding in 512 assignments at once what flipping one variable does to their top.
class FaultSimulator {
 public:
  /// What flipping one variable has found.
  struct Pivots {
    std::array<std::uint64_t, 2>
        hits{};               ///< how often its positive literal was pivotal, and its negative one
    std::uint64_t gates = 0;  ///< that were evaluated again

    Pivots& operator+=(const Pivots& other) {
      hits = {hits[0] + other.hits[0], hits[1] + other.hits[1]};
      gates += other.gates;
      return *this;
    }
  };
  /// One thread's memory.
  struct Scratch {
    core::Buffer<core::Block> columns;  ///< by node
    std::vector<bool> queued;           ///< by node
    std::vector<Variable> queue;        ///< a heap of the gates to evaluate again, the lowest on top
    std::vector<std::pair<Variable, core::Block>> changed;  ///< with their columns before the flip
  };

  FaultSimulator(const WeightedCircuit& cone, core::Context& context);

  /// Whether the top can rise when the literal becomes true, as far as the gates' signs tell.
  [[nodiscard]] bool uses(Literal literal) const { return uses_[literal]; }
  /// Draws a block, flips each of the `variables`, and adds what that finds to its entry of `found`.
  void run_block(std::span<const Variable> variables, core::Random random, Scratch& scratch,
                 std::span<Pivots> found) const;

  /// The price of a block without its flips.
  [[nodiscard]] double block_cost() const;
  [[nodiscard]] double bytes() const { return 8 * static_cast<double>(gates_.literals.size() + 3 * size()); }
  [[nodiscard]] double worker_bytes() const { return 2 * sizeof(core::Block) * static_cast<double>(size()); }

 private:
  [[nodiscard]] std::size_t size() const { return variables_.size() + gates_.size(); }
  Literal add_gate(std::vector<Literal> inputs);
  void list_parents();
  void change(Variable node, const core::Block& column, Scratch& scratch) const;
  Pivots flip(Variable variable, Scratch& scratch, core::Pacer& pacer) const;

  const GateKernels& kernels_;
  core::Watch& watch_;
  core::Buffer<Variable> variables_;  // 0, 1, 2, ...
  core::Buffer<std::uint64_t> thresholds_;
  CubeList gates_;
  CubeList parents_;  // by node: the numbers of the gates that it feeds
  std::vector<bool> uses_;
  Literal top_ = 0;
};

}  // namespace dnfcount::dnf
