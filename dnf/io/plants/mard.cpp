// MAR-D, the text files in which SAPHIRE exports a project. Each file holds one kind of data, in records that
// open with a line that ends in "=" and close with ^EOS. Logic is in words, and all else is in rows with
// commas, under a remark that has their headings. A .MARD file lists the other files.

#include <set>

#include "dnf/io/plants/saphire.hpp"
#include "dnf/io/tables/csv_reader.hpp"

namespace dnfcount::dnf::plants {
namespace {

/// SAPHIRE quotes nothing, so a quote is an ordinary character.
std::vector<std::string> split_at_commas(std::string_view line) {
  std::vector<std::string> cells;
  for (std::size_t end = 0; end != std::string_view::npos; line.remove_prefix(end + 1)) {
    end = line.find(',');
    cells.emplace_back(tables::trimmed(line.substr(0, end)));
  }
  return cells;
}

/// The lines of a MAR-D file that have data, each with the title of its record and the headings above it.
class MardLines {
 public:
  MardLines(const PlantFile& file, core::Pacer& pacer) : lines_(file.text, file.number), pacer_(pacer) {}

  /// Moves to the next line of data, or returns false at the end.
  bool next() {
    is_first_ = false;
    while (lines_.next()) {
      const std::string_view line = lines_.text();
      pacer_.step(64 + line.size());
      if (line.starts_with('*')) {
        read_remark(line.substr(1));
      } else if (is_word(line, "^eos")) {
        title_.clear();
      } else if (line.ends_with('=')) {
        title_ = split_at_commas(line.substr(0, line.size() - 1));
        is_first_ = true;
      } else if (is_followed_by_equals()) {
        title_ = split_at_commas(line);
        is_first_ = lines_.next();
      } else {
        return true;
      }
    }
    return false;
  }

  [[nodiscard]] std::string_view text() const { return lines_.text(); }
  [[nodiscard]] Origin origin() const { return lines_.origin(); }
  /// The project, and then whatever the record is about.
  [[nodiscard]] const std::vector<std::string>& title() const { return title_; }
  [[nodiscard]] bool opens_record() const { return is_first_; }
  [[nodiscard]] std::size_t columns() const { return headings_.size(); }
  /// The first column whose heading_key starts with `key`.
  [[nodiscard]] std::optional<std::size_t> column(std::string_view key) const {
    const auto found = std::ranges::find_if(headings_, [&](const auto& own) { return own.starts_with(key); });
    return found == headings_.end() ? std::nullopt : std::optional<std::size_t>(found - headings_.begin());
  }
  [[nodiscard]] tables::Row row() const { return {origin(), split_at_commas(text())}; }

 private:
  void read_remark(std::string_view remark) {
    std::vector<std::string> cells = split_at_commas(remark);
    if (cells.size() < 2 || !is_word(cells[0], "name")) return;
    for (std::string& cell : cells) cell = tables::heading_key(cell);
    headings_ = std::move(cells);
  }

  [[nodiscard]] bool is_followed_by_equals() const {
    Lines ahead = lines_;
    return ahead.next() && ahead.text() == "=";
  }

  Lines lines_;
  core::Pacer& pacer_;
  std::vector<std::string> title_;
  std::vector<std::string> headings_;
  bool is_first_ = false;
};

class MardReader {
 public:
  MardReader(Plant& plant, const SourceWarning& warn, core::Pacer& pacer)
      : plant_(plant), warn_(warn), pacer_(pacer) {}

  /// The first line of data tells what a file holds.
  void read(const PlantFile& file) {
    MardLines lines(file, pacer_);
    if (!lines.next()) return;
    if (lines.column("calcprob")) return read_rows(lines, &MardReader::read_event);
    if (lines.column("initevent")) return read_rows(lines, &MardReader::read_initiator);
    if (lines.column("endstate")) return read_rows(lines, &MardReader::read_end_state);
    if (lines.column("description") == 1) return read_rows(lines, &MardReader::read_label);
    if (lines.column("fdt"))
      refuse_at(lines.origin(), "the events have no column 'Calc. Prob'; export them from SAPHIRE 8");
    if (lines.columns() == 0 && lines.title().size() == 2) return read_trees(lines);
    if (lines.columns() == 0 && lines.title().size() == 3 && !lines.text().starts_with('^'))
      return read_sequences(lines);
    refuse_at(lines.origin(),
              "this kind of MAR-D file is not read; those that are read are .MARD, .FTL, .BEI, .SQL, .SQA, "
              ".ETA, .BED, .FTD and .GTD");
  }

  void finish() {
    enter_sequences();
    for (const auto& [name, label] : labels_) {
      if (const auto found = plant_.numbers.find(name); found != plant_.numbers.end())
        plant_.nodes[found->second].label = label;
    }
    // Every tree has a row among the events, mostly with 1, which would hide that its logic is missing.
    for (const auto& [tree, origin] : used_trees_) {
      const Plant::Node& node = plant_.nodes[tree];
      if (node.gate || !node.value) continue;
      warn_(origin, core::text("the fault tree ", quoted_name(node.name), " has no logic, so its value of ",
                               core::rounded(node.value->value.to_double(), 6), " is used"));
    }
  }

 private:
  /// The names of an event tree and of a sequence in it.
  using SequenceName = std::pair<std::string, std::string>;
  struct Sequence {
    SequenceName name;
    Origin origin;
    std::vector<Literal> outcomes = {};
  };
  struct OpenGate {
    Variable node;
    Gate gate;
    Origin origin;
  };

  void read_rows(MardLines& lines, void (MardReader::*read_row)(const MardLines&, const tables::Row&)) {
    do {
      (this->*read_row)(lines, lines.row());
    } while (lines.next());
  }

  static std::string_view cell(const MardLines& lines, const tables::Row& row, std::string_view key) {
    const std::optional<std::size_t> column = lines.column(key);
    return column ? row.cell(*column) : "";
  }

  void read_event(const MardLines& lines, const tables::Row& row) {
    // A stray comma, such as a decimal one, would move another number into the column.
    if (row.cells.size() != lines.columns()) {
      refuse_at(row.origin, "the row has ", row.cells.size(), " cells under ", lines.columns(),
                " headings, so its value cannot be told");
    }
    const Variable event = plant_.node(row.cell(0), row.origin);
    if (is_word(cell(lines, row, "init"), "i")) plant_.nodes[event].is_initiator = true;
    const std::string_view word = cell(lines, row, "calcprob");
    if (word.find_first_not_of("-E") == std::string_view::npos) return;  // "------E----" is a blank
    if (const std::optional<Weight> value = parse_value(word, row.cell(0), row.origin))
      set_saphire_value(plant_, event, *value, cell(lines, row, "fdt"), row.origin);
  }

  void read_initiator(const MardLines& lines, const tables::Row& row) {
    const std::string_view name = cell(lines, row, "initevent");
    if (name.empty()) return;
    const Variable initiator = plant_.node(name, row.origin);
    if (initiators_.try_emplace(row.cells[0], initiator).first->second != initiator)
      refuse_at(row.origin, "the event tree ", quoted_name(row.cell(0)), " has another initiator already");
  }

  void read_end_state(const MardLines& lines, const tables::Row& row) {
    if (lines.title().size() < 2)
      refuse_at(row.origin, "the row stands under no line 'PROJECT, EVENT TREE ='");
    const SequenceName name{lines.title()[1], row.cell(0)};
    // The one heading "UdValues" stands over nine cells, so the flags are counted from the end of the row.
    const std::size_t from_end = lines.columns() - lines.column("defflags").value_or(lines.columns());
    if (from_end > 0 && row.cells.size() >= lines.columns() &&
        !row.cell(row.cells.size() - from_end).empty()) {
      warn_(row.origin,
            core::text("the sequence ", quoted_name(full_name(name)), " has the flag set ",
                       quoted_name(row.cell(row.cells.size() - from_end)), ", which is not applied"));
    }
    const std::string_view state = cell(lines, row, "endstate");
    if (!state.empty() && end_states_.try_emplace(name, state).first->second != state)
      refuse_at(row.origin, "the sequence ", quoted_name(full_name(name)), " has another end state already");
  }

  void read_label(const MardLines& lines, const tables::Row& row) {
    // A description may have commas. It is followed by one cell for each further heading.
    std::string label(row.cell(1));
    for (std::size_t at = 2; at + lines.columns() - 2 < row.cells.size(); ++at) {
      if (!row.cell(at).empty()) label.append(", ").append(row.cell(at));
    }
    if (!label.empty()) labels_.try_emplace(row.cells[0], label);
  }

  void read_trees(MardLines& lines) {
    std::vector<OpenGate> gates;
    for (bool more = true; more;) {
      read_gate(lines, gates);
      more = lines.next();
      if (more && !lines.opens_record()) continue;
      for (OpenGate& stated : gates) plant_.define(stated.node, std::move(stated.gate), stated.origin);
      gates.clear();
    }
  }

  void read_gate(const MardLines& lines, std::vector<OpenGate>& gates) {
    const Origin origin = lines.origin();
    Tokens words(lines.text());
    const std::string_view name = words.next();
    const std::string_view type = words.next();
    const Variable node = plant_.node(name, origin);
    if (is_word(type, "tran")) {
      if (!words.peek().empty()) refuse_at(origin, "the transfer ", quoted_name(name), " can have no inputs");
      used_trees_.emplace(node, origin);
      return;
    }
    if (std::optional<Gate> gate = parse_saphire_gate_type(type)) {
      gates.push_back({node, std::move(*gate), origin});
    } else if (!is_word(type, "cont")) {
      refuse_at(origin, "the gate ", quoted_name(name), " has the type ", quoted_name(type),
                ", which is none of AND, OR, NAND, NOR, K/N, CONT and TRAN");
    } else if (gates.empty() || gates.back().node != node) {
      refuse_at(origin, "CONT has to follow the gate that it continues, ", quoted_name(name));
    }
    while (!words.peek().empty())
      gates.back().gate.inputs.push_back(plant_.literal(words.next(), '/', origin));
  }

  void read_sequences(MardLines& lines) {
    for (bool more = true; more;) {
      if (!lines.opens_record() || lines.title().size() != 3)
        refuse_at(lines.origin(), "a sequence has to open with a line 'PROJECT, EVENT TREE, SEQUENCE ='");
      Sequence sequence{{lines.title()[1], lines.title()[2]}, lines.origin()};
      bool is_closed = false;
      do {
        is_closed = read_outcomes(lines, sequence.outcomes);
        more = lines.next();
      } while (more && !is_closed && !lines.opens_record());
      if (!is_closed) {
        refuse_at(sequence.origin, "the sequence ", quoted_name(full_name(sequence.name)),
                  " does not end in ' .', so it may be cut short");
      }
      sequences_.push_back(std::move(sequence));
    }
  }

  /// Returns whether the line ends the sequence.
  bool read_outcomes(const MardLines& lines, std::vector<Literal>& outcomes) {
    Tokens words(lines.text());
    for (std::string_view word; !(word = words.next()).empty();) {
      if (word == "." && words.peek().empty()) return true;
      outcomes.push_back(plant_.literal(word, '/', lines.origin()));
      used_trees_.emplace(variable_of(outcomes.back()), lines.origin());
    }
    return false;
  }

  static std::string full_name(const SequenceName& name) { return core::text(name.first, ".", name.second); }

  void enter_sequences() {
    std::map<std::string_view, std::size_t> places;
    std::set<Variable> entered;
    for (auto& [name, origin, outcomes] : sequences_) {
      const auto initiator = initiators_.find(name.first);
      if (initiator == initiators_.end()) {
        refuse_at(origin, "the event tree ", quoted_name(name.first),
                  " has no initiator; add the .ETA file that names it");
      }
      const Variable sequence =
          plant_.add_sequence(full_name(name), initiator->second, std::move(outcomes), origin);
      const auto state = end_states_.find(name);
      if (state == end_states_.end() || !entered.insert(sequence).second) continue;
      const auto [place, is_new] = places.try_emplace(state->second, plant_.end_states.size());
      if (is_new) plant_.end_states.push_back({state->second, {}});
      plant_.end_states[place->second].sequences.push_back(sequence);
    }
  }

  Plant& plant_;
  const SourceWarning& warn_;
  core::Pacer& pacer_;
  std::vector<Sequence> sequences_;
  std::map<std::string, Variable> initiators_;  // by event tree
  std::map<SequenceName, std::string> end_states_;
  std::map<std::string, std::string> labels_;
  std::map<Variable, Origin> used_trees_;
};

/// The extension of a path in lower case, or nothing if it does not end in one.
std::string extension_of(std::string_view path) {
  const std::size_t dot = path.rfind('.');
  if (dot == std::string_view::npos) return "";
  const std::string key = tables::heading_key(path.substr(dot + 1));
  return key.size() == path.size() - dot - 1 ? key : "";
}

bool holds_model(std::string_view extension) {
  return tables::is_any(extension, {"ftl", "bei", "sql", "sqa", "eta"});
}

}  // namespace

// A title of a table may end in "=" too, so the line after it has to fit.
bool is_mard(std::string_view head) {
  bool has_title = false;
  for (Lines lines(head); lines.next();) {
    const std::string_view line = lines.text();
    if (line.starts_with('*')) {
      const std::string key = tables::heading_key(line);
      const bool is_version = key.starts_with("version") && mentions(line, "=");
      if (!line.starts_with("**") && (key.starts_with("saphire") || is_version)) return true;
      if (has_title && key.starts_with("name")) return true;
    } else if (has_title && !line.ends_with('=')) {
      Tokens words(line);
      words.next();
      return line.starts_with('^') || line.ends_with(" .") || is_word(words.peek(), "tran") ||
             parse_saphire_gate_type(words.peek()) || mentions(head, "\n^eos");
    } else if (line.ends_with('=')) {
      has_title = true;
    } else {
      return lines.next() && lines.text() == "=";
    }
  }
  return has_title;
}

bool is_mard_list(std::string_view head) {
  bool has_model = false;
  for (Lines lines(head); lines.next();) {
    if (lines.text().starts_with('*')) continue;
    const std::string extension = extension_of(lines.text());
    // The head may end within a line.
    if (extension.empty()) return has_model && !lines.next();
    has_model = has_model || holds_model(extension);
  }
  return has_model;
}

std::vector<ListedFile> read_mard_list(const PlantFile& file) {
  std::vector<ListedFile> listed;
  for (Lines lines(file.text, file.number); lines.next();) {
    const std::string extension = extension_of(lines.text());
    const bool has_labels = tables::is_any(extension, {"bed", "ftd", "gtd"});
    if (lines.text().starts_with('*') || !(has_labels || holds_model(extension))) continue;
    listed.push_back({std::string(lines.text()), lines.origin(), has_labels});
    std::ranges::replace(listed.back().path, '\\', '/');
  }
  return listed;
}

void read_mard(std::span<const PlantFile> files, Plant& plant, const SourceWarning& warn,
               core::Pacer& pacer) {
  MardReader reader(plant, warn, pacer);
  for (const PlantFile& file : files) {
    if (file.format == PlantFormat::mard) reader.read(file);
  }
  reader.finish();
}

}  // namespace dnfcount::dnf::plants
