#include "apps/cnfcount/cnf.hpp"

#include <numeric>

#include "dnf/formula/compile.hpp"

namespace dnfcount::cnf {
namespace {

using dnf::Literal;
using dnf::Variable;

template <class Rename>
void append_renamed(dnf::CubeList& to, const dnf::CubeList& from, bool negate, core::Watch& watch,
                    Rename rename) {
  core::Pacer pacer(watch);
  for (std::size_t i = 0; i < from.size(); ++i) {
    for (const Literal literal : from[i]) {
      to.literals.push_back(
          dnf::make_literal(rename(dnf::variable_of(literal)), dnf::is_negated(literal) != negate));
    }
    to.end_cube();
    pacer.step(4 * from.width(i));
  }
}

}  // namespace

Cnf Cnf::of_clauses(const dnf::Instance& instance, core::Watch& watch) {
  Cnf cnf;
  dnf::VariableMap names(std::min<std::size_t>(instance.variables, 4 * instance.cubes.literals.size()));
  core::Pacer pacer(watch);
  for (const dnf::CubeList* lines : {&instance.cubes, &instance.parities}) {
    for (const Literal literal : lines->literals) {
      if (instance.is_shown(dnf::variable_of(literal))) names.insert(dnf::variable_of(literal));
      pacer.step(4);
    }
  }
  cnf.counted = names.size();
  if (!instance.weights.empty()) {
    for (const Variable variable : names.variables())
      cnf.weights.push_back(instance.weights.probabilities(variable));
  }
  const auto rename = [&](Variable variable) { return names.insert(variable); };
  append_renamed(cnf.clauses, instance.cubes, false, watch, rename);
  append_renamed(cnf.parities, instance.parities, false, watch, rename);
  cnf.variables = names.size();
  return cnf;
}

Cnf Cnf::of_complement(const dnf::Instance& instance, core::Watch& watch) {
  const dnf::Formula compiled = dnf::compile(instance, {&dnf::Instance::kAnyCube, 1}, watch);
  const dnf::Dnf& formula = compiled.dnf(watch);
  Cnf cnf{{}, formula.variables(), formula.variables()};
  append_renamed(cnf.clauses, formula.cubes(), true, watch, [](Variable variable) { return variable; });
  return cnf;
}

Cnf Cnf::power(std::uint32_t copies, core::Watch& watch) const {
  Cnf product{{}, copies * variables, copies * counted};
  for (std::uint32_t copy = 0; copy < copies; ++copy) {
    const auto rename = [&](Variable variable) {
      return variable < counted ? copy * counted + variable
                                : product.counted + copy * (variables - counted) + (variable - counted);
    };
    append_renamed(product.clauses, clauses, false, watch, rename);
    append_renamed(product.parities, parities, false, watch, rename);
  }
  return product;
}

Occurrences::Occurrences(const Cnf& cnf, core::Pacer& pacer) : starts_(2 * std::size_t{cnf.variables} + 1) {
  for (std::size_t i = 0; i < cnf.lines(); ++i, pacer.step(16)) {
    for (const Literal literal : cnf.line(i)) ++starts_[literal];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  lines_.resize(starts_.back());
  for (std::size_t i = cnf.lines(); i-- > 0; pacer.step(16)) {
    for (const Literal literal : cnf.line(i)) lines_[--starts_[literal]] = static_cast<std::uint32_t>(i);
  }
}

}  // namespace dnfcount::cnf
