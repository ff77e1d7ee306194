#pragma once

#include "dnf/engines/transform/reachability.hpp"

namespace dnfcount::dnf {

/// One level of a frontier search: a node, a link or a shared variable, and what then leaves the frontier.
struct FrontierStep {
  enum class Kind : std::uint8_t { node, link, variable };

  /// A node has a slot for as long as it is in the frontier. The source has none.
  using Slot = std::uint16_t;
  static constexpr Slot kNoSlot = 0xffff;

  /// A state has a bit for each variable that both earlier and later levels need.
  static constexpr std::size_t kMostShared = 64;

  struct End {
    Slot slot = kNoSlot;
    bool closes = false;  ///< no later link leads into it
    bool leaves = false;  ///< it has no later link at all
  };

  Kind kind;
  /// The literal that this level decides. A node or a link works if that holds, and the bits `needs` of the
  /// shared variables have the `values`. With no literal, those alone decide.
  std::optional<Literal> literal = std::nullopt;
  std::uint64_t needs = 0;
  std::uint64_t values = 0;   ///< for a variable: its own bit
  std::uint64_t forgets = 0;  ///< the bits of the variables that no later level needs

  End from = {};
  End to = {};  ///< for a node: itself
  bool undirected = false;
  /// The slot of a node that joins the frontier with this level.
  Slot enters = kNoSlot;
  bool is_terminal = false;  ///< of that node

  // Afterwards:
  bool has_terminals_left = false;
  bool has_entrances_left = false;  ///< links from the source
  std::uint32_t width = 0;          ///< of the frontier
};

/// The levels for this order of the nodes. Each node comes with its links to earlier ones. Gives nothing if
/// the frontier would need too many slots, or over kMostShared variables would be needed at once.
std::optional<std::vector<FrontierStep>> frontier_steps(const Reachability& function, std::uint32_t variables,
                                                        std::span<const std::uint32_t> order,
                                                        core::Pacer& pacer);

}  // namespace dnfcount::dnf
