#include "dnf/io/plants/formats.hpp"

#include "dnf/io/tables/csv_reader.hpp"

namespace dnfcount::dnf::plants {
namespace {

/// Takes values from a table of events, such as goes with cut sets.
void read_value_table(const PlantFile& file, Plant& plant, const SourceWarning& warn, core::Watch& watch) {
  std::string known;
  for (const Plant::Node& node : plant.nodes) known.append(node.name) += '\n';
  NamedModel table;
  tables::read_events({file.text, file.number}, known, table, warn, watch);
  const auto names = table.event_names();
  for (Variable event = 0; event < names.size(); ++event) {
    const auto found = plant.numbers.find(names[event]->first);
    if (found == plant.numbers.end() || table.unquantified.contains(event)) continue;
    const ProbabilityPair pair = table.instance.weights.probabilities(event);
    plant.set_value(found->second, {pair[0], pair[1]}, {file.number, 0});
  }
}

}  // namespace

bool Lines::next() {
  for (text_ = {}; text_.empty() && !rest_.empty(); ++origin_.line) {
    const Line line = first_line(rest_);
    rest_.remove_prefix(line.text.size() + line.ending);
    text_ = line.plain ? line.text : (ascii_ = to_ascii(line.text));
    for (indent_ = 0; !text_.empty() && is_blank(text_.front()); ++indent_) text_.remove_prefix(1);
    // The second kind is the end of a DOS file.
    while (!text_.empty() && (is_blank(text_.back()) || text_.back() == '\x1a')) text_.remove_suffix(1);
  }
  return !text_.empty();
}

PlantFormat recognise(std::string_view head) {
  if (is_saphsolve(head)) return PlantFormat::saphsolve;
  if (is_mard_list(head)) return PlantFormat::mard_list;
  if (is_mard(head)) return PlantFormat::mard;
  if (is_ftrex(head)) return PlantFormat::ftrex;
  return is_galileo(head) ? PlantFormat::galileo : PlantFormat::none;
}

NamedModel read_plant(std::span<const PlantFile> files, double mission_time, const SourceWarning& warn,
                      core::Watch& watch) {
  Plant plant;
  core::Pacer pacer(watch);
  for (const PlantFile& file : files) {
    if (file.text.find('\0') != std::string::npos)
      refuse_at({file.number, 0}, "the file holds a NUL byte, so it is damaged or is not text");
    if (file.format == PlantFormat::ftrex) read_ftrex(file, plant, pacer);
    if (file.format == PlantFormat::saphsolve) read_saphsolve(file, plant, pacer);
    if (file.format == PlantFormat::galileo) read_galileo(file, mission_time, plant, pacer);
  }
  read_mard(files, plant, warn, pacer);
  for (const PlantFile& file : files) {
    if (file.format == PlantFormat::table) read_value_table(file, plant, warn, watch);
  }
  return to_model(plant, warn, watch);
}

}  // namespace dnfcount::dnf::plants
