#include "dnf/io/tables/csv_reader.hpp"

#include "dnf/io/reader.hpp"
#include "dnf/io/unicode.hpp"

namespace dnfcount::dnf::tables {

bool Row::has_number() const { return std::any_of(cells.begin(), cells.end(), looks_numeric); }

CsvReader::CsvReader(std::string_view text, std::uint32_t file) : rest_(text), origin_{file, 1} {
  if (text.find('\0') != std::string_view::npos) {
    refuse_at({file, 0}, "the file holds a NUL byte, so it is damaged or is not text; save the table as CSV");
  }
  if (rest_.ends_with('\x1a')) rest_.remove_suffix(1);  // the end of a DOS file
  const Line first = first_line(rest_);
  if (first.text.size() == 5 && is_word(first.text.substr(0, 4), "sep=") && first.text[4] != '"') {
    declared_ = first.text[4];
    rest_.remove_prefix(first.text.size() + first.ending);
    ++origin_.line;
  }
}

void CsvReader::skip_blanks(char separator) {
  while (!rest_.empty() && is_blank(rest_[0]) && (separator == kBlanks || rest_[0] != separator))
    rest_.remove_prefix(1);
}

/// Inside quotes, a quote is written twice, and a cell may have several lines.
void CsvReader::read_quoted(std::string& cell) {
  for (bool more = true; more;) {
    const std::size_t end = rest_.find('"', 1);
    if (end == std::string_view::npos) refuse_at(origin_, "a quote is opened and never closed; close it");
    const std::string_view part = rest_.substr(1, end - 1);
    origin_.line += std::count(part.begin(), part.end(), '\n');
    cell += part;
    rest_.remove_prefix(end + 1);
    more = rest_.starts_with('"');
    if (more) cell += '"';
  }
}

std::string CsvReader::read_cell(char separator) {
  std::string cell;
  skip_blanks(separator);
  if (rest_.starts_with('"')) read_quoted(cell);
  const auto ends_cell = [&](char c) {
    return is_line_end(c) || (separator == kBlanks ? is_blank(c) : c == separator);
  };
  const std::size_t size = std::find_if(rest_.begin(), rest_.end(), ends_cell) - rest_.begin();
  const std::string_view plain = rest_.substr(0, size);
  rest_.remove_prefix(size);
  return std::string(trimmed(cell.empty() ? plain : cell += plain));
}

bool CsvReader::next(char separator, Row& row) {
  for (row.cells.clear(); row.cells.empty() && !rest_.empty(); ++origin_.line) {
    row.origin = origin_;
    for (bool more = true; more;) {
      row.cells.push_back(read_cell(separator));
      more = !rest_.empty() && !is_line_end(rest_[0]);
      rest_.remove_prefix(rest_.starts_with("\r\n") ? 2 : std::min<std::size_t>(rest_.size(), 1));
    }
    while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
  }
  return !row.cells.empty();
}

std::vector<Row> CsvReader::first_rows(char separator) const {
  std::vector<Row> rows;
  CsvReader csv = *this;
  try {
    for (Row row; rows.size() < kFirstRows && csv.next(separator, row);) rows.push_back(row);
  } catch (const SourceError&) {
    // If this is the separator, the error is reported when the table is read.
  }
  return rows;
}

char CsvReader::find_separator(std::string_view candidates, bool (*fit)(const Row&, char separator)) const {
  if (declared_) return *declared_;
  std::vector<std::ptrdiff_t> scores;
  for (const char separator : candidates) {
    const std::vector<Row> rows = first_rows(separator);
    scores.push_back(std::ranges::count_if(rows, [&](const Row& row) { return fit(row, separator); }));
  }
  return candidates[std::max_element(scores.begin(), scores.end()) - scores.begin()];
}

std::string_view trimmed(std::string_view text) {
  while (text.starts_with(' ')) text.remove_prefix(1);  // the fast path
  while (text.ends_with(' ')) text.remove_suffix(1);
  const auto is_plain = [](char c) { return c > ' ' && c < 0x7f; };
  for (bool shorter = true; shorter && !text.empty() && !(is_plain(text.front()) && is_plain(text.back()));) {
    const std::size_t size = text.size();
    // The last four are the no-break space, its narrow kind, the zero-width space and the byte-order mark.
    for (const std::string_view blank :
         {" ", "\t", "\r", "\n", "\f", "\u00a0", "\u202f", "\u200b", "\ufeff"}) {
      if (text.starts_with(blank)) text.remove_prefix(blank.size());
      if (text.ends_with(blank)) text.remove_suffix(blank.size());
    }
    shorter = text.size() < size;
  }
  return text;
}

bool looks_numeric(std::string_view cell) {
  const std::string ascii = to_ascii(cell);
  const std::size_t digit = ascii.find_first_not_of("+-.,");
  return digit != std::string::npos && is_digit(ascii[digit]) &&
         ascii.find_first_not_of("0123456789+-.,eE/% ") == std::string::npos;
}

std::optional<ProbabilityPair> parse_probability(std::string_view cell, bool percent) {
  const bool has_sign = cell.ends_with('%');
  try {
    const std::string number = to_ascii(trimmed(cell.substr(0, cell.size() - (has_sign ? 1 : 0))));
    const Weight weight = parse_weight(percent || has_sign ? number + "/100" : number);
    if (weight.complement) return ProbabilityPair{weight.value, *weight.complement};
  } catch (const core::InputError&) {
    // Its message speaks of weights, so the caller gives its own.
  }
  return std::nullopt;
}

std::string heading_key(std::string_view heading) {
  std::string key;
  for (const char c : heading) {
    const char lower = lower_case(c);
    if (is_digit(c) || (lower >= 'a' && lower <= 'z') || static_cast<unsigned char>(c) >= 0x80) key += lower;
    if (c == '#') key += "no";
    if (c == '%') key += "percent";
  }
  return key;
}

bool is_any(std::string_view key, Words words) {
  return std::find(words.begin(), words.end(), key) != words.end();
}

bool has_any(std::string_view key, Words words) {
  return std::ranges::any_of(words,
                             [&](std::string_view word) { return key.find(word) != std::string_view::npos; });
}

}  // namespace dnfcount::dnf::tables
