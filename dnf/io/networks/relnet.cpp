// RelNet's format: a line `p g`, terminals after `T`, and undirected links as `e A B P`, where P is the
// probability that the link works. It states no counts, so a line that is not understood is never skipped.

#include "dnf/io/networks/chances.hpp"
#include "dnf/io/unicode.hpp"

namespace dnfcount::dnf::networks {
namespace {

/// Takes the first line off `rest`, and returns its words.
std::vector<std::string> take_words(std::string_view& rest) {
  const Line line = first_line(rest);
  rest.remove_prefix(line.text.size() + line.ending);
  const std::string plain = to_ascii(line.text);
  std::vector<std::string> words;
  for (Tokens tokens(plain); !tokens.peek().empty();) words.emplace_back(tokens.next());
  return words;
}

bool is_relnet_header(std::span<const std::string> words) {
  return words.size() >= 2 && is_word(words[0], "p") && is_word(words[1], "g");
}

/// Whether the line has no more than `used` words, apart from a comment.
bool ends_after(std::span<const std::string> words, std::size_t used) {
  return words.size() == used || is_word(words[used], "c") || words[used].starts_with('#');
}

void take_relnet_line(std::span<const std::string> words, Origin origin, Graph& graph) {
  if (is_word(words[0], "e")) {
    if (words.size() < 4 || !ends_after(words, 4))
      refuse_at(origin, "a link needs two nodes and the probability that it works, as in 'e 1 2 0.9'");
    graph.links.push_back({graph.node(words[1], origin), graph.node(words[2], origin), false,
                           ChanceColumn().read(words[3], origin)});
  } else if (is_word(words[0], "t")) {
    if (words.size() == 1)
      refuse_at(origin, "the line names no terminal; add some, or remove it to mean all");
    for (std::size_t i = 1; i < words.size() && !words[i].starts_with('#'); ++i)
      graph.terminals.push_back({words[i], origin});
  } else if (is_relnet_header(words)) {
    refuse_at(origin, "a second network starts here; give each a file of its own");
  } else {
    refuse_at(origin, "a line of a network starts with 'e', 'T' or 'c', not ", quoted_name(words[0]));
  }
}

}  // namespace

bool is_relnet(std::string_view text) {
  while (!text.empty()) {
    const std::vector<std::string> words = take_words(text);
    if (is_relnet_header(words))
      return words.size() == 2 || tables::looks_numeric(words[2]) || ends_after(words, 2);
  }
  return false;
}

Graph read_relnet(std::string_view text, const SourceWarning& warn, core::Watch& watch) {
  if (text.ends_with('\x1a')) text.remove_suffix(1);  // the end of a DOS file
  Graph graph;
  core::Pacer pacer(watch);
  bool has_header = false;
  bool has_title = false;
  for (Origin origin{0, 1}; !text.empty(); ++origin.line, pacer.step(256)) {
    const std::vector<std::string> words = take_words(text);
    if (ends_after(words, 0)) continue;
    if (!has_header && is_relnet_header(words)) {
      if (!ends_after(words, 2)) refuse_at(origin, "the header of a network is 'p g' alone; remove the rest");
      has_header = true;
    } else if (has_header || is_word(words[0], "e") || is_word(words[0], "t")) {
      take_relnet_line(words, origin, graph);
    } else if (!std::exchange(has_title, true)) {
      warn(origin, "skipped the text above the header; start each line of it with 'c'");
    }
  }
  return graph;
}

}  // namespace dnfcount::dnf::networks
