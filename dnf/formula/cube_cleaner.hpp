#pragma once

#include <optional>
#include <span>

#include "core/buffer.hpp"
#include "core/watch.hpp"
#include "dnf/formula/literal.hpp"

namespace dnfcount::dnf {

/// Brings a cube to the form that engines rely on: no variable occurs twice.
class CubeCleaner {
 public:
  explicit CubeCleaner(core::Watch& watch) : pacer_(watch) {}

  /// Removes repeated literals in place, keeping the order, and returns how many remain. Returns nothing if
  /// the cube holds a literal and its negation.
  std::optional<std::size_t> clean(std::span<Literal> cube);

 private:
  Literal& slot_of(Variable variable);

  core::Pacer pacer_;
  core::Buffer<Literal> table_;
};

}  // namespace dnfcount::dnf
