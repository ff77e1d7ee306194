#pragma once

// The part of DuckDB's C API that the extension uses. Debian has no package with DuckDB's headers, so it is
// declared here. All of it is in version 1.2.0 of the API for extensions, which later releases keep: a table
// of function pointers that only grows at its end.

#include <cstdint>
#include <string_view>

namespace dnfcount::duckdb {

using Index = std::uint64_t;
enum class Status : int { success, error };

// Each of these is a pointer to an object of DuckDB's.
using Database = struct DatabaseObject*;
using Connection = struct ConnectionObject*;
using LogicalType = struct LogicalTypeObject*;
using Chunk = struct ChunkObject*;
using Vector = struct VectorObject*;
using FunctionInfo = struct FunctionInfoObject*;
using ScalarFunction = struct ScalarFunctionObject*;
using ScalarSet = struct ScalarSetObject*;
using AggregateFunction = struct AggregateFunctionObject*;
using AggregateSet = struct AggregateSetObject*;
using ExtensionInfo = struct ExtensionInfoObject*;

enum class TypeId : int {
  boolean = 1,
  int8 = 2,
  int16 = 3,
  int32 = 4,
  int64 = 5,
  uint8 = 6,
  uint16 = 7,
  uint32 = 8,
  uint64 = 9,
  float32 = 10,
  float64 = 11,
  timestamp = 12,
  date = 13,
  time = 14,
  interval = 15,
  int128 = 16,
  varchar = 17,
  blob = 18,
  decimal = 19,
  timestamp_s = 20,
  timestamp_ms = 21,
  timestamp_ns = 22,
  enumeration = 23,
  uuid = 27,
  timestamp_tz = 31,
  uint128 = 32,
  any = 34,
  bignum = 35,
  time_ns = 39,
  timestamp_tz_ns = 42
};

// The elements of vectors, where they are not plain numbers.

/// Text or a blob. A short one is held in place of `prefix` and `data`, and is padded with zeros.
struct String {
  static constexpr std::uint32_t kLongestInPlace = 12;

  std::uint32_t size;
  std::uint32_t prefix;  ///< the first four bytes
  const char* data;

  [[nodiscard]] std::string_view bytes() const {
    return {size <= kLongestInPlace ? reinterpret_cast<const char*>(this) + sizeof size : data, size};
  }
};
struct Words128 {
  std::uint64_t low;
  std::uint64_t high;
};
struct Interval {
  std::int32_t months;
  std::int32_t days;
  std::int64_t microseconds;
};
struct ListEntry {
  Index offset;
  Index length;
};

/// The memory that DuckDB gives an aggregate for one group.
struct State;

using Release = void (*)(void* data);
using Evaluate = void (*)(FunctionInfo, Chunk arguments, Vector result);
using StateSize = Index (*)(FunctionInfo);
using Initialise = void (*)(FunctionInfo, State*);
using Update = void (*)(FunctionInfo, Chunk arguments, State** of_each_row);
using Combine = void (*)(FunctionInfo, State** sources, State** targets, Index count);
using Finalise = void (*)(FunctionInfo, State** states, Vector result, Index count, Index first_row);
using Destroy = void (*)(State** states, Index count);

/// What LOAD passes to an extension's entry point.
struct ExtensionAccess {
  void (*set_error)(ExtensionInfo, const char* message);
  Database* (*get_database)(ExtensionInfo);
  const void* (*get_api)(ExtensionInfo, const char* version);
};

// Each function's place in the table, its name after "duckdb_", its result and its parameters.
// clang-format off
#define DNFCOUNT_DUCKDB_FUNCTIONS(X) \
  X(3, connect, Status, Database, Connection*) \
  X(6, disconnect, void, Connection*) \
  X(7, library_version, const char*, void) \
  X(13, query, Status, Connection, const char*, void*) \
  X(25, free, void, void*) \
  X(156, create_logical_type, LogicalType, TypeId) \
  X(159, create_list_type, LogicalType, LogicalType) \
  X(163, create_struct_type, LogicalType, LogicalType*, const char**, Index) \
  X(166, get_type_id, TypeId, LogicalType) \
  X(168, decimal_scale, std::uint8_t, LogicalType) \
  X(169, decimal_internal_type, TypeId, LogicalType) \
  X(170, enum_internal_type, TypeId, LogicalType) \
  X(172, enum_dictionary_value, char*, LogicalType, Index) \
  X(184, destroy_logical_type, void, LogicalType*) \
  X(189, data_chunk_get_column_count, Index, Chunk) \
  X(190, data_chunk_get_vector, Vector, Chunk, Index) \
  X(191, data_chunk_get_size, Index, Chunk) \
  X(193, vector_get_column_type, LogicalType, Vector) \
  X(194, vector_get_data, void*, Vector) \
  X(195, vector_get_validity, std::uint64_t*, Vector) \
  X(196, vector_ensure_validity_writable, void, Vector) \
  X(198, vector_assign_string_element_len, void, Vector, Index, const char*, Index) \
  X(199, list_vector_get_child, Vector, Vector) \
  X(200, list_vector_get_size, Index, Vector) \
  X(201, list_vector_set_size, Status, Vector, Index) \
  X(202, list_vector_reserve, Status, Vector, Index) \
  X(203, struct_vector_get_child, Vector, Vector, Index) \
  X(207, validity_set_row_invalid, void, std::uint64_t*, Index) \
  X(209, create_scalar_function, ScalarFunction, void) \
  X(210, destroy_scalar_function, void, ScalarFunction*) \
  X(211, scalar_function_set_name, void, ScalarFunction, const char*) \
  X(212, scalar_function_set_varargs, void, ScalarFunction, LogicalType) \
  X(213, scalar_function_set_special_handling, void, ScalarFunction) \
  X(215, scalar_function_add_parameter, void, ScalarFunction, LogicalType) \
  X(216, scalar_function_set_return_type, void, ScalarFunction, LogicalType) \
  X(217, scalar_function_set_extra_info, void, ScalarFunction, void*, Release) \
  X(218, scalar_function_set_function, void, ScalarFunction, Evaluate) \
  X(220, scalar_function_get_extra_info, void*, FunctionInfo) \
  X(221, scalar_function_set_error, void, FunctionInfo, const char*) \
  X(222, create_scalar_function_set, ScalarSet, const char*) \
  X(223, destroy_scalar_function_set, void, ScalarSet*) \
  X(224, add_scalar_function_to_set, Status, ScalarSet, ScalarFunction) \
  X(225, register_scalar_function_set, Status, Connection, ScalarSet) \
  X(226, create_aggregate_function, AggregateFunction, void) \
  X(227, destroy_aggregate_function, void, AggregateFunction*) \
  X(228, aggregate_function_set_name, void, AggregateFunction, const char*) \
  X(229, aggregate_function_add_parameter, void, AggregateFunction, LogicalType) \
  X(230, aggregate_function_set_return_type, void, AggregateFunction, LogicalType) \
  X(231, aggregate_function_set_functions, void, AggregateFunction, StateSize, Initialise, Update, Combine, Finalise) \
  X(232, aggregate_function_set_destructor, void, AggregateFunction, Destroy) \
  X(234, aggregate_function_set_special_handling, void, AggregateFunction) \
  X(235, aggregate_function_set_extra_info, void, AggregateFunction, void*, Release) \
  X(236, aggregate_function_get_extra_info, void*, FunctionInfo) \
  X(237, aggregate_function_set_error, void, FunctionInfo, const char*) \
  X(238, create_aggregate_function_set, AggregateSet, const char*) \
  X(239, destroy_aggregate_function_set, void, AggregateSet*) \
  X(240, add_aggregate_function_to_set, Status, AggregateSet, AggregateFunction) \
  X(241, register_aggregate_function_set, Status, Connection, AggregateSet)
// clang-format on

struct Api {
#define DNFCOUNT_DECLARE(place, name, result, ...) result (*name)(__VA_ARGS__);
  DNFCOUNT_DUCKDB_FUNCTIONS(DNFCOUNT_DECLARE)
#undef DNFCOUNT_DECLARE

  bool operator==(const Api& other) const = default;
};

/// It is filled once, before any function is registered.
inline Api api;

/// Destroys one of DuckDB's objects at the end of its scope.
template <class Handle>
class Owned {
 public:
  Owned(Handle handle, void (*destroy)(Handle*)) : handle_(handle), destroy_(destroy) {}
  Owned(Owned&& other) noexcept : handle_(other.handle_), destroy_(other.destroy_) {
    other.handle_ = nullptr;
  }
  Owned(const Owned&) = delete;
  Owned& operator=(const Owned&) = delete;
  Owned& operator=(Owned&&) = delete;
  ~Owned() { destroy_(&handle_); }

  Handle operator*() const { return handle_; }

 private:
  Handle handle_;
  void (*destroy_)(Handle*);
};

inline Owned<LogicalType> owned(LogicalType type) { return {type, api.destroy_logical_type}; }
inline Owned<LogicalType> type_of(TypeId id) { return owned(api.create_logical_type(id)); }

}  // namespace dnfcount::duckdb
