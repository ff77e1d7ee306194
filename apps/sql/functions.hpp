#pragma once

// The SQL functions, as every host calls them. The host's `runtime` has one thread, and its progress callback
// throws if the query has been cancelled. The bytes of a value that is returned may be in `buffer`.

#include "apps/sql/arguments.hpp"
#include "apps/sql/link_nodes.hpp"
#include "dnf/lineage/rows.hpp"

namespace dnfcount::sql {

/// Evaluates a scalar function. The host has checked the number of arguments.
DnfValue call_scalar(DnfScalar function, Arguments arguments, std::string& buffer, const Runtime& runtime);

/// The rows of dnf_importance, most critical first.
class ImportanceTable {
 public:
  /// The arguments are an event, and optionally epsilon and delta.
  ImportanceTable(Arguments arguments, const Runtime& runtime);

  [[nodiscard]] std::size_t size() const { return events_.size(); }
  /// A key is given as text if `keys_as_text` is set, or if SQLite has no value of its kind.
  DnfValue cell(std::size_t row, std::size_t column, bool keys_as_text, std::string& buffer) const;

 private:
  dnf::Rows rows_;
  std::vector<EventImportance> events_;
};

/// How many arguments come before the events in a row of this form.
constexpr std::size_t leading_arguments(DnfStep step) {
  switch (step) {
    case DNF_ROW_AT_LEAST:
      return 1;
    case DNF_ROW_WITHIN:
    case DNF_ROW_SKETCHED:
    case DNF_EDGE:
      return 2;
    case DNF_ARC:
      return 4;
    default:
      return 0;
  }
}

/// The state of an aggregate for one group. After an exception it may only be destroyed.
class Aggregate {
 public:
  /// Throws if epsilon, delta or k is out of range, or if it or a terminal differs from that of another row.
  void add_row(DnfStep step, Arguments arguments, const Runtime& runtime);
  /// Takes the oldest row out, as a window moves on. Throws for a sketch.
  void drop_row();
  /// Adds the rows of `other`, which may then only be destroyed.
  void absorb(Aggregate& other, const Runtime& runtime);

  /// Restores the state that finish() gave for DNF_STATE.
  static Aggregate deserialise(std::string_view bytes, const Runtime& runtime);

  /// Computes the group's value. More rows may be added afterwards.
  DnfValue finish(DnfFinal what, std::string& buffer, const Runtime& runtime);
  /// The memory that the state holds.
  [[nodiscard]] std::size_t bytes() const {
    return sizeof(*this) + queue_.bytes() + nodes_.bytes() + part_bytes_ + (sketch_ ? sketch_->memory() : 0);
  }

 private:
  /// The arguments that must be the same in every row. A group without rows keeps these defaults.
  struct Parameters {
    double epsilon = 0;  ///< 0 for the default
    double delta = 0;
    double least = -1;  ///< of dnf_at_least, and below 0 for any other

    bool operator==(const Parameters& other) const = default;
  };

  void agree_on(const Parameters& parameters);
  void merge_sketch(detail::SketchState sketch);
  /// Returns the group's own rows if there are no parts, and otherwise `merged`, filled with all rows. The
  /// group keeps only the packed parts, since those are what the host has accounted for.
  const dnf::Rows& all_rows(std::unique_ptr<dnf::Rows>& merged, core::Watch& watch);

  dnf::RowQueue queue_;
  LinkNodes nodes_;                        // empty unless the rows are links, which are never left in parts
  std::vector<core::Buffer<char>> parts_;  // the packed rows of parallel workers
  std::size_t part_bytes_ = 0;
  std::unique_ptr<detail::SketchState> sketch_;  // in place of the rows; null until there is a row
  std::size_t dropped_ = 0;                      // the oldest rows, which finish() has yet to remove
  Parameters parameters_;
};

}  // namespace dnfcount::sql
