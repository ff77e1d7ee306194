#pragma once

#include <vector>

#include "core/error.hpp"
#include "dnf/engines/planner/contest.hpp"
#include "dnf/engines/planner/query.hpp"

namespace dnfcount::dnf {

/// Runs the contests of one count, turn by turn, within its limits of memory, time and delta.
class Field {
 public:
  /// `size` is that of the formula, in literals and cubes or in gates' inputs. The query must outlive the
  /// field.
  Field(const Query& query, double size, const Allowance& allowance, core::Context& context);

  [[nodiscard]] Resources& resources() { return resources_; }
  template <class... Parts>
  void say(const Parts&... parts) const {
    resources_.allowance.say(query_.method, ": ", parts...);
  }

  /// A route is a set of contests that together settle the count. They hold `bytes` besides their engines,
  /// and must last as long as turns are taken.
  void add_route(std::vector<Contest*> contests, double bytes = 0);
  /// The memory that no route or engine holds.
  [[nodiscard]] double free_memory() const;
  /// Settles the contest if its interval meets its goal, and the method takes that for an answer.
  void check_goal(Contest& contest) const;

  /// Advances one engine. Throws LimitError if none has a prospect of ending the count.
  void take_turn();
  /// The same with no leader, and each engine held to its share of `horizon`. Returns false once all have had
  /// it.
  bool take_turn_within(double horizon);

 private:
  Yardstick measure();
  [[nodiscard]] Yardstick within_limits(Yardstick best) const;
  bool play(const Yardstick& yardstick);
  [[noreturn]] void refuse(double forecast);

  const Query& query_;
  double size_;
  double memory_;  // less what the routes hold
  Resources resources_;
  std::vector<std::vector<Contest*>> routes_;
  std::vector<Entrant*> entrants_;  // of all open contests
  Contest* leading_contest_ = nullptr;
  std::string leader_name_;
  std::optional<core::LimitError> refusal_;
};

}  // namespace dnfcount::dnf
