#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/buffer.hpp"
#include "core/watch.hpp"

namespace dnfcount::dnf {

/// A BDD in a manager: twice the number of its root node, plus 1 for its negation.
using Bdd = std::uint32_t;
inline constexpr Bdd kFalseBdd = 0;
inline constexpr Bdd kTrueBdd = 1;

/// Which way a BDD may err: a lower one implies its function, and an upper one is implied by it.
enum class Side : std::uint8_t { lower, upper };
constexpr Side opposite(Side side) { return side == Side::lower ? Side::upper : Side::lower; }

/// A BDD that stands for a function from one side.
struct BddBound {
  Bdd bdd;
  bool exact;

  BddBound operator!() const { return {bdd ^ 1, exact}; }
};

/// Holds ordered binary decision diagrams (BDDs) that share their nodes and their variable order.
class BddManager {
 public:
  /// If the variable at `level` is true then `high`, else `low`. Children come before their parents and have
  /// greater levels, and `low` is never negated. Node 0 is false.
  struct Node {
    std::uint32_t level;
    Bdd low;
    Bdd high;
  };
  /// The probability that a variable is false, and that it is true.
  using Weights = std::array<double, 2>;

  /// `weights` has one entry for each level.
  BddManager(core::Buffer<Weights> weights, core::Watch& watch);

  /// Lets operations go on until work() reaches `until`, or the tables would need over `memory` bytes.
  void allow(double until, double memory);
  /// These give nothing if they run out of either. If the same call is the next, it continues.
  std::optional<Bdd> variable(std::uint32_t level);
  /// `f` and `g`, from one `side`. It gives up on each branch that has less than `cutoff` of probability at
  /// stake. With a cut-off of 0 it is exact.
  std::optional<BddBound> conjoin(Bdd f, Bdd g, Side side, double cutoff);

  /// Drops the nodes that `roots` do not need, and updates those BDDs. All others become invalid.
  void collect(std::span<Bdd* const> roots);
  /// How often that has been done.
  [[nodiscard]] std::uint64_t collections() const { return collections_; }

  [[nodiscard]] const Node& node(Bdd bdd) const { return nodes_[bdd / 2].node; }
  /// The probability of a function in doubles, which is for steering only. It may have underflowed.
  [[nodiscard]] double probability(Bdd bdd) const { return nodes_[bdd / 2].probabilities[bdd % 2]; }
  [[nodiscard]] std::size_t size() const { return nodes_.size(); }
  [[nodiscard]] double work() const { return work_; }
  void spend(double work);
  [[nodiscard]] double bytes() const { return bytes_for(table_.size()); }
  /// Whether the last operation ran out of memory.
  [[nodiscard]] bool full() const { return full_; }

 private:
  struct WeighedNode {
    Node node;
    std::array<double, 2> probabilities;  // of the node, and of its negation
  };
  /// An entry of the computed table: the result of a step of conjoin, which a later step may overwrite.
  struct Memo {
    Bdd f;
    Bdd g;
    Bdd result;
    std::int16_t coarseness;  // the exponent of the cut-off that it meets; kExact if nothing was given up
    Side side;
  };
  /// A step of conjoin that waits for its branches.
  struct Pending {
    Bdd f;
    Bdd g;
    std::uint32_t level;
    Bdd high_f;
    Bdd high_g;
    bool has_low;
    BddBound low;
    double cutoff;
  };

  /// Where conjoin ran out of work.
  struct Bookmark {
    Bdd f;
    Bdd g;
    Side side;
    double cutoff;
  };

  [[nodiscard]] double bytes_for(std::size_t slots) const;
  Memo& memo_of(Bdd f, Bdd g);
  std::optional<BddBound> shortcut(Bdd f, Bdd g, Side side, double cutoff);
  std::optional<Bdd> make(std::uint32_t level, Bdd low, Bdd high);
  bool grow();
  void enter(std::uint64_t entry);

  core::Buffer<Weights> weights_;
  core::Pacer pacer_;
  core::Buffer<WeighedNode> nodes_;
  core::Buffer<std::uint64_t> table_;  // the unique table: 32 bits of a node's hash, over its number
  core::Buffer<Memo> memos_;
  std::vector<Pending> stack_;
  std::optional<Bookmark> bookmark_;
  std::uint64_t collections_ = 0;
  double work_ = 0;
  double until_ = 0;
  double memory_ = 0;
  bool full_ = false;
};

}  // namespace dnfcount::dnf
