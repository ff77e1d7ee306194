#pragma once

// The rows and cells of a table as spreadsheets save it.

#include <optional>
#include <string>
#include <vector>

#include "dnf/io/source_error.hpp"

namespace dnfcount::dnf::tables {

struct Row {
  Origin origin;
  std::vector<std::string> cells;  ///< unquoted and trimmed, without the empty ones at the end

  /// Empty past the last.
  [[nodiscard]] std::string_view cell(std::size_t column) const {
    return column < cells.size() ? cells[column] : std::string_view();
  }
  [[nodiscard]] bool has_number() const;
};

/// A separator that stands for any run of blanks.
inline constexpr char kBlanks = ' ';
/// How many rows are looked at to find the separator and the headings.
inline constexpr std::size_t kFirstRows = 100;

/// The text of a table. It only points to that, and a copy reads on from the same place.
class Sheet {
 public:
  /// `text` is in UTF-8. Throws SourceError if it is no text at all.
  Sheet(std::string_view text, std::uint32_t file);

  /// What a first line such as "sep=;" names. Otherwise the first of the `candidates` under which most of the
  /// first rows `fit`.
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

/// Without the blanks at its ends, typographic ones too.
std::string_view trimmed(std::string_view text);
/// Whether it has only the characters of a number, in any notation.
bool looks_numeric(std::string_view cell);
/// A heading in lower case, with letters and digits alone. # becomes "no", and % "percent".
std::string heading_key(std::string_view heading);

/// Words that tell what a column holds.
using Words = std::initializer_list<std::string_view>;
bool is_any(std::string_view key, Words words);
bool has_any(std::string_view key, Words words);

}  // namespace dnfcount::dnf::tables
