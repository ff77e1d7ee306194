#pragma once

#include <vector>

#include "core/watch.hpp"

namespace dnfcount::dnf {

/// Which gates are at the top, given the numbers of the gates that each one uses. Those are the gates that no
/// other uses, and the first gate of each loop that none outside it uses.
inline std::vector<bool> find_top_gates(const std::vector<std::vector<std::uint32_t>>& uses,
                                        core::Pacer& pacer) {
  std::vector<bool> reached;
  std::vector<std::uint32_t> stack;
  // Marks all that is under the gate, and returns whether the gate was not yet marked itself.
  const auto starts_search = [&](std::uint32_t gate) {
    if (reached[gate]) return false;
    reached[gate] = true;
    for (stack = {gate}; !stack.empty();) {
      const std::vector<std::uint32_t>& inputs = uses[stack.back()];
      stack.pop_back();
      for (const std::uint32_t input : inputs) {
        if (!reached[input]) stack.push_back(input);
        reached[input] = true;
      }
      pacer.step(8 + inputs.size());
    }
    return true;
  };
  // The first pass drops the gates that are under an earlier one, and the second those under a later one.
  std::vector<bool> is_top(uses.size());
  reached.assign(uses.size(), false);
  for (std::uint32_t gate = 0; gate < uses.size(); ++gate) is_top[gate] = starts_search(gate);
  reached.assign(uses.size(), false);
  for (auto gate = static_cast<std::uint32_t>(uses.size()); gate-- > 0;)
    is_top[gate] = is_top[gate] && starts_search(gate);
  return is_top;
}

}  // namespace dnfcount::dnf
