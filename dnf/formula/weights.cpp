#include "dnf/formula/weights.hpp"

#include "core/error.hpp"
#include "core/text.hpp"

namespace dnfcount::dnf {
namespace {

/// Two spellings of one number, such as 0.3 and 30/100, may differ in their last bits.
bool same(const core::Wide& a, const core::Wide& b) { return (a - b) + (b - a) <= a.shifted(-90); }

}  // namespace

void Weights::reserve(std::size_t variables) {
  if (empty()) index_ = VariableMap(variables);
  entries_.reserve(variables);
}

void Weights::add(Literal literal, const Weight& weight, std::uint64_t line) {
  const std::uint32_t index = index_.insert(variable_of(literal));
  const bool is_new = index == entries_.size();
  if (is_new) entries_.resize(index + 1);
  Entry& entry = entries_[index];
  if (is_new) {
    entry.variable = variable_of(literal);
    entry.given = {};
  }
  const std::size_t own = is_negated(literal) ? 1 : 0;
  if (entry.given[own]) {
    if (same(entry.weight[own], weight.value)) return;
    throw core::InputError(
        core::text("literal ", to_dimacs(literal), " has a different weight already; keep one"), line);
  }
  entry.given[own] = true;
  entry.weight[own] = weight.value;
  entry.complete = entry.given[1 - own] || weight.complement.has_value();
  entry.line = line;
  if (!entry.given[1 - own]) entry.weight[1 - own] = weight.complement ? *weight.complement : core::Wide();
}

void Weights::check(std::uint64_t variables) const {
  for (const Entry& entry : entries_) {
    const std::uint64_t number = std::uint64_t{entry.variable} + 1;
    if (number > variables) {
      throw core::InputError(core::text("a weight for variable ", number, ", but the header declares ",
                                        variables, " variables; correct one of them"),
                             entry.line);
    }
    if (!entry.complete) {
      throw core::InputError(
          core::text("the weight of variable ", number,
                     " is above 1, so it is no probability; weigh its other literal too. For a frequency, "
                     "give that one the weight 0, which makes the variable true and multiplies the count by "
                     "the frequency"),
          entry.line);
    }
    if (entry.weight[0].is_zero() && entry.weight[1].is_zero()) {
      throw core::InputError(core::text("both literals of variable ", number,
                                        " weigh 0, so no assignment has any "
                                        "weight; make one of them positive"),
                             entry.line);
    }
  }
}

}  // namespace dnfcount::dnf
