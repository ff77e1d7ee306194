// A table of events. Its separator and its columns are guessed from its first rows. A row that is wrongly
// taken for a title can do no harm, since a cut set that names its event is then refused. What could do harm
// is a wrong number, so a rate, two columns of probabilities and a decimal comma among commas are all
// refused.

#include "dnf/io/tables/event_list.hpp"

#include <algorithm>

#include "dnf/io/characters.hpp"
#include "dnf/io/unicode.hpp"
#include "dnf/io/weight_text.hpp"

namespace dnfcount::dnf::tables {
namespace {

constexpr std::size_t kNoColumn = ~std::size_t{0};
constexpr std::string_view kConvertRate = "; give probabilities, such as 1 - exp(-rate * hours)";

struct Columns {
  std::size_t name = 0;
  std::size_t probability = 1;
  std::size_t type = kNoColumn;  // says whether the number is a probability or a rate
  bool percent = false;
  std::size_t headed = 0;        // how many have headings
  std::uint64_t last_title = 0;  // the line
};

bool has_number(const Row& row) { return std::any_of(row.cells.begin(), row.cells.end(), looks_numeric); }

/// The one under which most rows have a number beside something else.
char find_separator(const Sheet& sheet) {
  const auto score = [&](char separator) {
    const std::vector<Row> rows = sheet.first_rows(separator);
    return std::count_if(rows.begin(), rows.end(), [&](const Row& row) {
      // "PUMP 0,1" is no row of two cells with a comma between them.
      const std::string_view first = row.cell(0);
      const bool decimal_comma =
          separator == ',' && first.ends_with(" 0") && row.cell(1).find('.') == std::string_view::npos;
      return row.cells.size() > 1 && has_number(row) && !decimal_comma;
    });
  };
  const std::string_view candidates = "\t;,| ";
  return *std::max_element(candidates.begin(), candidates.end(),
                           [&](char a, char b) { return score(a) < score(b); });
}

bool is_rate(std::string_view key) {
  return has_any(key, {"rate", "lambda", "λ", "freq", "perhour", "peryear", "mtbf", "mttf", "intensity"});
}

/// How surely a heading is that of the probabilities; 0 for not at all.
int probability_rank(std::string_view key) {
  if (is_any(key, {"probability", "prob", "p", "q", "unavailability"})) return 4;
  if (key.ends_with("type") || has_any(key, {"model", "distribution"}) || is_rate(key)) return 0;
  if (has_any(key, {"prob", "unavail", "wahrscheinlichkeit"})) return 3;
  if (is_any(key, {"mean", "meanvalue", "pointestimate", "ppercent", "qpercent"})) return 2;
  return is_any(key, {"value", "quantityvalue"}) ? 1 : 0;
}

bool could_be_names(std::string_view key) {
  return is_any(key, {"id", "be", "code", "tag", "component", "identifier", "label", "nom"}) ||
         (has_any(key, {"name", "event", "ereignis"}) && !has_any(key, {"descr", "type"}));
}

/// Among the columns that are headed like names, or else among all, the one whose first cells the cut sets
/// use most. Numbers count for little, since they turn up in any text.
std::size_t find_names(const Row& headings, std::span<const Row> rows, std::size_t probability,
                       std::string_view cut_sets) {
  constexpr std::size_t kRowsTried = 20;
  constexpr std::size_t kTextTried = 1 << 20;
  std::pair<bool, int> best{false, -1};
  std::size_t names = 0;
  for (std::size_t column = 0; column < std::clamp<std::size_t>(headings.cells.size(), 2, 100); ++column) {
    std::pair<bool, int> score{could_be_names(heading_key(headings.cell(column))), 0};
    for (const Row& row : rows.first(std::min(rows.size(), kRowsTried))) {
      const std::string_view cell = row.cell(column);
      if (cell.empty() || cut_sets.substr(0, kTextTried).find(cell) == std::string_view::npos) continue;
      score.second += looks_numeric(cell) ? 1 : 1 + kRowsTried;
    }
    if (column != probability && score > best) std::tie(best, names) = std::pair(score, column);
  }
  return names;
}

/// Nothing if the row heads no column of probabilities.
std::optional<Columns> read_headings(const Row& row, std::span<const Row> below, std::string_view cut_sets) {
  std::vector<int> ranks;
  Columns columns{.headed = row.cells.size(), .last_title = row.origin.line};
  for (const std::string& cell : row.cells) {
    if (is_any(heading_key(cell), {"quantitytype", "type", "unit", "units"})) columns.type = ranks.size();
    ranks.push_back(probability_rank(heading_key(cell)));
  }
  const auto best = std::max_element(ranks.begin(), ranks.end());
  if (*best == 0 || ranks.size() < 2) return std::nullopt;
  columns.probability = best - ranks.begin();
  if (const auto other = std::find(best + 1, ranks.end(), *best); other != ranks.end()) {
    refuse_at(row.origin, "both ", quoted_name(row.cells[columns.probability]), " and ",
              quoted_name(row.cells[other - ranks.begin()]),
              " could hold the probabilities; head the right one 'probability' alone");
  }
  columns.percent = has_any(heading_key(row.cells[columns.probability]), {"percent"});
  columns.name = find_names(row, below, columns.probability, cut_sets);
  return columns;
}

/// The headings are the last row above the numbers that has any.
Columns find_columns(std::span<const Row> rows, std::string_view cut_sets) {
  const auto is_data = [](const Row& row) { return row.cells.size() > 1 && has_number(row); };
  // A title may have a number in it, so headings are sought a little further down, too.
  constexpr std::size_t kTitleRows = 10;
  const std::size_t first_data = std::find_if(rows.begin(), rows.end(), is_data) - rows.begin();
  for (std::size_t i = std::min(rows.size(), std::max(first_data, kTitleRows)); i-- > 0;) {
    const bool heads_data =
        i < first_data ||
        std::any_of(rows[i].cells.begin(), rows[i].cells.end(), [](const std::string& cell) {
          return is_any(heading_key(cell), {"probability", "unavailability"});
        });
    if (has_number(rows[i]) || !heads_data) continue;
    if (const std::optional<Columns> columns = read_headings(rows[i], rows.subspan(i + 1), cut_sets))
      return *columns;
  }
  if (first_data == 0 || first_data == rows.size()) return {};
  const Row& above = rows[first_data - 1];
  if (is_rate(heading_key(above.cell(1)))) {
    refuse_at(above.origin, "the column ", quoted_name(above.cell(1)), " holds rates", kConvertRate);
  }
  return {.percent = above.cell(1).find('%') != std::string_view::npos, .last_title = above.origin.line};
}

Distribution::Pair read_probability(const Row& row, const Columns& columns) {
  const std::string_view cell = row.cell(columns.probability);
  std::string number = to_ascii(cell);
  if (number.ends_with('%') || columns.percent) {
    number = std::string(trimmed(number.substr(0, number.size() - (number.ends_with('%') ? 1 : 0)))) + "/100";
  }
  try {
    const Weight weight = parse_weight(number);
    if (weight.complement) return {weight.value, *weight.complement};
  } catch (const core::InputError&) {
    // It is worded for weights.
  }
  refuse_at(row.origin, "the probability of ", quoted_name(row.cell(columns.name)),
            " must be a number from 0 to 1, not ", quoted_name(cell),
            "; for a frequency, use 1, and multiply the result by it");
}

void check_row(const Row& row, const Columns& columns, char separator) {
  const std::string_view name = row.cell(columns.name);
  if (name.empty()) refuse_at(row.origin, "the row has a probability but no name; add one");
  if (is_rate(heading_key(row.cell(columns.type))))
    refuse_at(row.origin, quoted_name(name), " has a rate", kConvertRate);
  const std::string_view number = row.cell(columns.probability);
  const std::string_view after = row.cell(columns.probability + 1);
  if (separator == ',' && row.cells.size() > columns.headed &&
      std::all_of(number.begin(), number.end(), is_digit) && looks_numeric(after) &&
      after.find('.') == std::string_view::npos) {
    refuse_at(row.origin, "the comma in ", quoted_name(core::text(number, ",", after)),
              " could be a decimal mark or a separator; put the number in quotes, or use a point");
  }
}

}  // namespace

void read_events(Sheet sheet, std::string_view cut_sets, NamedModel& model, core::Watch& watch) {
  const char separator = sheet.declared_separator().value_or(find_separator(sheet));
  const Columns columns = find_columns(sheet.first_rows(separator), cut_sets);
  core::Pacer pacer(watch);
  bool any = false;
  for (Row row; sheet.next(separator, row); pacer.step(256)) {
    // A row with no probability is a subheading or a remark, or an event that no cut set may use.
    const std::string_view number = row.cell(columns.probability);
    if (row.origin.line <= columns.last_title || number.empty() ||
        (row.cell(0).starts_with('#') && !looks_numeric(number)))
      continue;
    check_row(row, columns, separator);
    const Distribution::Pair pair = read_probability(row, columns);
    const auto [named, is_new] =
        model.names.try_emplace(row.cells[columns.name], NamedModel::Named{model.network.size()});
    if (is_new) {
      model.network.event(pair);
      ++model.events;
    } else if (!model.network.is_event(named->second.node) ||
               model.network.probabilities(named->second.node) != pair) {
      refuse_at(row.origin, quoted_name(named->first), " is defined already, and differently; keep one");
    }
    any = true;
  }
  if (!any) {
    refuse_at({sheet.origin().file, 0},
              "the table has no events; each row needs a name and a probability, and "
              "the file of cut sets comes first, before --with");
  }
}

}  // namespace dnfcount::dnf::tables
