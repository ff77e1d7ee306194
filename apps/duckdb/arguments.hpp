#pragma once

// Reads the rows of a chunk as the values that apps/sql takes. Parameters are declared with the type ANY, so
// DuckDB passes each column in its own type, and equal values become equal keys here as on the other hosts.

#include "apps/duckdb/c_api.hpp"
#include "apps/sql/arguments.hpp"
#include "core/inline.hpp"

namespace dnfcount::duckdb {

/// What a function takes an argument for. A sketch is read as an event is.
enum class Role : char { relation = 'r', key = 'k', number = 'n', event = 'e' };

/// `roles` has a letter for each argument, and its last stands for all the rest.
inline Role role_of(std::string_view roles, std::size_t argument) {
  return static_cast<Role>(roles[std::min(argument, roles.size() - 1)]);
}

class Column {
 public:
  Column(Vector vector, Role role);

  /// The value's bytes are valid until the next call. Throws InputError if its type does not suit the role.
  DNFCOUNT_INLINE void read(Index row, DnfValue& value) {
    if (validity_ != nullptr && (validity_[row / 64] >> row % 64 & 1) == 0) {
      value = {};
    } else if (id_ == TypeId::blob || id_ == TypeId::varchar) {
      const std::string_view bytes = at<String>(row).bytes();
      value.kind = id_ == TypeId::blob ? DNF_BLOB : DNF_TEXT;
      value.data = bytes.data();
      value.size = bytes.size();
    } else if (id_ == TypeId::float64) {
      value.kind = DNF_REAL;
      value.real = at<double>(row);
    } else if (id_ == TypeId::int32 || id_ == TypeId::int64) {
      value.kind = DNF_INTEGER;
      value.integer = id_ == TypeId::int32 ? at<std::int32_t>(row) : at<std::int64_t>(row);
    } else if (divisor_ != 0) {
      value.kind = DNF_REAL;
      value.real = (stored_ == TypeId::int16 ? at<std::int16_t>(row) : at<std::int32_t>(row)) / divisor_;
    } else {
      value = converted(row);
    }
  }

 private:
  struct Whole;

  template <class T>
  [[nodiscard]] const T& at(Index row) const {
    return static_cast<const T*>(data_)[row];
  }
  DnfValue converted(Index row);
  /// Returns nothing unless `stored` is a type of integers.
  [[nodiscard]] std::optional<Whole> whole(TypeId stored, Index row) const;
  DnfValue decimal(const Whole& digits);
  DnfValue bignum(std::string_view bytes);
  /// The value of the decimal in `text_`.
  DnfValue written_number();
  DnfValue label(Index row);
  DnfValue uuid(Words128 words);
  [[nodiscard]] DnfValue time(Index row) const;

  Owned<LogicalType> type_;
  TypeId id_;
  TypeId stored_;          // how the elements are held, which differs for a decimal or an enum
  std::size_t scale_ = 0;  // a decimal's digits after the point
  double divisor_ = 0;     // 10 to that power, for a number that is a decimal of up to 9 digits
  Role role_;
  const void* data_;
  const std::uint64_t* validity_;  // null if no row is NULL
  std::string text_;
};

class ChunkReader {
 public:
  ChunkReader(Chunk chunk, std::string_view roles);

  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] std::size_t columns() const { return columns_.size(); }
  /// The values are valid until the next call.
  DNFCOUNT_INLINE sql::Arguments operator[](Index row) {
    DnfValue* value = values_.data();
    for (Column& column : columns_) column.read(row, *value++);
    return values_;
  }

 private:
  Index rows_;
  std::vector<Column> columns_;
  std::vector<DnfValue> values_;
};

}  // namespace dnfcount::duckdb
