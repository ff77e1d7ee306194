#include "dnf/formula/weights.hpp"

#include <bit>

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
  pairs_.reserve(variables);
}

void Weights::add(Literal literal, const Weight& weight, std::uint64_t line) {
  const std::uint32_t index = index_.insert(variable_of(literal));
  if (index == entries_.size()) {
    entries_.push_back({variable_of(literal), static_cast<std::uint32_t>(pairs_.size()), 0, 0, 0});
    pairs_.resize(pairs_.size() + 1);
  }
  Entry& entry = entries_[index];
  Pair& pair = pairs_[entry.pair];
  const std::size_t own = is_negated(literal) ? 1 : 0;
  if ((entry.given >> own & 1) != 0) {
    if (same(pair[own], weight.value)) return;
    throw core::InputError(
        core::text("literal ", to_dimacs(literal), " has a different weight already; keep one"), line);
  }
  entry.given |= 1U << own;
  entry.complete = entry.both_given() || weight.complement.has_value() ? 1 : 0;
  entry.line = line;
  pair[own] = weight.value;
  if (!entry.both_given()) pair[1 - own] = weight.complement ? *weight.complement : core::Wide();
}

// A table's probabilities mostly have a few digits, so a million rows share some thousands of them. One pair
// for each then stays in the cache, where one for each row would be most of a count's memory.
void Weights::add_probability(Variable variable, double probability) {
  constexpr int kHashBits = 14;
  constexpr std::size_t kFewPairs = 1024;
  index_.insert(variable);
  const auto own = static_cast<std::uint32_t>(pairs_.size());
  std::uint32_t pair = own;
  if (own >= kFewPairs) {
    if (recent_pairs_.empty()) recent_pairs_.assign(std::size_t{1} << kHashBits, {-1, 0});
    Recent& recent =
        recent_pairs_[std::bit_cast<std::uint64_t>(probability) * 0x9e3779b97f4a7c15 >> (64 - kHashBits)];
    if (recent.probability != probability) recent = {probability, own};
    pair = recent.pair;
  }
  if (pair == own) {
    // One by one, since copying a whole that was just written in parts stalls.
    pairs_.resize(own + 1);
    new (&pairs_[own][0]) core::Wide(probability);
    new (&pairs_[own][1]) core::Wide(core::Wide::complement(probability));
  }
  entries_.push_back({variable, pair, 0, 1, 1});
}

void Weights::set(Variable variable, const Pair& probabilities) {
  const std::uint32_t index = index_.insert(variable);
  if (index == entries_.size()) {
    entries_.push_back({variable, static_cast<std::uint32_t>(pairs_.size()), 0, 1, 1});
    pairs_.resize(pairs_.size() + 1);
  }
  pairs_[entries_[index].pair] = probabilities;
}

void Weights::check(std::uint64_t variables) const {
  for (const Entry& entry : entries_) {
    const std::uint64_t number = std::uint64_t{entry.variable} + 1;
    if (number > variables) {
      throw core::InputError(core::text("a weight for variable ", number, ", but the header declares ",
                                        variables, " variables; correct one of them"),
                             entry.line);
    }
    if (entry.complete == 0) {
      throw core::InputError(
          core::text("the weight of variable ", number,
                     " is above 1, so it is no probability; weigh its other literal too. For a frequency, "
                     "give that one the weight 0, which makes the variable true and multiplies the count by "
                     "the frequency"),
          entry.line);
    }
    if (pair(entry)[0].is_zero() && pair(entry)[1].is_zero()) {
      throw core::InputError(core::text("both literals of variable ", number,
                                        " weigh 0, so no assignment has any "
                                        "weight; make one of them positive"),
                             entry.line);
    }
  }
}

}  // namespace dnfcount::dnf
