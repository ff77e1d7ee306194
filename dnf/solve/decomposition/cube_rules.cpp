// The rules that find the independent parts of cubes. They apply again and again, each in a few passes:
//
//   common literals   a F           ->  P(a) P(F)
//   unit cubes        a + F         ->  P(a) + (1 - P(a)) P(F given not a)
//   twins             see twins.cpp
//   components        F + G         ->  P(F) + (1 - P(F)) P(G), if they share no variable
//   products          F G           ->  P(F) P(G), if they share no variable
//
// For an estimate, hard components stay together as one core. Sampling them together takes no more trials
// than sampling one, and spares splitting delta.

#include "dnf/engines/costs.hpp"
#include "dnf/engines/search/search.hpp"
#include "dnf/engines/transform/twins.hpp"
#include "dnf/formula/variable_map.hpp"
#include "dnf/solve/decomposition/decomposer.hpp"

namespace dnfcount::dnf {

namespace {

/// A round of twins that removes less than this share of a large formula is the last.
constexpr double kLeastShrinking = 1.0 / 32;
/// Up to this size the search is quick whatever the formula, since that has at most eight cubes.
constexpr std::size_t kTinySize = 16;
/// The rules may take this many times their usual work.
constexpr double kPatience = 3;

double size_of(const Subformula& part) { return static_cast<double>(part.size()); }

class CubeRules {
 public:
  CubeRules(Decomposer& decomposer, Distribution distribution, double usual_work)
      : decomposer_(decomposer),
        purpose_(decomposer.purpose()),
        distribution_(std::move(distribution)),
        most_work_(kPatience * usual_work + cost::kQuickSearchItem * kSmallPart),
        pacer_(decomposer.pacer()),
        splitter_(distribution_.variables(), decomposer.watch()) {}

  std::size_t run(Decomposer::Frame frame, const CubeList& cubes) {
    Subformula whole = Subformula::of(cubes, pacer_);
    spend(cost::kScanItem, whole);
    if (purpose_ == Purpose::count) remove_certain_variables(whole);
    return split({std::move(frame), std::move(whole)});
  }

 private:
  struct Descent {
    Decomposer::Frame frame;
    Subformula part;  ///< what is left of the frame's formula
    bool twins_pay = true;
    bool has_repeats = true;
  };

  [[nodiscard]] double work() const { return work_ + (search_ ? search_->work() : 0); }
  void spend(double cost, const Subformula& part) { work_ += cost * size_of(part); }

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
    spend(cost::kCopyItem, whole);
    whole = std::move(rest);
  }

  // NOLINTBEGIN(misc-no-recursion): each level spends work on its whole part, and the work is limited
  std::size_t split(Descent at) {
    Decomposer::Parts last;
    while (at.part.cubes() > 1 && !at.part.has_empty_cube()) {
      if (work() > most_work_) return end_with_core(at);
      if (purpose_ == Purpose::count && at.part.size() <= kTinySize) {
        last.solved.push_back(solve(std::move(at.part), HUGE_VAL).value());
        return decomposer_.end_with(at.frame, 1, std::move(last));
      }
      if (take_common_literals(at) || take_unit_cubes(at) || merge_twins(at)) continue;

      Splitter::Parts hard = take_easy_components(at);
      const std::size_t components = hard.size();
      if (components > 1 && purpose_ == Purpose::exact_gradient)
        return end_with_parts(at, 1, std::move(hard));
      hard = {};
      if (components > 1) return end_with_core(at);
      if (components == 1 || at.part.cubes() == 0 || remove_redundant_cubes(at)) continue;

      spend(cost::kFactorsItem, at.part);
      Splitter::Parts factors =
          decomposer_.most_open_parts() > 1 ? splitter_.factors(at.part) : Splitter::Parts();
      if (factors.empty()) return end_with_core(at);
      spend(cost::kCopyItem + cost::kRepeatsItem, at.part);
      const std::size_t all = factors.size();
      return end_with_parts(at, all, std::move(factors));
    }
    if (at.part.cubes() == 0 || at.part.has_empty_cube())
      return decomposer_.end_with(at.frame, at.part.has_empty_cube());
    decomposer_.add_cube(last, distribution_, at.part.front());
    return decomposer_.end_with(at.frame, 1, std::move(last));
  }

  std::size_t end_with_parts(Descent& at, std::size_t least, Splitter::Parts each) {
    at.part = {};
    Decomposer::Parts parts;
    decomposer_.add_nodes(parts, each, [&](Subformula part) {
      return split({Decomposer::begin(distribution_), std::move(part)});
    });
    return decomposer_.end_with(at.frame, least, std::move(parts));
  }
  // NOLINTEND(misc-no-recursion)

  /// Its variables are numbered anew.
  std::size_t end_with_core(Descent& at) {
    const Subformula& part = at.part;
    spend(cost::kCopyItem, part);
    VariableMap numbers(std::min<std::size_t>(distribution_.variables(), 16 * part.size()));
    core::Buffer<Variable> kept;
    CubeList cubes;
    cubes.literals.resize(part.size() - part.cubes());
    cubes.starts.reserve(part.cubes() + 1);
    std::size_t size = 0;
    part.for_each([&](Cube cube) {
      for (const Literal literal : cube) {
        const Variable number = numbers.insert(variable_of(literal));
        if (number == kept.size()) kept.push_back(variable_of(literal));
        cubes.literals[size++] = make_literal(number, is_negated(literal));
      }
      cubes.starts.push_back(size);
      pacer_.step(cube.size());
    });
    return decomposer_.end_with(
        at.frame, Formula(std::make_unique<Dnf>(distribution_.restricted(kept), std::move(cubes))));
  }

  std::optional<Probability> solve(Subformula part, double most_work) {
    if (!search_) search_.emplace(distribution_, decomposer_.watch());
    search_->start(std::move(part));
    return search_->run(search_->work() + most_work, HUGE_VAL);
  }

  void take_out(Descent& at, Join join, Decomposer::Parts& parts) {
    work_ += static_cast<double>(parts.solved.size()) *
             (cost::kPart + cost::arithmetic(distribution_.integral() ? 1 : 0, 0));
    decomposer_.take_out(at.frame, join, parts);
  }

  /// All of the `found` parts but the last are single cubes. Returns whether there are any.
  bool take_cubes(Descent& at, Join join, Splitter::Parts found) {
    spend(found.empty() ? cost::kScanItem : cost::kCopyItem, at.part);
    if (found.empty()) return false;
    at.part = std::move(found.back());
    found.pop_back();
    Decomposer::Parts parts;
    for (const Subformula& cube : found) decomposer_.add_cube(parts, distribution_, cube.front());
    take_out(at, join, parts);
    return true;
  }

  bool take_common_literals(Descent& at) {
    return take_cubes(at, Join::all, splitter_.common_literals(at.part));
  }

  bool take_unit_cubes(Descent& at) {
    const bool found = take_cubes(at, Join::any, splitter_.unit_cubes(at.part));
    at.has_repeats = at.has_repeats || found;
    return found;
  }

  bool merge_twins(Descent& at) {
    if (!at.twins_pay) return false;
    if (!twins_) twins_.emplace(distribution_, decomposer_.watch());
    std::optional<Subformula> merged = twins_->merge(at.part);
    spend(merged ? 2 * cost::kTwinsItem : cost::kTwinsItem, at.part);
    work_ += cost::kTwinsVariable * static_cast<double>(twins_->variables());
    if (!merged) return false;
    at.twins_pay =
        size_of(at.part) <= kSmallPart || size_of(*merged) <= (1 - kLeastShrinking) * size_of(at.part);
    at.part = std::move(*merged);
    return true;
  }

  /// If the part has several components, this leaves it those that it cannot solve, and returns them too.
  Splitter::Parts take_easy_components(Descent& at) {
    Splitter::Parts components = splitter_.components(at.part);
    spend(cost::kComponentsItem + (components.empty() ? 0 : cost::kCopyItem), at.part);
    if (components.empty()) return {};

    // Failed attempts may cost as much as a few passes over all the components.
    double patience = 4 * cost::kComponentsItem * size_of(at.part) + cost::kQuickSearchItem * kSmallPart;
    Decomposer::Parts parts;
    Splitter::Parts hard;
    at.part = {};
    for (Subformula& found : components) {
      Subformula component = std::move(found);
      pacer_.step(16);
      if (component.cubes() == 1) {
        decomposer_.add_cube(parts, distribution_, component.front());
        continue;
      }
      const double before = work();
      const bool tries = purpose_ == Purpose::count && size_of(component) <= kSmallPart && patience > 0 &&
                         before < most_work_;
      if (std::optional<Probability> value =
              tries ? solve(component, cost::kQuickSearchItem * size_of(component)) : std::nullopt) {
        parts.solved.push_back(std::move(*value));
        continue;
      }
      patience -= work() - before;
      at.part.append(hard.emplace_back(std::move(component)));
    }
    take_out(at, Join::any, parts);
    return hard;
  }

  /// Repeated cubes, and in a small part those that another implies, would hide twins and products.
  bool remove_redundant_cubes(Descent& at) {
    if (!std::exchange(at.has_repeats, false)) return false;
    const bool sorts = at.part.size() <= Subformula::kMostItemsForAbsorbing;
    spend(sorts ? cost::sort_item(static_cast<double>(at.part.cubes())) : cost::kRepeatsItem, at.part);
    if (!at.part.remove_redundant(pacer_)) return false;
    at.twins_pay = true;
    return true;
  }

  Decomposer& decomposer_;
  Purpose purpose_;
  Distribution distribution_;
  double most_work_;
  double work_ = 0;
  core::Pacer& pacer_;
  Splitter splitter_;
  std::optional<TwinMerger> twins_;
  std::optional<Search> search_;
};

}  // namespace

std::size_t decompose_cubes(Decomposer& decomposer, Decomposer::Frame frame, const Formula& formula,
                            Distribution distribution) {
  return CubeRules(decomposer, std::move(distribution), decomposition_work(formula))
      .run(std::move(frame), formula.dnf(decomposer.watch()).cubes());
}

double decomposition_work(const Formula& formula) {
  if (!formula.is_flat()) return cost::kFixItem * formula.size();
  const double variables = formula.distribution().variables();
  return cost::simplify_item(variables) * formula.size() + cost::kSimplifyVariable * variables;
}

// Three copies of the cubes, a part or a table entry for each, and the tables by variable.
double decomposition_bytes(const Dnf& formula) {
  return 12 * formula.size() + 32 * static_cast<double>(formula.cubes().size()) + 200.0 * formula.variables();
}

std::optional<Probability> solve_in_passing(const Dnf& formula, core::Watch& watch) {
  if (formula.size() > kSmallPart) return std::nullopt;
  Search search(formula, watch);
  core::Pacer pacer(watch);
  search.start(Subformula::of(formula.cubes(), pacer));
  return search.run(cost::kPassingItem * formula.size() + cost::kLeastTurn, HUGE_VAL);
}

// If a formula falls apart, so do stretches of its cubes, which are cheaper to fail on: first one, and then
// eight from all over it. Weights play no part.
bool falls_apart(const Dnf& formula, core::Watch& watch) {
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
    const double until = search.work() + cost::kPassingItem * size_of(sample) + cost::kLeastTurn;
    search.start(std::move(sample));
    if (!search.run(until, HUGE_VAL)) return false;
  }
  return true;
}

}  // namespace dnfcount::dnf
