#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/buffer.hpp"
#include "core/watch.hpp"

namespace dnfcount::dnf {

/// A function of the variables: twice the number of a diagram's top node, plus 1 for its negation.
using Edge = std::uint32_t;
inline constexpr Edge kNever = 0;
inline constexpr Edge kAlways = 1;

/// Which way a diagram may err: a lower one implies its function, and an upper one is implied by it.
enum class Side : std::uint8_t { lower, upper };
constexpr Side opposite(Side side) { return side == Side::lower ? Side::upper : Side::lower; }

/// A diagram that stands for a function from one side.
struct Approximation {
  Edge edge;
  bool exact;

  Approximation operator!() const { return {edge ^ 1, exact}; }
};

/// Ordered binary decision diagrams over one order of the variables, which share their nodes.
class Forest {
 public:
  /// If the variable at `level` is true then `high`, else `low`. Children come before their parents and have
  /// greater levels, and `low` is never negated. Node 0 is false.
  struct Node {
    std::uint32_t level;
    Edge low;
    Edge high;
  };
  /// The probability that a variable is false, and that it is true.
  using Odds = std::array<double, 2>;

  /// `odds` has one entry for each level.
  Forest(core::Buffer<Odds> odds, core::Watch& watch);

  /// Lets operations go on until work() reaches `until`, or the tables would need over `memory` bytes.
  void allow(double until, double memory);
  /// These give nothing if they run out of either. If the same call is the next, it continues.
  std::optional<Edge> variable(std::uint32_t level);
  /// `f` and `g`, from one `side`. It gives up on each branch that has less than `tolerance` of probability
  /// at stake. With a tolerance of 0 it is exact.
  std::optional<Approximation> conjoin(Edge f, Edge g, Side side, double tolerance);

  /// Drops the nodes that `roots` do not need, and updates those edges. All others become invalid.
  void collect(std::span<Edge* const> roots);
  /// How often that has been done.
  [[nodiscard]] std::uint64_t collections() const { return collections_; }

  [[nodiscard]] const Node& node(Edge edge) const { return nodes_[edge / 2].node; }
  /// The probability of a function in doubles, which is for steering only. It may have underflowed.
  [[nodiscard]] double mass(Edge edge) const { return nodes_[edge / 2].mass[edge % 2]; }
  [[nodiscard]] std::size_t size() const { return nodes_.size(); }
  [[nodiscard]] std::size_t levels() const { return odds_.size(); }
  [[nodiscard]] double work() const { return work_; }
  void spend(double work);
  [[nodiscard]] double bytes() const { return bytes_for(table_.size()); }
  /// Whether the last operation ran out of memory.
  [[nodiscard]] bool full() const { return full_; }

 private:
  struct WeighedNode {
    Node node;
    std::array<double, 2> mass;  // of the node, and of its negation
  };
  /// The result of a step of conjoin, which a later step may overwrite.
  struct Memo {
    Edge f;
    Edge g;
    Edge result;
    std::int16_t coarseness;  // the exponent of the tolerance that it meets; kExact if nothing was given up
    Side side;
  };
  /// A step of conjoin that waits for its branches.
  struct Pending {
    Edge f;
    Edge g;
    std::uint32_t level;
    Edge high_f;
    Edge high_g;
    bool has_low;
    Approximation low;
    double tolerance;
  };

  /// Where conjoin ran out of work.
  struct Bookmark {
    Edge f;
    Edge g;
    Side side;
    double tolerance;
  };

  [[nodiscard]] double bytes_for(std::size_t slots) const;
  Memo& memo_of(Edge f, Edge g);
  std::optional<Approximation> shortcut(Edge f, Edge g, Side side, double tolerance);
  std::optional<Edge> make(std::uint32_t level, Edge low, Edge high);
  bool grow();
  void enter(std::uint64_t entry);

  core::Buffer<Odds> odds_;
  core::Pacer pacer_;
  core::Buffer<WeighedNode> nodes_;
  core::Buffer<std::uint64_t> table_;  // finds a node by its fields: 32 bits of their hash, over its number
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
