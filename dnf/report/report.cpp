#include <cmath>

#include "core/decimal.hpp"
#include "core/text.hpp"
#include "dnf/io/json_dump.hpp"
#include "dnf/io/json_string.hpp"
#include "dnf/report/figures.hpp"
#include "dnf/report/results.hpp"

namespace dnfcount {
namespace {

using core::Rounding;
using core::text;
using detail::decimal_of;
using detail::to_wide;
using Json = nlohmann::ordered_json;

/// Rounding an estimate to this many digits is part of the slack that its epsilon leaves.
constexpr int kEstimateDigits = 12;
constexpr int kExactDigits = 15;

std::string type_of(const Result& result) {
  return text(result.projected ? "p" : "", result.weighted ? "w" : "", "mc");
}

int digits_of(const Result& result) { return result.exact ? kExactDigits : kEstimateDigits; }

std::string count_of(const Result& result) {
  return result.digits.empty() ? result.count.to_string(digits_of(result)) : result.digits;
}

bool is_partial_stream(const Result& result) { return !result.complete && result.method == "sketch"; }

std::string summary(const Result& result, bool bounds_only) {
  const int digits = result.exact ? kEstimateDigits : std::max(5, detail::telling_digits(result));
  const std::string interval = text("[", decimal_of(result.lower, digits, Rounding::down), ", ",
                                    decimal_of(result.upper, digits, Rounding::up), "]");
  const std::string probability = text(", probability ", result.probability.to_string(digits));
  if (result.exact) {
    const bool is_short = !result.digits.empty() && result.digits.size() <= 30;
    return text("count ", is_short ? result.digits : result.count.to_string(digits), " (exact)", probability);
  }
  if (is_partial_stream(result) && result.cubes > 0) {
    return text("stopped early; this covers only the ", result.cubes, " cubes read, whose count is about ",
                result.count.to_string(digits), ", and the whole is in ", interval);
  }
  const std::string_view state = result.complete ? "" : "stopped early; ";
  if (bounds_only || !result.epsilon) {
    return text(state, "count in ", interval, " except with probability ", result.delta);
  }
  return text(state, "count ", result.count.to_string(digits), " in ", interval, probability);
}

std::string log10_text(const Number& number) {
  if (number.mantissa == 0) return "-inf";
  const double value = number.log10();
  // Eleven decimals, as far as a double has them.
  const int whole_digits = static_cast<int>(std::log10(std::max(std::abs(value), 1.0))) + 1;
  return core::rounded(value, std::min(whole_digits + 11, 16));
}

Json json_of(const Result& result, std::string_view file, bool bounds_only) {
  const bool has_count = result.exact || !bounds_only;
  const auto when = [](bool condition, auto value) { return condition ? Json(value) : Json(); };
  const std::string count = count_of(result);
  return {
      {"file", file},
      {"status", result.complete ? "complete" : "stopped"},
      {"type", type_of(result)},
      {"method", result.method},
      {"exact", result.exact},
      {"count", when(has_count, count)},
      {"lower", result.exact ? count : decimal_of(result.lower, kEstimateDigits, Rounding::down)},
      {"upper", result.exact ? count : decimal_of(result.upper, kEstimateDigits, Rounding::up)},
      {"probability", when(has_count, result.probability.to_string(digits_of(result)))},
      {"log10_count", when(has_count && result.count.mantissa != 0, result.count.log10())},
      {"epsilon", when(has_count && result.epsilon, result.epsilon.value_or(0))},
      {"delta", result.delta},
      {"seed", result.seed},
      {"variables", result.variables},
      {"cubes", result.cubes},
      {"seconds",
       {{"read", std::round(result.read_seconds * 1e6) / 1e6},
        {"count", std::round(result.count_seconds * 1e6) / 1e6}}},
  };
}

}  // namespace

std::string Presentation::json(const Result& result) const {
  Json object = json_of(result, file, bounds_only);
  if (is_partial_stream(result)) object["covers"] = "only the cubes read";
  return dnf::json_dump(object);
}

std::string Presentation::json(const Answer& answer) const {
  Json object = {{"file", file}, {"target", answer.target}, {"label", answer.label}};
  object.update(json_of(answer.result, file, bounds_only));
  if (answer.rare_event) object["rare_event"] = answer.rare_event->to_string(kEstimateDigits);
  if (answer.mcub) object["mcub"] = answer.mcub->to_string(kEstimateDigits);
  return dnf::json_dump(object);
}

std::string Presentation::plain(const Result& result) const {
  std::string out;
  if (name_file) out += text("c o file ", dnf::json_string(file), "\n");
  if (comments) {
    const double seconds = detail::shown_seconds(result);
    out += text("c o ", result.variables, " variables, ", result.cubes, " ", noun, "; method ", result.method,
                " (", machine, "); ", seconds, " s\n", "c o ", summary(result, bounds_only), "\n");
  }
  out += text("s ",
              !result.satisfiable   ? "UNKNOWN"
              : *result.satisfiable ? "SATISFIABLE"
                                    : "UNSATISFIABLE",
              "\n");
  if (result.satisfiable) out += text("c s type ", type_of(result), "\n");
  if (!result.exact && (!result.complete || bounds_only)) {
    out += text("c s lower-bound ", decimal_of(result.lower, kEstimateDigits, Rounding::down), "\n",
                "c s upper-bound ", decimal_of(result.upper, kEstimateDigits, Rounding::up), "\n");
    if (!result.epsilon || bounds_only) return out;
  }
  out += text("c s log10-estimate ", log10_text(result.count), "\n");
  if (!result.digits.empty()) return out + text("c s exact arb int ", result.digits, "\n");
  out += text("c s ", result.exact ? "exact" : "approx", " double prec-sci ",
              core::to_scientific(to_wide(result.count), digits_of(result)), "\n");
  if (!result.exact) {
    out += text("c s pac guarantees epsilon: ", result.epsilon.value_or(0), " delta: ", result.delta, "\n");
  }
  return out;
}

std::string Result::to_json(std::string_view file) const { return Presentation{file}.json(*this); }

}  // namespace dnfcount
