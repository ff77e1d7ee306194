#pragma once

// Filling gigabytes of fresh pages, or sorting millions of values, takes longer than a stop may wait. So
// these poll on the way.

#include <span>

#include "core/buffer.hpp"
#include "core/watch.hpp"

namespace dnfcount::core {

template <class T>
void fill(std::span<T> values, const T& value, Pacer& pacer) {
  constexpr std::size_t kStretch = 1 << 14;
  for (std::size_t begin = 0; begin < values.size(); begin += kStretch) {
    const std::size_t count = std::min(kStretch, values.size() - begin);
    std::fill_n(&values[begin], count, value);
    pacer.step(count);
  }
}

template <class T>
Buffer<T> filled(std::size_t size, const T& value, Pacer& pacer) {
  Buffer<T> values(size);
  fill<T>(values, value, pacer);
  return values;
}

template <class T>
void sort(std::span<T> values, Pacer& pacer) {
  constexpr std::size_t kQuick = 1 << 16;
  pacer.step(8 * values.size());
  if (std::is_sorted(values.begin(), values.end())) return;
  if (values.size() <= kQuick) return std::sort(values.begin(), values.end());
  std::sort(values.begin(), values.end(), [&](const T& a, const T& b) {
    pacer.step();
    return a < b;
  });
}

}  // namespace dnfcount::core
