#include "apps/sqlite/host.hpp"

namespace dnfcount::sql {

// The fields are written in place, since copying a value that was just written in parts stalls.
Values values_of(int count, sqlite3_value** values) {
  Values read(static_cast<std::size_t>(count), boost::container::default_init);
  for (DnfValue& own : read) {
    sqlite3_value* value = *values++;
    const int type = sqlite3_value_type(value);
    if (type == SQLITE_INTEGER) {
      own.kind = DNF_INTEGER;
      own.integer = sqlite3_value_int64(value);
    } else if (type == SQLITE_FLOAT) {
      own.kind = DNF_REAL;
      own.real = sqlite3_value_double(value);
    } else if (type == SQLITE_NULL) {
      own = {};
    } else {
      const bool is_blob = type == SQLITE_BLOB;
      own.kind = is_blob ? DNF_BLOB : DNF_TEXT;
      own.data = static_cast<const char*>(is_blob ? sqlite3_value_blob(value) : sqlite3_value_text(value));
      own.size = static_cast<std::size_t>(sqlite3_value_bytes(value));
      if (own.data == nullptr && (own.size > 0 || !is_blob)) throw std::bad_alloc();
    }
  }
  return read;
}

void set_result(sqlite3_context* context, const DnfValue& value) {
  // A null pointer would make it NULL.
  const auto data = [&] { return value.size > 0 ? value.data : ""; };
  switch (value.kind) {
    case DNF_INTEGER:
      return sqlite3_result_int64(context, value.integer);
    case DNF_REAL:
      return sqlite3_result_double(context, value.real);
    case DNF_TEXT:
      return sqlite3_result_text64(context, data(), value.size, SQLITE_TRANSIENT, SQLITE_UTF8);
    case DNF_BLOB:
      return sqlite3_result_blob64(context, data(), value.size, SQLITE_TRANSIENT);
    default:
      return sqlite3_result_null(context);
  }
}

// SQLite before 3.41 has no sqlite3_is_interrupted, but its parser reports a pending interrupt at the first
// blank.
Runtime runtime_of(sqlite3* db) {
  const auto poll = [db](const Progress&) {
    sqlite3_stmt* nothing = nullptr;
    if (sqlite3_prepare_v2(db, " ", -1, &nothing, nullptr) == SQLITE_INTERRUPT) throw Cancelled();
  };
  return {.threads = 1, .progress = poll};
}

}  // namespace dnfcount::sql
