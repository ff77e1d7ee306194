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
  static constexpr std::size_t kBatchBytes = 16384;

  explicit ResultWriter(Vector vector) : vector_(vector), data_(api.vector_get_data(vector)) {}

  void write(Index row, const DnfValue& value);
  /// Returns the room for a row's blob, which is too long to be held in place and shorter than kBatchBytes.
  /// It has to be filled before the next call.
  DNFCOUNT_INLINE char* room_for(Index row, std::size_t size) {
    if (bytes_.size() >= kBatchBytes) flush();
    bytes_.resize(bytes_.size() + size);
    waiting_.push_back({static_cast<std::uint32_t>(row), static_cast<std::uint32_t>(size)});
    return bytes_.end() - size;
  }
  /// Has to follow the last write.
  void flush();

 private:
  struct Waiting {
    std::uint32_t row;
    std::uint32_t size;
  };

  void store(Index row, std::string_view bytes);

  Vector vector_;
  void* data_;
  core::Buffer<char> bytes_;
  core::Buffer<Waiting> waiting_;
};

}  // namespace dnfcount::duckdb
