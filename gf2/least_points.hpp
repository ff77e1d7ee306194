#pragma once

#include <vector>

#include "gf2/bit_matrix.hpp"

namespace dnfcount::gf2 {

/// A k-minimum-values set: the least of the points that it is given, as whole numbers whose lowest word comes
/// first. Which they are does not depend on the order in which they come, or on repeats.
class LeastPoints {
 public:
  using Point = std::span<const Word>;

  /// Keeps `wanted` points, of those up to `limit`.
  LeastPoints(std::size_t wanted, Point limit);
  /// The greatest point of so many bits.
  static std::vector<Word> all_ones(std::size_t bits);

  [[nodiscard]] std::size_t wanted() const { return wanted_; }
  /// It may hold some more than are wanted, until the next cut().
  [[nodiscard]] std::size_t size() const { return points_.size() / limit_.size(); }
  [[nodiscard]] bool full() const { return size() >= wanted_; }
  /// No greater point can be among the least. It has no leading word of 0, unless that is its only one.
  [[nodiscard]] Point limit() const { return limit_; }
  /// The bits of the limit.
  [[nodiscard]] std::size_t level() const;
  /// Whether it is full, and has every point up to its limit.
  [[nodiscard]] bool saturated() const { return limit_.size() == 1 && full() && limit_[0] == size() - 1; }
  [[nodiscard]] Point operator[](std::size_t i) const {
    return {points_.data() + i * limit_.size(), limit_.size()};
  }
  [[nodiscard]] std::size_t bytes() const { return 8 * points_.capacity() + 4 * slots_.capacity(); }

  /// A point may have any number of words.
  [[nodiscard]] bool admits(Point point) const { return !less(limit_, point); }
  /// These two take a point that it admits.
  [[nodiscard]] bool contains(Point point) const { return !slots_.empty() && slots_[slot_of(point)] != 0; }
  void insert(Point point);
  void merge(const LeastPoints& other);
  /// Drops all points but those that are wanted. If it is full, the limit is then the last of them.
  void cut();
  /// The numbers of its points, ascending.
  [[nodiscard]] std::vector<std::uint32_t> ascending() const;

  static bool less(Point a, Point b) {
    for (std::size_t i = std::max(a.size(), b.size()); i-- > 0;) {
      const Word x = i < a.size() ? a[i] : 0;
      const Word y = i < b.size() ? b[i] : 0;
      if (x != y) return x < y;
    }
    return false;
  }

 private:
  void set_limit(Point limit);
  /// Where the point is, or would go.
  [[nodiscard]] std::size_t slot_of(Point point) const {
    for (std::size_t at = point[0] * 0x9e3779b97f4a7c15 >> shift_;; at = (at + 1) & (slots_.size() - 1)) {
      if (slots_[at] == 0) return at;
      const Point known = (*this)[slots_[at] - 1];
      if (known[0] == point[0] && !less(known, point) && !less(point, known)) return at;
    }
  }
  void index(std::size_t points);

  std::size_t wanted_;
  std::vector<Word> limit_;
  core::Buffer<Word> points_;          // each with as many words as the limit
  core::Buffer<std::uint32_t> slots_;  // a point's number plus 1, or 0
  int shift_ = 0;
};

}  // namespace dnfcount::gf2
