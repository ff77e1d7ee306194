#pragma once

#include "dnf/formula/cube_list.hpp"
#include "dnf/sketch/coins.hpp"

namespace dnfcount::dnf {

/// The equations that each literal puts on a point of up to 63 bits, in one chain. A rare literal has one for
/// each of its leading zeros, and where a batch repeats its variables, copying them is quicker than hashing.
class LiteralEquations {
 public:
  /// So many words past any literal's equations may be read.
  static constexpr std::size_t kSlack = 8;

  /// With the first `most` equations of each literal. Nothing if the table would not repay its making.
  static std::optional<LiteralEquations> of(const CubeList& cubes, const Coins& coins, std::uint64_t salt,
                                            std::uint32_t most);

  /// As words whose top bit is the right-hand side.
  [[nodiscard]] std::span<const gf2::Word> operator[](Literal literal) const {
    return {rows_.data() + starts_[literal], starts_[literal + 1] - starts_[literal]};
  }

 private:
  core::Buffer<std::uint32_t> starts_;
  core::Buffer<gf2::Word> rows_;
};

}  // namespace dnfcount::dnf
