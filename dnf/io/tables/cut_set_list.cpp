// A table of cut sets. Unlike in the table of events, anything that is skipped here would change the result
// unseen. So rows are titles only above a row of headings, a column is skipped only for its heading, and it
// is an error if events turn up in it after all. A cut set that runs over several rows is refused, since its
// rows would otherwise be read as smaller cut sets.

#include "dnf/io/tables/cut_set_list.hpp"

#include <algorithm>

#include "dnf/io/tables/name_splitter.hpp"
#include "dnf/io/unicode.hpp"

namespace dnfcount::dnf::tables {
namespace {

enum class Role {
  unknown,
  cut_set,
  event,
  // These are skipped.
  number,  // of the cut set, so each has its own
  rank,    // which two may share
  remark
};

Role role_of(std::string_view heading) {
  std::string key = heading_key(heading);
  const bool of_cut_set = key.starts_with("cutset") || key.starts_with("mcs");
  const std::string_view rest = std::string_view(key).substr(!of_cut_set ? 0 : key[0] == 'c' ? 6 : 3);
  if (is_any(rest, {"no", "nr", "num", "number", "n°", "id", "index"})) return Role::number;
  if (has_any(key, {"rank"})) return Role::rank;
  if (is_any(rest, {"n", "p", "q", "size", "length", "label", "mean", "fv", "rate", "case"}) ||
      has_any(key, {"prob", "freq", "order", "value", "unavail", "contrib", "import", "percent", "total",
                    "cumul", "descr", "comment", "intensity", "numberof", "wahrscheinlichkeit"})) {
    return Role::remark;
  }
  if (has_any(key, {"cutset", "mcs"})) return Role::cut_set;
  return key.starts_with("event") || key.starts_with("basicevent") ? Role::event : Role::unknown;
}

/// The one that most rows have.
char find_separator(const Sheet& sheet) {
  const auto score = [&](char separator) {
    const std::vector<Row> rows = sheet.first_rows(separator);
    const auto has_it = [&](const Row& row) { return row.cells.size() > 1; };
    return std::count_if(rows.begin(), rows.end(), has_it);
  };
  const std::string_view candidates = "\t;,";
  return *std::max_element(candidates.begin(), candidates.end(),
                           [&](char a, char b) { return score(a) < score(b); });
}

class CutSetReader {
 public:
  CutSetReader(NamedModel& model, const SourceWarning& warn, core::Watch& watch)
      : model_(model), warn_(warn), splitter_(model, watch) {}

  void read(Sheet sheet) {
    const char separator = sheet.declared_separator().value_or(find_separator(sheet));
    find_headings(sheet.first_rows(separator));
    for (Row row; sheet.next(separator, row);) {
      const bool is_comment =
          row.cell(0).starts_with('#') && !looks_numeric(row.cell(0).substr(1)) && !has_names(row);
      if (row.origin.line > last_title_ && !is_comment) take(row);
    }
    if (cut_sets_.empty())
      refuse_at({sheet.origin().file, 0}, "the table has no cut set; write one in each row");
    const Literal top = model_.network.any_of(cut_sets_);
    model_.cut_sets = variable_of(top);
    model_.targets = {{"top", "", {{core::Wide(1), top}}}};
  }

 private:
  bool has_names(const Row& row) {
    return std::any_of(row.cells.begin(), row.cells.end(),
                       [&](const std::string& cell) { return splitter_.is_names(cell); });
  }

  /// The last row above all events that looks like headings.
  void find_headings(std::span<const Row> rows) {
    // Where events have names like "EVENT-7", a misspelt one must not pass for a heading.
    std::array<bool, 6> looks_like_names{};
    for (const auto& [name, named] : model_.names)
      looks_like_names.at(static_cast<std::size_t>(role_of(name))) = true;
    for (const Row& row : rows) {
      if (has_names(row)) break;
      std::vector<Role> roles(row.cells.size());
      std::transform(row.cells.begin(), row.cells.end(), roles.begin(), role_of);
      const bool telling = std::any_of(roles.begin(), roles.end(), [&](Role role) {
        return role != Role::unknown &&
               (role >= Role::number ? roles.size() > 1
                                     : !looks_like_names.at(static_cast<std::size_t>(role)));
      });
      if (!telling || std::any_of(row.cells.begin(), row.cells.end(), looks_numeric)) continue;
      roles_ = std::move(roles);
      headings_ = row;
      last_title_ = row.origin.line;
    }
    // An index has no heading. Beside columns of events, "cut set" heads their numbers.
    if (!roles_.empty() && headings_.cell(0).empty()) roles_[0] = Role::number;
    if (std::find(roles_.begin(), roles_.end(), Role::event) != roles_.end()) {
      std::replace(roles_.begin(), roles_.end(), Role::cut_set, Role::number);
    }
    if (std::find(roles_.begin(), roles_.end(), Role::cut_set) == roles_.end()) return;
    for (std::size_t column = 0; column < roles_.size(); ++column) {
      if (roles_[column] != Role::unknown || headings_.cell(column).empty()) continue;
      roles_[column] = Role::remark;
      warn_(headings_.origin, core::text("skipped the column ", quoted_name(headings_.cell(column)),
                                         ", since another has the cut sets"));
    }
  }

  void check_skipped(const Row& row, std::size_t column) {
    const std::string_view cell = row.cell(column);
    const bool is_text = has_any(heading_key(headings_.cell(column)), {"descr", "comment", "label"});
    if (!is_text && !looks_numeric(cell) && splitter_.is_names(cell)) {
      refuse_at(row.origin, quoted_name(cell), " stands under the heading ",
                quoted_name(headings_.cell(column)), ", whose column is skipped; correct the headings");
    }
    if (roles_[column] == Role::remark || cut_sets_.empty()) return;
    const bool repeats = cell == previous_.cell(column);
    if (cell.empty() ? !repeats : repeats && roles_[column] == Role::number) {
      refuse_at(
          row.origin,
          "the row has no number of its own, as if it continued a cut set; put each cut set in one row");
    }
  }

  void take(const Row& row) {
    literals_.clear();
    for (std::size_t column = 0; column < row.cells.size(); ++column) {
      const bool skipped = column < roles_.size() && roles_[column] >= Role::number;
      if (!skipped && !row.cells[column].empty()) splitter_.append(row.cells[column], row.origin, literals_);
    }
    if (literals_.empty()) {
      if (std::none_of(row.cells.begin(), row.cells.end(), [](const std::string& cell) {
            return is_any(heading_key(cell), {"total", "sum"});
          })) {
        refuse_at(row.origin, "the row names no event; remove it, or start it with # to make it a comment");
      }
      return warn_(row.origin, "skipped this row of totals");
    }
    for (std::size_t column = 0; column < roles_.size(); ++column) {
      if (roles_[column] >= Role::number) check_skipped(row, column);
    }
    if (!roles_.empty()) previous_ = row;
    std::sort(literals_.begin(), literals_.end());
    literals_.erase(std::unique(literals_.begin(), literals_.end()), literals_.end());
    cut_sets_.push_back(model_.network.all_of(literals_));
  }

  NamedModel& model_;
  const SourceWarning& warn_;
  NameSplitter splitter_;
  Row headings_;
  std::vector<Role> roles_;
  std::uint64_t last_title_ = 0;  // its line
  Row previous_;
  std::vector<Literal> literals_;
  std::vector<Literal> cut_sets_;
};

}  // namespace

void read_cut_sets(Sheet sheet, NamedModel& model, const SourceWarning& warn, core::Watch& watch) {
  CutSetReader(model, warn, watch).read(sheet);
}

}  // namespace dnfcount::dnf::tables
