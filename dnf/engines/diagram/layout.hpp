#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "dnf/engines/contender.hpp"
#include "dnf/engines/diagram/blueprint.hpp"
#include "dnf/engines/inquiry.hpp"
#include "dnf/formula/flat_formula.hpp"

namespace dnfcount::dnf {

/// One way to build a function's diagrams: its gates, and an order of its variables.
struct Layout {
  std::shared_ptr<const Blueprint> blueprint;
  VariableOrder order;
};

/// A layout that is yet to be made. For a large formula that is real work, so it contends for a turn, and the
/// engines that share it wait for that.
class LazyLayout final : public Contender {
 public:
  struct Recipe {
    std::string_view name;
    Outlook outlook;
    double bytes;  ///< at the peak
    /// Gives nothing if this kind of layout turns out not to suit the function.
    std::function<std::optional<Layout>()> make;
  };

  LazyLayout(Recipe recipe, const Allowance& allowance) : recipe_(std::move(recipe)), allowance_(allowance) {}

  [[nodiscard]] std::string_view name() const override { return recipe_.name; }
  Outlook outlook() override { return recipe_.make ? recipe_.outlook : Outlook(); }
  double advance(const Turn& turn) override;
  [[nodiscard]] double bytes() const override;

  /// Nothing until it has been made.
  [[nodiscard]] const std::optional<Layout>& get() const { return layout_; }

 private:
  Recipe recipe_;
  const Allowance& allowance_;
  std::optional<Layout> layout_;
};

/// The layouts to try for a flat formula, which must outlive them. The first is the best for bounds.
/// `overlaps` says that models satisfy many cubes each, which is where diagrams gain most on trials.
std::vector<std::shared_ptr<LazyLayout>> layouts_of(const FlatFormula& formula, const Resources& resources,
                                                    bool overlaps);

}  // namespace dnfcount::dnf
