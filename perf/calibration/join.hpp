#pragma once

#include <vector>

#include "core/random.hpp"

namespace dnfcount::perf {

/// The lineage of R(x), S(x, y), T(y) with few rows in R. No rule of decomposition applies and its BDDs are
/// large, but a sum over the subsets of R gives its probability without any of the library.
struct SmallJoin {
  /// Its variables follow those that `probabilities` has, and are added to it. Variable v is at v - 1.
  SmallJoin(int r_rows, int t_rows, double p, std::uint64_t seed, std::vector<double>& probabilities)
      : r(r_rows) {
    core::Random random(seed);
    const auto fresh = [&](double most) {
      probabilities.push_back(most * static_cast<double>(50 + random.below(50)) / 100);
      return static_cast<int>(probabilities.size());
    };
    for (int& row : r) row = fresh(p);
    for (int y = 0; y < t_rows; ++y) {
      const int t = fresh(p);
      for (const int row : r) {
        if (random.below(2) == 0) cubes.push_back({row, t, fresh(0.9)});
      }
    }
    probability = probability_under(probabilities);
  }

  [[nodiscard]] double probability_under(const std::vector<double>& probabilities) const {
    const auto of = [&](int variable) { return probabilities[variable - 1]; };
    std::vector<double> none(std::size_t{1} << r.size(), 1);  // that no cube holds, given each subset of R
    for (auto cube = cubes.begin(); cube != cubes.end();) {
      const int t = (*cube)[1];
      std::vector<double> unjoined(1, 1);
      for (const int row : r) {
        const bool joined = cube != cubes.end() && (*cube)[0] == row && (*cube)[1] == t;
        const double misses = joined ? 1 - of((*cube++)[2]) : 1;
        for (std::size_t subset = 0, size = unjoined.size(); subset < size; ++subset)
          unjoined.push_back(unjoined[subset] * misses);
      }
      for (std::size_t subset = 0; subset < none.size(); ++subset)
        none[subset] *= 1 - of(t) + of(t) * unjoined[subset];
    }
    double sum = 0;
    for (std::size_t subset = 0; subset < none.size(); ++subset) {
      double weight = 1;
      for (std::size_t x = 0; x < r.size(); ++x) weight *= (subset >> x & 1) != 0 ? of(r[x]) : 1 - of(r[x]);
      sum += weight * (1 - none[subset]);
    }
    return sum;
  }

  std::vector<int> r;
  std::vector<std::vector<int>> cubes;
  double probability;
};

}  // namespace dnfcount::perf
