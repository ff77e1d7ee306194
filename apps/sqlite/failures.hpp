#pragma once

#include "apps/sqlite/host.hpp"
#include "core/random.hpp"

namespace dnfcount::sql {

/// Tells whether a group is being finished only because its query has failed in one of our functions.
///
/// SQLite cleans up by calling the same finaliser as for a result, and does not say which it is. But a
/// statement's count of steps changes only when it returns to its caller. So as long as the busy statements
/// and their counts are those of the last failure, the statement that failed has not yet returned, and is
/// cleaning up.
class Failures {
 public:
  [[nodiscard]] std::uint64_t count() const { return count_; }
  void note(sqlite3* db) noexcept {
    ++count_;
    busy_ = digest(db);
  }
  /// `then` is what count() was when the group saw its last row.
  [[nodiscard]] bool is_cleaning_up(sqlite3* db, std::uint64_t then) const {
    return then != count_ && busy_ == digest(db);
  }

 private:
  static std::uint64_t digest(sqlite3* db) {
    std::uint64_t sum = 0;
    for (sqlite3_stmt* statement = nullptr; (statement = sqlite3_next_stmt(db, statement)) != nullptr;) {
      if (sqlite3_stmt_busy(statement) == 0) continue;
      const auto steps =
          static_cast<std::uint32_t>(sqlite3_stmt_status(statement, SQLITE_STMTSTATUS_VM_STEP, 0));
      sum += core::Random::mix(core::Random::mix(reinterpret_cast<std::uintptr_t>(statement)) + steps);
    }
    return sum;
  }

  std::uint64_t count_ = 0;
  std::uint64_t busy_ = 0;
};

}  // namespace dnfcount::sql
