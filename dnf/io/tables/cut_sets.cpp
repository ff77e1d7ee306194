// A table of cut sets. Unlike in the table of events, anything that is skipped here would change the result
// unseen. So a column is skipped only for its heading, and it is an error if events turn up in it after all.
// Some tools spread a cut set over several rows, which would be read as smaller cut sets. The skipped columns
// reveal that layout, and it is refused.
//
// The headings and all rows above them are skipped, so a first cut set with a misspelt name must not pass for
// headings. They are the last row that has a known heading and comes before any event's name.

#include <cstdlib>
#include <set>
#include <unordered_set>

#include "dnf/io/tables/csv_reader.hpp"
#include "dnf/io/unicode.hpp"

namespace dnfcount::dnf::tables {
namespace {

constexpr std::string_view kJoiners = "*.&,";
/// Blanks join names only in a cell that the other joiners cannot split.
constexpr std::string_view kJoinersAndBlanks = "*.&, \t\n";

bool is_negation(char c) { return c == '/' || c == '~' || c == '!'; }

bool opens_bracket(std::string_view cell) { return cell.find_first_of("{[(") == 0; }

/// Strips brackets as in "{A, B}", where a comma may have put them in two cells.
std::string_view without_brackets(std::string_view cell) {
  if (opens_bracket(cell)) cell.remove_prefix(1);
  if (cell.ends_with('}') || cell.ends_with(']') || cell.ends_with(')')) cell.remove_suffix(1);
  return trimmed(cell);
}

/// Splits a cell into the names of a model's events, joined by `*`, `.`, `&` or commas, and perhaps negated.
///
/// Names may contain these joiners, as "V1.2" does. So dynamic programming counts the ways to split the cell
/// into known names, from left to right, and there has to be exactly one.
class NameSplitter {
 public:
  /// The model's names must outlive the splitter.
  NameSplitter(const NamedModel& model, core::Watch& watch) : pacer_(watch) {
    for (const auto& [name, named] : model.names) {
      if (model.instance.gates.has(named.node)) continue;
      events_.emplace(name, named.node);
      const auto joiners = std::ranges::count_if(
          name, [](char c) { return kJoinersAndBlanks.find(c) != std::string_view::npos; });
      most_joiners_ = std::max<std::size_t>(most_joiners_, joiners);
      pacer_.step(32);
    }
  }

  /// Whether the cell can be split into names.
  bool is_names(std::string_view cell) { return split(cell) > 0; }
  bool has_names(std::span<const std::string> cells) {
    return std::any_of(cells.begin(), cells.end(), [&](const std::string& cell) { return is_names(cell); });
  }

  /// Appends the cell's literals. Throws SourceError unless it splits in exactly one way.
  void append(std::string_view cell, Origin origin, std::vector<Literal>& literals) {
    const int ways = split(cell);
    if (ways > 1) {
      refuse_at(origin, quoted_name(cell),
                " can be split into events in two ways; rename an event, so that its name has "
                "none of * . & , in it and none of / ~ ! in front");
    }
    if (ways == 1 && cell.ends_with(".0") && looks_numeric(cell) && !events_.contains(cell)) {
      refuse_at(origin, quoted_name(cell),
                " could be one event's number or two events; write whole numbers, and join them with *");
    }
    if (ways == 0) {
      split_at(cell, kJoiners);
      std::size_t known = prefixes_.size() - 1;
      while (prefixes_[known].ways == 0) --known;
      const std::size_t begin = prefixes_[known].resume + 1;
      const std::string_view name = trimmed(cell.substr(begin, prefixes_[known + 1].end - begin));
      if (name.empty())
        refuse_at(origin, "a name is missing in ", quoted_name(cell), "; each cut set has to be on one line");
      if (looks_numeric(cell)) {
        refuse_at(origin, quoted_name(cell),
                  " is not an event; if its column holds ranks or probabilities, head it so");
      }
      refuse_at(origin, quoted_name(name), name == cell ? "" : core::text(" in ", quoted_name(cell)),
                " is not an event with a probability; correct it, or add it to the events");
    }
    for (std::size_t at = prefixes_.size() - 1; at > 0; at = prefixes_[at].before)
      literals.push_back(prefixes_[at].literal);
  }

  /// Whether the last cell started with a bracket that is no part of a name.
  [[nodiscard]] bool opened_bracket() const { return opened_bracket_; }

 private:
  /// The number of ways, capped at 2, to split the cell up to a joiner, and the last name of one of them.
  struct Prefix {
    std::size_t end;
    int ways = 0;
    std::size_t before = 0;  // the prefix without that name
    Literal literal = 0;
    std::size_t resume = std::string_view::npos;  // the last joiner before the next name
  };

  int split(std::string_view cell) {
    const int ways = split_at(cell, kJoiners);
    opened_bracket_ = ways == 0 && opens_bracket(cell);
    return ways > 0 ? ways : split_at(without_brackets(cell), kJoinersAndBlanks);
  }

  int split_at(std::string_view cell, std::string_view joiners) {
    prefixes_.assign(1, {std::string_view::npos, 1});  // so that the first name starts at 0
    for (std::size_t start = 0; start <= cell.size();) {
      Prefix prefix{std::min(cell.find_first_of(joiners, start), cell.size())};
      // Nothing stands between the joiners of "A && B" or "A  B". At the end of a cell, that hints at a lost
      // name.
      const bool skipped =
          start > 0 && prefix.end < cell.size() && trimmed(cell.substr(start, prefix.end - start)).empty();
      start = prefix.end + 1;
      if (skipped) {
        prefixes_.back().resume = prefix.end;
        continue;
      }
      prefix.resume = prefix.end;
      // A name spans at most its own joiners, and a blank after a negation.
      for (std::size_t before = prefixes_.size();
           before-- > 0 && prefixes_.size() - before <= most_joiners_ + 2;) {
        const Prefix& earlier = prefixes_[before];
        pacer_.step(16);
        if (earlier.ways == 0) continue;
        const std::size_t begin = earlier.resume + 1;
        Literal literal = 0;
        const int ways = look_up(trimmed(cell.substr(begin, prefix.end - begin)), literal);
        if (ways > 0)
          prefix = {prefix.end, std::min(prefix.ways + ways * earlier.ways, 2), before, literal, prefix.end};
      }
      prefixes_.push_back(prefix);
    }
    return prefixes_.back().ways;
  }

  /// Returns in how many ways the piece is one name.
  int look_up(std::string_view piece, Literal& literal) const {
    int ways = 0;
    const auto attempt = [&](std::string_view name, bool negated) {
      const auto found = events_.find(name);
      if (found == events_.end()) return;
      literal = make_literal(found->second, negated);
      ++ways;
    };
    attempt(piece, false);
    if (!piece.empty() && is_negation(piece[0])) attempt(trimmed(piece.substr(1)), true);
    return ways;
  }

  std::unordered_map<std::string_view, Variable> events_;
  std::size_t most_joiners_ = 0;  // in one name
  bool opened_bracket_ = false;
  core::Pacer pacer_;
  std::vector<Prefix> prefixes_;
};

/// What a column of a table of cut sets holds.
enum class Role {
  unknown,
  cut_set,
  event,
  // Columns with the following roles are skipped.
  number,   ///< the cut set's serial number, which is unique
  rank,     ///< like a number, but two cut sets may tie
  order,    ///< how many events it has
  numeric,  ///< any other number
  text
};

struct CutSetColumns {
  Row headings = {};             ///< on line 0 if there are none
  std::vector<Role> roles = {};  ///< of those that have headings

  [[nodiscard]] bool skips(std::size_t column) const {
    return column < roles.size() && roles[column] >= Role::number;
  }
};

Role role_of(std::string_view heading) {
  const std::string key = heading_key(heading);
  std::string_view rest = key;
  for (const std::string_view prefix : {"cutset", "cut", "mcs"}) {
    if (rest.starts_with(prefix)) rest.remove_prefix(prefix.size());
  }
  if (is_any(rest, {"no", "nr", "num", "number", "n°", "id", "index", "unnamed0"})) return Role::number;
  if (has_any(key, {"rank"})) return Role::rank;
  if (rest == "order") return Role::order;
  if (has_any(key, {"descr", "comment"}) || is_any(rest, {"label", "case"})) return Role::text;
  if (is_any(rest, {"n", "p", "q", "size", "length", "mean", "fv", "rate"}) ||
      has_any(key, {"prob", "freq", "order", "value", "unavail", "contrib", "import", "percent", "total",
                    "cumul", "intensity", "numberof", "wahrscheinlichkeit"})) {
    return Role::numeric;
  }
  if (has_any(key, {"cutset", "mcs"})) return Role::cut_set;
  return key.starts_with("event") || key.starts_with("basicevent") ? Role::event : Role::unknown;
}

/// Whether the row is a data frame's default headings: 0, 1, 2 and so on, perhaps after one for the index.
bool counts_columns(const Row& row, NameSplitter& splitter) {
  const std::size_t first = row.cell(0).empty() ? 1 : 0;
  for (std::size_t column = first; column < row.cells.size(); ++column) {
    if (row.cells[column] != std::to_string(column - first)) return false;
  }
  return first == 1 || !splitter.is_names("0");
}

CutSetColumns find_headings(std::span<const Row> rows, const NamedModel& model, NameSplitter& splitter) {
  if (!rows.empty() && counts_columns(rows[0], splitter)) return {rows[0], {Role::unknown}};
  // Where events have names like "EVENT-7", such a word is no sign of a heading.
  std::set<Role> uninformative = {Role::unknown};
  for (const auto& [name, named] : model.names) uninformative.insert(role_of(name));
  CutSetColumns columns;
  for (const Row& row : rows) {
    if (splitter.has_names(row.cells)) break;
    std::vector<Role> roles(row.cells.size());
    std::transform(row.cells.begin(), row.cells.end(), roles.begin(), role_of);
    const auto is_informative = [&](Role role) {
      return role >= Role::number ? roles.size() > 1 : !uninformative.contains(role);
    };
    if (std::any_of(roles.begin(), roles.end(), is_informative) && !row.has_number()) columns = {row, roles};
  }
  return columns;
}

/// Assigns roles to the columns, from the table's first `rows`. Throws SourceError if the headings show a
/// layout that is not read.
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
    roles[column] = Role::numeric;
    warn(headings.origin, core::text("skipped the column ", quoted_name(headings.cell(column)),
                                     ", since another has the cut sets"));
  }
  return columns;
}

class CutSetReader {
 public:
  CutSetReader(NamedModel& model, const SourceWarning& warn, core::Watch& watch)
      : model_(model), warn_(warn), splitter_(model, watch) {}

  void read(CsvReader csv) {
    const char separator =
        csv.find_separator("\t;,", [](const Row& row, char /*separator*/) { return row.cells.size() > 1; });
    columns_ = find_cut_set_columns(csv.first_rows(separator), model_, splitter_, warn_);
    for (Row row; csv.next(separator, row);) {
      if (row.origin.line > columns_.headings.origin.line && !is_comment(row)) take(row);
    }
    if (model_.instance.stated_cubes == 0)
      refuse_at({csv.origin().file, 0}, "the table has no cut set; write one in each row");
    model_.instance.targets = {{{{core::Wide(1), Instance::kAnyCube}}, "top"}};
  }

 private:
  /// "#1" may be a rank, and "#A" a name.
  bool is_comment(const Row& row) {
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
    if (role == Role::text) return false;
    if (cell.empty())
      return !previous_.cell(column).empty() &&
             (role != Role::numeric || looks_numeric(previous_.cell(column)));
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
    if (columns_.roles[column] != Role::text && !looks_numeric(cell) && splitter_.is_names(cell)) {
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

void read_cut_sets(CsvReader csv, NamedModel& model, const SourceWarning& warn, core::Watch& watch) {
  if (model.has_phases_or_deletions) {
    refuse_at({},
              "the file of the events has phases or substitutions, which do not apply to a table of cut "
              "sets; remove them");
  }
  CutSetReader(model, warn, watch).read(csv);
}

}  // namespace dnfcount::dnf::tables
