#pragma once

#include "dnf/io/plants/formats.hpp"
#include "dnf/io/psa/xml.hpp"

namespace dnfcount::dnf {

/// Reads a model from several files, whose formats it tells from their contents. The first file decides. An
/// Open-PSA file is followed by others. A table of cut sets is followed by its events, in tables or Open-PSA
/// files. A network is followed by tables of its nodes, or of more links. A plant model in another
/// format is followed by more files in any such format, or by tables of its events.
class ModelReader {
 public:
  /// `terminals` replace those of a network, and are an error for any other model. They must outlive this.
  ModelReader(std::span<const std::string> terminals, core::Watch& watch)
      : terminals_(terminals), watch_(watch) {}

  /// Whether a file that is given alone is a model, rather than a numbered formula or a sketch.
  static bool is_model(const TextSource& text);

  /// Reads the next file, and returns the files that it lists, which have to be added too. This and finish
  /// throw SourceError.
  std::vector<plants::ListedFile> add(TextSource& text);
  /// `mission_time` is in hours.
  NamedModel finish(double mission_time, const SourceWarning& warn);

 private:
  enum class NetworkFormat { none, relnet, edge_list, graphml };
  struct Table {
    std::string text;
    std::uint32_t file;
  };

  void add_xml(TextSource& text, std::uint32_t file);
  std::vector<plants::ListedFile> add_plant(TextSource& text, plants::PlantFormat format, std::uint32_t file);
  void add_table(TextSource& text, std::uint32_t file);
  NamedModel read_open_psa(double mission_time, const SourceWarning& warn);
  NamedModel read_network(const SourceWarning& warn);
  void refuse_unread_format(std::uint32_t file) const;

  std::span<const std::string> terminals_;
  core::Watch& watch_;
  std::vector<std::optional<std::string>> unread_formats_;  // for each file
  XmlStore store_;
  std::vector<const Element*> roots_;
  std::vector<Table> tables_;  // the files that are not XML
  std::vector<plants::PlantFile> plant_files_;
  NetworkFormat network_ = NetworkFormat::none;
  bool has_terse_headings_ = false;  // the first file is an edge list only if it is alone, or has terminals
};

}  // namespace dnfcount::dnf
