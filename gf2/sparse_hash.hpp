#pragma once

#include <cstddef>
#include <vector>

#include "core/random.hpp"
#include "core/watch.hpp"
#include "gf2/bit_matrix.hpp"

namespace dnfcount::gf2 {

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

}  // namespace dnfcount::gf2
