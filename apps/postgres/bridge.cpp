#include "apps/postgres/bridge.h"

#include "apps/sql/functions.hpp"

namespace dnf = dnfcount::dnf;
namespace sql = dnfcount::sql;

struct DnfState : sql::Aggregate {};
struct DnfTable : sql::ImportanceTable {};

namespace {

/// Carries an error of PostgreSQL's out through the C++ frames.
struct HostError {
  void* error;
};

void throw_if_any(void* error) {
  if (error != nullptr) throw HostError{error};
}

const dnfcount::Runtime& runtime() {
  static const dnfcount::Runtime polling{.threads = 1,
                                         .progress = [](auto&) { throw_if_any(dnf_try_interrupts()); }};
  return polling;
}

/// Holds the bytes of the last result. A backend has one thread.
std::string& buffer() {
  constexpr std::size_t kKept = 4096;
  static std::string bytes;
  if (bytes.capacity() > kKept) std::string().swap(bytes);
  return bytes;
}

/// Returns what `body` does, or raises what it throws. The error jumps over this frame and its caller's, so
/// neither may hold an object with a destructor.
template <class Body>
auto guarded(Body body) {
  void* host_error = nullptr;
  DnfStatus status = DNF_BAD_ARGUMENT;
  const char* message = "";
  try {
    return body();
  } catch (const HostError& thrown) {
    host_error = thrown.error;
  } catch (const std::exception& error) {
    std::string& text = buffer();
    status = sql::explain(error, text);
    message = text.c_str();
  }
  dnf_raise(host_error, status, message);
}

}  // namespace

DnfValue dnf_bridge_scalar(DnfScalar function, const DnfValue* arguments, size_t count) {
  return guarded([&] { return sql::call_scalar(function, {arguments, count}, buffer(), runtime()); });
}

void dnf_bridge_numbered_event(char* out, const char* relation, size_t size, int64_t key,
                               double probability) {
  static_assert(DNF_NUMBERED_EVENT_BYTES == dnf::kNumberedEventBytes);
  dnf::store_numbered_event(out, {relation, size}, key, probability);
}

DnfValue dnf_bridge_recode(DnfValue event) {
  const auto recode = [](std::string_view bytes) {
    DnfValue text = sql::value_of(DNF_TEXT, bytes);
    throw_if_any(dnf_try_recode(&text));
    return std::string(sql::bytes_of(text));
  };
  return guarded([&] {
    if (dnf::EventReader(sql::bytes_of(event)).nested()) return event;
    return sql::value_of(DNF_BLOB, buffer() = dnf::recoded_conjunction(sql::bytes_of(event), recode));
  });
}

// The bytes can only be those of DNF_STATE, since SQL cannot call a function that takes `internal`.
DnfState* dnf_bridge_new(const DnfValue* serialised) {
  return guarded([&] {
    if (serialised == nullptr) return new DnfState;
    return new DnfState{sql::Aggregate::deserialise(sql::bytes_of(*serialised), runtime())};
  });
}

void dnf_bridge_free(void* state) { delete static_cast<DnfState*>(state); }

size_t dnf_bridge_step(DnfState* state, DnfStep step, const DnfValue* row, size_t count) {
  guarded([&] { state->add_row(step, {row, count}, runtime()); });
  return state->bytes();
}

size_t dnf_bridge_merge(DnfState* state, DnfState* other) {
  guarded([&] { state->absorb(*other, runtime()); });
  return state->bytes();
}

DnfValue dnf_bridge_finish(DnfState* state, DnfFinal what) {
  return guarded([&] {
    return state != nullptr ? state->finish(what, buffer(), runtime())
                            : sql::Aggregate().finish(what, buffer(), runtime());
  });
}

DnfTable* dnf_bridge_importance(const DnfValue* arguments, size_t count, size_t* rows) {
  DnfTable* table = guarded([&] { return new DnfTable{{{arguments, count}, runtime()}}; });
  *rows = table->size();
  return table;
}

DnfValue dnf_bridge_cell(const DnfTable* table, size_t row, size_t column) {
  return guarded([&] { return table->cell(row, column, true, buffer()); });
}

void dnf_bridge_free_table(void* table) { delete static_cast<DnfTable*>(table); }
