#pragma once

#include <optional>

#include "dnf/engines/transform/subformula.hpp"
#include "dnf/formula/distribution.hpp"

namespace dnfcount::dnf {

/// Merges variables that a formula only ever uses through their "and", or only through their "or".
class TwinMerger {
 public:
  /// Merging redefines variables of `distribution`.
  TwinMerger(Distribution& distribution, core::Watch& watch);

  /// One round. If `formula` has twins, gives a smaller formula that has the same probability under the
  /// changed distribution. Merging may make new twins.
  std::optional<Subformula> merge(const Subformula& formula);
  /// How many variables the last formula had.
  [[nodiscard]] std::size_t variables() const { return seen_.size(); }

 private:
  /// What a round knows of one variable.
  struct Usage {
    std::uint64_t cubes_hash;  ///< of the cubes that it is in
    std::uint64_t rests_hash;  ///< of what those cubes hold besides
    std::uint32_t count;       ///< of those cubes
    std::uint32_t signs;       ///< bit 0 if its positive literal occurs, and bit 1 if its negative one does
  };
  /// A variable's place in its class of twins, which the class's first variable leads.
  struct Twinning {
    Variable leader;
    std::uint32_t rank;  ///< 0 for the leader
    std::uint32_t size;  ///< of the class, for the leader; 1 for a variable with no twin
    Join join;
    // While a cube is checked:
    std::uint32_t mark;
    std::uint32_t stride;
    Literal literal;
  };
  class Images;

  void survey(const Subformula& formula);
  bool form_classes(Join join, std::uint64_t Usage::*hash);
  [[nodiscard]] Literal literal_of(Variable variable) const;
  bool has_whole_classes(Cube cube, std::uint32_t mark);
  std::optional<Subformula> rewrite(const Subformula& formula);
  void redefine_leaders();

  Distribution& distribution_;
  core::Pacer pacer_;
  core::Buffer<Usage> usage_;        // by variable; zero between rounds
  core::Buffer<Twinning> twinning_;  // by variable; set for those in seen_
  core::Buffer<Variable> seen_;
};

}  // namespace dnfcount::dnf
