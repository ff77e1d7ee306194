#pragma once

#include <array>
#include <dnfcount/dnfcount.hpp>

#include "apps/cnfcount/task.hpp"

namespace dnfcount::cnf {

struct CnfMethod {
  std::string_view name;
  Engine* engine;
};

/// The first is the default. It recovers gates and tries the library's engines before it hashes, and it alone
/// takes weights. docs/cnf.md has the measurement behind its choice of dense rows.
inline constexpr std::array<CnfMethod, 5> kMethods = {{
    {"auto", count_with_dense_rows},
    {"dense", count_with_dense_rows},
    {"sparse", count_with_sparse_rows},
    {"sparsecount2", count_by_sparsecount2},
    {"bounds", prove_count_bounds},
}};

struct CnfRequest {
  std::string_view method;  ///< one of kMethods
  Options options;          ///< its `method` is not used
  bool complement = false;  ///< the formula's lines are cubes, and its non-models are wanted
  BoundsSettings bounds = {};
};

/// As dnfcount::count, for a formula whose lines are clauses.
Result count(const Formula& formula, const CnfRequest& request, const Runtime& runtime = {});

}  // namespace dnfcount::cnf
