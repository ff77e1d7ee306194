#pragma once

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <span>
#include <type_traits>
#include <utility>

#include "core/inline.hpp"

namespace dnfcount::core {

/// Uninitialised bytes, aligned for any vector. Large allocations lie on huge pages and grow without a copy.
/// Small ones are reused by the thread that releases them.
class Allocation {
 public:
  Allocation() = default;
  Allocation(Allocation&& other) noexcept
      : data_(std::exchange(other.data_, nullptr)), bytes_(std::exchange(other.bytes_, 0)) {}
  Allocation& operator=(Allocation&& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(bytes_, other.bytes_);
    return *this;
  }
  ~Allocation() {
    if (data_ != nullptr) release();
  }

  /// Grows to at least `bytes`, keeping the first `kept`. Throws std::bad_alloc.
  void grow(std::size_t bytes, std::size_t kept);
  [[nodiscard]] void* data() const { return data_; }
  [[nodiscard]] std::size_t bytes() const { return bytes_; }

 private:
  void release() noexcept;
  void reallocate(std::size_t bytes, std::size_t kept);

  void* data_ = nullptr;
  std::size_t bytes_ = 0;
};

/// A vector for bulk data, whose new elements are uninitialised.
///
/// std::vector would zero each element, copy on growth and take a fault for every 4 KB. On a large file each
/// of those costs more than parsing it.
template <class T>
class Buffer {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  using value_type = T;

  Buffer() = default;
  explicit Buffer(std::size_t size) : size_(size) {
    if (size > 0) memory_.grow(std::max(size, kLeastGrowth) * sizeof(T), 0);
  }
  Buffer(std::size_t size, const T& value) : Buffer(size) { std::fill_n(data(), size, value); }
  Buffer(const Buffer& other) { append(other); }
  Buffer(Buffer&& other) noexcept : memory_(std::move(other.memory_)), size_(std::exchange(other.size_, 0)) {}
  Buffer& operator=(Buffer other) noexcept {
    std::swap(memory_, other.memory_);
    std::swap(size_, other.size_);
    return *this;
  }
  ~Buffer() = default;

  void reserve(std::size_t size) {
    if (size * sizeof(T) > memory_.bytes()) memory_.grow(size * sizeof(T), size_ * sizeof(T));
  }
  DNFCOUNT_INLINE void resize(std::size_t size) {
    if (size * sizeof(T) > memory_.bytes()) [[unlikely]]
      grow_for(size);
    size_ = size;
  }
  void assign(std::size_t size, const T& value) {
    clear();
    resize(size);
    std::fill(begin(), end(), value);
  }
  void push_back(T value) {
    resize(size_ + 1);
    back() = value;
  }
  /// `values` is not part of this buffer.
  void append(std::span<const T> values) {
    if (values.empty()) return;
    resize(size_ + values.size());
    std::memcpy(end() - values.size(), values.data(), values.size_bytes());
  }
  void clear() { size_ = 0; }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::size_t capacity() const { return memory_.bytes() / sizeof(T); }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] T* data() { return static_cast<T*>(memory_.data()); }
  [[nodiscard]] const T* data() const { return static_cast<const T*>(memory_.data()); }
  [[nodiscard]] T* begin() { return data(); }
  [[nodiscard]] const T* begin() const { return data(); }
  [[nodiscard]] T* end() { return data() + size_; }
  [[nodiscard]] const T* end() const { return data() + size_; }
  T& operator[](std::size_t index) { return data()[index]; }
  const T& operator[](std::size_t index) const { return data()[index]; }
  [[nodiscard]] T& back() { return data()[size_ - 1]; }
  [[nodiscard]] const T& back() const { return data()[size_ - 1]; }

 private:
  static constexpr std::size_t kLeastGrowth = 128 / sizeof(T);

  __attribute__((noinline)) void grow_for(std::size_t size) {
    reserve(std::max(size, size_ + size_ / 2 + kLeastGrowth));
  }

  Allocation memory_;
  std::size_t size_ = 0;
};

}  // namespace dnfcount::core
