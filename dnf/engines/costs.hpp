#pragma once

// What the engines' steps cost, in nanoseconds on one thread of the AVX-512 machine of docs/performance.md.
//
// The scheduler compares engines by work, which is counts of steps times these costs, and never by a clock,
// so that a result repeats. Only the ratios matter. A wrong value wastes time, and never breaks the
// guarantee.

#include <algorithm>
#include <cmath>

#include "core/block.hpp"

namespace dnfcount::dnf::cost {

/// The scheduler's own cost makes a shorter turn pointless.
inline constexpr double kLeastTurn = 2e4;

// Passes over a formula. An item is a literal or a cube.

inline constexpr double kScanItem = 1;
inline constexpr double kCopyItem = 3;
inline constexpr double kComponentsItem = 5;
inline constexpr double kFactorsItem = 4;
inline constexpr double kRepeatsItem = 4;
inline constexpr double kGuardItem = 5;
inline constexpr double kTwinsItem = 5;
inline constexpr double kTwinsVariable = 30;
/// Decomposing a typical formula. Its tables by variable are read at random, and outgrow each cache.
inline double simplify_item(double variables) { return variables < 3e4 ? 20 : variables < 3e5 ? 35 : 100; }
inline constexpr double kSimplifyVariable = 100;
/// Allocating a part, and putting it on a stack.
inline constexpr double kPart = 40;
inline double sort_item(double cubes) { return 2 + std::log2(cubes); }
inline constexpr double kSubsumptionPair = 0.25;
inline constexpr double kBranch = 200;
inline constexpr double kBranchItem = 10;
/// One operation on probabilities whose fractions have these many words; 0 for none.
inline double arithmetic(double words_a, double words_b) {
  return words_a + words_b == 0 ? 20 : 150 + words_a * words_b + 2 * (words_a + words_b);
}

// BDDs.

inline constexpr double kTrieItem = 25;
inline constexpr double kTrieCube = 100;
inline constexpr double kTrieVariable = 100;
inline constexpr double kGateInput = 50;
/// A step of apply costs more as the tables outgrow each cache.
inline double apply_step(double nodes) { return nodes < 1e4 ? 50 : nodes < 3e5 ? 90 : 160; }
inline constexpr double kCollectNode = 20;
inline constexpr double kWeighNode = 80;
inline constexpr double kWalkStep = 3;

// Bucket elimination.

/// The least that finding an order takes, for each item of the formula.
inline constexpr double kOrderItem = 50;
/// Adding a factor to the graph, or eliminating a variable, besides the edges.
inline constexpr double kOrderStep = 60;
inline constexpr double kOrderCandidate = 50;
inline constexpr double kOrderCopyByte = 0.1;
/// Looking up an edge costs more as the graph outgrows each cache.
inline double edge_probe(double bytes) { return bytes < 2e6 ? 10 : bytes < 3e7 ? 20 : 50; }
inline constexpr double kPlanStep = 120;
inline constexpr double kTableStep = 120;
/// Storing an entry, and each product of pairs of doubles in it, with its share of the sums.
inline constexpr double kTableEntry = 1.5;
inline constexpr double kTableProduct = 0.5;
inline constexpr double kScalarEntry = 20;
/// All the steps of a typical bucket, for each entry of the table that it leaves.
inline constexpr double kBucketEntry = 8;
/// A step of the walk that draws a model.
inline constexpr double kBucketDraw = 100;

// Frontier search.

/// A node or a link, in one try for an order of the nodes.
inline constexpr double kNodeOrderItem = 50;
inline constexpr double kFrontierPlanItem = 100;
inline constexpr double kFrontierLevel = 100;
/// A state costs more as the levels outgrow each cache.
inline double frontier_state(double states) { return states < 2e4 ? 40 : 100; }
inline constexpr double kFrontierWord = 8;

// Bit-sliced blocks of 512 assignments.

/// Reading a literal costs more as the columns outgrow each cache.
inline double sliced_literal(double columns) {
  const double bytes = columns * sizeof(core::Block);
  return bytes < 64e3 ? 0.6 : bytes < 2e6 ? 1.2 : bytes < 16e6 ? 2.5 : 9;
}
/// What looking up a column that is drawn on demand adds to that.
inline constexpr double kLazyLiteral = 3.5;
inline double draw_column(bool fair) { return fair ? 1 : 20; }
inline constexpr double kSlicedCube = 1;
inline constexpr double kSlicedGate = 4;
inline constexpr double kSampleBlock = 500;
/// Forcing a cube on a run of lanes.
inline constexpr double kSampleRun = 30;
/// A block of trials on flat cubes, from the counts of what it does.
inline double sampled_block(double runs, double cubes, double literals, double columns, bool lazy,
                            bool fair) {
  const double literal = sliced_literal(columns) + (lazy ? kLazyLiteral : 0);
  return kSampleBlock + kSampleRun * runs + kSlicedCube * cubes + literal * literals +
         (draw_column(fair) + literal) * columns;
}
inline double hash_column(bool fair) { return fair ? 2 : 22; }
/// Selecting and forcing the cubes of a cell's block, and adding up its weights.
inline constexpr double kCellBlock = 5000;
inline constexpr double kGroupLiteral = 30;
inline constexpr double kGroupCube = 40;

/// About what gates cost once they are multiplied out to cubes of that `size`: some passes, and a few trials
/// for each 1 / epsilon^2.
inline double sampling_expanded(double size, double epsilon) {
  return size * (1000 + 2 / (core::kLanes * epsilon * epsilon));
}

// Tries for an exact result where an estimate would do.
/// The limit of a try on a small formula: a fraction of starting a process, or more if success is likely.
inline constexpr double kTryOnCubes = 2e6;
inline constexpr double kTryOnTinyCubes = 2e8;
inline constexpr double kTryOnGates = 2e7;
/// For each item of a small part that decomposition has split off.
inline constexpr double kQuickSearchItem = 600;
inline constexpr double kQuickBddItem = 2000;
/// Enough for a few levels of splitting.
inline constexpr double kPassingItem = 60;
/// What each output and each gate's input add to the work of a shared BDD manager, and the most for one
/// output.
inline constexpr double kSharedOutput = 2e6;
inline constexpr double kSharedInput = 500;
inline constexpr double kMostForSharedOutput = 2e8;
/// The first try for exact importance, and the work up to which further tries have a high priority.
inline constexpr double kFirstExactGradient = 3e7;
inline constexpr double kCheapExactGradient = 2e8;

// Importance.

inline constexpr double kTraceItem = 50;
/// Listing each literal's cubes, and the first trials.
inline constexpr double kPivotItem = 60;
inline constexpr double kFlippedGate = 16;
/// Copying gates with some variables fixed, and preparing them for a count.
inline constexpr double kFixItem = 150;

// Elimination.

/// Reducing a cube against a cell whose rows fit one word.
inline double narrow_system(double width, double unknowns) {
  const double rows = std::min(width, unknowns + 12);
  return 20 + 2 * width + 0.09 * rows * std::max(rows, unknowns);
}
inline double wide_system(double width, double unknowns) {
  return 1000 + width * unknowns * (0.1 + 0.05 * std::ceil(unknowns / core::kLanes));
}
/// A point that a bitmap takes at once, one that is dealt to a bucket first, and one of several words.
inline constexpr double kDensePoint = 1.5;
inline constexpr double kSparsePoint = 7;
inline constexpr double kWidePoint = 60;

/// Listing a point of a sketch, looking it up and testing it.
inline constexpr double kSketchPoint = 12;

// Probes of single cubes on single assignments.

inline constexpr double kKlmProbe = 3;
inline constexpr double kCellProbe = 10;

}  // namespace dnfcount::dnf::cost
