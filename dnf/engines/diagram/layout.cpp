#include "dnf/engines/diagram/layout.hpp"

#include "dnf/engines/diagram/cube_orders.hpp"
#include "dnf/engines/diagram/trie.hpp"
#include "dnf/engines/prices.hpp"

namespace dnfcount::dnf {

double LazyLayout::bytes() const {
  return layout_ ? layout_->blueprint->bytes() + 8 * static_cast<double>(layout_->order.levels.size()) : 0;
}

double LazyLayout::advance(const Turn& /*turn*/) {
  allowance_.require_memory(recipe_.bytes, "a diagram");
  layout_ = std::exchange(recipe_.make, nullptr)();
  return recipe_.outlook.step;
}

std::vector<std::shared_ptr<LazyLayout>> layouts_of(const FlatFormula& formula, const Resources& resources,
                                                    bool overlaps) {
  const auto cubes = static_cast<double>(formula.cubes().size());
  const double work = price::kTrieItem * formula.size() + price::kTrieCube * cubes +
                      price::kTrieVariable * formula.variables();
  // The trie has under three gates for each cube.
  const double bytes = 16 * formula.size() + 200 * cubes + 48.0 * formula.variables();
  const auto layout = [&](std::string_view name, Promise promise, auto find_order) {
    const auto make = [&formula, &watch = resources.context.watch(), find_order]() -> std::optional<Layout> {
      std::optional<VariableOrder> order = find_order(formula, watch);
      if (!order) return std::nullopt;
      auto blueprint = std::make_shared<const Blueprint>(factor_cubes(formula, *order, watch));
      return Layout{std::move(blueprint), std::move(*order)};
    };
    return std::make_shared<LazyLayout>(
        LazyLayout::Recipe{name, {.step = work, .promise = promise}, bytes, make}, resources.allowance);
  };
  // The sweep costs little unless it suits the formula, and then it is likely to win.
  return {layout("the order by frequency", overlaps ? Promise::fair : Promise::modest, order_by_frequency),
          layout("the order by sweeping", Promise::fair, order_by_sweeping)};
}

}  // namespace dnfcount::dnf
