#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "dnf/formula/formula.hpp"
#include "dnf/solve/request.hpp"

namespace dnfcount::dnf {

/// A formula's probability as an exact expression in those of its cores, which are the independent parts that
/// no rule could split or solve. It rises with each of them, so intervals pass through it end by end.
struct Decomposition {
  /// Its value is `constant` + `factor` * what is inside. That is a core, a function of earlier nodes, or 1.
  struct Node {
    Probability constant;
    Probability factor;
    std::optional<std::size_t> core = std::nullopt;
    std::vector<std::size_t> children = {};
    std::function<Probability(std::span<Probability>, core::Pacer&)> combine = nullptr;
    Literal module = 0;  ///< in `modules`
  };

  std::vector<Node> nodes;  ///< the last is the whole formula
  std::vector<Formula> cores;
  /// False if some core is the negation of another. The two are then estimated as if they were unrelated.
  bool is_unate = true;

  /// The same tree down to the formula's own variables, and the module of each core in it. A count does
  /// without them.
  std::unique_ptr<Modules> modules;
  std::vector<Variable> core_modules;

  /// The formula's probability, if the cores have these.
  [[nodiscard]] Probability evaluate(std::span<const Probability> of_cores) const;

  /// Narrows the bounds of the formula to what follows from those of the cores.
  void narrow(Bounds& whole, std::span<const Bounds* const> of_cores) const;

  /// An offset for each core, given an interval for each. If (offset + upper) / (offset + lower) is r for
  /// each core, then upper / lower for the formula is at most the product of the r; docs/guarantees.md has
  /// the proof.
  [[nodiscard]] std::vector<core::Wide> offsets(std::span<const core::Interval> of_cores) const;
};

/// The bounds of importance take a pass for each corner of the box of the estimated cores' intervals.
inline constexpr std::size_t kMostGradientCores = 4;

/// The question that a decomposition is for. It limits the rules that apply.
enum class Purpose {
  count,               ///< small parts are solved on the way
  exact_gradient,      ///< every part that is not a cube becomes a core
  mixed_gradient,      ///< the same for up to 32 cores, most of which are expected to be solved exactly
  estimated_gradient,  ///< the same, but past kMostGradientCores the parts stay together
  samples              ///< only an "and" of gates is split, so every core has to hold
};

/// The formula must outlive the result. For a method that takes only cubes, gates are multiplied out, and
/// LimitError is thrown if there would be too many.
Decomposition decompose(const Formula& formula, Purpose purpose, const Request& request);

/// What decomposing usually costs. It gives up at a few times as much, and what is left then stays a core.
double decomposition_work(const Formula& formula);

/// The most memory that decomposing cubes needs, with the cores that it leaves.
double decomposition_bytes(const Dnf& formula);

/// The probability of a small formula that falls apart in a few passes, as the lineages of many small groups
/// do. It costs less than preparing to decompose.
std::optional<Probability> solve_in_passing(const Dnf& formula, core::Watch& watch);

/// Whether the formula is likely to fall apart into small independent pieces. Finding that it does not costs
/// a small part of reading it.
bool falls_apart(const Dnf& formula, core::Watch& watch);

}  // namespace dnfcount::dnf
