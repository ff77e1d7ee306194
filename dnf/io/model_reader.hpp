#pragma once

#include <optional>

#include "dnf/io/psa/xml.hpp"
#include "dnf/io/text_source.hpp"

namespace dnfcount::dnf {

/// Makes a model of some files, each of the kind that its content shows. They are all in the Open-PSA format,
/// or the first is a table of cut sets, and the others have its events, in either format.
class ModelReader {
 public:
  explicit ModelReader(core::Watch& watch) : watch_(watch) {}

  /// Reads the next file. This and finish throw SourceError.
  void add(TextSource& text);
  /// `mission_time` is in hours.
  NamedModel finish(double mission_time, const SourceWarning& warn);

 private:
  struct Table {
    std::string text;
    std::uint32_t file;
  };

  NamedModel read_model(double mission_time, const SourceWarning& warn);
  /// Called on a failure in `file`. If that is empty or in a format that is not read, this throws the better
  /// error.
  void refuse_unread_format(std::uint32_t file) const;

  core::Watch& watch_;
  std::vector<std::optional<std::string>> unread_formats_;  // for each file
  XmlStore store_;
  std::vector<const Element*> roots_;
  std::vector<Table> tables_;
};

}  // namespace dnfcount::dnf
