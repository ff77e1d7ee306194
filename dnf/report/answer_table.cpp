// A model's answers as a table for people.

#include <cmath>

#include "core/text.hpp"
#include "dnf/io/json_string.hpp"
#include "dnf/io/unicode.hpp"
#include "dnf/report/columns.hpp"
#include "dnf/report/figures.hpp"
#include "dnf/report/results.hpp"

namespace dnfcount {
namespace {

using core::Rounding;
using core::text;
using detail::aligned;
using detail::Cells;

std::string_view kind_of(const Answer& answer) {
  const Result& result = answer.result;
  if (!answer.refusal.empty()) return "refused";
  if (result.exact) return "exact";
  if (!result.complete) return "stopped";
  return result.method == "bounds" ? "bounds" : "estimate";
}

/// With all its zeros, so that a column lines up.
std::string scientific(const Number& number, int digits, Rounding rounding = Rounding::nearest) {
  std::string figures = core::to_scientific(detail::to_wide(number), digits, rounding);
  if (number.mantissa == 0) return figures;
  if (figures[1] != '.') figures.insert(1, 1, '.');
  const std::size_t end = figures.find('e');
  return figures.insert(end, digits + 1 - end, '0');
}

Cells cells_of(const Answer& answer) {
  const Result& result = answer.result;
  const int digits = result.exact ? 6 : std::max(6, detail::telling_digits(result));
  const std::string kind(kind_of(answer));
  const std::string name = dnf::printable(answer.target);
  const std::string label = dnf::printable(answer.label);
  if (!answer.refusal.empty()) return {name, "-", "", "", kind, label};
  if (result.exact) return {name, scientific(result.count, digits), "", "", kind, label};
  return {name,
          result.epsilon ? scientific(result.count, digits) : "-",
          scientific(result.lower, digits, Rounding::down),
          scientific(result.upper, digits, Rounding::up),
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

/// What the kinds of result that occur mean.
std::string legend(std::span<const Answer> answers) {
  const auto first = [&](std::string_view kind) {
    return std::find_if(answers.begin(), answers.end(),
                        [&](const Answer& answer) { return kind_of(answer) == kind; });
  };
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

}  // namespace

std::string Presentation::table(std::span<const Answer> answers) const {
  std::vector<Cells> rows = {{"target", "probability", "lower", "upper", "result", "label"}};
  for (const Answer& answer : answers) rows.push_back(cells_of(answer));
  std::string out = text(name_file ? text("file ", dnf::json_string(file), "\n") : "", aligned(rows));
  for (const Answer& answer : answers) out += approximations(answer);
  if (!comments || answers.empty()) return out;
  const Result& last = answers.back().result;
  const double seconds = detail::shown_seconds(last);
  return text(out, "\n", legend(answers), last.variables, " events, ",
              last.cubes > 0 ? text(last.cubes, " cut sets, ") : "", answers.size(),
              answers.size() == 1 ? " target (" : " targets (", machine, "); ", seconds, " s\n");
}

}  // namespace dnfcount
