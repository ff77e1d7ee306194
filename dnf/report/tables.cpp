// Answers and importance measures as tables for people.

#include "dnf/io/unicode.hpp"
#include "dnf/report/results.hpp"

namespace dnfcount {
namespace {

using core::Rounding;
using core::text;
using detail::decimal_of;

using Cells = std::vector<std::string>;

/// The rows as lines with aligned columns, each after `prefix`. The first row has the headings, and a column
/// that has nothing under its heading is left out.
std::string aligned(std::span<const Cells> rows, std::string_view prefix = {}) {
  // Counts UTF-8 characters, which gives a cell's width in most scripts.
  const auto width_of = [](std::string_view cell) {
    return static_cast<std::size_t>(std::ranges::count_if(cell, [](char c) { return (c & 0xc0) != 0x80; }));
  };
  std::vector<std::size_t> widths(rows[0].size());
  for (const Cells& row : rows.subspan(1)) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (!row[i].empty()) widths[i] = std::max({widths[i], width_of(row[i]), width_of(rows[0][i])});
    }
  }
  std::string out;
  for (const Cells& row : rows) {
    out += prefix;
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (widths[i] > 0) out += row[i] + std::string(widths[i] + 2 - width_of(row[i]), ' ');
    }
    out.erase(out.find_last_not_of(' ') + 1) += '\n';
  }
  return out;
}

std::string_view kind_of(const Answer& answer) {
  const Result& result = answer.result;
  if (!answer.refusal.empty()) return "refused";
  if (result.exact) return "exact";
  if (!result.complete) return "stopped";
  return result.method == "bounds" ? "bounds" : "estimate";
}

/// Scientific notation with trailing zeros, so that a column lines up.
std::string scientific(const Number& number, int digits, Rounding rounding = Rounding::nearest) {
  std::string figures = core::to_scientific(detail::to_wide(number), digits, rounding);
  if (number.mantissa == 0) return figures;
  if (figures[1] != '.') figures.insert(1, 1, '.');
  const std::size_t end = figures.find('e');
  return figures.insert(end, digits + 1 - end, '0');
}

Cells cells_of(const Answer& answer) {
  const Result& result = answer.result;
  const int digits = result.exact ? 6 : std::max(6, detail::significant_digits(result));
  const std::string kind(kind_of(answer));
  const std::string name = dnf::printable(answer.target);
  const std::string label = dnf::printable(answer.label);
  const bool is_refused = !answer.refusal.empty();
  const bool has_interval = !is_refused && !result.exact;
  const std::string value =
      !is_refused && (result.exact || result.epsilon) ? scientific(result.count, digits) : "-";
  return {name,
          result.frequency ? "" : value,
          result.frequency ? value : "",
          has_interval ? scientific(result.lower, digits, Rounding::down) : "",
          has_interval ? scientific(result.upper, digits, Rounding::up) : "",
          kind,
          label};
}

std::string approximations(const Answer& answer) {
  if (!answer.rare_event || !answer.mcub) return {};
  const auto line = [&](std::string_view name, const Number& value) {
    const Result& result = answer.result;
    if (!result.complete || result.count.mantissa == 0) return text(name, scientific(value, 6), "\n");
    const double excess = (detail::to_wide(value) / detail::to_wide(result.count)).to_double() - 1;
    const double percent = std::round(1000 * excess) / 10;
    return text(name, scientific(value, 6), " (", percent < 0 ? "-" : "+",
                core::rounded(std::abs(percent), 6), "%)\n");
  };
  return text("\n", line("Rare-event approximation:    ", *answer.rare_event),
              line("Minimal cut set upper bound: ", *answer.mcub));
}

/// Explains each kind of result that occurs in the table.
std::string legend(std::span<const Answer> answers) {
  const auto first = [&](std::string_view kind) { return std::ranges::find(answers, kind, kind_of); };
  std::string out;
  if (const auto answer = first("bounds"); answer != answers.end()) {
    out += text("bounds: certainly from lower to upper, and within a factor ",
                1 + answer->result.epsilon.value_or(0), "\n");
  }
  if (const auto answer = first("estimate"); answer != answers.end()) {
    out += text("estimate: from lower to upper, and within a factor ", 1 + answer->result.epsilon.value_or(0),
                ", except with probability ", answer->result.delta, "\n");
  }
  if (const auto answer = first("stopped"); answer != answers.end()) {
    out += text("stopped: from lower to upper, except with probability ", answer->result.delta, "\n");
  }
  return out;
}

Cells importance_cells(const EventImportance& event) {
  const auto shown = [&](const Measure& measure) { return measure.value.to_string(event.exact ? 4 : 3); };
  const auto interval = [&](const Measure& measure) {
    if (event.exact) return std::string();
    return text("[", decimal_of(measure.lower, 3, Rounding::down), ", ",
                decimal_of(measure.upper, 3, Rounding::up), "]");
  };
  return {event.name.empty() ? text(event.variable) : dnf::printable(event.name),
          event.probability.to_string(4),
          shown(event.criticality),
          interval(event.criticality),
          shown(event.birnbaum),
          shown(event.diagnosis),
          shown(event.raw),
          interval(event.raw),
          shown(event.rrw),
          dnf::printable(event.label)};
}

}  // namespace

std::string Presentation::table(std::span<const Answer> answers) const {
  std::vector<Cells> rows = {{"target", "probability", "frequency", "lower", "upper", "result", "label"}};
  for (const Answer& answer : answers) rows.push_back(cells_of(answer));
  std::string out = text(name_file ? text("file ", dnf::json_string(file), "\n") : "", aligned(rows));
  for (const Answer& answer : answers) out += approximations(answer);
  if (!comments || answers.empty()) return out;
  // A target that was refused for a missing value has no times.
  const Result& last = std::ranges::max_element(answers, {}, [](const Answer& answer) {
                         return answer.result.count_seconds;
                       })->result;
  const double seconds = detail::shown_seconds(last);
  return text(out, "\n", legend(answers), last.variables, " events, ",
              last.cubes > 0 ? text(last.cubes, " cut sets, ") : "", answers.size(),
              answers.size() == 1 ? " target (" : " targets (", machine, "); ", seconds, " s\n");
}

std::string Presentation::table(const Importance& importance, std::size_t most) const {
  const Answer& answer = importance.answer;
  const std::string_view prefix = answer.target.empty() ? "c o " : "";
  const std::vector<EventImportance>& events = importance.events;
  const std::string title =
      answer.target.empty() ? "" : text("\nImportance for ", dnf::printable(answer.target), "\n");
  if (events.empty()) {
    return text(title, prefix,
                answer.result.complete ? "no event has any influence\n" : "nothing is known of the events\n");
  }
  std::vector<Cells> rows = {{"event", "probability", "criticality", "interval", "birnbaum", "diagnosis",
                              "raw", "interval", "rrw", "label"}};
  for (std::size_t i = 0; i < std::min(most, events.size()); ++i) rows.push_back(importance_cells(events[i]));
  std::string out = title + aligned(rows, prefix);
  if (most < events.size()) {
    out += text(prefix, "and ", events.size() - most,
                " more; --top N shows more, and --json all, with all intervals\n");
  }
  if (comments && !answer.result.exact) {
    out += text(prefix, answer.result.complete ? "estimates" : "stopped early",
                "; all intervals hold together, except with probability ", answer.result.delta, "\n");
  }
  return out;
}

}  // namespace dnfcount
