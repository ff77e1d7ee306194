#include "dnf/engines/bdd/ordering.hpp"

#include "dnf/engines/bdd/cube_orders.hpp"
#include "dnf/engines/bdd/gate_orders.hpp"
#include "dnf/engines/bdd/trie.hpp"
#include "dnf/engines/costs.hpp"

namespace dnfcount::dnf {

double VariableOrdering::bytes() const {
  return ordering_ ? ordering_->prepared->bytes() + 8 * static_cast<double>(ordering_->order.levels.size())
                   : 0;
}

double VariableOrdering::advance(const Turn& /*turn*/) {
  limits_.require_memory(recipe_.bytes, "a diagram");
  ordering_ = std::exchange(recipe_.make, nullptr)();
  return recipe_.forecast.step;
}

std::vector<std::shared_ptr<VariableOrdering>> orderings_of(const Formula& whole, const Resources& resources,
                                                            bool overlaps) {
  if (!whole.is_flat()) return gate_orderings(whole.gates(), resources);
  const Dnf& formula = whole.dnf(resources.context.watch());
  const auto cubes = static_cast<double>(formula.cubes().size());
  const double work =
      cost::kTrieItem * formula.size() + cost::kTrieCube * cubes + cost::kTrieVariable * formula.variables();
  // The trie has under three gates for each cube.
  const double bytes = 16 * formula.size() + 200 * cubes + 48.0 * formula.variables();
  const auto ordering = [&](std::string_view name, Priority priority, auto find_order) {
    const auto make = [&formula, &watch = resources.context.watch(),
                       find_order]() -> std::optional<OrderedGates> {
      std::optional<VariableOrder> order = find_order(formula, watch);
      if (!order) return std::nullopt;
      auto prepared = std::make_shared<const PreparedGates>(factor_cubes(formula, *order, watch));
      return OrderedGates{std::move(prepared), std::move(*order)};
    };
    return std::make_shared<VariableOrdering>(
        VariableOrdering::Recipe{name, {.step = work, .priority = priority}, bytes, make}, resources.limits);
  };
  // The sweep costs little unless it suits the formula, and then it is likely to win.
  return {ordering("the order by frequency", overlaps ? Priority::medium : Priority::low, order_by_frequency),
          ordering("the order by sweeping", Priority::medium, order_by_sweeping)};
}

}  // namespace dnfcount::dnf
