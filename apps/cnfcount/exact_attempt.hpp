#pragma once

#include "apps/cnfcount/cnf.hpp"
#include "dnf/engines/allowance.hpp"
#include "dnf/formula/chance.hpp"

namespace dnfcount::cnf {

/// The share of all assignments that are models, if the exact engines find it within a small budget of work.
/// Every variable has to be counted.
std::optional<dnf::Chance> attempt_exactly(const Cnf& cnf, const dnf::Allowance& allowance,
                                           core::Context& context);

}  // namespace dnfcount::cnf
