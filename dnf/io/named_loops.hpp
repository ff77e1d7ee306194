#pragma once

#include "dnf/formula/loops.hpp"
#include "dnf/io/named_model.hpp"
#include "dnf/io/unicode.hpp"

namespace dnfcount::dnf {

struct StatedGate {
  std::string name;
  Origin origin;
  std::uint64_t place;  ///< a loop is shown from the gate for which this is least
};

/// Throws SourceError if a loop has a negation, and otherwise warns of the first few loops, since in a plant
/// model a loop is often a mistake. `stated` gives nothing for a gate without a name. Each loop has one with.
inline void check_loops(const GateList& gates, const SourceWarning& warn, core::Pacer& pacer,
                        const std::function<std::optional<StatedGate>(Variable)>& stated) {
  std::vector<Cycle> cycles = find_cycles(gates, pacer);
  const auto name_of = [&](Variable gate) {
    const std::optional<StatedGate> named = stated(gate);
    return named ? quoted_name(named->name) : "";
  };
  // A cycle is shown from the named gate whose formula has its first gate.
  const auto origin_of = [&](const Cycle& cycle) {
    std::optional<StatedGate> owner = stated(cycle.gates[0]);
    for (auto gate = cycle.gates.rbegin(); !owner; ++gate) owner = stated(*gate);
    return owner->origin;
  };
  for (const Cycle& cycle : cycles) {
    if (cycle.is_negated) refuse_at(origin_of(cycle), negated_loop(cycle.text(name_of)));
  }
  constexpr std::size_t kMostShown = 5;
  const auto place_of = [&](Variable gate) {
    const std::optional<StatedGate> named = stated(gate);
    return named ? named->place : ~std::uint64_t{0};
  };
  for (Cycle& cycle : std::span(cycles).first(std::min(cycles.size(), kMostShown))) {
    std::rotate(cycle.gates.begin(), std::ranges::min_element(cycle.gates, {}, place_of), cycle.gates.end());
    warn(origin_of(cycle), core::text("the gates form a loop, ", cycle.text(name_of),
                                      ", which is taken to fail only for a cause outside it"));
  }
  if (cycles.size() > kMostShown) {
    warn(origin_of(cycles[kMostShown]),
         core::text("the model has ", cycles.size(), " loops in all, and the next is here"));
  }
}

}  // namespace dnfcount::dnf
