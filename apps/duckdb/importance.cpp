// A table function of the C API takes only constants, and neither a subquery nor another table's column. So
// the rows of dnf_importance are the result of a scalar function, as a list that a macro unnests.

#include "apps/duckdb/arguments.hpp"
#include "apps/duckdb/host.hpp"
#include "apps/duckdb/results.hpp"

namespace dnfcount::duckdb {
namespace {

constexpr std::array<sql::Signature, 2> kImportanceForms = {
    {{"dnf_importance_list", 1}, {"dnf_importance_list", 3}}};
constexpr std::string_view kImportanceRoles = "en";

constexpr std::size_t kTextColumns = 3;
constexpr std::array<const char*, DNF_IMPORTANCE_COLUMNS> kColumnNames = {"relation",
                                                                          "key",
                                                                          "alternative",
                                                                          "p",
                                                                          "birnbaum",
                                                                          "birnbaum_lower",
                                                                          "birnbaum_upper",
                                                                          "criticality",
                                                                          "criticality_lower",
                                                                          "criticality_upper",
                                                                          "diagnosis",
                                                                          "diagnosis_lower",
                                                                          "diagnosis_upper",
                                                                          "raw",
                                                                          "raw_lower",
                                                                          "raw_upper",
                                                                          "rrw",
                                                                          "rrw_lower",
                                                                          "rrw_upper"};

/// Appends the table's rows to the elements of a vector of lists, and returns where they are.
ListEntry append_rows(const sql::ImportanceTable& table, Vector lists) {
  const ListEntry entry{api.list_vector_get_size(lists), table.size()};
  if (api.list_vector_reserve(lists, entry.offset + entry.length) != Status::success) throw std::bad_alloc();
  api.list_vector_set_size(lists, entry.offset + entry.length);
  std::string buffer;
  for (std::size_t column = 0; column < kColumnNames.size(); ++column) {
    ResultWriter out(api.struct_vector_get_child(api.list_vector_get_child(lists), column));
    for (std::size_t row = 0; row < table.size(); ++row)
      out.write(entry.offset + row, table.cell(row, column, true, buffer));
    out.flush();
  }
  return entry;
}

void evaluate_importance(FunctionInfo info, Chunk chunk, Vector result) {
  guarded("dnf_importance", std::bind_front(api.scalar_function_set_error, info), [&] {
    ChunkReader arguments(chunk, kImportanceRoles);
    for (Index row = 0; row < arguments.rows(); ++row) {
      const ListEntry entry = append_rows({arguments[row], runtime()}, result);
      static_cast<ListEntry*>(api.vector_get_data(result))[row] = entry;
    }
  });
}

}  // namespace

void register_importance(Connection connection) {
  const Owned text = type_of(TypeId::varchar);
  const Owned number = type_of(TypeId::float64);
  std::array<LogicalType, kColumnNames.size()> types{};
  for (std::size_t i = 0; i < types.size(); ++i) types.at(i) = i < kTextColumns ? *text : *number;
  std::array names = kColumnNames;
  const Owned row = owned(api.create_struct_type(types.data(), names.data(), names.size()));
  register_scalar(connection, kImportanceForms, kImportanceRoles, *owned(api.create_list_type(*row)),
                  evaluate_importance);
}

}  // namespace dnfcount::duckdb
