#pragma once

// The steps between the public options and results, and the planner's queries and evidence.

#include <dnfcount/dnfcount.hpp>

#include "dnf/engines/planner/query.hpp"
#include "dnf/formula/nested_formula.hpp"

namespace dnfcount::detail {

dnf::Query query_of(const Options& options);
dnf::Allowance allowance_of(const Options& options, const Runtime& runtime);

/// Fills in `result` from the evidence on a query of these options. The count is the probability times
/// `scale`.
void conclude(Result& result, const dnf::Evidence& evidence, const core::Wide& scale, const Options& options);
/// The same for gates, where only the evidence tells whether they can hold.
void conclude_gates(Result& result, const dnf::Evidence& evidence, const core::Wide& scale,
                    const Options& options);

/// Counts the assignments to a problem's free variables under which the node `top` of its network holds.
void count_node(Result& result, const dnf::ProblemNetwork& problem, dnf::Literal top, const Options& options,
                const Runtime& runtime, core::Context& context);

}  // namespace dnfcount::detail
