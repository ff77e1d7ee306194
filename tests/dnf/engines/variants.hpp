#pragma once

#include <array>
#include <dnfcount/dnfcount.hpp>

namespace dnfcount::test {

/// A method, and a tolerance at which it is quick.
struct Variant {
  const char* name;
  Method method;
  bool paper;
  double epsilon;

  /// At this delta, a failure in any of the tests' thousands of runs means a fault.
  [[nodiscard]] Options options(std::uint64_t seed = 1) const {
    return {epsilon, paper ? 0.2 : 1e-7, seed, method, paper};
  }
  [[nodiscard]] bool takes_weights() const { return method != Method::elimination; }
};

inline constexpr std::array<Variant, 9> kVariants = {{
    {"auto", Method::automatic, false, 0.02},
    {"symbolic", Method::symbolic, false, 0.15},
    {"symbolic --paper", Method::symbolic, true, 0.8},
    {"elimination", Method::elimination, false, 0.15},
    {"elimination --paper", Method::elimination, true, 0.5},
    {"sampling", Method::sampling, false, 0.02},
    {"klm", Method::klm, false, 0.15},
    {"diagram", Method::diagram, false, 0.05},
    {"exact", Method::exact, false, 1},
}};

}  // namespace dnfcount::test
