// The rules of simplify.cpp, applied so that they can be followed back. Counting only needs the number that a
// rule gives. Importance needs to know which variables gave it. So here each rule merges independent parts
// into one variable, the distribution records that as a module, and the whole formula ends as one literal.

#include "dnf/engines/importance/decomposition.hpp"

#include "dnf/engines/exact/splitter.hpp"
#include "dnf/engines/simplify/simplify.hpp"
#include "dnf/engines/simplify/twins.hpp"

namespace dnfcount::dnf {
namespace {

/// How many rounds of the rules the formula's items may go through, on average. Nesting can be as deep as
/// the formula is long, and the exact engines deal with that better.
constexpr double kMostRounds = 8;
constexpr double kFreeItems = 1e5;

/// A part of the formula that has become a literal, or else a constant.
struct Reduced {
  std::optional<Literal> literal;
  bool value = false;
};

/// The formula is the "and" or the "or" of these literals and of what is inside.
struct Wrapping {
  Join join;
  std::vector<Reduced> others;
};

class Decomposer {
 public:
  /// Without `solve`, it leaves a single core open.
  Decomposer(Decomposition& result, Distribution distribution, const CoreSolver* solve, core::Watch& watch)
      : result_(result),
        distribution_(std::move(distribution)),
        solve_(solve),
        pacer_(watch),
        splitter_(distribution_.variables(), watch),
        twins_(distribution_, watch) {
    distribution_.continue_in(&result.modules);
  }

  std::unique_ptr<FlatFormula> run(const CubeList& cubes) {
    Subformula whole = Subformula::of(cubes, pacer_);
    items_left_ = kMostRounds * static_cast<double>(whole.size()) + kFreeItems;
    const Reduced root = reduce(std::move(whole));
    if (root.literal) result_.root = distribution_.module_of(*root.literal);
    if (!open_core_)
      result_.settled =
          root.literal ? distribution_.chance(*root.literal) : distribution_.constant(root.value);
    return std::move(open_core_);
  }

 private:
  // NOLINTBEGIN(misc-no-recursion): only a part of at most half of the cubes or the size is reduced apart
  Reduced reduce(Subformula part) {
    std::vector<Wrapping> wrappings;
    bool twins_pay = true;
    while (part.cubes() > 1 && !part.has_empty_cube() && items_left_ > 0) {
      items_left_ -= static_cast<double>(part.size());
      if (unwrap(Join::all, splitter_.common_literals(part), part, wrappings)) continue;
      if (unwrap(Join::any, splitter_.unit_cubes(part), part, wrappings)) continue;
      if (std::optional<Subformula> merged = twins_pay ? twins_.merge(part) : std::nullopt) {
        twins_pay = twins_still_pay(part, *merged);
        part = std::move(*merged);
        continue;
      }
      if (solve_ == nullptr) break;
      if (unwrap(Join::any, splitter_.components(part), part, wrappings)) continue;
      twins_pay = true;
      if (part.remove_redundant(pacer_)) continue;
      if (!unwrap(Join::all, splitter_.factors(part), part, wrappings)) break;
    }
    Reduced inside = reduce_last(part);
    if (open_core_) start_shell();
    for (; !wrappings.empty(); wrappings.pop_back()) inside = wrap(wrappings.back(), inside);
    return inside;
  }

  /// Goes on with the last of the `parts`, if there are any.
  bool unwrap(Join join, Splitter::Parts parts, Subformula& part, std::vector<Wrapping>& wrappings) {
    if (parts.empty()) return false;
    part = std::move(parts.back());
    parts.pop_back();
    Wrapping wrapping{join, {}};
    for (Subformula& other : parts) wrapping.others.push_back(reduce(std::move(other)));
    wrappings.push_back(std::move(wrapping));
    return true;
  }
  // NOLINTEND(misc-no-recursion)

  Reduced reduce_last(const Subformula& part) {
    if (part.cubes() == 0 || part.has_empty_cube()) return {std::nullopt, part.has_empty_cube()};
    if (part.cubes() == 1) return {all_of(part.front())};
    core::Buffer<Variable> kept;
    std::unique_ptr<FlatFormula> core = formula_of(part, distribution_, kept, pacer_);
    core->continue_in(nullptr);
    if (solve_ != nullptr) {
      const auto [holds, fails] = (*solve_)(*core, result_.modules.size());
      distribution_.merge_core_into_first(kept, holds, fails);
    } else {
      result_.open_core = result_.modules.size();
      open_core_ = std::move(core);
      distribution_.merge_core_into_first(kept, distribution_.constant(true),
                                          core::Wide());  // until it is known
    }
    return {make_literal(kept[0])};
  }

  Literal all_of(Cube literals) {
    if (literals.size() > 1) distribution_.merge_into_first(literals, pacer_);
    return literals[0];
  }

  /// An "or" is the negation of the "and" of the negations.
  Reduced join(Join how, std::span<const Reduced> parts) {
    const bool is_or = how == Join::any;
    std::vector<Literal> literals;
    for (const Reduced& part : parts) {
      if (part.literal) literals.push_back(*part.literal ^ (is_or ? 1 : 0));
      if (!part.literal && part.value == is_or) return part;
    }
    if (literals.empty()) return {std::nullopt, !is_or};
    return {all_of(literals) ^ (is_or ? 1 : 0)};
  }

  void start_shell() {
    result_.settled = distribution_.constant(false);
    result_.rest = distribution_.constant(true);
  }

  Reduced wrap(const Wrapping& wrapping, const Reduced& inside) {
    const Reduced others = join(wrapping.join, wrapping.others);
    if (open_core_) {
      // Those around an open core are literals of the formula, and never constants.
      const Literal literal = others.literal.value();
      const Chance passes = distribution_.chance(wrapping.join == Join::all ? literal : negation(literal));
      result_.settled = result_.settled * passes;
      result_.rest = result_.rest * passes;
      if (wrapping.join == Join::any) result_.settled = result_.settled + distribution_.chance(literal);
    }
    return join(wrapping.join, std::array{others, inside});
  }

  Decomposition& result_;
  Distribution distribution_;
  const CoreSolver* solve_;
  core::Pacer pacer_;
  Splitter splitter_;
  TwinMerger twins_;
  std::unique_ptr<FlatFormula> open_core_;
  double items_left_ = 0;
};

}  // namespace

Decomposition decompose(Distribution distribution, const CubeList& cubes, const CoreSolver& solve,
                        core::Watch& watch) {
  Decomposition result;
  distribution.record_in(result.modules);
  Decomposer(result, std::move(distribution), &solve, watch).run(cubes);
  return result;
}

Decomposition peel(Modules modules, Distribution distribution, const CubeList& cubes,
                   std::unique_ptr<FlatFormula>& core, core::Watch& watch) {
  Decomposition result;
  result.modules = std::move(modules);
  core = Decomposer(result, std::move(distribution), nullptr, watch).run(cubes);
  return result;
}

Decomposition as_one_core(Modules modules, const Distribution& distribution) {
  std::vector<Literal> inputs;
  for (Variable variable = 0; variable < distribution.variables(); ++variable)
    inputs.push_back(distribution.module_of(make_literal(variable)));
  const Literal root = modules.add(inputs, {core::Wide(1), core::Wide()}, true);
  return {std::move(modules), root, distribution.constant(false), distribution.constant(true),
          variable_of(root)};
}

}  // namespace dnfcount::dnf
