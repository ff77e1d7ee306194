#pragma once

#include <dnfcount/dnfcount.hpp>
#include <string>
#include <vector>

namespace dnfcount::perf {

/// A formula that is hard for an estimator, with its probability in closed form.
struct Family {
  std::string name;
  Formula formula;
  double probability;
  bool weighted;
};

/// Each family with a core of `core` variables, from 6 to 12. The cubes about double with each.
std::vector<Family> hard_families(int core);

/// Joins whose BDDs are too large to be exact in passing, and too coarse for their bounds to suffice.
std::vector<Family> join_families();
/// Products of such joins among easy parts, which decompose into several cores.
std::vector<Family> product_families();
/// Gates over such joins, with negations, which multiply out to far too many cubes.
std::vector<Family> gate_families();
/// Networks that are rarely cut apart, and whose frontier search leaves a gap for trials.
std::vector<Family> network_families();
/// Loops that are left to plain trials.
std::vector<Family> loop_families();

}  // namespace dnfcount::perf
