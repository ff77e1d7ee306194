// A table of cut sets. Unlike in the table of events, anything that is skipped here would change the result
// unseen. So a column is skipped only for its heading, and it is an error if events turn up in it after all.
// Some tools spread a cut set over several rows, which would be read as smaller cut sets. The skipped columns
// give that away, and it is refused.

#include "dnf/io/tables/cut_set_list.hpp"

#include <algorithm>
#include <cstdlib>
#include <unordered_set>

#include "dnf/io/tables/cut_set_columns.hpp"
#include "dnf/io/unicode.hpp"

namespace dnfcount::dnf::tables {
namespace {

class CutSetReader {
 public:
  CutSetReader(NamedModel& model, const SourceWarning& warn, core::Watch& watch)
      : model_(model), warn_(warn), splitter_(model, watch) {}

  void read(Sheet sheet) {
    const char separator =
        sheet.find_separator("\t;,", [](const Row& row, char /*separator*/) { return row.cells.size() > 1; });
    columns_ = find_cut_set_columns(sheet.first_rows(separator), model_, splitter_, warn_);
    for (Row row; sheet.next(separator, row);) {
      if (row.origin.line > columns_.headings.origin.line && !is_remark(row)) take(row);
    }
    if (model_.instance.stated_cubes == 0)
      refuse_at({sheet.origin().file, 0}, "the table has no cut set; write one in each row");
    model_.instance.targets = {{{{core::Wide(1), Instance::kAnyCube}}, "top"}};
  }

 private:
  /// "#1" may be a rank, and "#A" a name.
  bool is_remark(const Row& row) {
    const std::string_view first = row.cell(0);
    if (first.starts_with('#') && !looks_numeric(trimmed(first.substr(1))))
      return !splitter_.is_names(first) && (first.starts_with("# ") || !splitter_.has_names(row.cells));
    if (!is_any(heading_key(first), {"total", "sum"}) || !columns_.skips(0) || splitter_.has_names(row.cells))
      return false;
    warn_(row.origin, "skipped this row of totals");
    return true;
  }

  /// Whether a skipped cell shows that its row is only a part of a cut set.
  bool continues(const Row& row, std::size_t column) {
    const Role role = columns_.roles[column];
    const std::string cell(row.cell(column));
    const bool single = literals_.size() == 1;
    if (role == Role::words) return false;
    if (cell.empty())
      return !previous_.cell(column).empty() &&
             (role != Role::figure || looks_numeric(previous_.cell(column)));
    if (role == Role::order) return std::strtoull(cell.c_str(), nullptr, 10) > literals_.size();
    if (role == Role::number)
      return cell == previous_.cell(column) ||
             (!numbers_.insert(core::text(column, " ", cell)).second && single);
    // Ranks may tie, but not in a table that has room for only one event in a row.
    return role == Role::rank && single && cell == previous_.cell(column) &&
           std::count(columns_.roles.begin(), columns_.roles.end(), Role::event) == 1;
  }

  void check_skipped(const Row& row, std::size_t column) {
    const std::string_view cell = row.cell(column);
    const std::string_view heading = columns_.headings.cell(column);
    if (columns_.roles[column] != Role::words && !looks_numeric(cell) && splitter_.is_names(cell)) {
      refuse_at(row.origin, quoted_name(cell), " stands under the heading ", quoted_name(heading),
                ", whose column is skipped; correct the headings");
    }
    if (continues(row, column)) {
      refuse_at(row.origin, "by its cell under ", quoted_name(heading),
                ", the row is only a part of a cut set; put each cut set in one row");
    }
  }

  void take(const Row& row) {
    literals_.clear();
    int brackets = 0;
    for (std::size_t column = 0; column < row.cells.size(); ++column) {
      const std::string& cell = row.cells[column];
      if (columns_.skips(column) || cell.empty()) continue;
      splitter_.append(cell, row.origin, literals_);
      brackets += splitter_.opened_bracket() ? 1 : 0;
    }
    if (literals_.empty())
      refuse_at(row.origin, "the row names no event; remove it, or start it with # to make it a comment");
    if (brackets > 1)
      refuse_at(row.origin, "the row has several sets in brackets; put each cut set in a row of its own");
    for (std::size_t column = 0; column < columns_.roles.size(); ++column) {
      if (columns_.skips(column)) check_skipped(row, column);
    }
    if (!columns_.roles.empty()) previous_ = row;
    std::sort(literals_.begin(), literals_.end());
    model_.instance.add_cube(literals_);
  }

  NamedModel& model_;
  const SourceWarning& warn_;
  NameSplitter splitter_;
  CutSetColumns columns_;
  Row previous_;
  std::unordered_set<std::string> numbers_;  // with their columns
  std::vector<Literal> literals_;
};

}  // namespace

void read_cut_sets(Sheet sheet, NamedModel& model, const SourceWarning& warn, core::Watch& watch) {
  CutSetReader(model, warn, watch).read(sheet);
}

}  // namespace dnfcount::dnf::tables
