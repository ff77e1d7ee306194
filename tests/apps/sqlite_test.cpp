// Loads the extension into this process, so that the sanitizers see what failed and abandoned queries leave
// behind.

#include <doctest/doctest.h>
#include <sqlite3.h>

#include <memory>
#include <string>

namespace {

class Database {
 public:
  Database() {
    REQUIRE(sqlite3_open(":memory:", &db_) == SQLITE_OK);
    sqlite3_enable_load_extension(db_, 1);
    REQUIRE(sqlite3_load_extension(db_, DNFCOUNT_SQLITE_EXTENSION, nullptr, nullptr) == SQLITE_OK);
    REQUIRE(
        run("CREATE TABLE s AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 900) "
            "SELECT i, i * 37 % 101 AS x, i * i % 997 % 89 AS y FROM n") == SQLITE_OK);
    // Interrupts the query from inside, as its last group is about to be counted.
    const auto interrupt = [](sqlite3_context* context) {
      sqlite3_interrupt(sqlite3_context_db_handle(context));
    };
    sqlite3_create_function(
        db_, "interrupt", 0, SQLITE_UTF8, nullptr, nullptr, [](sqlite3_context*, int, sqlite3_value**) {},
        interrupt);
  }
  Database(const Database&) = delete;
  Database& operator=(const Database&) = delete;
  ~Database() { CHECK(sqlite3_close(db_) == SQLITE_OK); }

  /// With `abandon`, it stops at the first row of the result.
  int run(const std::string& sql, bool abandon = false) {
    const auto stop = [](void*, int, char**, char**) { return 1; };
    return sqlite3_exec(db_, sql.c_str(), abandon ? +stop : nullptr, nullptr, nullptr);
  }

 private:
  sqlite3* db_ = nullptr;
};

TEST_CASE("queries that fail, are abandoned or are interrupted free their groups") {
  Database db;
  const std::string events = "dnf_event('r', x, 0.03), dnf_event('t', y, 0.02)";
  const std::string others = "SELECT dnf_all(dnf_event('r', x, 0.5)), dnf_lineage(" + events + "), ";
  CHECK(db.run(others + "dnf_report(0.1, 0.1, " + events + ") FROM s GROUP BY i % 7") == SQLITE_OK);
  CHECK(db.run(others + "dnf_prob(dnf_event('r', i, i / 500.0)) FROM s") == SQLITE_ERROR);
  CHECK(db.run(others + "dnf_prob(dnf_event('r', i % 500, i / 900.0)) FROM s") == SQLITE_ERROR);
  CHECK(db.run(others + "dnf_prob(dnf_choice('c', 1, i, 0.5)) FROM s") == SQLITE_ERROR);
  CHECK(db.run(others + "x FROM s GROUP BY x", true) == SQLITE_ABORT);
  CHECK(db.run(others + "interrupt(), dnf_prob_within(1e-6, 0.01, " + events + ") FROM s") ==
        SQLITE_INTERRUPT);
  CHECK(db.run(others + "1 FROM s") == SQLITE_OK);
}

}  // namespace
