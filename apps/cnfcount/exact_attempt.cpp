// The negation of a CNF formula is a DNF formula. An estimate for that says nothing of the few assignments
// that it leaves out, but an exact count says all. Circuits and loosely linked clauses, which are slow to
// hash since they have so many models, often fall to the exact engines at once.

#include "apps/cnfcount/exact_attempt.hpp"

#include "core/error.hpp"
#include "dnf/api/counting.hpp"
#include "dnf/engines/planner/planner.hpp"
#include "dnf/engines/planner/tops.hpp"

namespace dnfcount::cnf {
namespace {

/// About a tenth of a second, and a few passes over a large formula. Hashing seldom takes less.
constexpr double kBudget = 6e7;
constexpr double kBudgetPerItem = 300;

/// The complement is taken of the exact fraction, so nothing is lost.
std::optional<dnf::Chance> by_negation(const Cnf& cnf, const dnf::Query& query,
                                       const dnf::Allowance& allowance, core::Context& context) {
  dnf::CubeList cubes;
  cubes.starts.clear();
  cubes.starts.append(std::span(cnf.clauses.starts));
  cubes.literals.resize(cnf.clauses.literals.size());
  std::transform(cnf.clauses.literals.begin(), cnf.clauses.literals.end(), cubes.literals.begin(),
                 dnf::negation);
  const dnf::FlatFormula negated(dnf::Distribution(cnf.variables, true), std::move(cubes));
  const std::optional<dnf::Chance> excluded = dnf::plan_and_count(negated, query, allowance, context).exact;
  if (!excluded || !excluded->fraction) return std::nullopt;
  return dnf::Chance::of((!*excluded).fraction.value());
}

/// For parity lines, and for counts that are too long to be kept as fractions.
std::optional<dnf::Chance> by_gates(const Cnf& cnf, const dnf::Query& query, const dnf::Allowance& allowance,
                                    core::Context& context) {
  core::Pacer pacer(context.watch());
  dnf::Network network;
  for (std::uint32_t i = 0; i < cnf.variables; ++i, pacer.step(8)) network.event(dnf::pair_of(0.5));
  std::vector<dnf::Literal> lines;
  for (std::size_t i = 0; i < cnf.clauses.size(); ++i, pacer.step(8))
    lines.push_back(network.any_of(cnf.clauses[i]));
  for (std::size_t i = 0; i < cnf.parities.size(); ++i, pacer.step(64))
    lines.push_back(network.parity(cnf.parities[i]));
  const dnf::Literal top = network.all_of(lines);
  const dnf::NestedFormula formula =
      dnf::compile(network, {&top, 1}, dnf::is_printable(cnf.variables), allowance.memory, context.watch());
  return dnf::count_tops(formula, query, allowance, context).front().evidence.exact;
}

}  // namespace

std::optional<dnf::Chance> attempt_exactly(const Cnf& cnf, const dnf::Allowance& allowance,
                                           core::Context& context) {
  dnf::Query query = detail::query_of({.method = Method::exact});
  query.most_work = kBudget + kBudgetPerItem * static_cast<double>(cnf.clauses.literals.size() +
                                                                   cnf.parities.literals.size());
  const bool flat = cnf.parities.size() == 0 && dnf::is_printable(cnf.variables);
  try {
    return (flat ? by_negation : by_gates)(cnf, query, allowance, context);
  } catch (const core::LimitError& error) {
    allowance.say("exact: ", error.what());
    return std::nullopt;
  }
}

}  // namespace dnfcount::cnf
