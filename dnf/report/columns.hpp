#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <vector>

namespace dnfcount::detail {

using Cells = std::vector<std::string>;

/// The rows as lines with aligned columns, each after `prefix`. The first row has the headings, and a column
/// that has nothing under its heading is left out.
inline std::string aligned(std::span<const Cells> rows, std::string_view prefix = {}) {
  // In characters, which is a cell's width in most scripts.
  const auto width_of = [](std::string_view cell) {
    return static_cast<std::size_t>(
        std::count_if(cell.begin(), cell.end(), [](char c) { return (c & 0xc0) != 0x80; }));
  };
  std::vector<std::size_t> widths(rows[0].size());
  for (const Cells& row : rows.subspan(1)) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (!row[i].empty()) widths[i] = std::max({widths[i], width_of(row[i]), width_of(rows[0][i])});
    }
  }
  std::string out;
  for (const Cells& row : rows) {
    out += prefix;
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (widths[i] > 0) out += row[i] + std::string(widths[i] + 2 - width_of(row[i]), ' ');
    }
    out.erase(out.find_last_not_of(' ') + 1) += '\n';
  }
  return out;
}

}  // namespace dnfcount::detail
