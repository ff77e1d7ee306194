#include "dnf/formula/probability.hpp"

namespace dnfcount::dnf {

Probability operator+(const Probability& a, const Probability& b) {
  if (!a.fraction || !b.fraction) return {a.value + b.value};
  return {a.value + b.value, *a.fraction + *b.fraction};
}

Probability operator*(const Probability& a, const Probability& b) {
  if (!a.fraction || !b.fraction) return {a.value * b.value};
  return {a.value * b.value, *a.fraction * *b.fraction};
}

Probability Probability::operator!() const {
  if (!fraction) return {core::Wide(1) - value};
  return of(core::Dyadic(1) - *fraction);
}

// In a balanced tree, which keeps long integers short. 1 - (1 - a)(1 - b) would lose rare events.
Probability join_independent(Join join, std::span<Probability> events, core::Pacer& pacer) {
  for (std::size_t step = 1; step < events.size(); step *= 2) {
    for (std::size_t i = 0; i + step < events.size(); i += 2 * step) {
      const Probability& a = events[i];
      const Probability& b = events[i + step];
      pacer.step(16 + static_cast<std::size_t>(a.words() * b.words()));
      events[i] = join == Join::all ? a * b : a + !a * b;
    }
  }
  return std::move(events[0]);
}

}  // namespace dnfcount::dnf
