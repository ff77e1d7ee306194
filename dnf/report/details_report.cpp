// Importance and samples as text. There may be millions of figures, so their JSON is written directly, and
// only the users' text goes through the JSON library.

#include "core/text.hpp"
#include "dnf/io/json_string.hpp"
#include "dnf/io/unicode.hpp"
#include "dnf/report/columns.hpp"
#include "dnf/report/results.hpp"

namespace dnfcount {
namespace {

using core::Rounding;
using core::text;
using detail::decimal_of;

/// An exact measure is computed to at least this many.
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

/// Each model as a `line` of its words: a formula's literals, or the names of the events that occur.
template <class Quote, class Line>
void for_each_model(const Samples& samples, char separator, Quote quote, Line line) {
  std::vector<std::string> words;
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

detail::Cells importance_cells(const EventImportance& event) {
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
  std::vector<detail::Cells> rows = {{"event", "probability", "criticality", "interval", "birnbaum",
                                      "diagnosis", "raw", "interval", "rrw", "label"}};
  for (std::size_t i = 0; i < std::min(most, events.size()); ++i) rows.push_back(importance_cells(events[i]));
  std::string out = title + detail::aligned(rows, prefix);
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
