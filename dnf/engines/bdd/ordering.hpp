#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "dnf/engines/bdd/prepared_gates.hpp"
#include "dnf/engines/engine.hpp"
#include "dnf/engines/query.hpp"
#include "dnf/formula/formula.hpp"

namespace dnfcount::dnf {

/// One way to build a function's diagrams: its gates, and an order of its variables.
struct OrderedGates {
  std::shared_ptr<const PreparedGates> prepared;
  VariableOrder order;
};

/// A layout that is yet to be made. For a large formula that is real work, so it contends for a turn, and the
/// engines that share it wait for that.
class VariableOrdering final : public Engine {
 public:
  struct Recipe {
    std::string_view name;
    Forecast forecast;
    double bytes;  ///< at the peak
    /// Gives nothing if this kind of layout turns out not to suit the function.
    std::function<std::optional<OrderedGates>()> make;
  };

  VariableOrdering(Recipe recipe, const Limits& limits) : recipe_(std::move(recipe)), limits_(limits) {}

  [[nodiscard]] std::string_view name() const override { return recipe_.name; }
  Forecast forecast() override { return recipe_.make ? recipe_.forecast : Forecast(); }
  double advance(const Turn& turn) override;
  [[nodiscard]] double bytes() const override;

  /// Nothing until it has been made.
  [[nodiscard]] const std::optional<OrderedGates>& get() const { return ordering_; }

 private:
  Recipe recipe_;
  const Limits& limits_;
  std::optional<OrderedGates> ordering_;
};

/// The orderings to try for a formula, which must outlive them. `overlaps` says that the models of a flat one
/// satisfy many cubes each, which is where BDDs gain most on trials.
std::vector<std::shared_ptr<VariableOrdering>> orderings_of(const Formula& formula,
                                                            const Resources& resources, bool overlaps = true);

/// How many of those, from the first, suit bounds.
inline std::size_t orderings_for_bounds(const Formula& formula) { return formula.is_flat() ? 1 : 2; }

}  // namespace dnfcount::dnf
