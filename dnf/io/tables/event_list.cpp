// A table of events. Its separator and its columns are guessed from its first rows. A row that is wrongly
// taken for a title can do no harm, since a cut set that names its event is then refused. What could do harm
// is a wrong number, so a rate, or a decimal comma among commas, is refused.

#include "dnf/io/tables/event_list.hpp"

#include <algorithm>

#include "dnf/io/characters.hpp"
#include "dnf/io/tables/event_columns.hpp"
#include "dnf/io/unicode.hpp"
#include "dnf/io/weight_text.hpp"

namespace dnfcount::dnf::tables {
namespace {

/// Whether a row has a number beside something else.
bool is_event(const Row& row, char separator) {
  // "PUMP 0,1" is no row of two cells with a comma between them.
  const bool decimal_comma =
      separator == ',' && row.cell(0).ends_with(" 0") && row.cell(1).find('.') == std::string_view::npos;
  return row.cells.size() > 1 && row.has_number() && !decimal_comma;
}

ProbabilityPair read_probability(const Row& row, const EventColumns& columns) {
  const std::string_view cell = row.cell(columns.probability);
  if (is_word(cell, "true") || is_word(cell, "false")) return pair_of(is_word(cell, "true") ? 1 : 0);
  bool percent = columns.percent || cell.ends_with('%');
  for (const std::size_t kind : columns.kinds) {
    if (columns.may_be_rates) refuse_rate(row.cell(kind), row.origin);
    percent = percent || heading_key(row.cell(kind)) == "percent";
  }
  try {
    const std::string number = to_ascii(trimmed(cell.substr(0, cell.size() - (cell.ends_with('%') ? 1 : 0))));
    const Weight weight = parse_weight(percent ? number + "/100" : number);
    if (weight.complement) return {weight.value, *weight.complement};
  } catch (const core::InputError&) {
    // It is worded for weights.
  }
  refuse_at(row.origin, "the probability of ", quoted_name(row.cell(columns.name)),
            " must be a number from 0 to 1, not ", quoted_name(cell),
            looks_numeric(cell) ? "; for a frequency, use 1, and multiply the result by it" : "");
}

void check_row(const Row& row, const EventColumns& columns, char separator) {
  if (row.cell(columns.name).empty()) refuse_at(row.origin, "the row has a probability but no name; add one");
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

void read_events(Sheet sheet, std::string_view cut_sets, NamedModel& model, const SourceWarning& warn,
                 core::Watch& watch) {
  const char separator = sheet.find_separator("\t;,| ", is_event);
  const EventColumns columns = find_event_columns(sheet.first_rows(separator), separator, cut_sets, warn);
  core::Pacer pacer(watch);
  bool any = false;
  for (Row row; sheet.next(separator, row); pacer.step(256)) {
    // A row with no probability is a subheading or a remark, or an event that no cut set may use.
    const std::string_view number = row.cell(columns.probability);
    if (row.origin.line <= columns.last_title || number.empty() ||
        (row.cell(0).starts_with('#') && !looks_numeric(number)))
      continue;
    check_row(row, columns, separator);
    const ProbabilityPair pair = read_probability(row, columns);
    const auto [named, is_new] =
        model.names.try_emplace(row.cells[columns.name], NamedModel::Named{model.instance.variables});
    if (is_new) {
      model.instance.add_event(pair);
      ++model.events;
    } else if (model.instance.gates.has(named->second.node) ||
               model.instance.weights.probabilities(named->second.node) != pair) {
      refuse_at(row.origin, quoted_name(named->first), " is defined already, and differently; keep one");
    }
    any = true;
  }
  if (!any) {
    refuse_at({sheet.origin().file, 0},
              "the table has no events; each row needs a name and a probability, and "
              "the file of cut sets comes first");
  }
}

}  // namespace dnfcount::dnf::tables
