#pragma once

#include <optional>
#include <vector>

#include "dnf/engines/task.hpp"
#include "gf2/affine_union.hpp"

namespace dnfcount::dnf {

/// How many cubes there are of each width: all that the cost of elimination depends on.
class WidthProfile {
 public:
  explicit WidthProfile(const Dnf& formula);

  /// U, the sum of the cubes' probabilities.
  [[nodiscard]] const core::Wide& total() const { return total_; }
  /// The cost of reducing every cube against a cell.
  [[nodiscard]] double solve_work(std::int64_t level) const;
  /// The memory that the cubes' solutions take in a cell of at most 63 dimensions, and that counting them
  /// takes.
  [[nodiscard]] double bytes(unsigned level, unsigned workers) const;

 private:
  struct Class {
    double width;
    double cubes;
  };
  std::vector<Class> classes_;
  core::Wide total_;
};

/// Counts the models in the cells of one chain, exactly. Restricted to a cell, a cube is a linear system, so
/// the models are a union of affine spaces.
class CellModels {
 public:
  CellModels(const Task& task, const WidthProfile& profile) : task_(task), profile_(profile) {}

  /// Without a `chain`, the cell whose level is the number of variables is the whole space.
  void start(std::optional<gf2::Cell> chain);
  /// The models in the cell of `level`. Levels up to `ahead` are likely to follow, and are prepared for where
  /// that is cheap. The call is `progress` of the whole run.
  std::uint64_t count(std::int64_t level, std::int64_t ahead, double progress);

 private:
  [[nodiscard]] gf2::Word row_word(Variable variable, std::size_t word) const;
  std::uint64_t count_slice(gf2::Slice slice, unsigned ahead, double progress);
  void solve_slice(gf2::Slice slice);
  std::uint64_t count_wide(std::size_t level);
  [[nodiscard]] gf2::BitMatrix wide_system(Cube cube, std::size_t level) const;

  const Task& task_;
  const WidthProfile& profile_;
  std::optional<gf2::Cell> chain_;
  std::optional<gf2::Slice> solved_;
  gf2::WordSpaces spaces_;  // of the solved slice, in its low bits
  std::optional<gf2::WordUnion> union_;
  unsigned workers_ = 0;
  std::int64_t counted_level_ = -1;
  std::uint64_t counted_ = 0;
};

}  // namespace dnfcount::dnf
