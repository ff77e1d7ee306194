#pragma once

// The readers of plant models. docs/plant-formats.md says what each of them reads and assumes.

#include "dnf/io/plants/plant.hpp"
#include "dnf/io/unicode.hpp"

namespace dnfcount::dnf::plants {

enum class PlantFormat { none, ftrex, mard, mard_list, saphsolve, galileo, table };

/// The format of a file that starts with `head`. It is never `table`, since a table has no mark.
PlantFormat recognise(std::string_view head);

/// A whole file, in UTF-8.
struct PlantFile {
  PlantFormat format;
  std::string text;
  std::uint32_t number;
};

/// Reads files of any of the formats as one model. A list is skipped, as the files that it names are among
/// the others. `mission_time` is in hours. Throws SourceError.
NamedModel read_plant(std::span<const PlantFile> files, double mission_time, const SourceWarning& warn,
                      core::Watch& watch);

/// A file that a .MARD file lists.
struct ListedFile {
  std::string path;  ///< relative, with "/" between its parts
  Origin origin;
  bool is_optional;  ///< it has only labels
};
/// Those of the listed files that are read.
std::vector<ListedFile> read_mard_list(const PlantFile& file);

// The rest is for the readers themselves.

bool is_ftrex(std::string_view head);
bool is_mard(std::string_view head);
bool is_mard_list(std::string_view head);
bool is_saphsolve(std::string_view head);
bool is_galileo(std::string_view head);

void read_ftrex(const PlantFile& file, Plant& plant, core::Pacer& pacer);
/// This reads all the MAR-D files among `files` at once, since they refer to each other.
void read_mard(std::span<const PlantFile> files, Plant& plant, const SourceWarning& warn, core::Pacer& pacer);
void read_saphsolve(const PlantFile& file, Plant& plant, core::Pacer& pacer);
void read_galileo(const PlantFile& file, double mission_time, Plant& plant, core::Pacer& pacer);

/// The lines of a text that are not blank, as if they had been typed in ASCII.
class Lines {
 public:
  explicit Lines(std::string_view text, std::uint32_t file = 0) : rest_(text), origin_{file, 0} {}

  /// Moves to the next line, or returns false at the end.
  bool next();
  /// Without the blanks at its ends. It is valid until the next move.
  [[nodiscard]] std::string_view text() const { return text_; }
  /// How many blanks stood in front of it.
  [[nodiscard]] std::size_t indent() const { return indent_; }
  [[nodiscard]] Origin origin() const { return origin_; }

 private:
  std::string_view rest_;
  Origin origin_;
  std::string ascii_;
  std::string_view text_;
  std::size_t indent_ = 0;
};

/// Whether `text` has `word`, which is in lower case, anywhere and in any letter case.
inline bool mentions(std::string_view text, std::string_view word) {
  const auto matches = [](char own, char wanted) { return lower_case(own) == wanted; };
  return std::search(text.begin(), text.end(), word.begin(), word.end(), matches) != text.end();
}

}  // namespace dnfcount::dnf::plants
