// A table of events. Its separator and its columns are guessed from its first rows. A row that is wrongly
// taken for a title can do no harm, since a cut set that names its event is then refused. What could do harm
// is a wrong number, so a rate, or a decimal comma among commas, is refused.
//
// Exports carry many numbers beside the probability: rates, times, percentiles and the parameters of models.
// Taking the wrong one would go unnoticed, so a doubt is an error.

#include "dnf/io/tables/csv_reader.hpp"
#include "dnf/io/unicode.hpp"

namespace dnfcount::dnf::tables {
namespace {

/// The layout of a table of events.
struct EventColumns {
  std::size_t name = 0;
  std::size_t probability = 1;
  /// The columns that give each row's type, unit or model.
  std::vector<std::size_t> kinds = {};
  bool percent = false;
  std::size_t headed = 0;  ///< how many have headings
  std::uint64_t last_title_line = 0;
  /// Set unless the heading clearly says "probability". If it does, a rate in `kinds` is only its source.
  bool may_be_rates = false;
};

constexpr std::string_view kHeadingAdvice = "; head the column of the probabilities 'probability'";

bool is_rate(std::string_view word) {
  const std::string key = heading_key(word);
  return has_any(key, {"rate", "lambda", "λ", "freq", "perhour", "peryear", "mtbf", "mttf", "intensity"}) ||
         is_any(key, {"fit", "pfh"}) || has_any(word, {"/h", "/y", "/a", "h-1", "h^-1"});
}

/// Throws SourceError if `word`, a heading or a cell, speaks of a rate or a frequency.
void refuse_rate(std::string_view word, Origin origin) {
  if (!is_rate(word)) return;
  refuse_at(origin, quoted_name(word),
            " speaks of rates or frequencies; give probabilities, such as 1 - exp(-rate * hours)");
}

/// A number that goes with a probability, but is not the one that is wanted.
bool is_something_else(std::string_view key) {
  return key.ends_with("type") || is_any(key, {"ef", "min", "max"}) || key.starts_with("availab") ||
         key.starts_with("reliab") ||
         has_any(key, {"model", "distribution", "problem", "upper", "lower", "percentile", "median", "95",
                       "5percent", "success", "time", "mttr", "interval", "factor"});
}

enum class HeadingMatch { none, vague, clear, certain };

HeadingMatch as_probability(std::string_view heading) {
  const std::string key = heading_key(heading);
  if (key == "probability") return HeadingMatch::certain;
  if (is_rate(heading) || is_something_else(key)) return HeadingMatch::none;
  if (has_any(key, {"prob", "unavail", "wahrscheinlichkeit"}) ||
      is_any(key, {"p", "q", "pf", "pfd", "pfdavg", "ppercent", "qpercent"})) {
    return HeadingMatch::clear;
  }
  return is_any(key, {"mean", "meanvalue", "pointestimate", "value", "quantityvalue"}) ? HeadingMatch::vague
                                                                                       : HeadingMatch::none;
}

bool could_be_names(std::string_view key) {
  return is_any(key, {"id", "be", "code", "tag", "component", "identifier", "label", "nom"}) ||
         (has_any(key, {"name", "event", "ereignis"}) && !has_any(key, {"descr", "type"}));
}

/// Picks the column of names: the one whose first cells occur most in the cut sets, preferring a suitable
/// heading. Numbers count for little, since they occur in any text.
std::size_t find_names(const Row& headings, std::span<const Row> rows, std::size_t probability,
                       std::string_view cut_sets) {
  constexpr std::size_t kRowsTried = 20;
  constexpr std::size_t kTextTried = 1 << 20;
  std::pair<bool, std::size_t> best{false, 0};
  std::size_t names = 0;
  for (std::size_t column = 0; column < std::clamp<std::size_t>(headings.cells.size(), 2, 100); ++column) {
    std::pair<bool, std::size_t> score{could_be_names(heading_key(headings.cell(column))), 1};
    for (const Row& row : rows.first(std::min(rows.size(), kRowsTried))) {
      const std::string_view cell = row.cell(column);
      if (cell.empty() || cut_sets.substr(0, kTextTried).find(cell) == std::string_view::npos) continue;
      score.second += looks_numeric(cell) ? 1 : 1 + kRowsTried;
    }
    if (column != probability && score > best) std::tie(best, names) = std::pair(score, column);
  }
  return names;
}

/// The column whose heading suggests probabilities, if there is one.
std::optional<std::size_t> find_probabilities(const Row& row) {
  std::vector<std::size_t> candidates;
  std::vector<std::size_t> certain;
  for (std::size_t column = 0; column < row.cells.size(); ++column) {
    const HeadingMatch match = as_probability(row.cells[column]);
    if (match != HeadingMatch::none) candidates.push_back(column);
    if (match == HeadingMatch::certain) certain.push_back(column);
  }
  if (!certain.empty()) candidates = certain;
  if (candidates.empty() || row.cells.size() < 2) return std::nullopt;
  if (candidates.size() > 1) {
    refuse_at(row.origin, "both ", quoted_name(row.cells[candidates[0]]), " and ",
              quoted_name(row.cells[candidates[1]]), " could hold the probabilities", kHeadingAdvice);
  }
  return candidates[0];
}

EventColumns columns_under(const Row& headings, std::size_t name, std::size_t probability) {
  const std::string_view heading = headings.cell(probability);
  const std::string key = heading_key(heading);
  refuse_rate(heading, headings.origin);
  if (is_something_else(key) || has_any(heading, {"e-", "E-", "10^", "10-", "10⁻", "ppm", "‰"})) {
    refuse_at(headings.origin, "the column ", quoted_name(heading),
              " does not seem to hold plain probabilities of failure", kHeadingAdvice);
  }
  EventColumns columns{
      name, probability, {}, key.ends_with("percent"), headings.cells.size(), headings.origin.line};
  columns.may_be_rates = as_probability(heading) < HeadingMatch::clear;
  for (std::size_t column = 0; column < headings.cells.size(); ++column) {
    if (has_any(heading_key(headings.cells[column]), {"type", "unit", "model"}))
      columns.kinds.push_back(column);
  }
  return columns;
}

// Finds the headings in the last suitable row above the numbers. Throws SourceError if they are ambiguous.
EventColumns find_event_columns(std::span<const Row> rows, char separator, std::string_view cut_sets,
                                const SourceWarning& warn) {
  const auto data =
      std::ranges::find_if(rows, [](const Row& row) { return row.cells.size() > 1 && row.has_number(); });
  const auto first_data = static_cast<std::size_t>(data - rows.begin());
  // A title may have a number in it, so headings are sought a little further down, too.
  constexpr std::size_t kTitleRows = 10;
  for (std::size_t i = std::min(rows.size(), std::max(first_data, kTitleRows)); i-- > 0;) {
    const Row& row = rows[i];
    const bool certain = std::ranges::count(row.cells, HeadingMatch::certain, as_probability) > 0;
    const std::optional<std::size_t> column =
        row.has_number() || !(i < first_data || certain) ? std::nullopt : find_probabilities(row);
    if (!column) continue;
    if (separator == kBlanks && i + 1 < rows.size() && rows[i + 1].cells.size() < row.cells.size()) {
      if (rows[i + 1].cells.size() > 2)
        refuse_at(row.origin,
                  "there are more headings than columns; put a heading of several words in quotes");
      return {.percent = row.cells.back().find('%') != std::string::npos, .last_title_line = row.origin.line};
    }
    return columns_under(row, find_names(row, rows.subspan(i + 1), *column, cut_sets), *column);
  }
  if (first_data == 0 || first_data == rows.size()) return {};
  const Row& above = rows[first_data - 1];
  if (above.cells.size() < 2 || above.cell(0).starts_with('#')) return {.last_title_line = above.origin.line};
  EventColumns columns = columns_under(above, 0, 1);
  if (above.cells.size() > 2)
    warn(above.origin,
         core::text("took ", quoted_name(above.cell(1)), " for the probabilities", kHeadingAdvice));
  return columns;
}

/// Whether a row has a number beside something else.
bool is_event(const Row& row, char separator) {
  // "PUMP 0,1" is no row of two cells with a comma between them.
  const bool decimal_comma =
      separator == ',' && row.cell(0).ends_with(" 0") && row.cell(1).find('.') == std::string_view::npos;
  return row.cells.size() > 1 && row.has_number() && !decimal_comma;
}

/// Whether the cell stands for "no value", as -1, "n/a" and a spreadsheet's "#DIV/0!" do.
bool is_placeholder(std::string_view cell) {
  return cell.starts_with('#') || std::ranges::none_of(cell, is_digit) ||
         (cell.starts_with('-') && looks_numeric(cell));
}

/// Whether the row says that its number is a frequency. CAFTA marks an initiating event with "I".
bool is_initiator(const Row& row, const EventColumns& columns) {
  return std::ranges::any_of(row.cells, [&](const std::string& cell) {
    return cell != row.cell(columns.name) &&
           (cell == "I" || has_any(heading_key(cell), {"freq", "initiat", "peryear"}));
  });
}

/// Nothing if the row has no probability. Any other number above 1 is an error even if no cut set uses it,
/// since it suggests that the whole column holds something else, such as percentages.
std::optional<ProbabilityPair> read_probability(const Row& row, const EventColumns& columns) {
  const std::string_view cell = row.cell(columns.probability);
  if (is_word(cell, "true") || is_word(cell, "false")) return pair_of(is_word(cell, "true") ? 1 : 0);
  bool percent = columns.percent;
  for (const std::size_t kind : columns.kinds) {
    if (columns.may_be_rates) refuse_rate(row.cell(kind), row.origin);
    percent = percent || heading_key(row.cell(kind)) == "percent";
  }
  if (const std::optional<ProbabilityPair> pair = parse_probability(cell, percent)) return pair;
  if (is_placeholder(cell) || (looks_numeric(cell) && is_initiator(row, columns))) return std::nullopt;
  refuse_at(row.origin, "the probability of ", quoted_name(row.cell(columns.name)),
            " must be a number from 0 to 1, not ", quoted_name(cell),
            looks_numeric(cell) ? "; for a frequency, use 1, and multiply the result by it" : "");
}

void check_row(const Row& row, const EventColumns& columns, char separator) {
  if (row.cell(columns.name).empty()) refuse_at(row.origin, "the row has a probability but no name; add one");
  const std::string_view number = row.cell(columns.probability);
  const std::string_view after = row.cell(columns.probability + 1);
  if (separator == ',' && row.cells.size() > columns.headed && std::ranges::all_of(number, is_digit) &&
      looks_numeric(after) && after.find('.') == std::string_view::npos) {
    refuse_at(row.origin, "the comma in ", quoted_name(core::text(number, ",", after)),
              " could be a decimal mark or a separator; put the number in quotes, or use a point");
  }
}

/// An event may be listed again, with the same probability or where one of the two places has none.
void add_event(const std::string& name, const std::optional<ProbabilityPair>& pair, Origin origin,
               NamedModel& model) {
  const auto [named, is_new] = model.names.try_emplace(name, NamedModel::Named{model.instance.variables});
  const Variable node = named->second.node;
  if (is_new) {
    model.instance.add_event(pair.value_or(pair_of(0)));
    ++model.events;
    if (!pair) model.unquantified.emplace(node, NamedModel::Unquantified{name, origin});
  } else if (pair && model.unquantified.contains(node)) {
    model.set(node, *pair);
  } else if (pair &&
             (model.instance.gates.has(node) || model.instance.weights.probabilities(node) != *pair)) {
    refuse_at(origin, quoted_name(name), " is defined already, and differently; keep one");
  }
}

}  // namespace

void read_events(CsvReader csv, std::string_view cut_sets, NamedModel& model, const SourceWarning& warn,
                 core::Watch& watch) {
  const char separator = csv.find_separator("\t;,| ", is_event);
  const EventColumns columns = find_event_columns(csv.first_rows(separator), separator, cut_sets, warn);
  core::Pacer pacer(watch);
  bool any = false;
  for (Row row; csv.next(separator, row); pacer.step(256)) {
    // A row with no probability is a subheading or a remark, or an event that no cut set may use.
    const std::string_view number = row.cell(columns.probability);
    if (row.origin.line <= columns.last_title_line || number.empty() ||
        (row.cell(0).starts_with('#') && !looks_numeric(number)))
      continue;
    check_row(row, columns, separator);
    const std::optional<ProbabilityPair> pair = read_probability(row, columns);
    add_event(row.cells[columns.name], pair, row.origin, model);
    any = any || pair.has_value() || looks_numeric(number);
  }
  if (!any) {
    refuse_at({csv.origin().file, 0},
              "the table has no events; each row needs a name and a probability, and "
              "the file of cut sets comes first");
  }
}

}  // namespace dnfcount::dnf::tables
