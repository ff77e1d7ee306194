// Sparse parity constraints (Meel and Akshay, 2020). A SAT solver is slow on a constraint over half of the
// variables. A short one separates nearby points badly, which raises a cell's variance. But a large set
// cannot have all its points close together, so later rows may be ever sparser. This computes how sparse.

#include <bit>
#include <boost/random/bernoulli_distribution.hpp>
#include <cmath>
#include <numbers>
#include <numeric>

#include "core/cell_rule.hpp"
#include "gf2/hash_families.hpp"

namespace dnfcount::gf2 {
namespace {

/// Two points at `distance` agree on a row with probability (1 + (1 - 2 density)^distance) / 2.
double excess_of(double density, std::size_t distance) {
  return std::log1p(std::pow(1 - 2 * density, static_cast<double>(distance)));
}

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

Parity Parity::random(std::size_t coordinates, double density, core::Random random) {
  Parity parity{BitVector(coordinates), random() % 2 == 1};
  const boost::random::bernoulli_distribution<double> is_term(density);
  for (std::size_t i = 0; i < coordinates; ++i) parity.terms.set(i, is_term(random));
  return parity;
}

bool Parity::holds(const BitVector& point) const {
  Word sum = 0;
  for (std::size_t w = 0; w < point.words().size(); ++w) sum ^= terms.words()[w] & point.words()[w];
  return (std::popcount(sum) % 2 == 1) == value;
}

RowDensities::RowDensities(std::size_t coordinates, double largest_mean, double dispersion)
    : coordinates_(static_cast<double>(coordinates)), largest_mean_(largest_mean), dispersion_(dispersion) {}

// The dispersion is below 1 plus the sum over distances w >= 1 of c(w) r(w, m), where c(w) is the mean number
// of points at distance w from one in the set. It is at most C(n, w), and at most the bound of Lemma 17 for
// the worst set. The c(w) also sum to less than the set's size, and r falls with w, so the worst case fills
// the least distances first.
std::vector<RowDensities::Distance> RowDensities::closest_pairs(std::size_t rows) {
  const double log_cells = static_cast<double>(rows) * std::numbers::ln2;
  const double bits = std::min(std::ceil(static_cast<double>(rows) + std::log2(largest_mean_)), coordinates_);
  std::vector<Distance> pairs;
  double log_binomial = 0;
  for (double left = largest_mean_; left > 0 && static_cast<double>(pairs.size()) < coordinates_;) {
    const std::size_t distance = pairs.size() + 1;
    const auto w = static_cast<double>(distance);
    log_binomial += std::log((coordinates_ - w + 1) / w);
    const double log_lemma =
        std::numbers::ln2 + w * std::log(8 * std::numbers::e * std::sqrt(coordinates_ * bits) / w);
    const double log_share = std::min(log_binomial, log_lemma) - log_cells;
    if (excess_.size() < distance) {
      excess_.push_back(0);
      for (const double density : densities_) excess_.back() += excess_of(density, distance);
    }
    pairs.push_back({std::min(log_share, std::log(left)), excess_[distance - 1]});
    left -= std::exp(log_share);
  }
  return pairs;
}

// A dense row always meets the bound: it halves every r, and neither the set nor any c(w) that is in use more
// than doubles.
double RowDensities::density(std::size_t row, core::Watch& watch) {
  constexpr std::int64_t kSteps = 1 << 14;  // up to 1 / 2
  const auto density_at = [](std::int64_t step) { return 0.5 * static_cast<double>(step) / kSteps; };
  if (dispersion_ <= 1) return 0.5;
  while (densities_.size() <= row) {
    watch.poll();
    const std::vector<Distance> pairs = closest_pairs(densities_.size() + 1);
    const auto guess =
        static_cast<std::int64_t>(densities_.empty() ? kSteps : 2 * kSteps * densities_.back());
    const double found = density_at(core::log_sat_search(1, kSteps - 1, guess, [&](std::int64_t step) {
      double bound = 1;
      for (std::size_t i = 0; i < pairs.size(); ++i) {
        const double excess = pairs[i].excess + excess_of(density_at(step), i + 1);
        bound += std::exp(pairs[i].log_share + excess) * -std::expm1(-excess);
      }
      return bound <= dispersion_;
    }));
    densities_.push_back(found);
    for (std::size_t i = 0; i < excess_.size(); ++i) excess_[i] += excess_of(found, i + 1);
  }
  return densities_[row];
}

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
