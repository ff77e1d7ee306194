#pragma once

#include <span>

#include "core/watch.hpp"
#include "dnf/formula/cube_list.hpp"

namespace dnfcount::dnf {

/// Nested gates over variables. Every gate is an "and" of literals, and an "or" is the negation of one.
///
/// Gates are numbered on from the variables, so a Literal names either. A gate's inputs come before it.
/// Constants are folded, and equal gates are one.
class Circuit {
 public:
  explicit Circuit(std::uint32_t variables);

  [[nodiscard]] std::uint32_t variables() const { return variables_; }
  /// Variables plus gates.
  [[nodiscard]] std::uint32_t size() const { return variables_ + static_cast<std::uint32_t>(gates_.size()); }
  [[nodiscard]] bool is_gate(Variable node) const { return node >= variables_; }
  [[nodiscard]] Cube inputs(Variable gate) const { return gates_[gate - variables_]; }
  /// The inputs of all the gates, in their order.
  [[nodiscard]] const CubeList& gates() const { return gates_; }

  /// The first gate has no inputs, and so is true.
  [[nodiscard]] Literal constant(bool value) const { return make_literal(variables_, !value); }
  /// These overwrite their `inputs`. They throw LimitError if there would be over 2^31 - 1 nodes.
  Literal all_of(std::span<Literal> inputs, core::Pacer& pacer);
  Literal any_of(std::span<Literal> inputs, core::Pacer& pacer);

 private:
  void enter(std::uint64_t entry);

  std::uint32_t variables_;
  CubeList gates_;
  core::Buffer<std::uint64_t> table_;  // finds a gate by its inputs: 32 bits of their hash, over its number
};

}  // namespace dnfcount::dnf
