#include "gf2/regular_hash.hpp"

#include <numeric>

namespace dnfcount::gf2 {
namespace {

/// Fisher and Yates. std::shuffle differs between standard libraries.
void shuffle(std::vector<std::size_t>& values, core::Random& random) {
  for (std::size_t i = values.size(); i > 1; --i) std::swap(values[i - 1], values[random.below(i)]);
}

std::vector<std::size_t> numbers_below(std::size_t count) {
  std::vector<std::size_t> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

}  // namespace

void RegularHash::observe(const BitVector& point) {
  for (std::size_t i = 0; i < ones_.size(); ++i) ones_[i] += point.get(i) ? 1 : 0;
  ++points_;
}

std::vector<Parity> RegularHash::sample(std::size_t rows, core::Random random) const {
  std::vector<std::size_t> coordinates = numbers_below(ones_.size());
  shuffle(coordinates, random);
  std::stable_sort(coordinates.begin(), coordinates.end(), [&](std::size_t a, std::size_t b) {
    return std::abs(2 * ones_[a] - points_) < std::abs(2 * ones_[b] - points_);
  });
  std::vector<Parity> matrix;
  matrix.reserve(rows);
  while (matrix.size() < rows) matrix.push_back({BitVector(ones_.size()), random() % 2 == 1});
  std::vector<std::size_t> turns = numbers_below(rows);
  for (std::size_t i = 0; i < coordinates.size(); ++i) {
    if (i % rows == 0) shuffle(turns, random);
    matrix[turns[i % rows]].terms.set(coordinates[i], true);
  }
  return matrix;
}

}  // namespace dnfcount::gf2
