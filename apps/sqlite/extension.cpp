// The SQL functions as a loadable SQLite extension.

#include "apps/sql/signatures.hpp"
#include "apps/sqlite/failures.hpp"

SQLITE_EXTENSION_INIT1

namespace dnfcount::sql {
namespace {

/// What the functions of one connection share. SQLite runs them one at a time.
struct Connection {
  Runtime runtime;
  Failures failures = {};
  std::string buffer = {};
};

/// A function on one connection.
struct Binding {
  const Signature& function;
  std::shared_ptr<Connection> connection;
};

/// Calls `body(function, connection)`, passes any error to the query, and returns whether there was none.
template <class Body>
bool serve(sqlite3_context* context, Body body) noexcept {
  constexpr std::size_t kKeptBuffer = 4096;
  const Binding& binding = *static_cast<Binding*>(sqlite3_user_data(context));
  Connection* connection = binding.connection.get();
  char* message = nullptr;
  const int status = guarded(binding.function.name, message, [&] { body(binding.function, *connection); });
  if (connection->buffer.capacity() > kKeptBuffer) std::string().swap(connection->buffer);
  if (status == SQLITE_OK) return true;
  connection->failures.note(sqlite3_context_db_handle(context));
  if (status == SQLITE_NOMEM) sqlite3_result_error_nomem(context);
  if (status == SQLITE_INTERRUPT) sqlite3_result_error_code(context, status);
  if (status == SQLITE_ERROR) sqlite3_result_error(context, message, -1);
  sqlite3_free(message);
  return false;
}

/// The fast path of dnf_event, for an integer key and nothing unusual. It returns false for any other call.
bool give_numbered_event(sqlite3_context* context, sqlite3_value** values) noexcept {
  if (sqlite3_value_type(values[1]) != SQLITE_INTEGER || sqlite3_value_type(values[2]) != SQLITE_FLOAT ||
      sqlite3_value_type(values[0]) != SQLITE_TEXT)
    return false;
  const auto* relation = reinterpret_cast<const char*>(sqlite3_value_text(values[0]));
  const auto size = static_cast<std::size_t>(sqlite3_value_bytes(values[0]));
  const double probability = sqlite3_value_double(values[2]);
  if (relation == nullptr || size > DNF_LONGEST_NUMBERED_RELATION || !(probability >= 0 && probability <= 1))
    return false;
  std::array<char, DNF_LONGEST_NUMBERED_RELATION + dnf::kNumberedEventBytes> event;
  dnf::store_numbered_event(event.data(), {relation, size}, sqlite3_value_int64(values[1]), probability);
  sqlite3_result_blob(context, event.data(), static_cast<int>(size + dnf::kNumberedEventBytes),
                      SQLITE_TRANSIENT);
  return true;
}

void scalar(sqlite3_context* context, int count, sqlite3_value** values) {
  serve(context, [&](const Signature& function, Connection& connection) {
    Values arguments = values_of(count, values);
    if (function.scalar == DNF_EVENT && arguments[0].kind != DNF_TEXT && arguments[0].kind != DNF_NULL) {
      // A relation's name may be any value that SQLite can convert to text.
      const auto* text = reinterpret_cast<const char*>(sqlite3_value_text(values[0]));
      if (text == nullptr) throw std::bad_alloc();
      arguments[0] = value_of(DNF_TEXT, {text, static_cast<std::size_t>(sqlite3_value_bytes(values[0]))});
    }
    set_result(context, call_scalar(function.scalar, {arguments.data(), arguments.size()}, connection.buffer,
                                    connection.runtime));
  });
}

void named_event(sqlite3_context* context, int count, sqlite3_value** values) {
  if (count != 3 || !give_numbered_event(context, values)) scalar(context, count, values);
}

/// SQLite allocates a zeroed slot for each group. It calls `finish` once for each slot, also when a query
/// fails or is abandoned.
struct GroupSlot {
  Aggregate* aggregate;
  std::uint64_t failures;  ///< how many the connection had had at the group's last row
};

void step(sqlite3_context* context, int count, sqlite3_value** values) {
  auto* slot = static_cast<GroupSlot*>(sqlite3_aggregate_context(context, sizeof(GroupSlot)));
  serve(context, [&](const Signature& function, Connection& connection) {
    if (slot == nullptr) throw std::bad_alloc();
    if (const std::size_t leading = leading_arguments(function.step); std::cmp_less_equal(count, leading))
      throw std::invalid_argument(core::text("at least one event is needed, as argument ", leading + 1));
    std::unique_ptr<Aggregate> aggregate(slot->aggregate != nullptr ? std::exchange(slot->aggregate, nullptr)
                                                                    : new Aggregate);
    const Values arguments = values_of(count, values);
    aggregate->add_row(function.step, {arguments.data(), arguments.size()}, connection.runtime);
    *slot = {aggregate.release(), connection.failures.count()};
  });
}

void inverse(sqlite3_context* context, int /*count*/, sqlite3_value** /*values*/) {
  auto* slot = static_cast<GroupSlot*>(sqlite3_aggregate_context(context, 0));
  serve(context, [&](const Signature& /*function*/, Connection& /*connection*/) {
    if (slot != nullptr && slot->aggregate != nullptr) slot->aggregate->drop_row();
  });
}

void give_value(sqlite3_context* context, bool is_last) {
  auto* slot = static_cast<GroupSlot*>(sqlite3_aggregate_context(context, 0));
  Aggregate* aggregate = slot != nullptr ? slot->aggregate : nullptr;
  const bool given = serve(context, [&](const Signature& function, Connection& connection) {
    if (aggregate != nullptr &&
        connection.failures.is_cleaning_up(sqlite3_context_db_handle(context), slot->failures))
      throw Cancelled();
    set_result(context, aggregate != nullptr
                            ? aggregate->finish(function.value, connection.buffer, connection.runtime)
                            : Aggregate().finish(function.value, connection.buffer, connection.runtime));
  });
  if ((is_last || !given) && slot != nullptr) delete std::exchange(slot->aggregate, nullptr);
}

void current_value(sqlite3_context* context) { give_value(context, false); }
void finish(sqlite3_context* context) { give_value(context, true); }

void release(void* binding) { delete static_cast<Binding*>(binding); }

int register_functions(sqlite3* db) {
  constexpr int kFlags = SQLITE_UTF8 | SQLITE_DETERMINISTIC | SQLITE_INNOCUOUS;
  const auto connection = std::make_shared<Connection>(Connection{runtime_of(db)});
  for (const Signature& function : kScalarSignatures) {
    const int status = sqlite3_create_function_v2(
        db, function.name, function.arguments, kFlags, new Binding{function, connection},
        function.scalar == DNF_EVENT ? named_event : scalar, nullptr, nullptr, release);
    if (status != SQLITE_OK) return status;
  }
  for (const Signature& function : kAggregateSignatures) {
    const int status = sqlite3_create_window_function(db, function.name, function.arguments, kFlags,
                                                      new Binding{function, connection}, step, finish,
                                                      current_value, inverse, release);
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
