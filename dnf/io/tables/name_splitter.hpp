#pragma once

#include <algorithm>
#include <unordered_map>
#include <vector>

#include "core/watch.hpp"
#include "dnf/io/source_error.hpp"

namespace dnfcount::dnf::tables {

/// Reads a cell as the names of a model's events, joined by `*`, `.`, `&` or commas, and perhaps negated.
class NameSplitter {
 public:
  /// The model's names must outlive the splitter.
  NameSplitter(const NamedModel& model, core::Watch& watch);

  /// Whether there is any way to read it so.
  bool is_names(std::string_view cell) { return split(cell) > 0; }
  /// Whether that holds of any of the cells.
  bool has_names(std::span<const std::string> cells) {
    return std::any_of(cells.begin(), cells.end(), [&](const std::string& cell) { return is_names(cell); });
  }
  /// Appends its literals. Throws SourceError unless there is just one way.
  void append(std::string_view cell, Origin origin, std::vector<Literal>& literals);
  /// Whether the last cell started with a bracket that is no part of a name.
  [[nodiscard]] bool opened_bracket() const { return opened_bracket_; }

 private:
  /// The ways to read a cell up to some mark, as far as 2, and the last name of one.
  struct Prefix {
    std::size_t end;
    int ways = 0;
    std::size_t before = 0;  // the prefix without that name
    Literal literal = 0;
    std::size_t resume = std::string_view::npos;  // the last mark before the next name
  };

  int split(std::string_view cell);
  int split_at(std::string_view cell, std::string_view marks);
  int look_up(std::string_view piece, Literal& literal) const;

  std::unordered_map<std::string_view, Variable> events_;
  std::size_t most_marks_ = 0;  // in one name
  bool opened_bracket_ = false;
  core::Pacer pacer_;
  std::vector<Prefix> prefixes_;
};

}  // namespace dnfcount::dnf::tables
