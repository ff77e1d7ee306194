#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "dnf/engines/engine.hpp"
#include "dnf/engines/gate_kernels.hpp"
#include "dnf/engines/query.hpp"
#include "dnf/engines/transform/reachability.hpp"
#include "dnf/formula/formula.hpp"

namespace dnfcount::dnf {

/// The order of the variables in a BDD, from the root down.
struct VariableOrder {
  /// `by_level` has some of the variables below `count`, each once.
  VariableOrder(core::Buffer<Variable> by_level, std::uint32_t count);

  core::Buffer<Variable> variables;    ///< by level
  core::Buffer<std::uint32_t> levels;  ///< by variable; unset for one that is not in the order
};

/// The gates that some outputs of a circuit depend on, prepared for building BDDs. They are numbered as in
/// the circuit.
class PreparedGates {
 public:
  /// The distribution must outlive this.
  PreparedGates(const Circuit& circuit, Cube outputs, const Distribution& distribution, core::Watch& watch);

  [[nodiscard]] const Distribution& distribution() const { return distribution_; }
  /// The first output.
  [[nodiscard]] Literal output() const { return output_; }
  [[nodiscard]] std::uint32_t variables() const { return variables_; }
  [[nodiscard]] bool is_gate(Variable node) const { return node >= variables_; }
  /// A gate's inputs in the order of building: variables before gates, and the rarest first.
  [[nodiscard]] Cube inputs(Variable gate) const { return gates_[gate - variables_]; }
  /// The inputs of all gates. One that no output depends on has none.
  [[nodiscard]] const CubeList& gates() const { return gates_; }
  /// Those that an output depends on.
  [[nodiscard]] std::span<const SweptLoop> loops() const { return loops_; }
  [[nodiscard]] double input_count() const { return static_cast<double>(gates_.literals.size()); }
  /// What a literal's probability would be if the inputs of every gate were independent.
  [[nodiscard]] double guess(Literal literal) const { return guesses_[literal]; }
  [[nodiscard]] double bytes() const;

 private:
  void add_gate(Cube inputs, core::Buffer<std::uint64_t>& keys, core::Pacer& pacer);

  const Distribution& distribution_;
  Literal output_;
  std::uint32_t variables_;
  CubeList gates_;
  std::vector<SweptLoop> loops_;
  core::Buffer<double> guesses_;
};

/// One way to build a function's BDDs: its gates, and an order of its variables.
struct OrderedGates {
  std::shared_ptr<const PreparedGates> prepared;
  VariableOrder order;
  /// If there is one, a frontier search builds the BDDs from it, in an order of its own.
  std::optional<Reachability> network = std::nullopt;

  /// If not, the gates only serve for trials.
  [[nodiscard]] bool has_bdds() const { return network || prepared->loops().empty(); }
};

/// Makes OrderedGates. For a large formula that is real work, so it takes a turn like any engine, and the
/// engines that share the result wait for it.
class VariableOrdering final : public Engine {
 public:
  struct Recipe {
    std::string_view name;
    Forecast forecast;
    double bytes;  ///< at the peak
    /// Gives nothing if this kind of order turns out not to suit the function.
    std::function<std::optional<OrderedGates>()> make;
  };

  VariableOrdering(Recipe recipe, const Limits& limits) : recipe_(std::move(recipe)), limits_(limits) {}

  [[nodiscard]] std::string_view name() const override { return recipe_.name; }
  Forecast forecast() override { return recipe_.make ? recipe_.forecast : Forecast(); }
  double advance(const Turn& turn) override;
  [[nodiscard]] double bytes() const override;

  /// Gives nothing until the engine has had its turn.
  [[nodiscard]] const std::optional<OrderedGates>& get() const { return ordering_; }

 private:
  Recipe recipe_;
  const Limits& limits_;
  std::optional<OrderedGates> ordering_;
};

/// The orderings to try for a formula. Each of them has to be added to the portfolio before it is used.
struct Orderings {
  std::vector<std::shared_ptr<VariableOrdering>> for_bdds;
  /// How many of those, from the first, are also used for bounding BDDs.
  std::size_t for_bounds;
  /// For gates with loops: one that only serves for trials. Trials on other gates use the first of the above.
  std::shared_ptr<VariableOrdering> for_trials = nullptr;
  /// Whether the first is that of a frontier search.
  bool is_network = false;
};

/// The formula must outlive them. `overlaps` says that the models of a flat one satisfy many cubes each,
/// which is where BDDs gain most on trials.
Orderings orderings_of(const Formula& whole, const Resources& resources, bool overlaps = true);

/// Puts the variables that are in most cubes first. It suits cut sets and lineages, whose frequent variables
/// decide most, and it puts guards on top.
VariableOrder order_by_frequency(const Dnf& formula, core::Watch& watch);

/// Keeps neighbours together, as a front sweeps across the formula. It suits chains, strips and grids. Gives
/// nothing if the front grows too wide for a BDD.
std::optional<VariableOrder> order_by_sweeping(const Dnf& formula, core::Watch& watch);

/// The formula as gates, with the literals that its cubes share in `order` factored out.
PreparedGates factor_cubes(const Dnf& formula, const VariableOrder& order, core::Watch& watch);

/// Which of a gate's inputs a walk down the gates takes first.
enum class Walk {
  shared,     ///< variables before gates, and those that feed most gates first
  uncertain,  ///< gates before variables, and those with a probability nearest to 1/2 first
  small       ///< gates before variables, and those with the least below them first
};

/// The variables in the order in which a depth-first walk from the `outputs` meets them.
VariableOrder order_by_walking(const PreparedGates& prepared, Cube outputs, Walk walk, core::Watch& watch);

/// Goes down the gates layer by layer. A gate's layer is its longest distance from the output, and a variable
/// comes with the first gate that has it.
VariableOrder order_by_layers(const PreparedGates& prepared, core::Watch& watch);

}  // namespace dnfcount::dnf
