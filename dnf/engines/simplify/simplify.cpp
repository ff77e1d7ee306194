// Exact simplification. A real formula is often a shallow exact shell around a hard core: say one tuple that
// is in every cube, and a rest that is all but certain. Sampling the whole would spend its trials on finding
// the shell's probability again. So these rules come off first, again and again, each in a few passes:
//
//   common literals   a F           ->  P(a) P(F)
//   unit cubes        a + F         ->  P(a) + (1 - P(a)) P(F given not a)
//   twins             see twins.cpp
//   components        F + G         ->  P(F) + (1 - P(F)) P(G), if they share no variable and F is easy
//   products          F G           ->  P(F) P(G), if they share no variable
//
// Hard components stay together as one core. Sampling them together takes no more trials than sampling one,
// and spares splitting delta. So only a product leaves several cores, and m cubes leave at most log2(m).

#include "dnf/engines/simplify/simplify.hpp"

#include "dnf/engines/exact/search.hpp"
#include "dnf/engines/prices.hpp"
#include "dnf/engines/simplify/twins.hpp"

namespace dnfcount::dnf {
namespace {

/// A round of twins that removes less than this share of a large formula is the last.
constexpr double kLeastShrinking = 1.0 / 32;
constexpr std::size_t kSmallPart = 1024;
/// Up to this size the search is quick whatever the formula, since that has at most eight cubes.
constexpr std::size_t kTinySize = 16;
/// The search may solve a component for this much work an item, if it has at most kSmallPart of them.
constexpr double kComponentWorkPerItem = 600;

/// Enough for a few levels of splitting.
constexpr double kPassingWorkPerItem = 60;

class Simplifier {
 public:
  Simplifier(const FlatFormula& formula, double most_work, core::Watch& watch)
      : distribution_(formula),
        most_work_(most_work),
        watch_(watch),
        pacer_(watch),
        splitter_(formula.variables(), watch) {}

  Shell run(const CubeList& cubes) {
    Subformula whole = Subformula::of(cubes, pacer_);
    spend(price::kScanItem, whole);
    remove_certain_variables(whole);
    peel(std::move(whole));
    return std::move(shell_);
  }

 private:
  /// One formula on its way down. Its probability is layer.settled + layer.rest * that of `part`.
  struct Descent {
    Shell::Layer layer;
    Subformula part;
    bool twins_pay = true;
    bool has_repeats = true;
  };

  [[nodiscard]] double work() const { return work_ + (search_ ? search_->work() : 0); }
  void spend(double price, const Subformula& part) { work_ += price * static_cast<double>(part.size()); }

  /// Variables of probability 0 or 1 are constants.
  void remove_certain_variables(Subformula& whole) {
    const auto never = [&](Literal literal) { return distribution_.probability(literal).is_zero(); };
    bool any = false;
    for (Variable v = 0; !distribution_.fair() && !any && v < distribution_.variables(); ++v) {
      any = never(make_literal(v)) || never(make_literal(v, true));
    }
    if (!any) return;
    Subformula rest;
    whole.for_each([&](Cube cube) {
      pacer_.step(4 * cube.size());
      if (std::none_of(cube.begin(), cube.end(), never))
        rest.add(cube, [&](Literal l) { return !never(negation(l)); });
    });
    spend(price::kCopyItem, whole);
    whole = std::move(rest);
  }

  /// Adds the layers of `whole` to the shell, and returns the number of its own.
  // NOLINTNEXTLINE(misc-no-recursion): a factor has at most half of the cubes
  std::size_t peel(Subformula whole) {
    Descent at{{distribution_.constant(false), distribution_.constant(true)}, std::move(whole)};
    while (at.part.cubes() > 1 && !at.part.has_empty_cube()) {
      if (work() > most_work_) return add_core(at);
      if (at.part.size() <= kTinySize) return add_leaf(at, solve(std::move(at.part), HUGE_VAL).value());
      if (take_common_literals(at) || take_unit_cubes(at) || merge_twins(at)) continue;
      const std::size_t hard = take_easy_components(at);
      if (hard > 1) return add_core(at);
      if (hard == 0 || remove_redundant_cubes(at)) continue;
      spend(price::kFactorsItem, at.part);
      Splitter::Parts factors = splitter_.factors(at.part);
      if (factors.empty()) return add_core(at);
      spend(price::kCopyItem + price::kRepeatsItem, at.part);
      at.part = {};
      for (Subformula& factor : factors) at.layer.factors.push_back(peel(std::move(factor)));
      return shell_.add(std::move(at.layer));
    }
    const bool constant = at.part.cubes() == 0 || at.part.has_empty_cube();
    return add_leaf(at, constant ? distribution_.constant(at.part.has_empty_cube())
                                 : distribution_.chance(at.part.front(), pacer_));
  }

  std::size_t add_leaf(Descent& at, const Chance& part) {
    at.layer.rest = at.layer.rest * part;
    return shell_.add(std::move(at.layer));
  }

  std::optional<Chance> solve(Subformula part, double most_work) {
    if (!search_) search_.emplace(distribution_, watch_);
    search_->start(std::move(part));
    return search_->run(search_->work() + most_work, HUGE_VAL);
  }

  bool take_common_literals(Descent& at) {
    Splitter::Parts parts = splitter_.common_literals(at.part);
    spend(parts.empty() ? price::kScanItem : price::kCopyItem, at.part);
    if (parts.empty()) return false;
    at.layer.rest = at.layer.rest * distribution_.chance(parts[0].front(), pacer_);
    at.part = std::move(parts[1]);
    return true;
  }

  /// Settles independent alternatives to the part.
  void settle(Descent& at, std::vector<Chance>& alternatives) {
    if (alternatives.empty()) return;
    const Chance any = join_independent(Join::any, alternatives, pacer_);
    work_ += static_cast<double>(alternatives.size()) *
             (price::kPart + price::arithmetic(any.fraction ? 1 : 0, 0));
    at.layer.settled = at.layer.settled + at.layer.rest * any;
    at.layer.rest = at.layer.rest * !any;
  }

  bool take_unit_cubes(Descent& at) {
    Splitter::Parts parts = splitter_.unit_cubes(at.part);
    spend(parts.empty() ? price::kScanItem : price::kCopyItem, at.part);
    if (parts.empty()) return false;
    at.part = std::move(parts.back());
    parts.pop_back();
    std::vector<Chance> units;
    for (const Subformula& unit : parts) units.push_back(distribution_.chance(unit.front()[0]));
    settle(at, units);
    at.has_repeats = true;
    return true;
  }

  bool merge_twins(Descent& at) {
    if (!at.twins_pay) return false;
    if (!twins_) twins_.emplace(distribution_, watch_);
    std::optional<Subformula> merged = twins_->merge(at.part);
    spend(merged ? 2 * price::kTwinsItem : price::kTwinsItem, at.part);
    work_ += price::kTwinsVariable * static_cast<double>(twins_->variables());
    if (!merged) return false;
    at.twins_pay = twins_still_pay(at.part, *merged);
    at.part = std::move(*merged);
    return true;
  }

  /// Returns how many components the part still has, or 0 if it has changed and has at most one.
  std::size_t take_easy_components(Descent& at) {
    Splitter::Parts parts = splitter_.components(at.part);
    spend(price::kComponentsItem + (parts.empty() ? 0 : price::kCopyItem), at.part);
    if (parts.empty()) return 1;
    // Failed attempts may cost as much as a few passes over all the components.
    double patience =
        4 * price::kComponentsItem * static_cast<double>(at.part.size()) + kComponentWorkPerItem * kSmallPart;
    std::vector<Chance> solved;
    at.part = {};
    for (Subformula& part : parts) {
      const double before = work();
      std::optional<Chance> value;
      if (part.cubes() == 1) {
        value = distribution_.chance(part.front(), pacer_);
      } else if (part.size() <= kSmallPart && patience > 0 && before < most_work_) {
        value = solve(part, kComponentWorkPerItem * static_cast<double>(part.size()));
      }
      if (value) {
        solved.push_back(std::move(*value));
      } else {
        patience -= work() - before;
        at.part.append(part);
      }
      part = {};
      pacer_.step(16);
    }
    const std::size_t hard = parts.size() - solved.size();
    settle(at, solved);
    return hard > 1 ? hard : 0;
  }

  /// Repeated cubes, and in a small part those that another implies, would hide twins and products.
  bool remove_redundant_cubes(Descent& at) {
    if (!std::exchange(at.has_repeats, false)) return false;
    const bool sorts = at.part.size() <= Subformula::kMostItemsForAbsorbing;
    spend(sorts ? price::sort_item(static_cast<double>(at.part.cubes())) : price::kRepeatsItem, at.part);
    if (!at.part.remove_redundant(pacer_)) return false;
    at.twins_pay = true;
    return true;
  }

  std::size_t add_core(Descent& at) {
    core::Buffer<Variable> kept;
    at.layer.core = formula_of(at.part, distribution_, kept, pacer_);
    spend(price::kCopyItem, at.part);
    return shell_.add(std::move(at.layer));
  }

  Distribution distribution_;
  double most_work_;
  double work_ = 0;
  core::Watch& watch_;
  core::Pacer pacer_;
  Splitter splitter_;
  std::optional<TwinMerger> twins_;
  std::optional<Search> search_;
  Shell shell_;
};

}  // namespace

bool twins_still_pay(const Subformula& before, const Subformula& merged) {
  return before.size() <= kSmallPart ||
         static_cast<double>(merged.size()) <= (1 - kLeastShrinking) * static_cast<double>(before.size());
}

std::unique_ptr<FlatFormula> formula_of(const Subformula& part, const Distribution& distribution,
                                        core::Buffer<Variable>& kept, core::Pacer& pacer) {
  VariableMap names(std::min<std::size_t>(distribution.variables(), 16 * part.size()));
  CubeList cubes;
  cubes.literals.resize(part.size() - part.cubes());
  cubes.starts.reserve(part.cubes() + 1);
  std::size_t size = 0;
  part.for_each([&](Cube cube) {
    for (const Literal literal : cube) {
      const Variable name = names.insert(variable_of(literal));
      if (name == kept.size()) kept.push_back(variable_of(literal));
      cubes.literals[size++] = make_literal(name, is_negated(literal));
    }
    cubes.starts.push_back(size);
    pacer.step(cube.size());
  });
  return std::make_unique<FlatFormula>(distribution.restricted(kept), std::move(cubes));
}

Shell simplify(const FlatFormula& formula, core::Watch& watch) {
  constexpr double kPatience = 3;
  const double most_work = kPatience * simplification_work(formula) + kComponentWorkPerItem * kSmallPart;
  return Simplifier(formula, most_work, watch).run(formula.cubes());
}

std::optional<Chance> solve_in_passing(const FlatFormula& formula, core::Watch& watch) {
  if (formula.size() > kSmallPart) return std::nullopt;
  Search search(formula, watch);
  core::Pacer pacer(watch);
  search.start(Subformula::of(formula.cubes(), pacer));
  return search.run(kPassingWorkPerItem * formula.size() + price::kLeastTurn, HUGE_VAL);
}

double simplification_work(const FlatFormula& formula) {
  return price::simplify_item(formula.variables()) * formula.size() +
         price::kSimplifyVariable * formula.variables();
}

// If a formula falls apart, so do stretches of its cubes, which are cheaper to fail on: first one, and then
// eight from all over it. Weights play no part.
bool falls_apart(const FlatFormula& formula, core::Watch& watch) {
  const Distribution fair(formula.variables());
  Search search(fair, watch);
  core::Pacer pacer(watch);
  const CubeList& cubes = formula.cubes();
  for (const std::size_t stretches : {1, 8}) {
    Subformula sample;
    for (std::size_t stretch = 0; stretch < stretches; ++stretch) {
      const std::size_t first = cubes.size() * stretch / stretches;
      for (std::size_t i = first; i < first + cubes.size() / 64; ++i) {
        sample.add(cubes[i]);
        pacer.step(cubes.width(i));
      }
    }
    const double until =
        search.work() + kPassingWorkPerItem * static_cast<double>(sample.size()) + price::kLeastTurn;
    search.start(std::move(sample));
    if (!search.run(until, HUGE_VAL)) return false;
  }
  return true;
}

// Three copies of the cubes, a part or a table entry for each, and the tables by variable.
double simplification_bytes(const FlatFormula& formula) {
  return 12 * formula.size() + 32 * static_cast<double>(formula.cubes().size()) + 200.0 * formula.variables();
}

}  // namespace dnfcount::dnf
