#include "dnf/sketch/literal_equations.hpp"

namespace dnfcount::dnf {

std::optional<LiteralEquations> LiteralEquations::of(const CubeList& cubes, const Coins& coins,
                                                     std::uint64_t salt, std::uint32_t most) {
  constexpr std::size_t kLeastUses = 8;
  constexpr std::size_t kMostRows = 1 << 17;     // a megabyte, which a cache holds
  if (coins.table.empty()) return std::nullopt;  // a fair literal is a single hash
  Literal greatest = 0;
  for (const Literal literal : cubes.literals) greatest = std::max(greatest, literal);
  const std::size_t variables = std::size_t{variable_of(greatest)} + 1;
  if (variables > std::min(cubes.literals.size() / kLeastUses, kMostRows)) return std::nullopt;

  LiteralEquations table;
  table.starts_.assign(2 * variables + 1, 0);
  for (Literal literal = 0; literal < 2 * variables; ++literal)
    table.starts_[literal + 1] =
        table.starts_[literal] + std::min(coins[variable_of(literal)].fixed_bits(literal), most);
  if (table.starts_.back() > kMostRows) return std::nullopt;
  table.rows_.assign(table.starts_.back() + kSlack, 0);
  for (Literal literal = 0; literal < 2 * variables; ++literal) {
    const Coin coin = coins[variable_of(literal)];
    const HashedNumber number(salt, coin.name);
    const gf2::Word value = coin.is_rare(literal) ? 0 : 1;
    for (std::uint32_t bit = 0; bit < table[literal].size(); ++bit)
      table.rows_[table.starts_[literal] + bit] = number.short_row(bit) ^ value << 63;
  }
  return table;
}

}  // namespace dnfcount::dnf
