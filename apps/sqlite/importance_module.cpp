// dnf_importance as a table-valued function, which in SQLite is a virtual table whose hidden columns are the
// arguments.

#include "apps/sqlite/host.hpp"

namespace dnfcount::sql {
namespace {

constexpr const char* kTableName = "dnf_importance";
constexpr const char* kSchema =
    "CREATE TABLE x (relation, key, alternative, p, birnbaum, birnbaum_lower, birnbaum_upper, criticality, "
    "criticality_lower, criticality_upper, diagnosis, diagnosis_lower, diagnosis_upper, raw, raw_lower, "
    "raw_upper, rrw, rrw_lower, rrw_upper, dnf_event HIDDEN, dnf_epsilon HIDDEN, dnf_delta HIDDEN)";

struct VirtualTable : sqlite3_vtab {
  sqlite3* db;
};

struct TableCursor : sqlite3_vtab_cursor {
  std::optional<ImportanceTable> table;
  std::size_t row;
  std::string buffer;
};

TableCursor& cursor_of(sqlite3_vtab_cursor* cursor) { return *static_cast<TableCursor*>(cursor); }

template <class Body>
int guarded_table(sqlite3_vtab* table, Body body) noexcept {
  sqlite3_free(std::exchange(table->zErrMsg, nullptr));
  return guarded(kTableName, table->zErrMsg, body);
}

int connect(sqlite3* db, void* /*data*/, int /*count*/, const char* const* /*words*/, sqlite3_vtab** table,
            char** /*error*/) {
  if (const int status = sqlite3_declare_vtab(db, kSchema); status != SQLITE_OK) return status;
  sqlite3_vtab_config(db, SQLITE_VTAB_INNOCUOUS);
  *table = new (std::nothrow) VirtualTable{{}, db};
  return *table != nullptr ? SQLITE_OK : SQLITE_NOMEM;
}

/// Estimates the cost of a query plan. SQLite also asks about each branch of an OR, without the arguments. So
/// a plan that lacks them is not yet an error. It gets the cost of a last resort, and fails only if it is
/// run.
int best_index(sqlite3_vtab* /*table*/, sqlite3_index_info* info) {
  std::array<int, 3> places = {-1, -1, -1};
  for (int i = 0; i < info->nConstraint; ++i) {
    const int argument = info->aConstraint[i].iColumn - DNF_IMPORTANCE_COLUMNS;
    if (argument < 0 || info->aConstraint[i].op != SQLITE_INDEX_CONSTRAINT_EQ) continue;
    if (info->aConstraint[i].usable == 0) return SQLITE_CONSTRAINT;
    places.at(argument) = i;
  }
  int passed = 0;
  for (const int place : places) {
    if (place >= 0 && places[0] >= 0) info->aConstraintUsage[place] = {++passed, 1};
  }
  info->estimatedCost = passed > 0 ? 1e9 : 1e50;  // even the first is high, so that a join computes it once
  info->estimatedRows = 100;
  return SQLITE_OK;
}

int filter(sqlite3_vtab_cursor* base, int /*plan*/, const char* /*name*/, int count, sqlite3_value** values) {
  return guarded_table(base->pVtab, [&] {
    if (count == 0) {
      throw std::invalid_argument(
          "give an event; SQLite 3.40 passes none in a RIGHT JOIN, so there write RIGHT JOIN (SELECT * FROM "
          "dnf_importance(...))");
    }
    const Values arguments = values_of(count, values);
    sqlite3* db = static_cast<VirtualTable*>(base->pVtab)->db;
    cursor_of(base).table = ImportanceTable({arguments.data(), arguments.size()}, runtime_of(db));
    cursor_of(base).row = 0;
  });
}

int column(sqlite3_vtab_cursor* base, sqlite3_context* context, int number) {
  TableCursor& cursor = cursor_of(base);
  if (number >= DNF_IMPORTANCE_COLUMNS) return SQLITE_OK;
  return guarded_table(base->pVtab, [&] {
    set_result(context, cursor.table->cell(cursor.row, number, false, cursor.buffer));
  });
}

constexpr sqlite3_module kModule = [] {
  sqlite3_module module{};
  module.xConnect = connect;
  module.xBestIndex = best_index;
  module.xDisconnect = [](sqlite3_vtab* table) {
    delete static_cast<VirtualTable*>(table);
    return SQLITE_OK;
  };
  module.xOpen = [](sqlite3_vtab* /*table*/, sqlite3_vtab_cursor** cursor) {
    *cursor = new (std::nothrow) TableCursor();
    return *cursor != nullptr ? SQLITE_OK : SQLITE_NOMEM;
  };
  module.xClose = [](sqlite3_vtab_cursor* cursor) {
    delete &cursor_of(cursor);
    return SQLITE_OK;
  };
  module.xFilter = filter;
  module.xNext = [](sqlite3_vtab_cursor* cursor) {
    ++cursor_of(cursor).row;
    return SQLITE_OK;
  };
  module.xEof = [](sqlite3_vtab_cursor* cursor) {
    return cursor_of(cursor).row < cursor_of(cursor).table->size() ? 0 : 1;
  };
  module.xColumn = column;
  module.xRowid = [](sqlite3_vtab_cursor* cursor, sqlite3_int64* id) {
    *id = static_cast<sqlite3_int64>(cursor_of(cursor).row) + 1;
    return SQLITE_OK;
  };
  return module;
}();

}  // namespace

int register_importance(sqlite3* db) { return sqlite3_create_module(db, kTableName, &kModule, nullptr); }

}  // namespace dnfcount::sql
