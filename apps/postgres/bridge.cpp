#include "apps/postgres/bridge.h"

#include "apps/sql/aggregate.hpp"
#include "apps/sql/importance_table.hpp"
#include "apps/sql/scalars.hpp"
#include "core/error.hpp"

namespace core = dnfcount::core;
namespace dnf = dnfcount::dnf;
namespace sql = dnfcount::sql;

struct DnfState {
  sql::Aggregate aggregate;
};

struct DnfTable {
  sql::ImportanceTable table;
};

namespace {

/// Holds the bytes of the last result. A backend has one thread.
std::string& buffer() {
  constexpr std::size_t kKept = 4096;
  static std::string bytes;
  if (bytes.capacity() > kKept) std::string().swap(bytes);
  return bytes;
}

DnfStatus status_of(const std::exception& error) {
  if (dynamic_cast<const sql::Cancelled*>(&error) != nullptr) return DNF_CANCELLED;
  const auto* known = dynamic_cast<const dnfcount::Error*>(&error);
  return known != nullptr && known->kind() == dnfcount::Error::Kind::limit ? DNF_PAST_LIMIT
                                                                           : DNF_BAD_ARGUMENT;
}

/// Gives what `body` returns, or a zero if it throws.
template <class Body>
auto guarded(DnfCall* call, Body body) noexcept -> decltype(body()) {
  const auto fail = [call](DnfStatus status, std::string_view message) {
    call->status = status;
    call->message[message.copy(call->message, sizeof call->message - 1)] = '\0';
  };
  try {
    try {
      call->status = DNF_OK;
      return body();
    } catch (const std::bad_alloc&) {
      throw;
    } catch (const std::exception& error) {
      fail(status_of(error), sql::message_of(error));
    }
  } catch (const std::bad_alloc&) {
    fail(DNF_OUT_OF_MEMORY, "out of memory");
  }
  return {};
}

sql::Cancellation cancellation_of(DnfCall* call) {
  return [call] { return call->cancelled(call); };
}

}  // namespace

DnfValue dnf_bridge_scalar(DnfCall* call, DnfScalar function, const DnfValue* arguments, size_t count) {
  return guarded(call, [&] {
    return sql::call_scalar(function, {arguments, count}, buffer(), cancellation_of(call));
  });
}

void dnf_bridge_numbered_event(char* out, const char* relation, size_t size, int64_t key,
                               double probability) {
  static_assert(DNF_NUMBERED_EVENT_BYTES == dnf::kNumberedEventBytes);
  dnf::store_numbered_event(out, {relation, size}, key, probability);
}

DnfValue dnf_bridge_recode(DnfCall* call, DnfValue event) {
  return guarded(call, [&] {
    if (dnf::EventReader(sql::bytes_of(event)).nested()) return event;
    const auto recode = [call](std::string_view text) {
      const DnfValue recoded = call->to_utf8(call, sql::value_of(DNF_TEXT, text));
      if (recoded.kind == DNF_NULL) throw sql::Cancelled();  // the host has the error
      return std::string(sql::bytes_of(recoded));
    };
    return sql::value_of(DNF_BLOB, buffer() = dnf::recoded_conjunction(sql::bytes_of(event), recode));
  });
}

DnfState* dnf_bridge_new(DnfCall* call) {
  return guarded(call, [] { return new DnfState(); });
}

void dnf_bridge_free(void* state) { delete static_cast<DnfState*>(state); }

size_t dnf_bridge_step(DnfCall* call, DnfState* state, DnfStep step, const DnfValue* arguments,
                       size_t count) {
  return guarded(call, [&] {
    state->aggregate.add_row(step, {arguments, count}, cancellation_of(call));
    return state->aggregate.bytes();
  });
}

size_t dnf_bridge_merge(DnfCall* call, DnfState* state, DnfState* other) {
  return guarded(call, [&] {
    state->aggregate.absorb(other->aggregate, cancellation_of(call));
    return state->aggregate.bytes();
  });
}

// Only dnf_bridge_serialise can supply the bytes: SQL cannot call a function that takes `internal`.
size_t dnf_bridge_deserialise(DnfCall* call, DnfState* state, DnfValue bytes) {
  return guarded(
      call, [&] { return (state->aggregate = sql::Aggregate::deserialise(sql::bytes_of(bytes))).bytes(); });
}

DnfValue dnf_bridge_serialise(DnfCall* call, DnfState* state) {
  return guarded(call, [&] {
    return sql::value_of(DNF_BLOB, buffer() = state != nullptr
                                                  ? state->aggregate.serialise(cancellation_of(call))
                                                  : sql::Aggregate().serialise(cancellation_of(call)));
  });
}

DnfValue dnf_bridge_finish(DnfCall* call, DnfState* state, DnfFinal what) {
  return guarded(call, [&] {
    return state != nullptr ? state->aggregate.finish(what, buffer(), cancellation_of(call))
                            : sql::Aggregate().finish(what, buffer(), cancellation_of(call));
  });
}

DnfTable* dnf_bridge_importance(DnfCall* call, const DnfValue* arguments, size_t count, size_t* rows) {
  return guarded(call, [&] {
    auto* found = new DnfTable{{{arguments, count}, cancellation_of(call)}};
    *rows = found->table.size();
    return found;
  });
}

DnfValue dnf_bridge_cell(DnfCall* call, const DnfTable* table, size_t row, size_t column) {
  return guarded(call, [&] { return table->table.cell(row, column, true, buffer()); });
}

void dnf_bridge_free_table(void* table) { delete static_cast<DnfTable*>(table); }
