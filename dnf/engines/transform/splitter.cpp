// Taking a formula apart. Parts that share no variable are independent, so the probability of their "and" is
// a product, and that of their "or" is a + (1 - a) b. Each rule here finds such parts in a few passes, with
// tallies by literal that it leaves at zero, so its cost follows the formula at hand and not the number of
// variables.

#include "dnf/engines/transform/subformula.hpp"

#include <algorithm>

#include "core/random.hpp"

namespace dnfcount::dnf {
namespace {

bool has(Cube cube, Literal literal) { return std::find(cube.begin(), cube.end(), literal) != cube.end(); }

}  // namespace

template <class Visit>
void Splitter::each_cube(const Subformula& formula, Visit visit) {
  formula.for_each([&](Cube cube) {
    visit(cube);
    pacer_.step(cube.size());
  });
}

template <class Visit>
void Splitter::each_literal(const Subformula& formula, Visit visit) {
  each_cube(formula, [&](Cube cube) { std::for_each(cube.begin(), cube.end(), visit); });
}

void Splitter::clear_tally(const Subformula& formula) {
  each_literal(formula, [&](Literal literal) { tally_[literal] = tally_[negation(literal)] = 0; });
}

// A literal's tally is how many cubes in a row, from the first, have it. The candidates usually run out at
// once.
Splitter::Parts Splitter::common_literals(const Subformula& formula) {
  std::uint32_t seen = 0;
  bool any = true;
  formula.for_each([&](Cube cube) {
    if (!any) return;
    any = false;
    for (const Literal literal : cube) {
      if (tally_[literal] != seen) continue;
      ++tally_[literal];
      any = true;
    }
    ++seen;
    pacer_.step(cube.size());
  });
  Parts parts;
  if (any) {
    parts.resize(2);
    parts[0].add(formula.front(), [&](Literal literal) { return tally_[literal] == seen; });
    parts[1].reserve(formula.size());
    each_cube(formula, [&](Cube cube) {
      parts[1].add(cube, [&](Literal literal) { return tally_[literal] != seen; });
    });
  }
  for (const Literal literal : formula.front()) tally_[literal] = 0;
  return parts;
}

Splitter::Parts Splitter::unit_cubes(const Subformula& formula) {
  Parts parts;
  each_cube(formula, [&](Cube cube) {
    // A unit whose negation is one already stays with the rest, where it becomes the empty cube.
    if (cube.size() != 1 || tally_[cube[0]] != 0 || tally_[negation(cube[0])] != 0) return;
    tally_[cube[0]] = 1;
    parts.emplace_back().add(cube);
  });
  if (parts.empty()) return parts;
  Subformula rest;
  each_cube(formula, [&](Cube cube) {
    if (std::any_of(cube.begin(), cube.end(), [&](Literal literal) { return tally_[literal] != 0; })) return;
    rest.add(cube, [&](Literal literal) { return tally_[negation(literal)] == 0; });
  });
  for (const Subformula& unit : parts) tally_[unit.front()[0]] = 0;
  parts.push_back(std::move(rest));
  return parts;
}

Variable Splitter::root(Variable variable) {
  while (parent_[variable] != variable) variable = parent_[variable] = parent_[parent_[variable]];
  return variable;
}

Splitter::Parts Splitter::components(const Subformula& formula) {
  each_literal(formula, [&](Literal literal) { parent_[variable_of(literal)] = variable_of(literal); });
  each_cube(formula, [&](Cube cube) {
    Variable joined = root(variable_of(cube[0]));
    for (const Literal literal : cube.subspan(1)) {
      const Variable other = root(variable_of(literal));
      parent_[std::max(joined, other)] = std::min(joined, other);
      joined = std::min(joined, other);
    }
  });
  std::vector<Variable> roots;
  std::vector<std::size_t> sizes;
  const auto number_of = [&](Cube cube) -> std::uint32_t& {
    return tally_[make_literal(root(variable_of(cube[0])))];
  };
  each_cube(formula, [&](Cube cube) {
    std::uint32_t& number = number_of(cube);
    if (number == 0) {
      roots.push_back(root(variable_of(cube[0])));
      sizes.push_back(0);
      number = static_cast<std::uint32_t>(roots.size());
    }
    sizes[number - 1] += cube.size() + 1;
  });
  Parts parts(roots.size() > 1 ? roots.size() : 0);
  if (!parts.empty()) {
    for (std::size_t i = 0; i < parts.size(); ++i) {
      parts[i].reserve(sizes[i]);
      pacer_.step(8);
    }
    each_cube(formula, [&](Cube cube) { parts[number_of(cube) - 1].add(cube); });
    std::swap(parts.back(), parts[std::max_element(sizes.begin(), sizes.end()) - sizes.begin()]);
  }
  for (const Variable variable : roots) tally_[make_literal(variable)] = 0;
  return parts;
}

// In a product A and B, a variable of B occurs independently of any literal of A. That suggests the split,
// and counting the distinct cubes on each side proves it.
Splitter::Parts Splitter::factors(const Subformula& formula) {
  const Literal probe = formula.front()[0];
  std::uint64_t with_probe = 0;
  const auto overall = [&](Literal literal) -> std::uint32_t& { return tally_[literal & ~1U]; };
  const auto together = [&](Literal literal) -> std::uint32_t& { return tally_[literal | 1U]; };
  each_cube(formula, [&](Cube cube) {
    const std::uint32_t has_probe = has(cube, probe) ? 1 : 0;
    with_probe += has_probe;
    for (const Literal literal : cube) {
      ++overall(literal);
      together(literal) += has_probe;
    }
  });
  const auto independent = [&](Literal literal) {
    return variable_of(literal) != variable_of(probe) &&
           together(literal) * formula.cubes() == overall(literal) * with_probe;
  };
  Parts parts;
  if (std::any_of(formula.front().begin(), formula.front().end(), independent)) {
    parts.resize(2);
    each_cube(formula, [&](Cube cube) {
      parts[0].add(cube, independent);
      parts[1].add(cube, [&](Literal literal) { return !independent(literal); });
    });
  }
  clear_tally(formula);
  for (Subformula& part : parts) part.remove_repeats(pacer_);
  if (!parts.empty() && parts[0].cubes() * parts[1].cubes() != formula.cubes()) parts.clear();
  return parts;
}

// Ties are broken by a fixed hash. A chain is then cut at a random link, and at the same links in every
// branch, so the search stays shallow and the cache serves it.
Variable Splitter::branch_variable(const Subformula& formula) {
  const std::size_t shortest = formula.front().size();
  each_cube(formula, [&](Cube cube) {
    for (const Literal literal : cube) tally_[literal] += cube.size() == shortest ? 2 : 1;
  });
  std::pair<std::uint64_t, Variable> best{0, 0};
  each_literal(formula, [&](Literal literal) {
    const std::uint64_t score = std::uint64_t{tally_[literal]} + tally_[negation(literal)];
    best =
        std::max(best, {score << 30 | core::Random::mix(variable_of(literal)) >> 34, variable_of(literal)});
  });
  clear_tally(formula);
  return best.second;
}

Subformula Splitter::given(const Subformula& formula, Literal literal) {
  Subformula rest;
  rest.reserve(formula.size());
  each_cube(formula, [&](Cube cube) {
    if (!has(cube, negation(literal))) rest.add(cube, [&](Literal other) { return other != literal; });
  });
  return rest;
}

}  // namespace dnfcount::dnf
