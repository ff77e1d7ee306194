// The flat file that CAFTA writes for the FTREX solver: gates up to ENDTREE, and then commands.

#include "dnf/io/plants/formats.hpp"

namespace dnfcount::dnf::plants {
namespace {

std::optional<Gate> ftrex_gate_type(std::string_view word) {
  if (word == "*") return Gate{Gate::Kind::all};
  if (word == "+") return Gate{Gate::Kind::any};
  const std::optional<std::uint32_t> least = parse_count(word);
  return least ? std::optional(Gate{Gate::Kind::vote, *least}) : std::nullopt;
}

bool is_ftrex_operator(std::string_view word) { return word == "*" || word == "+"; }

class FtrexReader {
 public:
  FtrexReader(const PlantFile& file, Plant& plant, core::Pacer& pacer)
      : lines_(file.text, file.number), plant_(plant), pacer_(pacer) {}

  void read() {
    // A file with values alone has no tree to end.
    if (next_line() && !is_word(Tokens(lines_.text()).next(), "import")) read_tree();
    enum class Section { none, process, import } section = Section::none;
    for (bool more = !lines_.text().empty(); more; more = next_line()) {
      Tokens words(lines_.text());
      const std::string_view first = words.peek();
      if (is_word(first, "process") || is_word(first, "import")) {
        section = is_word(words.next(), "process") ? Section::process : Section::import;
      } else if (is_word(first, "limit") || is_word(first, "*xeq")) {
        section = Section::none;  // The limit truncates cut sets, and nothing is truncated here.
        continue;
      } else if (section == Section::import ? first.find_first_of("0123456789-+.") != 0
                                            : section == Section::none || !plant_.numbers.contains(first)) {
        refuse_at(lines_.origin(), quoted_name(first), section == Section::process ? " is no gate, and" : "",
                  " is not among the FTREX commands that are read: PROCESS, IMPORT, LIMIT and *XEQ");
      }
      if (section == Section::import) {
        read_value(words);
      } else {
        while (!words.peek().empty()) plant_.targets.push_back(plant_.node(words.next(), lines_.origin()));
      }
    }
  }

 private:
  /// Skips remarks.
  bool next_line() {
    while (lines_.next()) {
      pacer_.step(64 + lines_.text().size());
      if (!lines_.text().starts_with("**")) return true;
    }
    return false;
  }

  /// A line continues a gate if it is indented further than the gate's first line, and has no operator.
  [[nodiscard]] bool continues_gate(std::size_t indent) const {
    Tokens words(lines_.text());
    return lines_.indent() > indent && !is_word(words.next(), "endtree") && !is_ftrex_operator(words.next());
  }

  /// Reads up to ENDTREE, and moves to the line after it.
  void read_tree() {
    while (!is_word(lines_.text(), "endtree")) {
      const Origin origin = lines_.origin();
      if (lines_.text().empty()) refuse_at(origin, "the file ends before ENDTREE, so it may be cut short");
      Tokens words(lines_.text());
      const std::string_view name = words.next();
      std::optional<Gate> gate = ftrex_gate_type(words.next());
      if (!gate) {
        refuse_at(origin, quoted_name(name), " is not followed by '*', '+' or a number, as a gate is; ",
                  "indent a line that continues a gate, and put ENDTREE after the last");
      }
      const Variable node = plant_.node(name, origin);
      read_inputs(words, *gate);
      for (const std::size_t indent = lines_.indent(); next_line() && continues_gate(indent);)
        read_inputs(Tokens(lines_.text()), *gate);
      plant_.define(node, std::move(*gate), origin);
    }
    next_line();
  }

  void read_inputs(Tokens words, Gate& gate) {
    for (std::string_view word; !(word = words.next()).empty() && !word.starts_with("**");) {
      if (is_ftrex_operator(word))
        refuse_at(lines_.origin(), "a gate has only one operator, which comes before all its inputs");
      gate.inputs.push_back(plant_.literal(word, '-', lines_.origin()));
    }
  }

  void read_value(Tokens words) {
    const std::string_view number = words.next();
    if (number.empty()) return;
    const std::string_view name = words.next();
    const Variable event = plant_.node(name, lines_.origin());
    if (is_word(words.peek(), "i")) plant_.nodes[event].is_initiator = !words.next().empty();
    if (!words.peek().empty() && !words.peek().starts_with("**")) {
      refuse_at(lines_.origin(), "a row of IMPORT has a value, a name and perhaps I, but here ",
                quoted_name(words.peek()), " follows");
    }
    if (const std::optional<Weight> value = parse_value(number, name, lines_.origin()))
      plant_.set_value(event, *value, lines_.origin());
  }

  Lines lines_;
  Plant& plant_;
  core::Pacer& pacer_;
};

}  // namespace

// "A * B" is a cut set too. So without **CHAR or ENDTREE, it takes many lines that are all like gates, and an
// "or" among them.
bool is_ftrex(std::string_view head) {
  constexpr std::size_t kEnoughGates = 8;
  std::size_t gates = 0;
  bool has_or = false;
  for (Lines lines(head.substr(0, whole_lines(head))); lines.next();) {
    Tokens words(lines.text());
    const std::string_view first = words.next();
    if (is_word(first.substr(0, 6), "**char")) return true;
    if (first.starts_with("**")) continue;
    if (is_word(lines.text(), gates > 0 ? "endtree" : "import")) return true;
    const std::string_view type = words.next();
    if (!ftrex_gate_type(type) && (gates == 0 || lines.indent() == 0)) return false;
    has_or = has_or || (type == "+" && !words.next().empty() && !is_ftrex_operator(words.next()));
    ++gates;
  }
  return gates > 0 && ((has_or && gates >= kEnoughGates) || mentions(head, "\nendtree"));
}

void read_ftrex(const PlantFile& file, Plant& plant, core::Pacer& pacer) {
  FtrexReader(file, plant, pacer).read();
}

}  // namespace dnfcount::dnf::plants
