#pragma once

#include <vector>

#include "dnf/engines/buckets/factors.hpp"

namespace dnfcount::dnf {

/// Bucket elimination as a list of steps, each of which makes one table. It has no numbers, so it tells what
/// they will cost before any is computed.
///
/// A table stands for some factors, and has an entry for each assignment of the variables in its scope. An
/// entry is two probabilities over the variables that have been summed out: that the definitions among those
/// factors are met and some cube holds, and that they are met and none does.
class BucketPlan {
 public:
  /// The number of the step that makes it.
  using Table = std::uint32_t;
  static constexpr std::uint32_t kNone = ~std::uint32_t{0};
  /// The table of no factors, which changes nothing in a join.
  static constexpr Table kNeutral = 0;

  /// Writes out a factor, or else joins two earlier tables and perhaps sums out one of their variables.
  struct Step {
    std::uint32_t factor = kNone;
    Table left = kNeutral;
    Table right = kNeutral;
    Variable summed = kNone;
    Table last_use = kNone;  ///< of its table; results have none
  };

  /// The factors must outlive this. `order` has all their variables.
  BucketPlan(const Factors& factors, std::span<const Variable> order, core::Watch& watch);

  /// Adds the steps that make given() for the first so many variables.
  void add_backward_pass(std::uint32_t variables, core::Watch& watch);

  [[nodiscard]] const Factors& factors() const { return factors_; }
  [[nodiscard]] Table size() const { return static_cast<Table>(steps_.size()); }
  const Step& operator[](Table table) const { return steps_[table]; }
  /// Its variables, from the lowest bit of an entry's index to the highest.
  [[nodiscard]] std::span<const Variable> scope(Table table) const { return scopes_[table]; }
  [[nodiscard]] std::size_t entries(Table table) const { return std::size_t{1} << scopes_.width(table); }
  /// What a variable that is true adds to an entry's index. It is 0 outside the scope.
  [[nodiscard]] std::size_t stride(Table table, Variable variable) const;
  /// The table of all factors with every variable summed out. It ends the forward pass.
  [[nodiscard]] Table root() const { return root_; }
  /// The same with one variable left. For a variable that no factor has, it is the root.
  [[nodiscard]] Table given(Variable variable) const { return given_[variable]; }
  /// The most variables in a scope.
  [[nodiscard]] std::size_t width() const { return width_; }

 private:
  Table add(const Step& step, std::span<const Variable> scope);
  Table join(Table left, Table right, Variable summed);
  Table join_bucket(std::span<const Table> tables, Variable variable, core::Pacer& pacer);
  Table join_onto(Table left, Table right, std::span<const Variable> kept);
  [[nodiscard]] auto lower_bit() const {
    return [this](Variable a, Variable b) { return ranks_[a] > ranks_[b]; };
  }

  const Factors& factors_;
  std::vector<std::uint32_t> ranks_;  // by variable, in the order
  std::vector<Step> steps_;
  CubeList scopes_;
  Table root_ = kNeutral;
  std::vector<Table> given_;
  std::size_t width_ = 0;
};

}  // namespace dnfcount::dnf
