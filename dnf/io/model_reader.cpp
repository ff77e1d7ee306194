#include "dnf/io/model_reader.hpp"

#include "dnf/io/networks/graph.hpp"
#include "dnf/io/psa/gate_builder.hpp"
#include "dnf/io/reader.hpp"
#include "dnf/io/unicode.hpp"

namespace dnfcount::dnf {
namespace {

constexpr std::string_view kNetworkComesFirst =
    "this is a network, which has to be the first file of its model";

plants::PlantFormat plant_format(const TextSource& text) {
  return text.is_xml() || text.has_numbered_header() ? plants::PlantFormat::none
                                                     : plants::recognise(text.head());
}

}  // namespace

bool ModelReader::is_model(const TextSource& text) {
  return text.is_xml() || is_network(text) || plant_format(text) != plants::PlantFormat::none;
}

std::vector<plants::ListedFile> ModelReader::add(TextSource& text) {
  const auto file = static_cast<std::uint32_t>(unread_formats_.size());
  unread_formats_.push_back(unread_format(text));
  if (text.has_numbered_header() && (file > 0 || terminals_.empty())) {
    refuse_at({file, 0}, "this is a numbered formula, which is complete in one file and has no names",
              Remedy::read_file_alone);
  }
  if (text.has_numbered_header())
    refuse_at({}, "only a network has terminals, and this is a numbered formula");
  const plants::PlantFormat format = plant_format(text);
  if (file == 0 ? format != plants::PlantFormat::none : !plant_files_.empty())
    return add_plant(text, format, file);
  if (text.is_xml()) {
    add_xml(text, file);
  } else {
    add_table(text, file);
  }
  return {};
}

std::vector<plants::ListedFile> ModelReader::add_plant(TextSource& text, plants::PlantFormat format,
                                                       std::uint32_t file) {
  using plants::PlantFormat;
  if (text.is_xml()) {
    refuse_unread_format(file);
    refuse_at({file, 0}, "this is XML, which cannot be added to a plant model in another format");
  }
  // SAPHIRE writes the files of a list even if it has nothing to put in them.
  if (text.is_empty() &&
      std::ranges::count(plant_files_, PlantFormat::mard_list, &plants::PlantFile::format) > 0)
    return {};
  if (format != PlantFormat::none) unread_formats_[file].reset();
  plant_files_.push_back(
      {format == PlantFormat::none ? PlantFormat::table : format, to_utf8(text.rest()), file});
  if (format != PlantFormat::mard_list) return {};
  return plants::read_mard_list(plant_files_.back());
}

void ModelReader::add_xml(TextSource& text, std::uint32_t file) {
  try {
    roots_.push_back(&store_.parse(text, file, text.was_transcoded(), watch_));
  } catch (const core::InputError&) {
    refuse_unread_format(file);
    throw;
  }
  if (networks::is_graphml(*roots_.back())) {
    if (file > 0) refuse_at({file, 0}, kNetworkComesFirst);
    network_ = NetworkFormat::graphml;
  } else if (network_ != NetworkFormat::none) {
    refuse_unread_format(file);
    refuse_at({file, 0}, "the model is a network, so this has to be a table of its nodes or links");
  }
}

void ModelReader::add_table(TextSource& text, std::uint32_t file) {
  const bool is_relnet = networks::is_relnet(text.head());
  if (file > 0 && is_relnet) refuse_at({file, 0}, kNetworkComesFirst);
  if (file > 0 && tables_.empty() && network_ == NetworkFormat::none) {
    refuse_unread_format(0);
    refuse_unread_format(file);
    refuse_at({file, 0}, "this is not an Open-PSA file, as the model's first is", Remedy::set_probability);
  }
  if (file == 0 && is_relnet) {
    network_ = NetworkFormat::relnet;
  } else if (file == 0) {
    const networks::Likeness likeness = networks::likeness_to_edge_list(text.head());
    if (likeness == networks::Likeness::clear) network_ = NetworkFormat::edge_list;
    has_terse_headings_ = likeness == networks::Likeness::if_alone;
  }
  tables_.push_back({to_utf8(text.rest()), file});
}

NamedModel ModelReader::finish(double mission_time, const SourceWarning& warn) {
  const bool is_alone = unread_formats_.size() == 1;
  if (has_terse_headings_ && roots_.empty() && (is_alone || !terminals_.empty()))
    network_ = NetworkFormat::edge_list;
  try {
    if (network_ != NetworkFormat::none) return read_network(warn);
    if (!terminals_.empty()) {
      refuse_at({}, "only a network has terminals, and this is none",
                tables_.empty() ? "" : "; an edge list needs headings such as 'source' and 'target'");
    }
    if (!plant_files_.empty()) return plants::read_plant(plant_files_, mission_time, warn, watch_);
    NamedModel model = roots_.empty() ? NamedModel() : read_open_psa(mission_time, warn);
    if (tables_.empty()) return model;
    if (is_alone) {
      refuse_at(
          {},
          "this is not an Open-PSA file or a network; if it lists cut sets, add the table of their events");
    }
    const std::string_view cut_sets = tables_[0].text;
    for (const Table& table : std::span(tables_).subspan(1))
      tables::read_events({table.text, table.file}, cut_sets, model, warn, watch_);
    tables::read_cut_sets({cut_sets, 0}, model, warn, watch_);
    return model;
  } catch (const SourceError& error) {
    if (network_ == NetworkFormat::none || error.file() > 0) refuse_unread_format(error.file());
    throw;
  }
}

/// Reads the Open-PSA Model Exchange Format 2.0, layer by layer: names (symbol_table.cpp), numbers
/// (expressions.cpp), fault trees (gate_builder.cpp) and event trees (sequences.cpp). Whatever is not
/// understood is refused with its line, since skipping it could change a result. Only labels and
/// <attributes> carry no meaning.
NamedModel ModelReader::read_open_psa(double mission_time, const SourceWarning& warn) {
  psa::SymbolTable symbols(watch_);
  for (const Element* root : roots_) symbols.add(*root);
  psa::Evaluator evaluator(symbols, mission_time, warn, watch_);
  evaluator.check_parameters();
  NamedModel model;
  psa::GateBuilder builder(symbols, evaluator, model, watch_);
  builder.check_loops(warn);
  psa::add_sequences(symbols, builder, evaluator, model, watch_);
  return model;
}

NamedModel ModelReader::read_network(const SourceWarning& warn) {
  networks::Graph graph;
  if (network_ == NetworkFormat::graphml) graph = networks::read_graphml(*roots_[0], warn, watch_);
  for (const Table& table : tables_) {
    if (table.file == 0 && network_ == NetworkFormat::relnet) {
      graph = networks::read_relnet(table.text, warn, watch_);
    } else {
      networks::read_table({table.text, table.file}, graph, warn, watch_);
    }
  }
  const auto can_fail = [](const auto& part) { return part.failure.has_value(); };
  if (!graph.links.empty() && std::ranges::none_of(graph.links, can_fail)) {
    const std::string_view advice =
        network_ == NetworkFormat::graphml
            ? R"(add a key such as <key id="q" for="edge" attr.name="failure"><default>0.01</default></key>)"
            : "add a column 'availability' or 'failure'";
    if (std::ranges::none_of(graph.nodes, can_fail))
      refuse_at({}, "no link or node has a probability of working or failing; ", advice);
    warn({}, core::text("the links have no probabilities, so only nodes fail; if links do too, ", advice));
  }
  if (!terminals_.empty()) graph.terminals.clear();
  for (const std::string& name : terminals_) graph.terminals.push_back({name, {}});
  return networks::to_model(graph, warn, watch_);
}

/// Throws a clearer error if `file`, which failed to parse, is empty or in an unsupported format.
void ModelReader::refuse_unread_format(std::uint32_t file) const {
  if (const std::optional<std::string>& message = unread_formats_[file]) refuse_at({file, 0}, *message);
}

}  // namespace dnfcount::dnf
