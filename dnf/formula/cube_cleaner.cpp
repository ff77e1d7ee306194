#include "dnf/formula/cube_cleaner.hpp"

#include <bit>

#include "core/random.hpp"

namespace dnfcount::dnf {
namespace {

constexpr Literal kEmpty = ~Literal{0};

}  // namespace

Literal& CubeCleaner::slot_of(Variable variable) {
  for (std::size_t at = core::Random::mix(variable);; ++at) {
    Literal& slot = table_[at & (table_.size() - 1)];
    if (slot == kEmpty || variable_of(slot) == variable) return slot;
  }
}

std::optional<std::size_t> CubeCleaner::clean(std::span<Literal> cube) {
  // The table follows the distinct literals, since a long cube may be one literal many times over.
  table_.assign(std::bit_ceil(4 * std::min<std::size_t>(cube.size(), 4096)), kEmpty);
  std::size_t kept = 0;
  for (const Literal literal : cube) {
    pacer_.step();
    Literal& slot = slot_of(variable_of(literal));
    if (slot == literal) continue;
    if (slot != kEmpty) return std::nullopt;
    slot = literal;
    cube[kept++] = literal;
    if (2 * kept <= table_.size()) continue;
    table_.assign(4 * table_.size(), kEmpty);
    for (const Literal known : cube.first(kept)) {
      slot_of(variable_of(known)) = known;
      pacer_.step();
    }
  }
  return kept;
}

}  // namespace dnfcount::dnf
