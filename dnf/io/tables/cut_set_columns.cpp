// The headings of a table of cut sets. They and all above them are skipped, so a first cut set with a
// misspelt name must not pass for them. They are the last row above all events that has a telling word.

#include "dnf/io/tables/cut_set_columns.hpp"

#include <algorithm>
#include <set>

#include "dnf/io/unicode.hpp"

namespace dnfcount::dnf::tables {
namespace {

Role role_of(std::string_view heading) {
  const std::string key = heading_key(heading);
  std::string_view rest = key;
  for (const std::string_view prefix : {"cutset", "cut", "mcs"}) {
    if (rest.starts_with(prefix)) rest.remove_prefix(prefix.size());
  }
  if (is_any(rest, {"no", "nr", "num", "number", "n°", "id", "index", "unnamed0"})) return Role::number;
  if (has_any(key, {"rank"})) return Role::rank;
  if (rest == "order") return Role::order;
  if (has_any(key, {"descr", "comment"}) || is_any(rest, {"label", "case"})) return Role::words;
  if (is_any(rest, {"n", "p", "q", "size", "length", "mean", "fv", "rate"}) ||
      has_any(key, {"prob", "freq", "order", "value", "unavail", "contrib", "import", "percent", "total",
                    "cumul", "intensity", "numberof", "wahrscheinlichkeit"})) {
    return Role::figure;
  }
  if (has_any(key, {"cutset", "mcs"})) return Role::cut_set;
  return key.starts_with("event") || key.starts_with("basicevent") ? Role::event : Role::unknown;
}

/// As data frames head columns that have no names: 0, 1, 2 and so on, perhaps after one for the index.
bool counts_columns(const Row& row, NameSplitter& splitter) {
  const std::size_t first = row.cell(0).empty() ? 1 : 0;
  for (std::size_t column = first; column < row.cells.size(); ++column) {
    if (row.cells[column] != std::to_string(column - first)) return false;
  }
  return first == 1 || !splitter.is_names("0");
}

CutSetColumns find_headings(std::span<const Row> rows, const NamedModel& model, NameSplitter& splitter) {
  if (!rows.empty() && counts_columns(rows[0], splitter)) return {rows[0], {Role::unknown}};
  // Where events have names like "EVENT-7", such a word tells nothing.
  std::set<Role> untelling = {Role::unknown};
  for (const auto& [name, named] : model.names) untelling.insert(role_of(name));
  CutSetColumns columns;
  for (const Row& row : rows) {
    if (splitter.has_names(row.cells)) break;
    std::vector<Role> roles(row.cells.size());
    std::transform(row.cells.begin(), row.cells.end(), roles.begin(), role_of);
    const auto tells = [&](Role role) {
      return role >= Role::number ? roles.size() > 1 : !untelling.contains(role);
    };
    if (std::any_of(roles.begin(), roles.end(), tells) && !row.has_number()) columns = {row, roles};
  }
  return columns;
}

}  // namespace

CutSetColumns find_cut_set_columns(std::span<const Row> rows, const NamedModel& model, NameSplitter& splitter,
                                   const SourceWarning& warn) {
  CutSetColumns columns = find_headings(rows, model, splitter);
  std::vector<Role>& roles = columns.roles;
  const Row& headings = columns.headings;
  const auto count = [&](Role role) { return std::count(roles.begin(), roles.end(), role); };
  // An index has no heading. Beside columns of events, "cut set" heads their numbers.
  if (!roles.empty() && headings.cell(0).empty()) roles[0] = Role::number;
  if (count(Role::event) > 0) std::replace(roles.begin(), roles.end(), Role::cut_set, Role::number);
  if (count(Role::cut_set) > 1)
    refuse_at(headings.origin,
              "several columns are headed as cut sets; put each cut set in a row of its own");
  for (std::size_t column = 0; column < roles.size() && count(Role::cut_set) == 1; ++column) {
    if (roles[column] != Role::unknown || headings.cell(column).empty()) continue;
    roles[column] = Role::figure;
    warn(headings.origin, core::text("skipped the column ", quoted_name(headings.cell(column)),
                                     ", since another has the cut sets"));
  }
  return columns;
}

}  // namespace dnfcount::dnf::tables
