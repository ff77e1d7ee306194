#pragma once

// CSV tables as spreadsheets save them, and the readers for tables of cut sets and of basic events.

#include <optional>
#include <vector>

#include "core/watch.hpp"
#include "dnf/io/named_model.hpp"

namespace dnfcount::dnf::tables {

struct Row {
  Origin origin;
  std::vector<std::string> cells;  ///< unquoted and trimmed, without the empty ones at the end

  /// A column past the last has an empty cell.
  [[nodiscard]] std::string_view cell(std::size_t column) const {
    return column < cells.size() ? cells[column] : std::string_view();
  }
  [[nodiscard]] bool has_number() const;
};

/// A separator that stands for any run of blanks.
inline constexpr char kBlanks = ' ';
/// How many rows are looked at to find the separator and the headings.
inline constexpr std::size_t kFirstRows = 100;

/// Reads CSV row by row. It does not own the text, and a copy reads on from the same place.
class CsvReader {
 public:
  /// `text` is in UTF-8. Throws SourceError if it is no text at all.
  CsvReader(std::string_view text, std::uint32_t file);

  /// The separator that a first line such as "sep=;" declares, or else the candidate under which the most of
  /// the first rows `fit`. An earlier candidate wins a tie.
  [[nodiscard]] char find_separator(std::string_view candidates,
                                    bool (*fit)(const Row&, char separator)) const;
  /// The next row that is not empty, or false at the end. Throws SourceError for a quote that is never
  /// closed.
  bool next(char separator, Row& row);
  /// The first rows, as far as they can be read with this separator.
  [[nodiscard]] std::vector<Row> first_rows(char separator) const;
  [[nodiscard]] Origin origin() const { return origin_; }

 private:
  void skip_blanks(char separator);
  void read_quoted(std::string& cell);
  std::string read_cell(char separator);

  std::string_view rest_;
  Origin origin_;
  std::optional<char> declared_;
};

/// `text` without the blanks at its ends, including typographic ones.
std::string_view trimmed(std::string_view text);
/// Whether the cell has only the characters of a number, in any notation.
bool looks_numeric(std::string_view cell);
/// The number in the cell and its complement, or nothing unless it is from 0 to 1. It is a percentage if that
/// is stated, or if it ends in %.
std::optional<ProbabilityPair> parse_probability(std::string_view cell, bool percent);
/// A heading in lower case, with letters and digits alone. # becomes "no", and % "percent".
std::string heading_key(std::string_view heading);

/// For matching headings: whether `key` equals, or contains, one of the words.
using Words = std::initializer_list<std::string_view>;
bool is_any(std::string_view key, Words words);
bool has_any(std::string_view key, Words words);

/// Adds the events of a table of names and probabilities to `model`. If several columns could hold the names,
/// the text of the `cut_sets` decides. Throws SourceError.
void read_events(CsvReader csv, std::string_view cut_sets, NamedModel& model, const SourceWarning& warn,
                 core::Watch& watch);

/// Reads a table whose rows are cut sets of the model's events, and makes their union the model's one target.
/// Throws SourceError.
void read_cut_sets(CsvReader csv, NamedModel& model, const SourceWarning& warn, core::Watch& watch);

}  // namespace dnfcount::dnf::tables
