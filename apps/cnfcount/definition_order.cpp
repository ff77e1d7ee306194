// Chooses an acyclic set of definitions. The clauses of a parity do not say which variable is its output, and
// a file's numbers need not say so either, so the direction has to come from the circuit's shape.
//
// First the circuit is peeled from its outputs: a variable that occurs only in one of its own definitions
// comes last, and its lines are set aside. What cannot be peeled is built from its inputs: a definition is
// taken once all its inputs are placed, and when none is ready, one more variable becomes an input. Either
// way a gate's inputs come before it. All other choices affect only the speed of the count.

#include <algorithm>

#include "apps/cnfcount/definitions.hpp"
#include "core/paced.hpp"

namespace dnfcount::cnf {
namespace {

using dnf::Variable;

class DefinitionOrder {
 public:
  DefinitionOrder(std::vector<Definition> candidates, const Cnf& cnf, const Occurrences& occurrences,
                  core::Pacer& pacer)
      : candidates_(std::move(candidates)),
        cnf_(cnf),
        occurrences_(occurrences),
        pacer_(pacer),
        own_(cnf.variables),
        users_(cnf.variables),
        placed_(cnf.variables),
        withdrawn_(candidates_.size()),
        set_aside_(cnf.lines()),
        remaining_(cnf.variables) {
    for (std::size_t i = 0; i < candidates_.size(); ++i) {
      own_[candidates_[i].variable()].push_back(i);
      for (const Variable input : candidates_[i].inputs) users_[input].push_back(i);
      pacer_.step(16 * candidates_[i].inputs.size());
    }
    for (Variable variable = 0; variable < cnf.variables; ++variable) {
      remaining_[variable] = occurrences.of_variable(variable).size();
      changed_.push_back(variable);
    }
  }

  std::vector<Definition> choose() {
    peel();  // the gates that nothing constrains
    set_constraints_aside();
    peel();
    build();
    built_.insert(built_.end(), peeled_.rbegin(), peeled_.rend());
    std::vector<Definition> chosen;
    chosen.reserve(built_.size());
    for (const std::size_t i : built_) chosen.push_back(std::move(candidates_[i]));
    return chosen;
  }

 private:
  /// A hidden variable gains most from a definition, and one with weights least.
  [[nodiscard]] int gain(Variable variable) const {
    if (variable >= cnf_.counted) return 2;
    return cnf_.is_weighted(variable) ? 0 : 1;
  }

  void set_aside(std::uint32_t line) {
    if (set_aside_[line]) return;
    set_aside_[line] = true;
    for (const dnf::Literal literal : cnf_.line(line)) {
      --remaining_[dnf::variable_of(literal)];
      changed_.push_back(dnf::variable_of(literal));
      pacer_.step(8);
    }
  }

  void set_constraints_aside() {
    std::vector<bool> defines(cnf_.lines());
    for (std::size_t i = 0; i < candidates_.size(); ++i, pacer_.step(8)) {
      if (withdrawn_[i]) continue;
      for (const std::uint32_t line : candidates_[i].lines) defines[line] = true;
    }
    for (std::uint32_t line = 0; line < defines.size(); ++line) {
      if (!defines[line]) set_aside(line);
    }
  }

  [[nodiscard]] bool can_peel(const Definition& gate) const {
    if (remaining_[gate.variable()] != gate.lines.size()) return false;
    const auto gains_more = [&](Variable input) { return gain(input) > gain(gate.variable()); };
    return !gate.reversible || std::ranges::none_of(gate.inputs, gains_more);
  }

  void peel() {
    while (!changed_.empty()) {
      const Variable variable = changed_.back();
      changed_.pop_back();
      std::vector<std::size_t>& own = own_[variable];
      while (!own.empty() && withdrawn_[own.back()]) own.pop_back();
      // A variable's larger definitions were found later, so only the last can have all its lines.
      if (own.empty() || !can_peel(candidates_[own.back()])) continue;
      peeled_.push_back(own.back());
      placed_[variable] = true;
      for (const std::size_t i : own) withdrawn_[i] = true;
      for (const std::size_t i : users_[variable]) withdrawn_[i] = true;
      for (const std::uint32_t line : candidates_[own.back()].lines) set_aside(line);
    }
  }

  /// The likeliest inputs come first: those with no definition, then those with only reversible ones, and
  /// among equals the most used. Hidden variables come last, so each is defined by counted ones if it can be.
  [[nodiscard]] std::vector<std::tuple<bool, int, int, std::size_t, Variable>> likely_inputs() const {
    std::vector<std::tuple<bool, int, int, std::size_t, Variable>> order;
    for (Variable variable = 0; variable < cnf_.variables; ++variable) {
      if (placed_[variable]) continue;
      int defined = 0;
      for (const std::size_t i : own_[variable]) {
        if (!withdrawn_[i]) defined = std::max(defined, candidates_[i].reversible ? 1 : 2);
      }
      order.emplace_back(variable >= cnf_.counted, defined, gain(variable),
                         cnf_.lines() - occurrences_.of_variable(variable).size(), variable);
    }
    core::sort(std::span(order), pacer_);
    return order;
  }

  void build() {
    std::vector<std::size_t> missing;
    missing.reserve(candidates_.size());
    for (const Definition& gate : candidates_) missing.push_back(gate.inputs.size());
    std::array<std::vector<std::size_t>, 2> ready;  // the reversible ones wait for the others
    const auto place = [&](Variable variable) {
      placed_[variable] = true;
      for (const std::size_t i : users_[variable]) {
        if (--missing[i] == 0 && !withdrawn_[i]) ready[candidates_[i].reversible ? 1 : 0].push_back(i);
        pacer_.step(8);
      }
    };
    for (const auto& entry : likely_inputs()) {
      if (const Variable input = std::get<4>(entry); !placed_[input]) place(input);
      while (!ready[0].empty() || !ready[1].empty()) {
        std::vector<std::size_t>& first = ready[ready[0].empty() ? 1 : 0];
        const std::size_t i = first.back();
        first.pop_back();
        if (placed_[candidates_[i].variable()]) continue;
        built_.push_back(i);
        place(candidates_[i].variable());
      }
    }
  }

  std::vector<Definition> candidates_;
  const Cnf& cnf_;
  const Occurrences& occurrences_;
  core::Pacer& pacer_;
  std::vector<std::vector<std::size_t>> own_;    // by variable: the candidates that define it
  std::vector<std::vector<std::size_t>> users_;  // by variable: those that have it as an input
  std::vector<bool> placed_;                     // by variable
  std::vector<bool> withdrawn_;                  // by candidate: one of its variables is peeled
  std::vector<bool> set_aside_;                  // by line
  std::vector<std::size_t> remaining_;           // by variable: its lines that are not set aside
  std::vector<Variable> changed_;                // those that may have become ready to peel
  std::vector<std::size_t> peeled_;
  std::vector<std::size_t> built_;
};

}  // namespace

std::vector<Definition> order_definitions(std::vector<Definition> candidates, const Cnf& cnf,
                                          const Occurrences& occurrences, core::Pacer& pacer) {
  if (candidates.empty()) return {};
  return DefinitionOrder(std::move(candidates), cnf, occurrences, pacer).choose();
}

}  // namespace dnfcount::cnf
