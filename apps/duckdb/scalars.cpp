#include "apps/duckdb/arguments.hpp"
#include "apps/duckdb/host.hpp"
#include "apps/duckdb/results.hpp"

namespace dnfcount::duckdb {
namespace {

std::string_view scalar_roles(const sql::Signature& function) {
  switch (function.scalar) {
    case DNF_EVENT:
      return function.arguments == 3 ? "rkn" : "rkkn";
    case DNF_KEY:
      return "k";
    case DNF_PROB_OF:
      return "en";
    case DNF_PROB_GIVEN:
      return "een";
    default:
      return "e";
  }
}

/// Writes the commonest event in place. Returns false for any other arguments of dnf_event or dnf_choice.
DNFCOUNT_INLINE bool write_numbered_event(sql::Arguments values, ResultWriter& out, Index row) {
  static_assert(DNF_LONGEST_NUMBERED_RELATION + dnf::kNumberedEventBytes < ResultWriter::kBatchBytes);
  if (values.size() != 3 || values[0].kind != DNF_TEXT || values[0].size > DNF_LONGEST_NUMBERED_RELATION ||
      values[1].kind != DNF_INTEGER || values[2].kind != DNF_REAL ||
      !(values[2].real >= 0 && values[2].real <= 1))
    return false;
  dnf::store_numbered_event(out.room_for(row, values[0].size + dnf::kNumberedEventBytes),
                            sql::bytes_of(values[0]), values[1].integer, values[2].real);
  return true;
}

void evaluate_scalar(FunctionInfo info, Chunk chunk, Vector result) {
  const auto& function = *static_cast<const sql::Signature*>(api.scalar_function_get_extra_info(info));
  guarded(function.name, std::bind_front(api.scalar_function_set_error, info), [&] {
    ChunkReader arguments(chunk, scalar_roles(function));
    ResultWriter out(result);
    std::string buffer;
    for (Index row = 0; row < arguments.rows(); ++row) {
      const sql::Arguments values = arguments[row];
      if (function.scalar != DNF_EVENT || !write_numbered_event(values, out, row))
        out.write(row, sql::call_scalar(function.scalar, values, buffer, runtime()));
    }
    out.flush();
  });
}

}  // namespace

void register_scalar(Connection connection, std::span<const sql::Signature> forms, std::string_view roles,
                     LogicalType result, Evaluate evaluate) {
  const Owned set(api.create_scalar_function_set(forms[0].name), api.destroy_scalar_function_set);
  for (const sql::Signature& form : forms) {
    const Owned function(api.create_scalar_function(), api.destroy_scalar_function);
    api.scalar_function_set_name(*function, form.name);
    if (form.arguments == sql::kAnyNumber) api.scalar_function_set_varargs(*function, *type_of(TypeId::any));
    for (int i = 0; i < form.arguments; ++i) {
      const TypeId type = role_of(roles, i) == Role::relation ? TypeId::varchar : TypeId::any;
      api.scalar_function_add_parameter(*function, *type_of(type));
    }
    api.scalar_function_set_return_type(*function, result);
    api.scalar_function_set_special_handling(*function);  // or a NULL argument would make the result NULL
    api.scalar_function_set_extra_info(*function, const_cast<sql::Signature*>(&form), nullptr);
    api.scalar_function_set_function(*function, evaluate);
    check_registered(api.add_scalar_function_to_set(*set, *function), form.name);
  }
  check_registered(api.register_scalar_function_set(connection, *set), forms[0].name);
}

void register_scalars(Connection connection) {
  for (std::span<const sql::Signature> rest = sql::kScalarSignatures; !rest.empty();) {
    const sql::Signature& first = rest[0];
    const auto forms =
        rest.first(std::ranges::count(rest, std::string_view(first.name), &sql::Signature::name));
    const bool is_probability =
        first.scalar == DNF_PROB_OF || first.scalar == DNF_PROB_GIVEN || first.scalar == DNF_SKETCH_PROB;
    register_scalar(connection, forms, scalar_roles(first),
                    *type_of(is_probability ? TypeId::float64 : TypeId::blob), evaluate_scalar);
    rest = rest.subspan(forms.size());
  }
}

}  // namespace dnfcount::duckdb
