#pragma once

#include <cstddef>

#include "core/double_double.hpp"

namespace dnfcount::dnf {

/// One step of bucket elimination in pairs of doubles. A table is four planes of doubles: the high and the
/// low parts of the probability that some cube holds, and then those of the probability that none does.
struct TableStep {
  /// A plane has room for this many doubles after its entries, which a kernel may read and write.
  static constexpr std::size_t kPadding = 8;
  static constexpr std::size_t kMostBits = 32;

  struct Operand {
    const double* data;  ///< null for a right operand that is left out
    std::size_t plane;   ///< the distance between planes
    /// What each bit of the result's index adds to this table's, and what the summed variable adds.
    std::size_t strides[kMostBits];
    std::size_t summed_stride;
  };

  Operand left;
  Operand right;
  double* result;
  std::size_t plane;
  bool sums;
  bool has_gates;                 ///< if not, the two probabilities of an entry sum to 1
  core::DoubleDouble weights[2];  ///< of the summed variable, if true and if false
};

struct TableKernels {
  /// Computes the entries from `begin`, which is a multiple of 8, up to `end`.
  void (*combine)(const TableStep& step, std::size_t begin, std::size_t end);
};

}  // namespace dnfcount::dnf
