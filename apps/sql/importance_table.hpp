#pragma once

#include "apps/sql/arguments.hpp"
#include "dnf/lineage/rows.hpp"

namespace dnfcount::sql {

/// The rows of dnf_importance, most critical first.
class ImportanceTable {
 public:
  /// From an event, and perhaps epsilon and delta.
  ImportanceTable(Arguments arguments, const Cancellation& cancelled);

  [[nodiscard]] std::size_t size() const { return events_.size(); }
  /// A key is text if `keys_as_text`, or if SQLite has no value of its kind. The bytes may be in `buffer`.
  DnfValue cell(std::size_t row, std::size_t column, bool keys_as_text, std::string& buffer) const;

 private:
  dnf::Rows rows_;
  std::vector<EventImportance> events_;
};

}  // namespace dnfcount::sql
