#pragma once

// The independent parts of gates. Each function takes a circuit with no node that its `gate` does not use.

#include <vector>

#include "dnf/formula/circuit.hpp"

namespace dnfcount::dnf {

/// The inputs of `gate`, in as many groups as possible that share no variable with each other.
std::vector<std::vector<Literal>> independent_inputs(const Circuit& circuit, Variable gate,
                                                     core::Pacer& pacer);

/// By node: whether it is a module, which is a gate whose descendants are used nowhere outside it.
std::vector<bool> find_modules(const Circuit& circuit, Variable gate, core::Pacer& pacer);

}  // namespace dnfcount::dnf
