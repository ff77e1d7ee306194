#include "apps/cnfcount/oracle.hpp"

#include <cryptominisat5/cryptominisat.h>

#include <future>
#include <numeric>

#include "core/error.hpp"

namespace dnfcount::cnf {
namespace {

/// CryptoMiniSat renamed this call, and its later versions copy the list.
template <class Solver>
void set_sampling_set(Solver& solver, std::vector<std::uint32_t>& variables) {
  if constexpr (requires { solver.set_sampl_vars(variables); }) {
    solver.set_sampl_vars(variables);
  } else {
    solver.set_sampling_vars(&variables);
  }
}

}  // namespace

std::shared_ptr<std::atomic<bool>> Interrupter::new_flag() {
  auto flag = std::make_shared<std::atomic<bool>>(false);
  const std::lock_guard lock(mutex_);
  std::erase_if(flags_, [](const auto& old) { return old.expired(); });
  flags_.push_back(flag);
  return flag;
}

void Interrupter::run(core::Watch& watch, const std::function<void()>& work) {
  std::future<void> done = std::async(std::launch::async, work);
  while (done.wait_for(std::chrono::milliseconds(5)) != std::future_status::ready) {
    if (!watch.stopped()) continue;
    const std::lock_guard lock(mutex_);
    for (const auto& weak : flags_) {
      if (const auto flag = weak.lock()) *flag = true;
    }
  }
  done.get();
}

Oracle::Oracle(const Cnf& cnf, Interrupter& interrupter, core::Watch& watch, Tuning tuning)
    : cnf_(cnf),
      watch_(watch),
      interrupt_flag_(interrupter.new_flag()),
      counted_(cnf.counted),
      solver_(std::make_unique<CMSat::SATSolver>(nullptr, interrupt_flag_.get())) {
  // The solver ends the process when it reaches 2^28 variables, and the rows need some too.
  if (cnf.variables >= 1U << 26) {
    throw core::LimitError("the formula has more variables than the SAT solver's limit of 2^26");
  }
  if (tuning == Tuning::counting) solver_->set_up_for_scalmc();
  solver_->set_allow_otf_gauss();
  solver_->new_vars(cnf.variables);
  std::iota(counted_.begin(), counted_.end(), 0);
  set_sampling_set(*solver_, counted_);
  core::Pacer pacer(watch);
  std::vector<CMSat::Lit> clause;
  for (std::size_t i = 0; i < cnf.clauses.size(); ++i) {
    clause.clear();
    for (const dnf::Literal literal : cnf.clauses[i]) {
      clause.emplace_back(dnf::variable_of(literal), dnf::is_negated(literal));
    }
    solver_->add_clause(clause);
    pacer.step(64 * clause.size());
  }
  for (std::size_t i = 0; i < cnf.parities.size(); ++i) {
    std::vector<unsigned> terms;
    bool odd = true;
    for (const dnf::Literal literal : cnf.parities[i]) {
      terms.push_back(dnf::variable_of(literal));
      odd = odd != dnf::is_negated(literal);
    }
    solver_->add_xor_clause(terms, odd);
    pacer.step(64 * terms.size());
  }
}

Oracle::~Oracle() = default;

// The switch of row i is the variable number `cnf_.variables + i`. The row binds while that is assumed false.
void Oracle::add_row(gf2::Parity row) {
  watch_.poll();
  std::vector<unsigned> terms;
  for (unsigned variable = 0; variable < cnf_.counted; ++variable) {
    if (row.terms.get(variable)) terms.push_back(variable);
  }
  terms.push_back(solver_->nVars());
  solver_->new_var();
  solver_->add_xor_clause(terms, row.value);
  rows_.push_back(std::move(row));
}

bool Oracle::meets(const gf2::BitVector& model, std::size_t first, std::size_t end) const {
  return std::all_of(rows_.data() + first, rows_.data() + end,
                     [&](const gf2::Parity& row) { return row.holds(model); });
}

void Oracle::keep_model() {
  gf2::BitVector& model = models_.emplace_back(cnf_.counted);
  std::vector<CMSat::Lit> blocking;
  for (const std::uint32_t variable : counted_) {
    model.set(variable, solver_->get_model()[variable] == CMSat::l_True);
    blocking.emplace_back(variable, model.get(variable));
  }
  solver_->add_clause(blocking);
}

std::uint64_t Oracle::count(std::size_t first, std::size_t end, std::uint64_t limit) {
  std::uint64_t found = std::count_if(models_.begin(), models_.end(),
                                      [&](const gf2::BitVector& model) { return meets(model, first, end); });
  std::vector<CMSat::Lit> switches;
  for (std::size_t i = first; i < end; ++i) switches.emplace_back(cnf_.variables + i, true);
  while (found < limit) {
    watch_.poll();
    const CMSat::lbool outcome = solver_->solve(&switches, true);
    if (outcome == CMSat::l_False) break;
    if (outcome != CMSat::l_True) continue;  // interrupted
    keep_model();
    if (!meets(models_.back(), first, end)) {
      throw std::logic_error("the SAT solver returned a model outside the cell");
    }
    ++found;
  }
  return std::min(found, limit);
}

bool Oracle::extends(const gf2::BitVector& values) {
  std::vector<CMSat::Lit> assumptions;
  assumptions.reserve(counted_.size());
  for (const std::uint32_t variable : counted_) assumptions.emplace_back(variable, !values.get(variable));
  while (true) {
    watch_.poll();
    const CMSat::lbool outcome = solver_->solve(&assumptions, true);
    if (outcome == CMSat::l_True || outcome == CMSat::l_False) return outcome == CMSat::l_True;
  }
}

}  // namespace dnfcount::cnf
