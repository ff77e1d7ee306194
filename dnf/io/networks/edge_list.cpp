// Tables of links and of nodes. The headings say what each column holds, and columns with other headings are
// skipped. Every row below the headings counts, since a link that was lost would change the result unseen.

#include <set>

#include "dnf/io/networks/chances.hpp"
#include "dnf/io/unicode.hpp"

namespace dnfcount::dnf::networks {
namespace {

using tables::CsvReader;
using tables::Row;
using tables::Words;

constexpr std::size_t kNoColumn = ~std::size_t{0};
constexpr std::string_view kSeparators = "\t;,| ";

/// The key of a heading, without the "#" that numpy and others put in front of a table's first.
std::string column_key(std::string_view heading) {
  return tables::heading_key(heading.substr(heading.starts_with('#') ? 1 : 0));
}

/// The last kind is the fence around a table that was copied from Markdown.
bool is_comment(const Row& row) {
  return row.cell(0) == "#" || row.cell(0).starts_with("# ") || row.cell(0).starts_with("```");
}

/// The column of the first of the `words` that is a heading.
std::size_t find_column(const Row& headings, Words words) {
  for (const std::string_view word : words) {
    const auto found = std::ranges::find(headings.cells, word, column_key);
    if (found != headings.cells.end()) return found - headings.cells.begin();
  }
  return kNoColumn;
}

/// The columns of a link's two ends, which are headed like "source" and "target", or "Node A" and "Node B".
std::optional<std::array<std::size_t, 2>> find_ends(const Row& headings) {
  constexpr std::string_view kPairs[][2] = {{"source", "target"},
                                            {"source", "destination"},
                                            {"source", "dest"},
                                            {"source", "sink"},
                                            {"from", "to"},
                                            {"src", "dst"},
                                            {"src", "dest"},
                                            {"origin", "destination"},
                                            {"start", "end"},
                                            {"tail", "head"},
                                            {"u", "v"},
                                            {"a", "b"},
                                            {"a", "z"},
                                            {"i", "j"},
                                            {"f", "t"},
                                            {"0", "1"},
                                            {"1", "2"}};
  if (is_word(Tokens(headings.cell(0)).next(), "c")) return std::nullopt;  // a comment of a numbered formula
  std::vector<std::string> keys;
  for (const std::string& heading : headings.cells) {
    std::string& key = keys.emplace_back(column_key(heading));
    if (std::ranges::all_of(key, is_digit)) key.clear();
    for (const std::string_view noun :
         {"id", "name", "node", "vertex", "bus", "site", "station", "city", "endpoint", "end"}) {
      if (key.size() > noun.size() && key.ends_with(noun)) key.erase(key.size() - noun.size());
      if (key.size() > noun.size() && key.starts_with(noun)) key.erase(0, noun.size());
    }
  }
  for (const auto& pair : kPairs) {
    const std::size_t from = std::ranges::find(keys, pair[0]) - keys.begin();
    const std::size_t to = std::ranges::find(keys, pair[1]) - keys.begin();
    if (std::max(from, to) < keys.size()) return std::array{from, to};
  }
  return std::nullopt;
}

std::size_t find_node_column(const Row& headings) {
  return find_column(headings, {"id", "nodeid", "node", "nodename", "name", "vertex", "bus", "busid", "site",
                                "station", "city", "label"});
}

/// A table's separator, and the row of its headings.
struct Layout {
  char separator;
  Row headings;
  bool has_numbers = false;  ///< in the row below
};

/// The headings are the first row that `fits`. Blanks are tried as the separator last. A row with a row of
/// several cells below it is preferred, because a title such as "Links, from, to" could fit too.
std::optional<Layout> find_layout(const CsvReader& csv, bool (*fits)(const Row&, char separator)) {
  std::optional<Layout> first;
  for (const char separator : kSeparators) {
    const std::vector<Row> rows = csv.first_rows(separator);
    for (auto row = rows.begin(); row != rows.end() && (separator != tables::kBlanks || !first); ++row) {
      if (!fits(*row, separator)) continue;
      const auto below = std::find_if(row + 1, rows.end(), [](const Row& next) { return !is_comment(next); });
      if (below != rows.end() && below->cells.size() > 1 && !fits(*below, separator))
        return Layout{separator, *row, below->has_number()};
      if (!first) first = {separator, *row};
    }
  }
  return first;
}

/// Between blanks the two headings have to be neighbours, as they are not in a title "Links from A to B".
bool heads_links(const Row& row, char separator) {
  const auto ends = row.has_number() ? std::nullopt : find_ends(row);
  return ends && (separator != tables::kBlanks || (*ends)[1] == (*ends)[0] + 1);
}

bool heads_nodes(const Row& row, char /*separator*/) {
  return row.cells.size() > 1 && find_node_column(row) != kNoColumn;
}

/// A name without what often differs by a slip: its letter case, a mark at its end, the ".0" that a data
/// frame adds to whole numbers, and whether an accent is a character of its own. Accented letters all become
/// "?".
std::string spelling_key(std::string_view name) {
  if (name.ends_with(".0")) name.remove_suffix(2);
  std::string key;
  name = name.substr(0, name.find_last_not_of(".,;:") + 1);
  for (std::size_t at = 0; at < name.size(); ++at) {
    const auto byte = static_cast<unsigned char>(name[at]);
    const bool is_accent = byte == 0xcc && !key.empty();
    const bool is_accented = is_accent || (byte >= 0xc3 && byte <= 0xc5);
    if (is_accent) key.pop_back();
    key += is_accented ? '?' : lower_case(name[at]);
    at += is_accented ? 1 : 0;
  }
  return key;
}

class TableReader {
 public:
  TableReader(Layout layout, bool has_links, Graph& graph, const SourceWarning& warn)
      : layout_(std::move(layout)), graph_(graph), warn_(warn), old_nodes_(graph.nodes.size()) {
    Row& row = layout_.headings;
    if (layout_.separator == tables::kBlanks && row.cell(0) == "#") row.cells.erase(row.cells.begin());
    std::vector<Heading> headings;
    headings.reserve(row.cells.size());
    for (const std::string& cell : row.cells) headings.push_back({cell, row.origin});
    chances_ = find_chances(headings, warn);
    if (has_links) {
      ends_ = find_ends(row).value();
      id_ =
          find_column(row, {"id", "linkid", "edgeid", "lineid", "link", "edge", "line", "name", "linkname"});
      direction_ = find_column(row, {"directed", "isdirected", "direction", "oneway", "unidirectional"});
      if (const std::size_t opposite = find_column(row, {"undirected", "bidirectional", "twoway"});
          opposite != kNoColumn) {
        refuse_at(row.origin, "the column ", quoted_name(row.cell(opposite)),
                  " is not read; replace it by its opposite, 'directed'");
      }
      type_ = find_column(row, {"type"});
    } else {
      ends_ = {find_node_column(row), kNoColumn};
    }
    label_ = find_column(row, {"label", "name", "description"});
    if (!has_links && !chances_ && (label_ == kNoColumn || label_ == ends_[0])) {
      refuse_at(row.origin, "no column gives the nodes' probabilities; head it 'availability' or 'failure'");
    }
  }

  void read(CsvReader csv, core::Pacer& pacer) {
    const std::size_t old_links = graph_.links.size();
    for (Row row; csv.next(layout_.separator, row); pacer.step(256)) {
      if (row.origin.line <= layout_.headings.origin.line || is_remark(row)) continue;
      if (row.cells.size() > layout_.headings.cells.size()) {
        refuse_at(row.origin,
                  "the row has more cells than there are headings; put quotes around a cell with ",
                  layout_.separator == ',' ? "a comma in it, also a decimal one" : "the separator in it");
      }
      if (row.cell(ends_[0]).empty()) {
        refuse_at(row.origin, "the row has no node under ", quoted_name(layout_.headings.cell(ends_[0])),
                  "; add one, or start the row with # to make it a comment");
      }
      if (row.cell(ends_[1]).empty()) {
        take_node(row);
      } else {
        take_link(row);
      }
    }
    warn_of_lone_nodes();
    warn_of_like_names(pacer);
    warn_of_both_directions(std::span(graph_.links).subspan(old_links), pacer);
  }

 private:
  [[nodiscard]] std::string_view chance_in(const Row& row) const {
    return chances_ ? row.cell(chances_->column) : std::string_view();
  }

  /// A comment, or the headings again where tables were joined. "#1" may be the name of a node or a link.
  [[nodiscard]] bool is_remark(const Row& row) const {
    const std::string_view first = row.cell(0);
    if (row.cells == layout_.headings.cells || is_comment(row)) return true;
    if (!first.starts_with('#') || (first.size() > 1 && is_digit(first[1]))) return false;
    if (row.cells.size() == 1) return true;
    refuse_at(
        row.origin, quoted_name(first),
        " could be a name or start a comment; put a blank after the # of a comment, or drop it from a name");
  }

  [[nodiscard]] bool is_directed(const Row& row) const {
    if (is_word(row.cell(type_), "directed") && row.cell(direction_).empty()) return true;
    const std::string word = tables::heading_key(row.cell(direction_));
    if (tables::is_any(word, {"true", "yes", "y", "directed", "oneway", "forward"}) ||
        row.cell(direction_) == "1")
      return true;
    if (row.cell(direction_).empty() ||
        tables::is_any(word, {"false", "no", "n", "0", "undirected", "twoway", "both", "bidirectional"}))
      return false;
    refuse_at(row.origin, quoted_name(row.cell(direction_)), " under ",
              quoted_name(layout_.headings.cell(direction_)),
              " has to be 'directed' or 'undirected', or 'yes' or 'no'");
  }

  void take_link(const Row& row) {
    if (chances_ && chance_in(row).empty()) {
      refuse_at(row.origin, "the link has no probability under ",
                quoted_name(layout_.headings.cell(chances_->column)), "; write ",
                chances_->of_working ? "100%" : "0", " if it never fails");
    }
    const std::string id(row.cell(id_));
    // Two rows with one name could be meant as one link, whose parts fail together.
    if (!id.empty()) {
      if (const auto [known, is_new] = id_lines_.try_emplace(id, row.origin.line); !is_new) {
        refuse_at(row.origin, quoted_name(id), " names the link of line ", known->second,
                  " too; give each link its own name, or head the column 'label'");
      }
    }
    graph_.links.push_back(
        {graph_.node(row.cell(ends_[0]), row.origin), graph_.node(row.cell(ends_[1]), row.origin),
         is_directed(row),
         chances_ ? Graph::Failure(chances_->read(chance_in(row), row.origin)) : std::nullopt, id,
         std::string(row.cell(label_))});
  }

  void take_node(const Row& row) {
    const std::string& id = row.cells[ends_[0]];
    if (tables::is_any(column_key(id), {"total", "sum"}) && !graph_.numbers.contains(id))
      return warn_(row.origin, "skipped this row of totals");
    Graph::Node& node = graph_.nodes[graph_.node(id, row.origin)];
    if (!row.cell(label_).empty()) node.label = row.cell(label_);
    if (is_missing(chance_in(row))) return;
    const ProbabilityPair failure = chances_->read(chance_in(row), row.origin);
    if (node.failure && *node.failure != failure)
      refuse_at(row.origin, "the node ", quoted_name(node.id), " has another probability already; keep one");
    node.failure = failure;
  }

  // A table declares no nodes, so a slip of the pen makes a new one. The warnings below point out the first.

  void warn_of_lone_nodes() const {
    std::vector<bool> linked(graph_.nodes.size());
    for (const Graph::Link& link : graph_.links) linked[link.from] = linked[link.to] = true;
    const std::size_t lone = std::find(linked.begin() + old_nodes_, linked.end(), false) - linked.begin();
    if (lone == linked.size()) return;
    warn_(graph_.nodes[lone].origin,
          core::text("the node ", quoted_name(graph_.nodes[lone].id), " has no link"));
  }

  void warn_of_like_names(core::Pacer& pacer) const {
    std::unordered_map<std::string, std::size_t> first_like;
    for (std::size_t number = 0; number < graph_.nodes.size(); ++number, pacer.step(64)) {
      const Graph::Node& node = graph_.nodes[number];
      const auto [like, is_new] = first_like.try_emplace(spelling_key(node.id), number);
      if (is_new || number < old_nodes_) continue;
      return warn_(node.origin,
                   core::text("took ", quoted_name(node.id), " and ",
                              quoted_name(graph_.nodes[like->second].id), " for different nodes"));
    }
  }

  /// Some programs list an undirected link once for each direction, which would double it here.
  void warn_of_both_directions(std::span<const Graph::Link> links, core::Pacer& pacer) const {
    if (links.empty() || direction_ != kNoColumn) return;
    const auto [from, to] = std::pair(links[0].from, links[0].to);
    bool is_reversed = false;
    for (const Graph::Link& link : links) is_reversed = is_reversed || (link.from == to && link.to == from);
    if (!is_reversed) return;
    std::set<std::pair<std::uint32_t, std::uint32_t>> pairs;
    for (const Graph::Link& link : links) {
      pairs.emplace(link.from, link.to);
      pacer.step(64);
    }
    const auto is_doubled = [&](const Graph::Link& link) {
      pacer.step(64);
      return !link.directed && pairs.contains({link.to, link.from});
    };
    if (pairs.size() == 1 || !std::ranges::all_of(links, is_doubled)) return;
    warn_(
        layout_.headings.origin,
        "every link is listed in both directions, and the two rows are taken for parallel links; if they are "
        "not, remove one, or add a column 'directed'");
  }

  Layout layout_;
  Graph& graph_;
  const SourceWarning& warn_;
  std::size_t old_nodes_;              // how many came from earlier files
  std::array<std::size_t, 2> ends_{};  // a table of nodes has only the first
  std::optional<ChanceColumn> chances_;
  std::size_t id_ = kNoColumn;
  std::size_t label_ = kNoColumn;
  std::size_t direction_ = kNoColumn;
  std::size_t type_ = kNoColumn;  // Gephi's, which may say "Directed"
  std::unordered_map<std::string, std::uint64_t> id_lines_;
};

}  // namespace

// "BUS-A,BUS-B" and "A,B,Q" may be cut sets, so headings have to be the usual ones, or to have numbers below.
Likeness likeness_to_edge_list(std::string_view text) {
  if (text.find('\0') != std::string_view::npos) return Likeness::none;
  const std::optional<Layout> layout = find_layout(CsvReader(text, 0), heads_links);
  if (!layout) return Likeness::none;
  const std::string from = column_key(layout->headings.cell(find_ends(layout->headings).value()[0]));
  if (from == "source" || from == "from") return Likeness::clear;
  if (!layout->has_numbers) return Likeness::none;
  return from.size() > 1 ? Likeness::clear : Likeness::if_alone;
}

void read_table(CsvReader csv, Graph& graph, const SourceWarning& warn, core::Watch& watch) {
  std::optional<Layout> layout = find_layout(csv, heads_links);
  const bool has_links = layout.has_value();
  if (!has_links) layout = find_layout(csv, heads_nodes);
  if (!layout) {
    refuse_at({csv.origin().file, 0},
              "a network's table of nodes needs the headings 'node', and 'availability' or 'failure'");
  }
  core::Pacer pacer(watch);
  TableReader(std::move(*layout), has_links, graph, warn).read(csv, pacer);
}

}  // namespace dnfcount::dnf::networks
