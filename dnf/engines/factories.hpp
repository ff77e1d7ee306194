#pragma once

// The engines that the scheduler runs in turns. Whatever one is given by reference must outlive it, except a
// Task, which is copied.

#include <memory>

#include "dnf/engines/derivative_bounds.hpp"
#include "dnf/engines/engine.hpp"
#include "dnf/engines/gradient.hpp"
#include "dnf/engines/rejection.hpp"
#include "dnf/engines/task.hpp"
#include "dnf/formula/formula.hpp"

namespace dnfcount::dnf {

class VariableOrdering;

// Engines for a probability. Those that are given a task and a query take epsilon and delta from the query.

/// The exact search, by splitting and branching.
std::unique_ptr<Engine> make_search(const Dnf& formula, Query& query);
/// The exact probability of a formula of small treewidth, from tables. With `takes_bounds`, a count that is
/// costly to find to its last digit is first enclosed in bounds that differ only by rounding.
std::unique_ptr<Engine> make_bucket_elimination(const Formula& formula, Query& query, bool takes_bounds);
/// Builds the whole BDD in one variable order, which gives the exact probability.
std::unique_ptr<Engine> make_exact_bdd(std::shared_ptr<VariableOrdering> ordering, Query& query);
/// Encloses the formula between ever closer BDDs, and draws trials between them once that is cheaper.
std::unique_ptr<Engine> make_bdd_bounds(std::shared_ptr<VariableOrdering> ordering, Query& query,
                                        core::Random random, Priority priority);
/// Evaluates the gates on random assignments.
std::unique_ptr<Engine> make_monte_carlo(std::shared_ptr<VariableOrdering> ordering, Query& query,
                                         core::Random random);
/// Bit-sliced Karp-Luby sampling on a flat formula.
std::unique_ptr<Engine> make_sampling(const Task& task, Query& query);
/// Hashing with Gaussian elimination, for a flat formula whose variables are all fair.
std::unique_ptr<Engine> make_elimination(const Task& task, Query& query);
/// Proves close bounds in a few passes, if the formula is a few guards on parts that are all but certain.
std::unique_ptr<Engine> make_guard_bounds(const Task& task);
/// Whether the likeliest probability is a small part of the sum of the cubes' probabilities.
bool overlaps(const CubeWeights& cube_weights, const Bounds& bounds);

// Engines for the derivatives of the formula that `estimates` is about.

/// Karp-Luby trials, at a cost that is polynomial in the cubes and in 1 / epsilon. Gates are multiplied out.
std::unique_ptr<Engine> make_pivot_trials(const Formula& formula, DerivativeBounds& estimates,
                                          core::Random random);
/// Flips variables in random assignments, at a cost that grows with 1 / the probability of the gates.
std::unique_ptr<Engine> make_fault_simulation(const WeightedCircuit& cone, DerivativeBounds& estimates,
                                              core::Random random);
/// Bounds all derivatives to within their rounding, if the formula has a small treewidth.
std::unique_ptr<Engine> make_bucket_derivatives(const Formula& formula, DerivativeBounds& estimates);
/// Bounds all derivatives at once and for certain, between ever closer BDDs.
std::unique_ptr<Engine> make_bdd_derivatives(std::shared_ptr<VariableOrdering> ordering,
                                             DerivativeBounds& estimates);

// Engines that draw models.

/// Takes at most as many trials for each model, on average, as there are cubes. Gates are multiplied out.
std::unique_ptr<Engine> make_karp_luby_sampler(const Formula& formula, SampleRequest& samples,
                                               const Resources& resources, core::Random random);
/// Draws from the tables of bucket elimination, if the formula has a small treewidth.
std::unique_ptr<Engine> make_bucket_sampler(const Formula& formula, SampleRequest& samples,
                                            const Resources& resources, core::Random random);
/// Draws from ever closer upper BDDs, and rejects the assignments that are no models.
std::unique_ptr<Engine> make_bdd_sampler(std::shared_ptr<VariableOrdering> ordering, SampleRequest& samples,
                                         const Resources& resources, core::Random random);

}  // namespace dnfcount::dnf
