#include "dnf/engines/exact/subformula.hpp"

#include <algorithm>
#include <string_view>

namespace dnfcount::dnf {

std::size_t Subformula::hash() const {
  return std::hash<std::string_view>()(
      {reinterpret_cast<const char*>(items_.data()), items_.size() * sizeof(Literal)});
}

void Subformula::sort(core::Pacer& pacer) {
  std::vector<Cube> order;
  order.reserve(cubes_);
  for (Literal *at = items_.data(), *end = at + items_.size(); at != end; at += *at + 1) {
    if (!std::is_sorted(at + 1, at + 1 + *at)) std::sort(at + 1, at + 1 + *at);
    order.emplace_back(at + 1, *at);
    pacer.step(4 * std::size_t{*at});
  }
  const auto before = [&](Cube a, Cube b) {
    pacer.step();
    return a.size() != b.size() ? a.size() < b.size()
                                : std::lexicographical_compare(a.begin(), a.end(), b.begin(), b.end());
  };
  std::sort(order.begin(), order.end(), before);
  Subformula sorted;
  sorted.reserve(size());
  for (std::size_t i = 0; i < order.size(); ++i) {
    if (i == 0 || before(order[i - 1], order[i])) sorted.add(order[i]);
  }
  *this = std::move(sorted);
}

void Subformula::remove_subsumed() {
  struct Kept {
    std::uint64_t signature;  // has a bit for each literal, modulo 64
    Cube cube;
  };
  std::vector<Kept> kept;
  kept.reserve(cubes_);
  std::size_t shorter = 0;
  for_each([&](Cube cube) {
    std::uint64_t signature = 0;
    for (const Literal literal : cube) signature |= std::uint64_t{1} << (literal ^ literal >> 6) % 64;
    while (shorter < kept.size() && kept[shorter].cube.size() < cube.size()) ++shorter;
    const bool subsumed = std::any_of(kept.data(), kept.data() + shorter, [&](const Kept& other) {
      return (other.signature & ~signature) == 0 &&
             std::includes(cube.begin(), cube.end(), other.cube.begin(), other.cube.end());
    });
    if (!subsumed) kept.push_back({signature, cube});
  });
  if (kept.size() == cubes_) return;
  Subformula reduced;
  reduced.reserve(size());
  for (const Kept& survivor : kept) reduced.add(survivor.cube);
  *this = std::move(reduced);
}

}  // namespace dnfcount::dnf
