#include "dnf/engines/planner/composition.hpp"

#include "dnf/engines/diagram/diagram.hpp"

namespace dnfcount::dnf {
namespace {

using core::Interval;
using core::Wide;

/// The engine to credit for two findings: one that drew, if either did.
std::string_view credit(std::string_view so_far, const Evidence& next) {
  return next.exact || next.method == "bounds" ? so_far : next.method;
}

}  // namespace

Evidence mixture(std::span<const Share> shares) {
  if (shares.size() == 1) return *shares[0].evidence;
  const auto sum = [&](auto read) {
    Wide total;
    for (const Share& share : shares) total = total + share.weight * read(*share.evidence);
    return total;
  };
  const auto all = [&](auto test) {
    return std::all_of(shares.begin(), shares.end(),
                       [&](const Share& share) { return test(*share.evidence); });
  };
  const auto sum_of = [&](Interval Evidence::*member) {
    return core::widened({sum([&](const Evidence& each) { return (each.*member).lower; }),
                          sum([&](const Evidence& each) { return (each.*member).upper; })},
                         kWideRounding);
  };
  Evidence mixed;
  if (all([](const Evidence& each) { return each.exact.has_value(); })) {
    mixed.know("exact", {sum([](const Evidence& each) { return each.proven.lower; })});
    return mixed;
  }
  mixed.prove(sum_of(&Evidence::proven));
  mixed.interval = mixed.proven.narrowed(sum_of(&Evidence::interval));
  for (const Share& share : shares) mixed.method = credit(mixed.method, *share.evidence);
  mixed.settled = all([](const Evidence& each) { return each.settled; });
  return mixed;
}

Evidence ratio(const Evidence& part, const Evidence& whole) {
  const auto divided = [](const Interval& above, const Interval& below) {
    return core::widened({below.upper.is_zero() ? Wide() : above.lower / below.upper,
                          below.lower.is_zero() ? Wide(1) : above.upper / below.lower},
                         kWideRounding);
  };
  Evidence quotient;
  if (part.exact && !whole.proven.lower.is_zero() && (whole.exact || part.exact->value.is_zero())) {
    quotient.know("exact", {std::min(part.exact->value / whole.proven.upper, Wide(1))});
    return quotient;
  }
  quotient.prove(divided(part.proven, whole.proven));
  quotient.interval = quotient.proven.narrowed(divided(part.interval, whole.interval));
  quotient.method = credit(credit(quotient.method, part), whole);
  quotient.settled = part.settled && whole.settled;
  return quotient;
}

}  // namespace dnfcount::dnf
