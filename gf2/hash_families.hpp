#pragma once

#include <cstddef>
#include <vector>

#include "core/random.hpp"
#include "core/watch.hpp"
#include "gf2/bit_matrix.hpp"

namespace dnfcount::gf2 {

/// The nested row-echelon hash family of Meel, Shrotri and Vardi, section 4, together with a choice of cell.
///
/// With p constraints the cell is {z : [I | D] z = b}. It is 2-universal for each p, and contains the cell of
/// p + 1 constraints. The paper's two right-hand sides occur only as their sum, which is `b` here.
class RowEchelonHash {
 public:
  /// From the paper's base matrix [G; E], with each row's right-hand side in its constant bit. G has a row
  /// for each of the `least` constraints that always apply. E is unit upper triangular, with a column for
  /// each of the other `bits` - `least` coordinates, of which there are at most 63, and one row fewer.
  RowEchelonHash(std::size_t bits, std::size_t least, core::Buffer<Word> base)
      : bits_(bits), least_(least), base_(std::move(base)) {}

  /// SampleBase (Algorithm 4): a uniform member of the family.
  static RowEchelonHash sample_base(std::size_t bits, std::size_t least, core::Random random);

  /// Extract (Algorithm 8): the rows of the Cell with `constraints` constraints, from `least` to `bits` - 1.
  /// The last `bits` - `constraints` coordinates are the free ones.
  void extract(std::size_t constraints, core::Buffer<Word>& rows, core::Watch& watch) const;

 private:
  std::size_t bits_;
  std::size_t least_;
  core::Buffer<Word> base_;
};

/// The constraint that the coordinates in `terms` sum to `value`.
struct Parity {
  BitVector terms;
  bool value = false;

  /// Each coordinate is a term with probability `density`, and the value is uniform.
  static Parity random(std::size_t coordinates, double density, core::Random random);
  [[nodiscard]] bool holds(const BitVector& point) const;
};

/// The row densities of a sparse nested hash family (Meel and Akshay, 2020).
///
/// For any m, and any set of at most `largest_mean` * 2^m points, the number of them that meet the first m
/// rows has a variance of at most `dispersion` times its mean. Each density is the least, on a grid, for
/// which the bound of the paper's Theorem 8 says so, given the rows before it. A dispersion of 1 gives dense
/// rows.
class RowDensities {
 public:
  RowDensities(std::size_t coordinates, double largest_mean, double dispersion);

  /// Rows are computed when they are first asked for.
  double density(std::size_t row, core::Watch& watch);

 private:
  struct Distance {
    double log_share;  // of the points at this distance from a typical one, over 2^rows
    double excess;     // the log of how much likelier than by chance such a pair meets the earlier rows alike
  };
  std::vector<Distance> closest_pairs(std::size_t rows);

  double coordinates_;
  double largest_mean_;
  double dispersion_;
  std::vector<double> densities_;
  std::vector<double> excess_;  // by distance - 1
};

/// Regular matrices, in which every coordinate is a term of exactly one row, that adapt to the points seen so
/// far (Kuck, Dao, Zhao, Bartan, Sabharwal and Ermon, 2019).
class RegularHash {
 public:
  explicit RegularHash(std::size_t coordinates) : ones_(coordinates) {}

  void observe(const BitVector& point);
  /// SampleAdaptiveMatrix (Algorithm 3). The coordinates are dealt to the rows in rounds, the most evenly
  /// split ones first, so that every row gets some. Before any point is observed, the matrix is a plain
  /// regular one.
  [[nodiscard]] std::vector<Parity> sample(std::size_t rows, core::Random random) const;

 private:
  std::vector<std::int64_t> ones_;
  std::int64_t points_ = 0;
};

}  // namespace dnfcount::gf2
