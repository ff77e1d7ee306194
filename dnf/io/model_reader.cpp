#include "dnf/io/model_reader.hpp"

#include "dnf/io/psa/psa_reader.hpp"
#include "dnf/io/tables/cut_set_list.hpp"
#include "dnf/io/tables/event_list.hpp"
#include "dnf/io/unicode.hpp"
#include "dnf/io/unread_formats.hpp"

namespace dnfcount::dnf {

void ModelReader::refuse_unread_format(std::uint32_t file) const {
  if (const std::optional<std::string>& message = unread_formats_[file]) refuse_at({file, 0}, *message);
}

void ModelReader::add(TextSource& text) {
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

NamedModel ModelReader::finish(double mission_time, const SourceWarning& warn) {
  try {
    return read_model(mission_time, warn);
  } catch (const SourceError& error) {
    refuse_unread_format(error.file());
    throw;
  }
}

NamedModel ModelReader::read_model(double mission_time, const SourceWarning& warn) {
  NamedModel model = roots_.empty() ? NamedModel() : read_open_psa(roots_, mission_time, warn, watch_);
  if (tables_.empty()) return model;
  if (unread_formats_.size() == 1)
    refuse_at({}, "this is not an Open-PSA file; if it lists cut sets, add the table of their events");
  const std::string_view cut_sets = tables_[0].text;
  for (const Table& table : std::span(tables_).subspan(1))
    tables::read_events({table.text, table.file}, cut_sets, model, warn, watch_);
  tables::read_cut_sets({cut_sets, 0}, model, warn, watch_);
  return model;
}

}  // namespace dnfcount::dnf
