#pragma once

#include <cstddef>
#include <vector>

#include "core/watch.hpp"
#include "dnf/formula/cube_list.hpp"

namespace dnfcount::dnf {

/// Cubes in one array, each after its width. In canonical form it serves as its own cache key.
class Subformula {
 public:
  /// Past this, a test of every pair of cubes costs more than the branches that it saves.
  static constexpr std::size_t kMostCubesForSubsumption = 512;
  static constexpr std::size_t kMostItemsForAbsorbing = 1024;

  static Subformula of(const CubeList& cubes, core::Pacer& pacer);

  [[nodiscard]] std::size_t cubes() const { return cubes_; }
  /// Literals plus cubes.
  [[nodiscard]] std::size_t size() const { return items_.size(); }
  [[nodiscard]] bool has_empty_cube() const { return has_empty_cube_; }
  [[nodiscard]] std::size_t hash() const;
  bool operator==(const Subformula& other) const = default;

  void reserve(std::size_t size) { items_.reserve(size); }
  void add(Cube cube) {
    items_.push_back(static_cast<Literal>(cube.size()));
    items_.insert(items_.end(), cube.begin(), cube.end());
    close(cube.size());
  }
  /// Adds the literals of `cube` for which `keep` holds, as a cube.
  template <class Keep>
  void add(Cube cube, Keep keep) {
    const std::size_t head = items_.size();
    items_.push_back(0);
    for (const Literal literal : cube) {
      if (keep(literal)) items_.push_back(literal);
    }
    items_[head] = static_cast<Literal>(items_.size() - head - 1);
    close(items_[head]);
  }
  /// Adds all the cubes of `other`.
  void append(const Subformula& other);

  [[nodiscard]] Cube front() const { return at(0); }
  template <class Visit>
  void for_each(Visit visit) const {
    for (const Literal *at = items_.data(), *end = at + items_.size(); at != end; at += *at + 1) {
      visit(Cube(at + 1, *at));
    }
  }

  /// The cube that starts at `place`, which is what size() was before it was added.
  [[nodiscard]] Cube at(std::size_t place) const { return {items_.data() + place + 1, items_[place]}; }

  /// Removes repeated cubes in linear time, whatever the order of their literals.
  void remove_repeats(core::Pacer& pacer);
  /// Sorts the literals and the cubes, and removes repeated cubes.
  void sort(core::Pacer& pacer);
  /// Removes the cubes that hold all the literals of another. The formula is sorted. It takes quadratic time.
  void remove_subsumed();
  /// Removes repeated cubes, and up to kMostItemsForAbsorbing those that another absorbs. Returns whether
  /// there were any.
  bool remove_redundant(core::Pacer& pacer);

 private:
  void close(std::size_t width) {
    ++cubes_;
    has_empty_cube_ = has_empty_cube_ || width == 0;
  }

  std::vector<Literal> items_;
  std::size_t cubes_ = 0;
  bool has_empty_cube_ = false;
};

}  // namespace dnfcount::dnf
