// Names may themselves contain the marks that join them, as "V1.2" does. So a cell is not cut at every mark.
// Instead, the ways to read it as known names are counted from left to right, and there has to be exactly
// one.

#include "dnf/io/tables/name_splitter.hpp"

#include "dnf/io/tables/sheet.hpp"
#include "dnf/io/unicode.hpp"

namespace dnfcount::dnf::tables {
namespace {

constexpr std::string_view kMarks = "*.&,";
/// These are tried only on a cell that the others cannot split.
constexpr std::string_view kMarksAndBlanks = "*.&, \t\n";

bool is_negation(char c) { return c == '/' || c == '~' || c == '!'; }

bool opens_bracket(std::string_view cell) { return cell.find_first_of("{[(") == 0; }

/// As in "{A, B}", which commas may have cut into two cells.
std::string_view without_brackets(std::string_view cell) {
  if (opens_bracket(cell)) cell.remove_prefix(1);
  if (cell.ends_with('}') || cell.ends_with(']') || cell.ends_with(')')) cell.remove_suffix(1);
  return trimmed(cell);
}

}  // namespace

NameSplitter::NameSplitter(const NamedModel& model, core::Watch& watch) : pacer_(watch) {
  for (const auto& [name, named] : model.names) {
    if (model.instance.gates.has(named.node)) continue;
    events_.emplace(name, named.node);
    const auto marks = std::count_if(
        name.begin(), name.end(), [](char c) { return kMarksAndBlanks.find(c) != std::string_view::npos; });
    most_marks_ = std::max<std::size_t>(most_marks_, marks);
    pacer_.step(32);
  }
}

/// Returns in how many ways the piece is one name.
int NameSplitter::look_up(std::string_view piece, Literal& literal) const {
  int ways = 0;
  const auto attempt = [&](std::string_view name, bool negated) {
    const auto found = events_.find(name);
    if (found == events_.end()) return;
    literal = make_literal(found->second, negated);
    ++ways;
  };
  attempt(piece, false);
  if (!piece.empty() && is_negation(piece[0])) attempt(trimmed(piece.substr(1)), true);
  return ways;
}

int NameSplitter::split_at(std::string_view cell, std::string_view marks) {
  prefixes_.assign(1, {std::string_view::npos, 1});  // so that the first name starts at 0
  for (std::size_t start = 0; start <= cell.size();) {
    Prefix prefix{std::min(cell.find_first_of(marks, start), cell.size())};
    // Nothing stands between the marks of "A && B" or "A  B". At the end of a cell, that hints at a lost
    // name.
    const bool skipped =
        start > 0 && prefix.end < cell.size() && trimmed(cell.substr(start, prefix.end - start)).empty();
    start = prefix.end + 1;
    if (skipped) {
      prefixes_.back().resume = prefix.end;
      continue;
    }
    prefix.resume = prefix.end;
    // A name spans at most its own marks, and a blank after a negation.
    for (std::size_t before = prefixes_.size();
         before-- > 0 && prefixes_.size() - before <= most_marks_ + 2;) {
      const Prefix& earlier = prefixes_[before];
      pacer_.step(16);
      if (earlier.ways == 0) continue;
      const std::size_t begin = earlier.resume + 1;
      Literal literal = 0;
      const int ways = look_up(trimmed(cell.substr(begin, prefix.end - begin)), literal);
      if (ways > 0)
        prefix = {prefix.end, std::min(prefix.ways + ways * earlier.ways, 2), before, literal, prefix.end};
    }
    prefixes_.push_back(prefix);
  }
  return prefixes_.back().ways;
}

int NameSplitter::split(std::string_view cell) {
  const int ways = split_at(cell, kMarks);
  opened_bracket_ = ways == 0 && opens_bracket(cell);
  return ways > 0 ? ways : split_at(without_brackets(cell), kMarksAndBlanks);
}

void NameSplitter::append(std::string_view cell, Origin origin, std::vector<Literal>& literals) {
  const int ways = split(cell);
  if (ways > 1) {
    refuse_at(origin, quoted_name(cell),
              " can be split into events in two ways; rename an event, so that its name has "
              "none of * . & , in it and none of / ~ ! in front");
  }
  if (ways == 1 && cell.ends_with(".0") && looks_numeric(cell) && !events_.contains(cell)) {
    refuse_at(origin, quoted_name(cell),
              " could be one event's number or two events; write whole numbers, and join them with *");
  }
  if (ways == 0) {
    split_at(cell, kMarks);
    std::size_t known = prefixes_.size() - 1;
    while (prefixes_[known].ways == 0) --known;
    const std::size_t begin = prefixes_[known].resume + 1;
    const std::string_view name = trimmed(cell.substr(begin, prefixes_[known + 1].end - begin));
    if (name.empty())
      refuse_at(origin, "a name is missing in ", quoted_name(cell), "; each cut set has to be on one line");
    if (looks_numeric(cell)) {
      refuse_at(origin, quoted_name(cell),
                " is not an event; if its column holds ranks or probabilities, head it so");
    }
    refuse_at(origin, quoted_name(name), name == cell ? "" : core::text(" in ", quoted_name(cell)),
              " is not an event with a probability; correct it, or add it to the events");
  }
  for (std::size_t at = prefixes_.size() - 1; at > 0; at = prefixes_[at].before)
    literals.push_back(prefixes_[at].literal);
}

}  // namespace dnfcount::dnf::tables
