#pragma once

#include "apps/duckdb/c_api.hpp"
#include "apps/sql/arguments.hpp"
#include "core/buffer.hpp"

namespace dnfcount::duckdb {

/// Writes values to a vector of their type.
///
/// Asking DuckDB to store a blob costs more than making an event. So short blobs wait here and are stored as
/// one, and each row then points to its own part of that.
class ResultWriter {
 public:
  explicit ResultWriter(Vector vector) : vector_(vector), data_(api.vector_get_data(vector)) {}

  void write(Index row, const DnfValue& value);
  /// Has to follow the last write.
  void flush();

 private:
  struct Waiting {
    Index row;
    std::uint32_t size;
  };

  void store(Index row, std::string_view bytes);

  Vector vector_;
  void* data_;
  core::Buffer<char> bytes_;
  core::Buffer<Waiting> waiting_;
};

}  // namespace dnfcount::duckdb
