// The SQL functions as a loadable SQLite extension.

#include <sqlite3ext.h>

#include <array>
#include <boost/container/small_vector.hpp>
#include <memory>

#include "apps/sql/aggregate.hpp"
#include "apps/sql/arguments.hpp"
#include "dnf/lineage/key.hpp"

SQLITE_EXTENSION_INIT1

namespace dnfcount::sql {
namespace {

using Arguments = std::span<sqlite3_value*>;

std::string_view bytes_of(sqlite3_value* value, bool as_text) {
  const void* data = as_text ? sqlite3_value_text(value) : sqlite3_value_blob(value);
  const auto size = static_cast<std::size_t>(sqlite3_value_bytes(value));
  if (data == nullptr && (as_text || size > 0)) throw std::bad_alloc();
  return {static_cast<const char*>(data), size};
}

std::optional<std::string> key_of(sqlite3_value* value) {
  switch (sqlite3_value_type(value)) {
    case SQLITE_INTEGER:
      return dnf::integer_key(sqlite3_value_int64(value));
    case SQLITE_FLOAT:
      return dnf::real_key(sqlite3_value_double(value));
    case SQLITE_TEXT:
      return dnf::bytes_key(dnf::KeyKind::text, bytes_of(value, true));
    case SQLITE_BLOB:
      return dnf::bytes_key(dnf::KeyKind::blob, bytes_of(value, false));
    default:
      return std::nullopt;
  }
}

/// Text that is wholly a number counts as one, since that is how a CSV file is imported.
std::optional<double> number_of(sqlite3_value* value, std::string_view what) {
  const int type = sqlite3_value_type(value);
  if (type == SQLITE_NULL) return std::nullopt;
  if (type == SQLITE_INTEGER || type == SQLITE_FLOAT) return sqlite3_value_double(value);
  // On a copy: the conversion would change a value that other parts of the query may share.
  const std::unique_ptr<sqlite3_value, void (*)(sqlite3_value*)> copy(sqlite3_value_dup(value),
                                                                      sqlite3_value_free);
  if (!copy) throw std::bad_alloc();
  const int converted = sqlite3_value_numeric_type(copy.get());
  if (converted == SQLITE_INTEGER || converted == SQLITE_FLOAT) return sqlite3_value_double(copy.get());
  throw core::InputError(
      core::text(what, " ", core::quoted(bytes_of(copy.get(), false)), " is not a number"));
}

std::string_view event_of(sqlite3_value* value) {
  const int type = sqlite3_value_type(value);
  return event_bytes(type == SQLITE_NULL ? std::nullopt
                                         : std::optional(type == SQLITE_BLOB ? bytes_of(value, false) : ""));
}

void give_event(sqlite3_context* context, std::string_view event) {
  sqlite3_result_blob64(context, event.data(), event.size(), SQLITE_TRANSIENT);
}

void give_text(sqlite3_context* context, std::string_view text) {
  sqlite3_result_text64(context, text.data(), text.size(), SQLITE_TRANSIENT, SQLITE_UTF8);
}

/// SQLite before 3.41 has no sqlite3_is_interrupted, but its parser reports a pending interrupt at the first
/// blank.
Cancellation interrupt_of(sqlite3_context* context) {
  return [context] {
    sqlite3_stmt* nothing = nullptr;
    return sqlite3_prepare_v2(sqlite3_context_db_handle(context), " ", -1, &nothing, nullptr) ==
           SQLITE_INTERRUPT;
  };
}

/// No exception may cross into SQLite. Returns whether `body` succeeded.
template <class Body>
bool guarded(sqlite3_context* context, Body body) noexcept {
  try {
    body();
    return true;
  } catch (const Cancelled&) {
    sqlite3_result_error_code(context, SQLITE_INTERRUPT);
  } catch (const std::bad_alloc&) {
    sqlite3_result_error_nomem(context);
  } catch (const std::exception& error) {
    char* message =
        sqlite3_mprintf("%s: %s", static_cast<const char*>(sqlite3_user_data(context)), error.what());
    sqlite3_result_error(context, message != nullptr ? message : error.what(), -1);
    sqlite3_free(message);
  }
  return false;
}

void named_event(sqlite3_context* context, int count, sqlite3_value** values) {
  guarded(context, [&] {
    const bool is_choice = count == 4;
    const bool has_relation = sqlite3_value_type(values[0]) != SQLITE_NULL;
    EventArguments arguments{std::nullopt, key_of(values[1]), is_choice,
                             is_choice ? key_of(values[2]) : std::nullopt, std::nullopt};
    if (arguments.key) arguments.probability = number_of(values[count - 1], "the probability");
    if (has_relation) arguments.relation = bytes_of(values[0], true);
    give_event(context, arguments.event());
  });
}

void negate(sqlite3_context* context, int /*count*/, sqlite3_value** values) {
  guarded(context, [&] { give_event(context, dnf::negate_event(event_of(values[0]))); });
}

struct Conjunction {
  std::string event{dnf::kCertainEvent};
};

void conjoin(Conjunction& state, Arguments arguments) {
  dnf::conjoin_events(state.event, event_of(arguments[0]));
}

void add_row(Aggregate& state, Arguments arguments) {
  boost::container::small_vector<std::string_view, 8> events;
  for (sqlite3_value* value : arguments) events.push_back(event_of(value));
  state.add_row({events.data(), events.size()});
}

void add_row_within(Aggregate& state, Arguments arguments) {
  if (arguments.size() < 2) throw core::UsageError("epsilon, delta and at least one event are needed");
  state.set_tolerance(not_null(number_of(arguments[0], "epsilon"), "epsilon"),
                      not_null(number_of(arguments[1], "delta"), "delta"));
  add_row(state, arguments.subspan(2));
}

void give_conjunction(sqlite3_context* context, const Conjunction& state) {
  give_event(context, dnf::canonical_event(state.event));
}
void give_probability(sqlite3_context* context, const Aggregate& state) {
  sqlite3_result_double(context, state.probability(interrupt_of(context)));
}
void give_report(sqlite3_context* context, const Aggregate& state) {
  give_text(context, state.report(interrupt_of(context)));
}
void give_lineage(sqlite3_context* context, const Aggregate& state) {
  give_text(context, state.lineage(interrupt_of(context)));
}

// SQLite keeps a pointer to each group's state. It calls `finish` once for each, also when a query fails or
// is abandoned.

template <class State, void (*kAdd)(State&, Arguments)>
void step(sqlite3_context* context, int count, sqlite3_value** values) {
  auto* slot = static_cast<State**>(sqlite3_aggregate_context(context, sizeof(void*)));
  if (slot == nullptr) return sqlite3_result_error_nomem(context);
  const bool added = guarded(context, [&] {
    if (*slot == nullptr) *slot = new State();
    kAdd(**slot, {values, static_cast<std::size_t>(count)});
  });
  if (!added) delete std::exchange(*slot, nullptr);
}

template <class State, void (*kGive)(sqlite3_context*, const State&)>
void finish(sqlite3_context* context) {
  auto* slot = static_cast<State**>(sqlite3_aggregate_context(context, 0));
  const std::unique_ptr<State> state(slot != nullptr ? *slot : nullptr);
  guarded(context, [&] { state ? kGive(context, *state) : kGive(context, State()); });
}

struct Function {
  const char* name;
  int arguments;  ///< -1 for any number
  void (*call)(sqlite3_context*, int, sqlite3_value**);
  void (*finish)(sqlite3_context*);  ///< null unless it is an aggregate
};

constexpr std::array<Function, 8> kFunctions = {{
    {"dnf_event", 3, named_event, nullptr},
    {"dnf_choice", 4, named_event, nullptr},
    {"dnf_not", 1, negate, nullptr},
    {"dnf_all", 1, step<Conjunction, conjoin>, finish<Conjunction, give_conjunction>},
    {"dnf_prob", -1, step<Aggregate, add_row>, finish<Aggregate, give_probability>},
    {"dnf_prob_within", -1, step<Aggregate, add_row_within>, finish<Aggregate, give_probability>},
    {"dnf_report", -1, step<Aggregate, add_row_within>, finish<Aggregate, give_report>},
    {"dnf_lineage", -1, step<Aggregate, add_row>, finish<Aggregate, give_lineage>},
}};

}  // namespace
}  // namespace dnfcount::sql

/// SQLite derives this name from the file's.
extern "C" __attribute__((visibility("default"))) int sqlite3_dnfcountsqlite_init(
    sqlite3* db, char** /*error*/, const sqlite3_api_routines* api) {
  SQLITE_EXTENSION_INIT2(api);
  for (const dnfcount::sql::Function& function : dnfcount::sql::kFunctions) {
    const bool scalar = function.finish == nullptr;
    const int status = sqlite3_create_function_v2(
        db, function.name, function.arguments, SQLITE_UTF8 | SQLITE_DETERMINISTIC | SQLITE_INNOCUOUS,
        const_cast<char*>(function.name), scalar ? function.call : nullptr, scalar ? nullptr : function.call,
        function.finish, nullptr);
    if (status != SQLITE_OK) return status;
  }
  return SQLITE_OK;
}
