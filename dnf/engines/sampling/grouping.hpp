#pragma once

#include <vector>

#include "dnf/engines/cube_weights.hpp"

namespace dnfcount::dnf {

/// The members from `begin` to `end`, all of whose cubes have the literals of a guard.
struct Group {
  std::size_t guard;
  std::size_t begin;
  std::size_t end;
  double mean_units;
};

struct Grouping {
  core::Buffer<std::uint32_t> members;  ///< positions in the lineup
  std::vector<Group> groups;            ///< heaviest cubes first
  CubeList guards;
  std::vector<bool> shared;  ///< by literal: whether more than two of the cubes have it
};

/// Sorts the first `head` cubes of the lineup into groups that share literals: the top few levels of a trie,
/// in which each cube follows the literal that is likeliest to rule out many cubes at once.
Grouping group_cubes(const Dnf& formula, const CumulativeWeights& cumulative, std::size_t head,
                     core::Watch& watch);

}  // namespace dnfcount::dnf
