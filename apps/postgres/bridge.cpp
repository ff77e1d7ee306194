#include "apps/postgres/bridge.h"

#include <boost/container/small_vector.hpp>

#include "apps/sql/aggregate.hpp"
#include "apps/sql/arguments.hpp"
#include "dnf/lineage/big_endian.hpp"
#include "dnf/lineage/key.hpp"

namespace core = dnfcount::core;
namespace dnf = dnfcount::dnf;
namespace sql = dnfcount::sql;

/// An aggregate uses one of the two, and the other stays empty.
struct DnfState {
  std::string conjunction{dnf::kCertainEvent};
  sql::Aggregate aggregate;
};

namespace {

template <class Body>
void guarded(DnfCall* call, Body body) noexcept {
  const auto fail = [call](DnfStatus status, std::string_view message) {
    call->status = status;
    call->message[message.copy(call->message, sizeof call->message - 1)] = '\0';
  };
  try {
    call->status = DNF_OK;
    body();
  } catch (const sql::Cancelled&) {
    fail(DNF_CANCELLED, "cancelled");
  } catch (const std::bad_alloc&) {
    fail(DNF_OUT_OF_MEMORY, "out of memory, or a result of over 1 GB");
  } catch (const core::LimitError& error) {
    fail(DNF_PAST_LIMIT, error.what());
  } catch (const dnfcount::Error& error) {
    fail(error.kind() == dnfcount::Error::Kind::limit ? DNF_PAST_LIMIT : DNF_BAD_ARGUMENT, error.what());
  } catch (const std::exception& error) {
    fail(DNF_BAD_ARGUMENT, error.what());
  }
}

/// Hands what `body` returns to the host.
template <class Body>
void give(DnfCall* call, Body body) noexcept {
  guarded(call, [&] {
    const std::string bytes = body();
    char* room = call->allocate(call, bytes.size());
    if (room == nullptr) throw std::bad_alloc();
    bytes.copy(room, bytes.size());
  });
}

std::optional<std::string_view> view_of(DnfBytes bytes) {
  return bytes.data != nullptr ? std::optional(std::string_view(bytes.data, bytes.size)) : std::nullopt;
}

std::optional<double> number_of(const DnfValue* value) {
  return value->kind != DNF_NULL ? std::optional(value->real) : std::nullopt;
}

std::optional<std::string> key_of(const DnfValue* value) {
  if (value == nullptr || value->kind == DNF_NULL) return std::nullopt;
  if (value->kind == DNF_INTEGER) return dnf::integer_key(value->integer);
  if (value->kind == DNF_REAL) return dnf::real_key(value->real);
  const dnf::KeyKind kind = value->kind == DNF_TEXT   ? dnf::KeyKind::text
                            : value->kind == DNF_BLOB ? dnf::KeyKind::blob
                                                      : dnf::KeyKind::uuid;
  return dnf::bytes_key(kind, {value->bytes.data, value->bytes.size});
}

sql::Cancellation cancellation_of(DnfCall* call) {
  return [call] { return call->cancelled(call); };
}

/// Calls `use` on the state, or on an empty one.
template <class Use>
auto with_state(const DnfState* state, Use use) {
  return state != nullptr ? use(*state) : use(DnfState());
}

}  // namespace

void dnf_bridge_event(DnfCall* call, DnfBytes relation, const DnfValue* key, const DnfValue* alternative,
                      const DnfValue* probability) {
  give(call, [&] {
    return sql::EventArguments{view_of(relation), key_of(key), alternative != nullptr, key_of(alternative),
                               number_of(probability)}
        .event();
  });
}

void dnf_bridge_not(DnfCall* call, DnfBytes event) {
  give(call, [&] { return dnf::negate_event(sql::event_bytes(view_of(event))); });
}

DnfState* dnf_bridge_new(DnfCall* call) {
  DnfState* state = nullptr;
  guarded(call, [&] { state = new DnfState(); });
  return state;
}

void dnf_bridge_free(void* state) { delete static_cast<DnfState*>(state); }

void dnf_bridge_conjoin(DnfCall* call, DnfState* state, DnfBytes event) {
  guarded(call, [&] { dnf::conjoin_events(state->conjunction, sql::event_bytes(view_of(event))); });
}

void dnf_bridge_tolerance(DnfCall* call, DnfState* state, const DnfValue* epsilon, const DnfValue* delta) {
  guarded(call, [&] {
    state->aggregate.set_tolerance(sql::not_null(number_of(epsilon), "epsilon"),
                                   sql::not_null(number_of(delta), "delta"));
  });
}

void dnf_bridge_add_row(DnfCall* call, DnfState* state, const DnfBytes* events, size_t count) {
  guarded(call, [&] {
    boost::container::small_vector<std::string_view, 8> views;
    for (const DnfBytes& event : std::span(events, count)) views.push_back(sql::event_bytes(view_of(event)));
    state->aggregate.add_row({views.data(), views.size()});
  });
}

void dnf_bridge_merge(DnfCall* call, DnfState* state, const DnfState* other) {
  guarded(call, [&] {
    dnf::conjoin_events(state->conjunction, other->conjunction);
    state->aggregate.merge(other->aggregate, cancellation_of(call));
  });
}

void dnf_bridge_serialise(DnfCall* call, const DnfState* state) {
  give(call, [&] {
    return with_state(state, [](const DnfState& known) {
      std::string bytes;
      dnf::put_big_endian<std::uint64_t>(bytes, known.conjunction.size());
      return bytes + known.conjunction + known.aggregate.serialise();
    });
  });
}

// Only dnf_bridge_serialise can supply the bytes: SQL cannot call a function that takes `internal`.
void dnf_bridge_deserialise(DnfCall* call, DnfState* state, DnfBytes bytes) {
  guarded(call, [&] {
    const std::string_view all(bytes.data, bytes.size);
    const std::string_view parts = all.substr(sizeof(std::uint64_t));
    state->conjunction = parts.substr(0, dnf::get_big_endian<std::uint64_t>(all));
    state->aggregate = sql::Aggregate::deserialise(parts.substr(state->conjunction.size()));
  });
}

void dnf_bridge_conjunction(DnfCall* call, const DnfState* state) {
  give(call, [&] {
    return with_state(state, [](const DnfState& known) { return dnf::canonical_event(known.conjunction); });
  });
}

double dnf_bridge_probability(DnfCall* call, const DnfState* state) {
  double probability = 0;
  guarded(call, [&] {
    probability = with_state(
        state, [&](const DnfState& known) { return known.aggregate.probability(cancellation_of(call)); });
  });
  return probability;
}

void dnf_bridge_report(DnfCall* call, const DnfState* state) {
  give(call, [&] {
    return with_state(state,
                      [&](const DnfState& known) { return known.aggregate.report(cancellation_of(call)); });
  });
}

void dnf_bridge_lineage(DnfCall* call, const DnfState* state) {
  give(call, [&] {
    return with_state(state,
                      [&](const DnfState& known) { return known.aggregate.lineage(cancellation_of(call)); });
  });
}
