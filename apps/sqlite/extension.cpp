// The SQL functions as a loadable SQLite extension.

#include <array>

#include "apps/sql/aggregate.hpp"
#include "apps/sql/scalars.hpp"
#include "apps/sqlite/failures.hpp"

SQLITE_EXTENSION_INIT1

namespace dnfcount::sql {
namespace {

struct ScalarEntry {
  const char* name;
  int arguments;  ///< -1 for any number
  DnfScalar function;
};

constexpr std::array<ScalarEntry, 11> kScalars = {{{"dnf_event", 3, DNF_EVENT},
                                                   {"dnf_choice", 4, DNF_EVENT},
                                                   {"dnf_not", 1, DNF_NOT},
                                                   {"dnf_and", -1, DNF_AND},
                                                   {"dnf_or", -1, DNF_OR},
                                                   {"dnf_key", -1, DNF_KEY},
                                                   {"dnf_prob_of", 1, DNF_PROB_OF},
                                                   {"dnf_prob_of", 3, DNF_PROB_OF},
                                                   {"dnf_prob_given", 2, DNF_PROB_GIVEN},
                                                   {"dnf_prob_given", 4, DNF_PROB_GIVEN},
                                                   {"dnf_sketch_prob", 1, DNF_SKETCH_PROB}}};

struct AggregateEntry {
  const char* name;
  int arguments;
  DnfStep step;
  DnfFinal last;
};

constexpr std::array<AggregateEntry, 9> kAggregates = {
    {{"dnf_all", 1, DNF_ROW, DNF_ALL},
     {"dnf_any", -1, DNF_ROW, DNF_ANY},
     {"dnf_at_least", -1, DNF_ROW_AT_LEAST, DNF_ANY},
     {"dnf_prob", -1, DNF_ROW, DNF_PROBABILITY},
     {"dnf_prob_within", -1, DNF_ROW_WITHIN, DNF_PROBABILITY},
     {"dnf_report", -1, DNF_ROW_WITHIN, DNF_REPORT},
     {"dnf_lineage", -1, DNF_ROW, DNF_LINEAGE},
     {"dnf_sketch", -1, DNF_ROW_SKETCHED, DNF_SKETCH},
     {"dnf_sketch_merge", 1, DNF_STORED_SKETCH, DNF_SKETCH}}};

/// What the functions of one connection share. SQLite runs them one at a time.
struct Connection {
  Cancellation interrupted;
  Failures failures = {};
  std::string buffer = {};
};

/// A function on one connection.
template <class Entry>
struct Binding {
  const Entry& entry;
  std::shared_ptr<Connection> connection;
};

/// Calls `body(entry, connection)`, gives the query any error, and returns whether there was none.
template <class Entry, class Body>
bool serve(sqlite3_context* context, Body body) noexcept {
  constexpr std::size_t kKeptBuffer = 4096;
  const auto& [entry, connection] = *static_cast<Binding<Entry>*>(sqlite3_user_data(context));
  char* message = nullptr;
  const int status =
      guarded(entry.name, message, [&, &own = entry, &shared = *connection] { body(own, shared); });
  if (connection->buffer.capacity() > kKeptBuffer) std::string().swap(connection->buffer);
  if (status == SQLITE_OK) return true;
  connection->failures.note(sqlite3_context_db_handle(context));
  if (status == SQLITE_NOMEM) sqlite3_result_error_nomem(context);
  if (status == SQLITE_INTERRUPT) sqlite3_result_error_code(context, status);
  if (status == SQLITE_ERROR) sqlite3_result_error(context, message, -1);
  sqlite3_free(message);
  return false;
}

void scalar(sqlite3_context* context, int count, sqlite3_value** values) {
  serve<ScalarEntry>(context, [&](const ScalarEntry& entry, Connection& connection) {
    Values arguments = values_of(count, values);
    if (entry.function == DNF_EVENT && arguments[0].kind != DNF_TEXT) arguments[0] = text_of(values[0]);
    give(context, call_scalar(entry.function, {arguments.data(), arguments.size()}, connection.buffer,
                              connection.interrupted));
  });
}

/// SQLite keeps one for each group, zeroed at first. It calls `finish` once for each, also when a query fails
/// or is abandoned.
struct GroupSlot {
  Aggregate* aggregate;
  std::uint64_t failures;  ///< the connection's, at the group's last row
};

void step(sqlite3_context* context, int count, sqlite3_value** values) {
  auto* slot = static_cast<GroupSlot*>(sqlite3_aggregate_context(context, sizeof(GroupSlot)));
  serve<AggregateEntry>(context, [&](const AggregateEntry& entry, Connection& connection) {
    if (slot == nullptr) throw std::bad_alloc();
    if (count <= (entry.step == DNF_ROW_WITHIN || entry.step == DNF_ROW_SKETCHED ? 2
                  : entry.step == DNF_ROW_AT_LEAST                               ? 1
                                                                                 : 0))
      throw std::invalid_argument("at least one event is needed");
    std::unique_ptr<Aggregate> aggregate(slot->aggregate != nullptr ? std::exchange(slot->aggregate, nullptr)
                                                                    : new Aggregate());
    const Values arguments = values_of(count, values);
    aggregate->add_row(entry.step, {arguments.data(), arguments.size()}, connection.interrupted);
    *slot = {aggregate.release(), connection.failures.count()};
  });
}

void inverse(sqlite3_context* context, int /*count*/, sqlite3_value** /*values*/) {
  auto* slot = static_cast<GroupSlot*>(sqlite3_aggregate_context(context, 0));
  serve<AggregateEntry>(context, [&](const AggregateEntry& /*entry*/, Connection& /*connection*/) {
    if (slot != nullptr && slot->aggregate != nullptr) slot->aggregate->drop_row();
  });
}

void current_value(sqlite3_context* context) {
  auto* slot = static_cast<GroupSlot*>(sqlite3_aggregate_context(context, 0));
  Aggregate* aggregate = slot != nullptr ? slot->aggregate : nullptr;
  const bool given = serve<AggregateEntry>(context, [&](const AggregateEntry& entry, Connection& connection) {
    if (aggregate != nullptr &&
        connection.failures.is_cleaning_up(sqlite3_context_db_handle(context), slot->failures))
      throw Cancelled();
    const auto finish_with = [&](Aggregate&& state) {
      give(context, state.finish(entry.last, connection.buffer, connection.interrupted));
    };
    aggregate != nullptr ? finish_with(std::move(*aggregate)) : finish_with(Aggregate());
  });
  if (!given && slot != nullptr) delete std::exchange(slot->aggregate, nullptr);
}

void finish(sqlite3_context* context) {
  current_value(context);
  auto* slot = static_cast<GroupSlot*>(sqlite3_aggregate_context(context, 0));
  if (slot != nullptr) delete std::exchange(slot->aggregate, nullptr);
}

template <class Entry>
void release(void* binding) {
  delete static_cast<Binding<Entry>*>(binding);
}

int register_functions(sqlite3* db) {
  constexpr int kFlags = SQLITE_UTF8 | SQLITE_DETERMINISTIC | SQLITE_INNOCUOUS;
  const auto connection = std::make_shared<Connection>(Connection{interrupt_of(db)});
  for (const ScalarEntry& entry : kScalars) {
    const int status = sqlite3_create_function_v2(db, entry.name, entry.arguments, kFlags,
                                                  new Binding<ScalarEntry>{entry, connection}, scalar,
                                                  nullptr, nullptr, release<ScalarEntry>);
    if (status != SQLITE_OK) return status;
  }
  for (const AggregateEntry& entry : kAggregates) {
    const int status = sqlite3_create_window_function(
        db, entry.name, entry.arguments, kFlags, new Binding<AggregateEntry>{entry, connection}, step, finish,
        current_value, inverse, release<AggregateEntry>);
    if (status != SQLITE_OK) return status;
  }
  return register_importance(db);
}

}  // namespace
}  // namespace dnfcount::sql

/// SQLite derives this name from the file's.
extern "C" __attribute__((visibility("default"))) int sqlite3_dnfcountsqlite_init(
    sqlite3* db, char** error, const sqlite3_api_routines* api) {
  SQLITE_EXTENSION_INIT2(api);
  int registered = SQLITE_OK;
  const int status =
      dnfcount::sql::guarded("dnfcount", *error, [&] { registered = dnfcount::sql::register_functions(db); });
  return status != SQLITE_OK ? status : registered;
}
