// Points are added to a hash set, and now and then all but the least are dropped at once. A heap would keep
// the limit exact, but would pay a logarithm for every point that later ones push out, which is nearly all.

#include "gf2/least_points.hpp"

#include <bit>
#include <numeric>

namespace dnfcount::gf2 {

LeastPoints::LeastPoints(std::size_t wanted, Point limit) : wanted_(wanted) { set_limit(limit); }

std::vector<Word> LeastPoints::all_ones(std::size_t bits) {
  std::vector<Word> words(bits / kWordBits, ~Word{0});
  words.push_back((Word{1} << bits % kWordBits) - 1);
  return words;
}

void LeastPoints::set_limit(Point limit) {
  while (limit.size() > 1 && limit.back() == 0) limit = limit.first(limit.size() - 1);
  limit_.assign(limit.begin(), limit.end());
}

std::size_t LeastPoints::level() const {
  return (limit_.size() - 1) * kWordBits + std::bit_width(limit_.back());
}

/// Makes room for so many points.
void LeastPoints::index(std::size_t points) {
  slots_.assign(std::bit_ceil(2 * points + 16), 0);
  shift_ = static_cast<int>(kWordBits) - std::countr_zero(slots_.size());
  for (std::uint32_t i = 0, count = size(); i < count; ++i) slots_[slot_of((*this)[i])] = i + 1;
}

void LeastPoints::insert(Point point) {
  const std::size_t count = size();
  if (2 * count >= slots_.size()) index(std::min(4 * count, wanted_ + wanted_ / 2));
  std::uint32_t& slot = slots_[slot_of(point)];
  if (slot != 0) return;
  slot = static_cast<std::uint32_t>(count + 1);
  for (std::size_t i = 0; i < limit_.size(); ++i) points_.push_back(i < point.size() ? point[i] : 0);
  if (count >= wanted_ + wanted_ / 2) cut();
}

void LeastPoints::merge(const LeastPoints& other) {
  for (std::size_t i = 0, count = other.size(); i < count; ++i) {
    if (admits(other[i])) insert(other[i]);
  }
}

void LeastPoints::cut() {
  if (!full()) return;
  if (limit_.size() == 1) {
    std::nth_element(points_.begin(), points_.begin() + wanted_ - 1, points_.end());
    points_.resize(wanted_);
    limit_[0] = points_.back();
  } else {
    std::vector<std::uint32_t> order(size());
    std::iota(order.begin(), order.end(), 0);
    std::nth_element(order.data(), &order[wanted_ - 1], order.data() + order.size(),
                     [&](std::uint32_t a, std::uint32_t b) { return less((*this)[a], (*this)[b]); });
    const std::size_t stride = limit_.size();
    const core::Buffer<Word> old = std::exchange(points_, {});
    set_limit({&old[order[wanted_ - 1] * stride], stride});
    points_.reserve((wanted_ + wanted_ / 2 + 1) * limit_.size());
    for (std::size_t i = 0; i < wanted_; ++i) points_.append({&old[order[i] * stride], limit_.size()});
  }
  index(wanted_ + wanted_ / 2);
}

std::vector<std::uint32_t> LeastPoints::ascending() const {
  std::vector<std::uint32_t> order(size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](std::uint32_t a, std::uint32_t b) { return less((*this)[a], (*this)[b]); });
  return order;
}

}  // namespace dnfcount::gf2
