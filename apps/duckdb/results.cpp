#include "apps/duckdb/results.hpp"

#include <cstring>
#include <limits>

namespace dnfcount::duckdb {

void ResultWriter::write(Index row, const DnfValue& value) {
  if (value.kind == DNF_BLOB && value.size > String::kLongestInPlace && value.size < kBatchBytes) {
    std::memcpy(room_for(row, value.size), value.data, value.size);
  } else if (value.kind == DNF_REAL) {
    static_cast<double*>(data_)[row] = value.real;
  } else if (value.kind == DNF_NULL) {
    api.vector_ensure_validity_writable(vector_);
    api.validity_set_row_invalid(api.vector_get_validity(vector_), row);
  } else {
    store(row, sql::bytes_of(value));
  }
}

void ResultWriter::flush() {
  if (waiting_.empty()) return;
  auto* const strings = static_cast<String*>(data_);
  store(waiting_[0].row, {bytes_.data(), bytes_.size()});
  const char* const stored = strings[waiting_[0].row].data;
  std::size_t at = 0;
  for (const auto& [row, size] : waiting_) {
    std::uint32_t prefix = 0;
    std::memcpy(&prefix, &bytes_[at], sizeof prefix);
    strings[row] = {size, prefix, stored + at};
    at += size;
  }
  bytes_.clear();
  waiting_.clear();
}

// DuckDB puts NULL in place of text that is not UTF-8, which an event from another host may hold.
void ResultWriter::store(Index row, std::string_view bytes) {
  if (bytes.size() > std::numeric_limits<std::uint32_t>::max())
    throw core::LimitError("a result would be over 4 GB long");
  api.vector_assign_string_element_len(vector_, row, bytes.empty() ? "" : bytes.data(), bytes.size());
  const std::uint64_t* validity = api.vector_get_validity(vector_);
  if (validity != nullptr && (validity[row / 64] >> row % 64 & 1) == 0)
    throw core::InputError("an event has a name that is not UTF-8, which DuckDB's text has to be");
}

}  // namespace dnfcount::duckdb
