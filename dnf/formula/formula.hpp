#pragma once

#include <memory>
#include <optional>

#include "dnf/formula/circuit.hpp"
#include "dnf/formula/dnf.hpp"

namespace dnfcount::dnf {

/// One Boolean function of independent variables, as the solver works on it. It is either flat, which is to
/// say cubes, or gates.
///
/// The engines for cubes have a polynomial bound on their cost, and those for gates have none. So this class
/// decides when gates are better multiplied out, and it alone does that.
class Formula {
 public:
  explicit Formula(std::unique_ptr<Dnf> cubes) : dnf_(std::move(cubes)), dnf_size_(dnf_->size()) {}
  /// `gates` has one output.
  Formula(WeightedCircuit gates, core::Watch& watch);
  /// The "or" of cubes whose literals may be gates of `gates`, and may repeat. If the gates are a small part
  /// of it, it is flat at once, and no cube becomes a gate on the way.
  Formula(WeightedCircuit gates, const CubeList& cubes, core::Watch& watch);

  [[nodiscard]] const Distribution& distribution() const { return gates_ ? gates_->distribution : *dnf_; }
  /// Literals plus cubes, or the gates' inputs plus the gates.
  [[nodiscard]] double size() const { return gates_ ? gates_->size() : dnf_size_; }

  [[nodiscard]] bool is_flat() const { return !gates_; }
  /// For a formula that is not flat.
  [[nodiscard]] const WeightedCircuit& gates() const { return *gates_; }

  /// The literals plus cubes that dnf() has, at most.
  [[nodiscard]] double dnf_size() const { return dnf_size_; }
  /// Whether dnf() is so small that the gates had better be taken as those cubes.
  [[nodiscard]] bool is_nearly_flat() const { return dnf_size_ <= kNearlyFlat * size(); }
  /// Whether dnf() takes under a second, and a small part of the `memory`.
  [[nodiscard]] bool has_dnf(double memory) const {
    return is_nearly_flat() || dnf_size_ <= std::min(2e7, memory / 32);
  }
  /// The cubes. Gates are multiplied out at the first call.
  const Dnf& dnf(core::Watch& watch) const;
  /// Drops the gates, and keeps dnf().
  void flatten(core::Watch& watch);

 private:
  static constexpr double kNearlyFlat = 2;

  void take_gates(WeightedCircuit gates, core::Watch& watch);

  // On the heap, so that engines can refer to them while the formula moves.
  std::unique_ptr<WeightedCircuit> gates_;
  mutable std::unique_ptr<Dnf> dnf_;
  double dnf_size_ = 0;
};

}  // namespace dnfcount::dnf
