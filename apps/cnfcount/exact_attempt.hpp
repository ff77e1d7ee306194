#pragma once

#include <optional>

#include "apps/cnfcount/cnf.hpp"
#include "dnf/solve/request.hpp"

namespace dnfcount::cnf {

/// Adds a gate for each clause and each parity line to the instance, and returns the one that says that all
/// hold.
dnf::Literal add_clauses(dnf::Instance& instance, const dnf::CubeList& clauses,
                         const dnf::CubeList& parities);

/// The share of all assignments that satisfy `cnf`, which has no projection, if the exact engines of the
/// `request` find it quickly.
std::optional<dnf::Probability> attempt_exactly(const Cnf& cnf, dnf::Request request);

}  // namespace dnfcount::cnf
