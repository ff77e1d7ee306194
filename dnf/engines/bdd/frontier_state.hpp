#pragma once

// What a frontier search remembers of the links that it has decided: just enough to tell, from the later
// links alone, whether all the terminals are reached.
//
// A node of the frontier that is reached needs no record. For each other, the state has the set of the nodes
// in the frontier that reach it: it will be reached once one of those is. A terminal that is not reached yet
// leaves such a set behind too, as a clause, which outlasts the terminal's time in the frontier. For an
// undirected network the sets are the components, and a node that has failed has the empty set.
//
// Where links rarely fail, nearly all nodes are reached. So a likely state has a few words, however wide the
// frontier is.

#include <algorithm>
#include <bit>

#include "core/inline.hpp"
#include "dnf/engines/bdd/frontier_steps.hpp"

namespace dnfcount::dnf {

/// Changes a state in place. Its first word has the shared variables. Then come the nodes that are not
/// reached, in the order in which they entered, and then the clauses in ascending order. Each of those words
/// has a slot in its top 16 bits, and a set in the others, where bit i stands for the i-th of those nodes.
class FrontierState {
 public:
  using Word = std::uint64_t;

  /// What a state says of the terminals.
  enum Verdict : std::uint32_t { kCutOff, kAllReached, kTooLarge, kUndecided };

  static constexpr unsigned kMostNodes = 48;
  static constexpr unsigned kMostWords = 255;
  static constexpr unsigned kAbsent = ~0U;

  /// Where the node in this slot is among the `nodes` of a state.
  static unsigned find(const Word* words, unsigned nodes, FrontierStep::Slot slot) {
    for (unsigned i = 0; i < nodes; ++i) {
      if (words[1 + i] >> kMostNodes == slot) return i;
    }
    return kAbsent;
  }

  /// Copies a state to `out`, which has room for two more words.
  FrontierState(const Word* words, unsigned size, unsigned nodes, Word* out)
      : shared_(*out), sets_(out + 1), size_(size - 1), nodes_(nodes) {
    for (unsigned i = 0; i < size; ++i) out[i] = words[i];
  }

  [[nodiscard]] unsigned size() const { return size_ + 1; }
  [[nodiscard]] unsigned nodes() const { return nodes_; }

  /// Goes one level down. `from` and `to` are where the step's ends are, once its new node has entered.
  DNFCOUNT_INLINE Verdict apply(const FrontierStep& step, unsigned from, unsigned to, bool works) {
    if (step.enters != FrontierStep::kNoSlot) {
      if (nodes_ == kMostNodes || size() + 2 > kMostWords) return kTooLarge;
      enter(step);
    }
    Word reached = 0;
    if (step.kind == FrontierStep::Kind::link && works) {
      reached = add_arc(from, to) | (step.undirected ? add_arc(to, from) : 0);
    } else if (step.kind == FrontierStep::Kind::variable && works) {
      shared_ |= step.values;
    }
    shared_ &= ~step.forgets;
    const bool has_failed = step.kind == FrontierStep::Kind::node && !works;
    const Word closed = (step.from.closes ? bit(from) : 0) | (step.to.closes || has_failed ? bit(to) : 0);
    const Word leaving = (step.from.leaves ? bit(from) : 0) | (step.to.leaves ? bit(to) : 0);
    if ((reached | closed) != 0 && !remove(reached, closed, leaving)) return kCutOff;
    if (size_ == nodes_ && !step.has_terminals_left) return kAllReached;
    if (nodes_ == step.width && !step.has_entrances_left) return kCutOff;
    if (size_ > nodes_ + 1) tidy_clauses();
    return kUndecided;
  }

 private:
  static constexpr Word kSet = (Word{1} << kMostNodes) - 1;

  static Word bit(unsigned node) { return node == kAbsent ? 0 : Word{1} << node; }

  void enter(const FrontierStep& step) {
    const Word own = bit(nodes_);
    for (unsigned i = size_++; i > nodes_; --i) sets_[i] = sets_[i - 1];
    sets_[nodes_++] = Word{step.enters} << kMostNodes | own;
    if (step.is_terminal) sets_[size_++] = own;
  }

  /// Returns the bit of `to` if that is now reached. A node that has failed is in no set, not even its own.
  DNFCOUNT_INLINE Word add_arc(unsigned from, unsigned to) {
    if (from == kAbsent || to == kAbsent) return bit(to);
    const Word before = sets_[from] & kSet;
    for (unsigned i = 0; i < size_; ++i) sets_[i] |= -(sets_[i] >> to & 1) & before;
    return 0;
  }

  /// Drops the words whose sets have a `reached` node, and the `leaving` nodes. A `closed` node can only be
  /// reached through those of its set, so it leaves all sets. Returns false if that empties a clause.
  DNFCOUNT_INLINE bool remove(Word reached, Word closed, Word leaving) {
    Word gone = leaving;
    unsigned kept = 0;
    for (unsigned i = 0; i < nodes_; ++i) {
      gone |= Word{(sets_[i] & reached) != 0} << i;
      sets_[kept] = sets_[i] & ~closed;
      kept += 1 - (gone >> i & 1);
    }
    const unsigned first_clause = std::exchange(nodes_, kept);
    for (unsigned i = first_clause; i < size_; ++i) {
      if ((sets_[i] & reached) != 0) continue;
      if ((sets_[kept++] = sets_[i] & ~closed) == 0) return false;
    }
    size_ = kept;
    // The sets are transitive, so none that is left has a node that is gone. The nodes behind those move up.
    while (gone != 0 && size_ > 0) {
      const Word below = std::bit_floor(gone) - 1;
      gone &= below;
      for (unsigned i = 0; i < size_; ++i)
        sets_[i] = (sets_[i] & (below | ~kSet)) | ((sets_[i] & kSet) >> 1 & ~below);
    }
    return true;
  }

  /// Sorts the clauses, and drops each that another implies, so that equal states have equal words.
  void tidy_clauses() {
    std::sort(sets_ + nodes_, sets_ + size_);
    unsigned kept = nodes_ + 1;
    for (unsigned i = kept; i < size_; ++i) {
      const Word clause = sets_[i];
      if (std::none_of(sets_ + nodes_, sets_ + kept, [&](Word other) { return (other & ~clause) == 0; }))
        sets_[kept++] = clause;
    }
    size_ = kept;
  }

  Word& shared_;
  Word* sets_;
  unsigned size_;  // of sets_
  unsigned nodes_;
};

}  // namespace dnfcount::dnf
