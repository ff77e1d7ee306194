#pragma once

#include "core/context.hpp"
#include "dnf/sketch/literal_equations.hpp"
#include "gf2/echelon_kernels.hpp"
#include "gf2/gray_kernels.hpp"
#include "gf2/least_points.hpp"

namespace dnfcount::dnf {

/// Finds the points of one chain that satisfy cubes, on one thread.
class ModelFinder {
 public:
  /// Equations beyond the number of unknowns. A random system survives them with the probability 2^-6, and
  /// then all its literals are tested.
  static constexpr std::size_t kSurplusEquations = 6;

  /// It looks as far as `limit`, and passes over the points of `known`, whose limit is no lower. A `table`
  /// has more equations of a literal than any system takes, or all. The arguments must outlive the finder.
  ModelFinder(const Coins& coins, std::uint64_t salt, const LiteralEquations* table,
              const gf2::LeastPoints& known, gf2::LeastPoints::Point limit, core::Context& context);

  /// The cube has no variable twice, and no literal of probability 0 or 1.
  void add(Cube cube);
  /// Finishes the cubes that wait for a batch.
  void flush();
  [[nodiscard]] const gf2::LeastPoints& found() const { return found_; }

 private:
  /// The largest space that one Gray walk lists.
  static constexpr unsigned kWalkedDimensions = 8;

  /// What the equations leave of one literal.
  struct Residue {
    HashedNumber number;
    Coin coin;
    bool rare;
    std::uint32_t first_bit;
  };

  template <class Put>
  bool list_equations(Cube cube, std::size_t most, Put put) const;
  bool copy_equations(Cube cube, gf2::Word kept);
  void list_residues(Cube cube, bool solved_whole);
  template <class Point>
  [[nodiscard]] bool passes(Point point) const;
  void walk_words(gf2::Word offset, std::span<const gf2::Word> generators);
  void add_wide(Cube cube);

  const Coins& coins_;
  std::uint64_t salt_;
  const LiteralEquations* table_;
  const gf2::LeastPoints& known_;
  gf2::LeastPoints found_;
  core::Isa isa_;
  const gf2::EchelonKernels& echelon_;
  const gf2::GrayKernels& gray_;
  core::Pacer pacer_;
  std::vector<Residue> residues_;
  // Eight systems are solved at once.
  unsigned lanes_ = 0;
  unsigned unknowns_ = 0;
  std::size_t rows_ = 0;
  std::array<Cube, core::kBlockWords> waiting_;
  std::array<bool, core::kBlockWords> whole_{};
  std::array<core::Block, gf2::kWordBits + kSurplusEquations + LiteralEquations::kSlack> equations_{};
  gf2::SolvedWords solved_{};
  std::array<gf2::Word, std::size_t{1} << kWalkedDimensions> points_{};
};

}  // namespace dnfcount::dnf
