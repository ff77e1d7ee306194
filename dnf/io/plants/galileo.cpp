// The static part of the Galileo format: statements that end in ";", each of which names the top gate, or
// defines a gate or an event. Whatever makes the order of failures matter is refused by its name.

#include <cmath>

#include "dnf/io/plants/formats.hpp"
#include "dnf/io/tables/csv_reader.hpp"

namespace dnfcount::dnf::plants {
namespace {

constexpr std::string_view kOnlyStatic =
    "; only static Galileo trees are read, with 'and', 'or' and voting gates over 'lambda' or 'prob'";

struct Statement {
  std::vector<std::string> words;  ///< without their quotes; "=" is a word of its own
  Origin origin;
};

class Statements {
 public:
  Statements(std::string_view text, std::uint32_t file) : lines_(text, file) {}

  /// Reads up to the next ";", or returns false at the end. Throws SourceError.
  bool next(Statement& statement) {
    for (statement.words.clear(); skip_remarks();) {
      if (statement.words.empty()) statement.origin = lines_.origin();
      if (!rest_.starts_with(';')) {
        statement.words.emplace_back(take_word());
        continue;
      }
      rest_.remove_prefix(1);
      if (!statement.words.empty()) return true;
    }
    if (statement.words.empty()) return false;
    refuse_at(statement.origin, "the last statement does not end in ';', so the file may be cut short");
  }

 private:
  /// Moves to the next word, or returns false at the end.
  bool skip_remarks() {
    for (bool in_block = false;;) {
      if (rest_.empty()) {
        if (!lines_.next() && in_block) refuse_at(lines_.origin(), "a remark is never closed with '*/'");
        rest_ = lines_.text();
        if (rest_.empty()) return false;
      }
      if (rest_.starts_with(in_block ? "*/" : "/*")) {
        in_block = !in_block;
        rest_.remove_prefix(2);
      } else if (in_block || is_blank(rest_[0])) {
        rest_.remove_prefix(1);
      } else if (rest_.starts_with("//")) {
        rest_ = {};
      } else {
        return true;
      }
    }
  }

  std::string_view take_word() {
    const std::string_view start = rest_;
    if (start[0] == '"') {
      const std::size_t end = start.find('"', 1);
      if (end == std::string_view::npos) refuse_at(lines_.origin(), "a quote is opened and never closed");
      rest_.remove_prefix(end + 1);
      return start.substr(1, end - 1);
    }
    do {
      rest_.remove_prefix(1);
    } while (start[0] != '=' && !rest_.empty() && !is_blank(rest_[0]) && rest_[0] != ';' && rest_[0] != '=' &&
             rest_[0] != '"' && !rest_.starts_with("//") && !rest_.starts_with("/*"));
    return start.substr(0, start.size() - rest_.size());
  }

  Lines lines_;
  std::string_view rest_;  // of the line
};

std::optional<Gate> galileo_gate_type(std::string_view word) {
  if (!is_word(word.substr(0, 3), "vot")) return parse_gate_type(word, "of");
  const std::optional<std::uint32_t> least = parse_count(word.substr(3));
  return least ? std::optional(Gate{Gate::Kind::vote, *least}) : std::nullopt;
}

bool is_dynamic_gate(std::string_view word) {
  return tables::is_any(tables::heading_key(word), {"pand", "por", "wsp", "csp", "hsp", "spare", "seq",
                                                    "mutex", "fdep", "pdep", "rdep"});
}

/// The probability of failing within `hours` at a constant rate.
Weight exponential(const core::Wide& rate, double hours) {
  const double exposure = (rate * core::Wide(hours)).to_double();
  return {core::Wide(-std::expm1(-exposure)), core::Wide(std::exp(-exposure))};
}

void read_galileo_event(const Statement& statement, double mission_time, Plant& plant) {
  const auto& [words, origin] = statement;
  const std::string_view name = words[0];
  const Variable event = plant.node(name, origin);
  std::optional<Weight> value;
  for (std::size_t at = 1; at < words.size(); at += 3) {
    if (at + 2 >= words.size() || words[at + 1] != "=") {
      refuse_at(origin, "the event ", quoted_name(name), " has ", quoted_name(words[at]),
                " where a setting such as lambda=0.001 belongs; a ';' may be missing");
    }
    const std::string key = tables::heading_key(words[at]);
    if (key == "dorm") continue;  // It scales the rate of a spare that waits.
    const bool is_value = key == "lambda" || key == "prob";
    const bool is_off_at_one = key == "cov" || key == "repl";
    const std::optional<Weight> number = is_value || is_off_at_one || key == "res" || key == "repair"
                                             ? parse_value(words[at + 2], name, origin)
                                             : std::nullopt;
    if (!is_value && (!number || number->value != core::Wide(is_off_at_one ? 1 : 0))) {
      refuse_at(origin, "the event ", quoted_name(name), " has ",
                quoted_name(core::text(words[at], "=", words[at + 2])), kOnlyStatic);
    }
    if (!is_value || !number) continue;
    if (value)
      refuse_at(origin, "the event ", quoted_name(name), " has two of 'lambda' and 'prob'; keep one");
    value = key == "prob" ? *number : exponential(number->value, mission_time);
  }
  if (value) plant.set_value(event, *value, origin);
}

void read_galileo_gate(const Statement& statement, Plant& plant) {
  const auto& [words, origin] = statement;
  std::optional<Gate> gate = galileo_gate_type(words[1]);
  if (!gate) {
    refuse_at(origin, quoted_name(words[0]), " has the ", is_dynamic_gate(words[1]) ? "dynamic " : "",
              "type ", quoted_name(words[1]), kOnlyStatic);
  }
  const Variable node = plant.node(words[0], origin);
  for (const std::string& input : std::span(words).subspan(2)) {
    if (input == "=") refuse_at(origin, "the gate ", quoted_name(words[0]), " does not end in ';'");
    gate->inputs.push_back(make_literal(plant.node(input, origin)));
  }
  plant.define(node, std::move(*gate), origin);
}

}  // namespace

// The first statement decides. No other format has remarks like these, should they fill the head.
bool is_galileo(std::string_view head) {
  Statement first;
  bool is_whole = false;
  try {
    is_whole = Statements(head, 0).next(first);
  } catch (const SourceError&) {
    // The head ends within the statement.
  }
  const std::vector<std::string>& words = first.words;
  if (words.empty()) return head.starts_with("//") || head.starts_with("/*");
  if (!is_whole || words.size() < 2) return false;
  if (is_word(words[0], "toplevel") || (is_word(words[0], "param") && words.size() == 2)) return true;
  if (words.size() < 3) return false;
  if (words[2] == "=") return is_word(words[1], "lambda") || is_word(words[1], "prob");
  // A row of a table may start like a gate, but it goes on after the ";".
  return (galileo_gate_type(words[1]) || is_dynamic_gate(words[1])) &&
         (mentions(head, "toplevel") || mentions(head, ";\n") || mentions(head, ";\r"));
}

void read_galileo(const PlantFile& file, double mission_time, Plant& plant, core::Pacer& pacer) {
  Statements statements(file.text, file.number);
  for (Statement statement; statements.next(statement); pacer.step(64 * statement.words.size())) {
    const auto& [words, origin] = statement;
    if (is_word(words[0], "toplevel")) {
      if (words.size() != 2) refuse_at(origin, "'toplevel' takes one name, and then ';'");
      plant.targets.push_back(plant.node(words[1], origin));
    } else if (is_word(words[0], "param") && words.size() == 2) {
      refuse_at(origin, "'param' leaves a value open; write a number in place of ", quoted_name(words[1]));
    } else if (words.size() == 1 || (words.size() > 2 && words[2] == "=" && !is_dynamic_gate(words[1]))) {
      read_galileo_event(statement, mission_time, plant);
    } else {
      read_galileo_gate(statement, plant);
    }
  }
}

}  // namespace dnfcount::dnf::plants
