// The negation of a CNF formula is a DNF formula. An estimate for that says nothing of the few assignments
// that it leaves out, but an exact count says all. Circuits and loosely linked clauses, which are slow to
// hash since they have so many models, often fall to the exact engines at once.

#include "apps/cnfcount/exact_attempt.hpp"

#include "dnf/solve/solver.hpp"

namespace dnfcount::cnf {

namespace {

/// About a tenth of a second, and a few passes over a large formula. Hashing seldom takes less.
constexpr double kBudget = 6e7;
constexpr double kBudgetPerItem = 300;

}  // namespace

dnf::Literal add_clauses(dnf::Instance& instance, const dnf::CubeList& clauses,
                         const dnf::CubeList& parities) {
  std::vector<dnf::Literal> lines;
  for (std::size_t i = 0; i < clauses.size(); ++i) lines.push_back(instance.any_of(clauses[i]));
  for (std::size_t i = 0; i < parities.size(); ++i) lines.push_back(instance.parity(parities[i]));
  return instance.all_of(lines);
}

// The complement of the negation is taken of its exact fraction, so nothing is lost. Gates serve for parity
// lines, and for counts that are too long to be kept as fractions.
std::optional<dnf::Probability> attempt_exactly(const Cnf& cnf, dnf::Request request) {
  request.most_work = kBudget + kBudgetPerItem * static_cast<double>(cnf.clauses.literals.size() +
                                                                     cnf.parities.literals.size());
  const bool negates = cnf.parities.size() == 0 && dnf::is_printable(cnf.variables);
  dnf::Instance instance;
  instance.variables = cnf.variables;
  if (negates) instance.cubes = cnf.clauses;
  for (dnf::Literal& literal : instance.cubes.literals) literal = dnf::negation(literal);
  const dnf::Target target =
      dnf::Target::of(negates ? dnf::Instance::kAnyCube : add_clauses(instance, cnf.clauses, cnf.parities));
  const dnf::Outcome outcome = std::move(dnf::count(instance, {&target, 1}, request, 0).front());
  if (outcome.refusal) request.limits.say("exact: ", outcome.refusal->what());
  const std::optional<dnf::Probability>& exact = outcome.bounds.exact;
  if (!exact || !negates) return exact;
  return exact->fraction ? std::optional(!*exact) : std::nullopt;
}

}  // namespace dnfcount::cnf
