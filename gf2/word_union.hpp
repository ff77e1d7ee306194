#pragma once

#include <memory>
#include <vector>

#include "core/context.hpp"
#include "gf2/word_spaces.hpp"

namespace dnfcount::gf2 {

/// The words that agree with `prefix` above their low `dimension` bits, which are zero in `prefix`.
struct Slice {
  Word prefix;
  unsigned dimension;
};

/// Counts the distinct points in a union of affine spaces, exactly.
///
/// It halves the slice, and the spaces with it, until a part can be counted inside the cache: by a bitmap
/// where points are dense and by a hash table where they are not.
class WordUnion {
 public:
  /// What each thread needs besides its lists of spaces.
  static constexpr double kScratchBytes = 2 << 20;

  WordUnion(core::Context& context, unsigned workers);
  WordUnion(const WordUnion&) = delete;
  WordUnion& operator=(const WordUnion&) = delete;
  ~WordUnion();

  /// Adds `progress` to the watch in the course of counting.
  std::uint64_t count(const WordSpaces& spaces, Slice slice, double progress = 0);

 private:
  class Worker;
  core::Context& context_;
  std::vector<std::unique_ptr<Worker>> workers_;
};

}  // namespace dnfcount::gf2
