// Results as JSON, and as the lines of the model counting competition's format.

#include <nlohmann/json.hpp>

#include "dnf/io/unicode.hpp"
#include "dnf/report/results.hpp"

namespace dnfcount {
namespace {

using core::Rounding;
using core::text;
using detail::decimal_of;
using detail::to_wide;
using Json = nlohmann::ordered_json;

/// The error of rounding an estimate to this many digits is covered by kPrintRounding.
constexpr int kEstimateDigits = 12;
constexpr int kExactDigits = 15;

/// One line of ASCII, escaped as by dnf::json_string.
std::string json_line(const Json& json) { return json.dump(-1, ' ', true, Json::error_handler_t::replace); }

std::string type_of(const Result& result) {
  return text(result.projected ? "p" : "", result.weighted ? "w" : "", "mc");
}

int digits_of(const Result& result) { return result.exact ? kExactDigits : kEstimateDigits; }

bool is_partial_stream(const Result& result) { return !result.complete && result.method == "sketch"; }

std::string summary(const Result& result, bool bounds_only) {
  const int digits = result.exact ? kEstimateDigits : std::max(5, detail::significant_digits(result));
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
  const auto when = [](bool condition, const auto& value) { return condition ? Json(value) : Json(); };
  const std::string count = result.digits.empty() ? result.count.to_string(digits_of(result)) : result.digits;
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

// Importance and samples may have millions of figures, so their JSON is written directly, and only the users'
// text goes through the JSON library.

/// An exact measure is accurate to at least this many digits.
constexpr int kMeasureDigits = 12;

void append_measure(std::string& out, std::string_view key, const Measure& measure, bool exact) {
  const std::string value = decimal_of(measure.value, kMeasureDigits, Rounding::nearest);
  out.append(",\"").append(key).append(R"(":{"value":")").append(value).append(R"(","lower":")");
  out.append(exact ? value : decimal_of(measure.lower, kMeasureDigits, Rounding::down))
      .append(R"(","upper":")");
  out.append(exact ? value : decimal_of(measure.upper, kMeasureDigits, Rounding::up)).append("\"}");
}

void append_event(std::string& out, const EventImportance& event) {
  out.append("{\"event\":").append(event.name.empty() ? text(event.variable) : dnf::json_string(event.name));
  if (!event.label.empty()) out.append(",\"label\":").append(dnf::json_string(event.label));
  out.append(R"(,"probability":")").append(event.probability.to_string(15)).append("\"");
  append_measure(out, "birnbaum", event.birnbaum, event.exact);
  append_measure(out, "criticality", event.criticality, event.exact);
  append_measure(out, "diagnosis", event.diagnosis, event.exact);
  append_measure(out, "raw", event.raw, event.exact);
  append_measure(out, "rrw", event.rrw, event.exact);
  out += '}';
}

/// Calls `line` with each model's text: a formula's literals, or the names of the events that occur.
template <class Quote, class Line>
void for_each_model(const Samples& samples, char separator, Quote quote, Line line) {
  std::vector<std::string> words;
  words.reserve(samples.variables.size() + samples.names.size());
  for (const std::uint32_t variable : samples.variables) words.push_back(text(variable));
  for (const std::string& name : samples.names) words.push_back(quote(name));
  std::string joined;
  for (const std::vector<bool>& model : samples.models) {
    joined.clear();
    for (std::size_t i = 0; i < model.size(); ++i) {
      if (!model[i] && samples.variables.empty()) continue;
      if (!joined.empty()) joined += separator;
      if (!model[i]) joined += '-';
      joined += words[i];
    }
    line(joined);
  }
}

}  // namespace

std::string Presentation::json(const Result& result) const {
  Json object = json_of(result, file, bounds_only);
  if (result.frequency) object["frequency"] = true;
  if (is_partial_stream(result)) object["covers"] = "only the cubes read";
  return json_line(object);
}

std::string Presentation::json(const Answer& answer) const {
  Json object = {{"file", file}, {"target", answer.target}, {"label", answer.label}};
  object.update(json_of(answer.result, file, bounds_only));
  if (answer.result.frequency) object["frequency"] = true;
  if (answer.rare_event) object["rare_event"] = answer.rare_event->to_string(kEstimateDigits);
  if (answer.mcub) object["mcub"] = answer.mcub->to_string(kEstimateDigits);
  return json_line(object);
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

std::string Presentation::with_importance(std::string json, const Importance& importance) {
  constexpr std::size_t kEventBytes = 480;
  json.reserve(json.size() + kEventBytes * importance.events.size());
  json.back() = ',';
  json += "\"importance\":[";
  for (const EventImportance& event : importance.events) {
    if (json.back() != '[') json += ',';
    append_event(json, event);
  }
  json += "]}";
  return json;
}

std::string Presentation::with_samples(std::string json, const Samples& samples) {
  json.back() = ',';
  json += "\"samples\":[";
  for_each_model(samples, ',', dnf::json_string, [&](const std::string& model) {
    json.append(json.back() == '[' ? "[" : ",[").append(model).append("]");
  });
  json += "]}";
  return json;
}

std::string Presentation::lines(const Samples& samples, std::string_view target) const {
  const auto quote = [](const std::string& name) {
    const bool plain = name.find_first_of(" \"") == std::string::npos && dnf::printable(name) == name;
    return plain ? name : dnf::json_string(name);
  };
  std::string out = target.empty() ? "" : text("\nSamples of ", dnf::printable(target), "\n");
  if (comments && samples.complete && samples.models.empty())
    out += text(target.empty() ? "c o " : "", "there are no samples\n");
  for_each_model(samples, ' ', quote, [&](const std::string& model) {
    out.append(model.empty() ? "v" : "v ").append(model).append(target.empty() ? " 0\n" : "\n");
  });
  return out;
}

}  // namespace dnfcount
