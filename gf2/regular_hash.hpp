#pragma once

#include <vector>

#include "gf2/sparse_hash.hpp"

namespace dnfcount::gf2 {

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
