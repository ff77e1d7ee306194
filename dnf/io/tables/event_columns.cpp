// The headings of a table of events. Exports carry many numbers beside the probability: rates, times,
// percentiles and the parameters of models. Taking the wrong one would go unnoticed, so a doubt is an error.

#include "dnf/io/tables/event_columns.hpp"

#include <algorithm>

#include "dnf/io/characters.hpp"
#include "dnf/io/unicode.hpp"

namespace dnfcount::dnf::tables {
namespace {

constexpr std::string_view kHeadIt = "; head the column of the probabilities 'probability'";

bool is_rate(std::string_view word) {
  const std::string key = heading_key(word);
  return has_any(key, {"rate", "lambda", "λ", "freq", "perhour", "peryear", "mtbf", "mttf", "intensity"}) ||
         is_any(key, {"fit", "pfh"}) || has_any(word, {"/h", "/y", "/a", "h-1", "h^-1"});
}

/// A number that goes with a probability, but is not the one that is wanted.
bool is_something_else(std::string_view key) {
  return key.ends_with("type") || is_any(key, {"ef", "min", "max"}) || key.starts_with("availab") ||
         key.starts_with("reliab") ||
         has_any(key, {"model", "distribution", "problem", "upper", "lower", "percentile", "median", "95",
                       "5percent", "success", "time", "mttr", "interval", "factor"});
}

enum class Likeness { none, vague, clear, certain };

Likeness as_probability(std::string_view heading) {
  const std::string key = heading_key(heading);
  if (key == "probability") return Likeness::certain;
  if (is_rate(heading) || is_something_else(key)) return Likeness::none;
  if (has_any(key, {"prob", "unavail", "wahrscheinlichkeit"}) ||
      is_any(key, {"p", "q", "pf", "pfd", "pfdavg", "ppercent", "qpercent"})) {
    return Likeness::clear;
  }
  return is_any(key, {"mean", "meanvalue", "pointestimate", "value", "quantityvalue"}) ? Likeness::vague
                                                                                       : Likeness::none;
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

/// Nothing if no heading is like that of probabilities.
std::optional<std::size_t> find_probabilities(const Row& row) {
  std::vector<std::size_t> candidates;
  std::vector<std::size_t> certain;
  for (std::size_t column = 0; column < row.cells.size(); ++column) {
    const Likeness likeness = as_probability(row.cells[column]);
    if (likeness != Likeness::none) candidates.push_back(column);
    if (likeness == Likeness::certain) certain.push_back(column);
  }
  if (!certain.empty()) candidates = certain;
  if (candidates.empty() || row.cells.size() < 2) return std::nullopt;
  if (candidates.size() > 1) {
    refuse_at(row.origin, "both ", quoted_name(row.cells[candidates[0]]), " and ",
              quoted_name(row.cells[candidates[1]]), " could hold the probabilities", kHeadIt);
  }
  return candidates[0];
}

EventColumns under(const Row& headings, std::size_t name, std::size_t probability) {
  const std::string_view heading = headings.cell(probability);
  const std::string key = heading_key(heading);
  refuse_rate(heading, headings.origin);
  if (is_something_else(key) || has_any(heading, {"e-", "E-", "10^", "10-", "10⁻", "ppm", "‰"})) {
    refuse_at(headings.origin, "the column ", quoted_name(heading),
              " does not seem to hold plain probabilities of failure", kHeadIt);
  }
  EventColumns columns{
      name, probability, {}, key.ends_with("percent"), headings.cells.size(), headings.origin.line};
  columns.may_be_rates = as_probability(heading) < Likeness::clear;
  for (std::size_t column = 0; column < headings.cells.size(); ++column) {
    if (has_any(heading_key(headings.cells[column]), {"type", "unit", "model"}))
      columns.kinds.push_back(column);
  }
  return columns;
}

}  // namespace

void refuse_rate(std::string_view word, Origin origin) {
  if (!is_rate(word)) return;
  refuse_at(origin, quoted_name(word),
            " speaks of rates or frequencies; give probabilities, such as 1 - exp(-rate * hours)");
}

// The headings are the last row above the numbers that has any.
EventColumns find_event_columns(std::span<const Row> rows, char separator, std::string_view cut_sets,
                                const SourceWarning& warn) {
  const auto data = std::find_if(rows.begin(), rows.end(),
                                 [](const Row& row) { return row.cells.size() > 1 && row.has_number(); });
  const auto first_data = static_cast<std::size_t>(data - rows.begin());
  // A title may have a number in it, so headings are sought a little further down, too.
  constexpr std::size_t kTitleRows = 10;
  for (std::size_t i = std::min(rows.size(), std::max(first_data, kTitleRows)); i-- > 0;) {
    const Row& row = rows[i];
    const bool certain = std::any_of(row.cells.begin(), row.cells.end(), [](const std::string& cell) {
      return as_probability(cell) == Likeness::certain;
    });
    const std::optional<std::size_t> column =
        row.has_number() || !(i < first_data || certain) ? std::nullopt : find_probabilities(row);
    if (!column) continue;
    if (separator == kBlanks && i + 1 < rows.size() && rows[i + 1].cells.size() < row.cells.size()) {
      if (rows[i + 1].cells.size() > 2)
        refuse_at(row.origin,
                  "there are more headings than columns; put a heading of several words in quotes");
      return {.percent = row.cells.back().find('%') != std::string::npos, .last_title = row.origin.line};
    }
    return under(row, find_names(row, rows.subspan(i + 1), *column, cut_sets), *column);
  }
  if (first_data == 0 || first_data == rows.size()) return {};
  const Row& above = rows[first_data - 1];
  if (above.cells.size() < 2 || above.cell(0).starts_with('#')) return {.last_title = above.origin.line};
  EventColumns columns = under(above, 0, 1);
  if (above.cells.size() > 2)
    warn(above.origin, core::text("took ", quoted_name(above.cell(1)), " for the probabilities", kHeadIt));
  return columns;
}

}  // namespace dnfcount::dnf::tables
