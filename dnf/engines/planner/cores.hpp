#pragma once

#include <deque>

#include "dnf/engines/planner/flat_contest.hpp"
#include "dnf/engines/simplify/shell.hpp"

namespace dnfcount::dnf {

/// A simplified formula: a contest for each of its cores, and the shell that joins their results.
class Cores {
 public:
  /// `whole` is the contest for the formula that `shell` came from, and must outlive this.
  Cores(Shell shell, FlatContest& whole);

  [[nodiscard]] std::deque<FlatContest>& contests() { return contests_; }
  /// Literals plus cubes, of all cores.
  [[nodiscard]] double size() const;
  /// What they hold, with their masses.
  [[nodiscard]] double bytes() const { return 12 * size(); }
  [[nodiscard]] bool fair() const;
  /// Whether estimating the cores is a different task from estimating the whole formula.
  [[nodiscard]] bool differ_from_whole() const;

  /// Passes what is known of the cores on to the whole formula, and shares the tolerance out again.
  void update();

 private:
  template <class Read>
  [[nodiscard]] core::Wide composed(Read read) const;
  void share_tolerance();

  Shell shell_;
  FlatContest& whole_;
  std::deque<FlatContest> contests_;
  std::size_t open_ = 0;  // unsettled contests, when the tolerance was last shared out
};

}  // namespace dnfcount::dnf
