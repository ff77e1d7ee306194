#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "core/block.hpp"
#include "core/buffer.hpp"

namespace dnfcount::gf2 {

using Word = std::uint64_t;
inline constexpr std::size_t kWordBits = 64;

constexpr std::size_t words_for(std::size_t bits) { return (bits + kWordBits - 1) / kWordBits; }
/// `words`, rounded up to whole blocks so that kernels need no tail loop.
constexpr std::size_t padded(std::size_t words) {
  return (words + core::kBlockWords - 1) / core::kBlockWords * core::kBlockWords;
}

inline bool bit(std::span<const Word> words, std::size_t index) {
  return (words[index / kWordBits] >> index % kWordBits & 1) != 0;
}

inline void set_bit(std::span<Word> words, std::size_t index, bool value) {
  Word& word = words[index / kWordBits];
  word = (word & ~(Word{1} << index % kWordBits)) | static_cast<Word>(value) << index % kWordBits;
}

/// A vector over GF(2), zero at first. The padding beyond its size stays zero.
class BitVector {
 public:
  explicit BitVector(std::size_t size = 0) : size_(size), words_(padded(words_for(size)), 0) {}

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool get(std::size_t index) const { return bit(words_, index); }
  void set(std::size_t index, bool value) { set_bit(words_, index, value); }
  [[nodiscard]] std::span<const Word> words() const { return words_; }
  [[nodiscard]] std::span<Word> words() { return words_; }

 private:
  std::size_t size_;
  core::Buffer<Word> words_;
};

/// A matrix over GF(2), row by row, zero at first. The padding beyond its columns stays zero.
///
/// Rows of one word lie side by side, so that a vector holds several. Longer rows are whole blocks.
class BitMatrix {
 public:
  BitMatrix() = default;
  BitMatrix(std::size_t rows, std::size_t columns)
      : rows_(rows), columns_(columns), words_(padded(rows * stride_for(columns)), 0) {}

  static constexpr std::size_t stride_for(std::size_t columns) {
    return columns <= kWordBits ? 1 : padded(words_for(columns));
  }

  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] std::size_t columns() const { return columns_; }
  /// Words from one row to the next.
  [[nodiscard]] std::size_t stride() const { return stride_for(columns_); }

  [[nodiscard]] bool get(std::size_t r, std::size_t column) const { return bit(row(r), column); }
  void set(std::size_t r, std::size_t column, bool value) { set_bit(row(r), column, value); }
  [[nodiscard]] std::span<const Word> row(std::size_t r) const {
    return {words_.data() + r * stride(), stride()};
  }
  [[nodiscard]] std::span<Word> row(std::size_t r) { return {words_.data() + r * stride(), stride()}; }
  [[nodiscard]] Word* data() { return words_.data(); }

 private:
  std::size_t rows_ = 0;
  std::size_t columns_ = 0;
  core::Buffer<Word> words_;
};

/// The points `offset` plus any sum of the rows of `basis`.
struct AffineSpace {
  BitVector offset;
  BitMatrix basis;

  [[nodiscard]] std::size_t dimension() const { return basis.rows(); }
};

}  // namespace dnfcount::gf2
