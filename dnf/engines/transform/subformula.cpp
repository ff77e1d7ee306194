#include "dnf/engines/transform/subformula.hpp"

#include <algorithm>
#include <bit>
#include <string_view>

#include "core/random.hpp"

namespace dnfcount::dnf {

namespace {

bool same_literals(Cube a, Cube b) {
  constexpr std::size_t kShort = 16;  // is_permutation is quadratic
  if (a.size() != b.size()) return false;
  if (a.size() <= kShort) return std::is_permutation(a.begin(), a.end(), b.begin());
  std::vector<Literal> first(a.begin(), a.end());
  std::vector<Literal> second(b.begin(), b.end());
  std::sort(first.begin(), first.end());
  std::sort(second.begin(), second.end());
  return first == second;
}

}  // namespace

Subformula Subformula::of(const CubeList& cubes, core::Pacer& pacer) {
  Subformula whole;
  whole.items_.resize(cubes.literals.size() + cubes.size());
  Literal* out = whole.items_.data();
  for (std::size_t i = 0; i < cubes.size(); ++i) {
    *out++ = static_cast<Literal>(cubes.width(i));
    for (const Literal literal : cubes[i]) *out++ = literal;
    whole.close(cubes.width(i));
    pacer.step(cubes.width(i));
  }
  return whole;
}

void Subformula::append(const Subformula& other) {
  items_.insert(items_.end(), other.items_.begin(), other.items_.end());
  cubes_ += other.cubes_;
  has_empty_cube_ = has_empty_cube_ || other.has_empty_cube_;
}

// The cubes that stay move up in place. An entry of the table is the top of a cube's hash over its place
// plus 1.
void Subformula::remove_repeats(core::Pacer& pacer) {
  constexpr std::uint64_t kPlace = (std::uint64_t{1} << 40) - 1;
  core::Buffer<std::uint64_t> table(std::bit_ceil(2 * cubes_), 0);
  std::size_t kept = 0;
  for (std::size_t place = 0, next = 0; place < items_.size(); place = next) {
    const Cube cube = at(place);
    next = place + cube.size() + 1;
    pacer.step(8 + cube.size());
    std::uint64_t hash = 0;
    for (const Literal literal : cube) hash += core::Random::mix(literal + 1);
    std::size_t slot = hash & (table.size() - 1);
    while (table[slot] != 0 &&
           ((table[slot] ^ hash) > kPlace || !same_literals(cube, at((table[slot] & kPlace) - 1)))) {
      slot = (slot + 1) & (table.size() - 1);
    }
    if (table[slot] != 0) {
      --cubes_;
      continue;
    }
    table[slot] = (hash & ~kPlace) | (kept + 1);
    if (kept != place) std::copy(items_.data() + place, items_.data() + next, items_.data() + kept);
    kept += next - place;
  }
  items_.resize(kept);
}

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

bool Subformula::remove_redundant(core::Pacer& pacer) {
  const std::size_t before = cubes_;
  if (size() <= kMostItemsForAbsorbing) {
    sort(pacer);
    remove_subsumed();
  } else {
    remove_repeats(pacer);
  }
  return cubes_ < before;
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
