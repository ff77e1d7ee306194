#include "apps/duckdb/arguments.hpp"
#include "apps/duckdb/group.hpp"
#include "apps/duckdb/host.hpp"
#include "apps/duckdb/results.hpp"

namespace dnfcount::duckdb {

/// DuckDB moves a state as plain bytes, so it holds only a pointer. That is null until the group has a row.
struct State {
  Group* group;
};

namespace {

/// The C API has no aggregates with any number of arguments, so each number is a form of its own. This is as
/// many as PostgreSQL allows.
constexpr int kMostArguments = 100;

std::string_view aggregate_roles(DnfStep step) {
  const std::string_view roles = step == DNF_ARC || step == DNF_EDGE ? "kkkke" : "nnnne";
  return roles.substr(roles.size() - 1 - sql::leading_arguments(step));
}

/// Calls `body(function)`, and passes any error to the query.
template <class Body>
void serve(FunctionInfo info, Body body) {
  const auto& function = *static_cast<const sql::Signature*>(api.aggregate_function_get_extra_info(info));
  guarded(function.name, std::bind_front(api.aggregate_function_set_error, info), [&] { body(function); });
}

void update(FunctionInfo info, Chunk chunk, State** states) {
  serve(info, [&](const sql::Signature& function) {
    ChunkReader arguments(chunk, aggregate_roles(function.step));
    if (const std::size_t leading = sql::leading_arguments(function.step); arguments.columns() <= leading)
      throw std::invalid_argument(core::text("at least one event is needed, as argument ", leading + 1));
    for (Index begin = 0, end = 0; begin < arguments.rows(); begin = end) {
      while (end < arguments.rows() && states[end] == states[begin]) ++end;
      Group*& group = states[begin]->group;
      if (group == nullptr) group = new Group(function.step, arguments.columns());
      group->add_rows(arguments, begin, end);
    }
  });
}

void combine(FunctionInfo info, State** sources, State** targets, Index count) {
  serve(info, [&](const sql::Signature& /*function*/) {
    for (Index i = 0; i < count; ++i) {
      const Group* source = sources[i]->group;
      Group*& target = targets[i]->group;
      if (source == nullptr) continue;
      if (target == nullptr) {
        target = new Group(*source);
      } else {
        target->combine(*source);
      }
    }
  });
}

void finalise(FunctionInfo info, State** states, Vector result, Index count, Index first_row) {
  serve(info, [&](const sql::Signature& function) {
    ResultWriter out(result);
    std::string buffer;
    Group empty(function.step, 0);
    for (Index i = 0; i < count; ++i) {
      Group& group = states[i]->group != nullptr ? *states[i]->group : empty;
      out.write(first_row + i, group.finish(function.value, buffer));
    }
    out.flush();
  });
}

void destroy(State** states, Index count) {
  for (State* state : std::span(states, count)) delete std::exchange(state->group, nullptr);
}

TypeId result_type(DnfFinal value) {
  if (value == DNF_PROBABILITY) return TypeId::float64;
  return value == DNF_REPORT || value == DNF_LINEAGE ? TypeId::varchar : TypeId::blob;
}

}  // namespace

void register_aggregates(Connection connection) {
  const Owned any = type_of(TypeId::any);
  for (const sql::Signature& form : sql::kAggregateSignatures) {
    const Owned set(api.create_aggregate_function_set(form.name), api.destroy_aggregate_function_set);
    const Owned function(api.create_aggregate_function(), api.destroy_aggregate_function);
    api.aggregate_function_set_name(*function, form.name);
    api.aggregate_function_set_return_type(*function, *type_of(result_type(form.value)));
    api.aggregate_function_set_functions(
        *function, [](FunctionInfo) -> Index { return sizeof(State); },
        [](FunctionInfo, State* state) { state->group = nullptr; }, update, combine, finalise);
    api.aggregate_function_set_destructor(*function, destroy);
    // With this, a correlated subquery that finds no rows has the aggregate's value for no rows, and not
    // NULL.
    api.aggregate_function_set_special_handling(*function);
    api.aggregate_function_set_extra_info(*function, const_cast<sql::Signature*>(&form), nullptr);
    // The set takes a copy of the function as it then is.
    for (int i = 0; i < (form.arguments == sql::kAnyNumber ? kMostArguments : form.arguments); ++i) {
      api.aggregate_function_add_parameter(*function, *any);
      check_registered(api.add_aggregate_function_to_set(*set, *function), form.name);
    }
    check_registered(api.register_aggregate_function_set(connection, *set), form.name);
  }
}

}  // namespace dnfcount::duckdb
