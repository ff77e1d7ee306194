#pragma once

#include "dnf/io/psa/gate_builder.hpp"
#include "dnf/io/psa/xml.hpp"
#include "dnf/io/reader.hpp"
#include "dnf/io/tables/csv_reader.hpp"
#include "dnf/io/unicode.hpp"

namespace dnfcount::dnf {

/// Reads a model from several files, whose formats it tells from their contents. Either all are Open-PSA
/// files, or the first is a table of cut sets and the others define its events, in either format.
class ModelReader {
 public:
  explicit ModelReader(core::Watch& watch) : watch_(watch) {}

  /// Reads the next file. This and finish throw SourceError.
  void add(TextSource& text) {
    const auto file = static_cast<std::uint32_t>(unread_formats_.size());
    unread_formats_.push_back(unread_format(text));
    try {
      if (text.is_xml()) return roots_.push_back(&store_.parse(text, file, text.was_transcoded(), watch_));
    } catch (const core::InputError&) {
      refuse_unread_format(file);
      throw;
    }
    if (text.has_numbered_header()) {
      refuse_at({file, 0}, "this is a numbered formula, which is complete in one file and has no names",
                Remedy::read_file_alone);
    }
    if (file > 0 && tables_.empty()) {
      refuse_unread_format(0);
      refuse_unread_format(file);
      refuse_at({file, 0}, "this is not an Open-PSA file, as the model's first is", Remedy::set_probability);
    }
    tables_.push_back({to_utf8(text.rest()), file});
  }

  /// `mission_time` is in hours.
  NamedModel finish(double mission_time, const SourceWarning& warn) {
    try {
      NamedModel model = roots_.empty() ? NamedModel() : read_open_psa(mission_time, warn);
      if (tables_.empty()) return model;
      if (unread_formats_.size() == 1)
        refuse_at({}, "this is not an Open-PSA file; if it lists cut sets, add the table of their events");
      const std::string_view cut_sets = tables_[0].text;
      for (const Table& table : std::span(tables_).subspan(1))
        tables::read_events({table.text, table.file}, cut_sets, model, warn, watch_);
      tables::read_cut_sets({cut_sets, 0}, model, warn, watch_);
      return model;
    } catch (const SourceError& error) {
      refuse_unread_format(error.file());
      throw;
    }
  }

 private:
  struct Table {
    std::string text;
    std::uint32_t file;
  };

  /// Reads the Open-PSA Model Exchange Format 2.0, layer by layer: names (symbol_table.cpp), numbers
  /// (expressions.cpp), fault trees (gate_builder.cpp) and event trees (sequences.cpp). Whatever is not
  /// understood is refused with its line, since skipping it could change a result. Only labels and
  /// <attributes> carry no meaning.
  NamedModel read_open_psa(double mission_time, const SourceWarning& warn) {
    psa::SymbolTable symbols(watch_);
    for (const Element* root : roots_) symbols.add(*root);
    psa::Evaluator evaluator(symbols, mission_time, warn, watch_);
    evaluator.check_parameters();
    NamedModel model;
    psa::GateBuilder builder(symbols, evaluator, model, watch_);
    psa::add_sequences(symbols, builder, evaluator, model, watch_);
    return model;
  }

  /// Throws a clearer error if `file`, which failed to parse, is empty or in an unsupported format.
  void refuse_unread_format(std::uint32_t file) const {
    if (const std::optional<std::string>& message = unread_formats_[file]) refuse_at({file, 0}, *message);
  }

  core::Watch& watch_;
  std::vector<std::optional<std::string>> unread_formats_;  // for each file
  XmlStore store_;
  std::vector<const Element*> roots_;
  std::vector<Table> tables_;
};

}  // namespace dnfcount::dnf
