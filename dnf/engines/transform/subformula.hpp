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

/// The ways in which decomposition and the exact search take a formula apart. Each is a few passes over the
/// formula, and gives no parts where it does not apply. The formula has at least two cubes, and none is
/// empty.
class Splitter {
 public:
  using Parts = std::vector<Subformula>;

  Splitter(std::uint32_t variables, core::Watch& watch)
      : pacer_(watch), tally_(2 * std::size_t{variables}, 0), parent_(variables) {}

  /// The literals that every cube has, as one cube, and the rest. The formula is their conjunction.
  Parts common_literals(const Subformula& formula);
  /// Each cube of one literal, and the other cubes given that those are false. The formula is the disjunction
  /// of these independent parts.
  Parts unit_cubes(const Subformula& formula);
  /// The parts that share no variable, the largest last. The formula is their disjunction.
  Parts components(const Subformula& formula);
  /// Two parts that share no variable and whose conjunction multiplies out to the formula, which has no
  /// repeated cube.
  Parts factors(const Subformula& formula);

  /// A variable that is in many short cubes.
  Variable branch_variable(const Subformula& formula);
  Subformula given(const Subformula& formula, Literal literal);

 private:
  /// Calls `visit` on each cube, polling in between.
  template <class Visit>
  void each_cube(const Subformula& formula, Visit visit);
  template <class Visit>
  void each_literal(const Subformula& formula, Visit visit);
  void clear_tally(const Subformula& formula);
  Variable root(Variable variable);

  core::Pacer pacer_;
  core::Buffer<std::uint32_t> tally_;  // by literal; zero between calls
  core::Buffer<Variable> parent_;      // by variable; set before each use
};

}  // namespace dnfcount::dnf
