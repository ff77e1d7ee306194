#pragma once

// A network as its file states it, and the readers that fill one. Everything here throws SourceError.

#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "core/watch.hpp"
#include "dnf/io/psa/xml.hpp"
#include "dnf/io/tables/csv_reader.hpp"

namespace dnfcount::dnf::networks {

struct Graph {
  /// The probabilities of failing and of working. A part without them never fails.
  using Failure = std::optional<ProbabilityPair>;

  struct Node {
    std::string id;
    Origin origin;  ///< where it is first named
    std::string label = {};
    Failure failure = std::nullopt;
  };
  struct Link {
    std::uint32_t from;
    std::uint32_t to;
    bool directed;
    Failure failure;
    std::string id = {};
    std::string label = {};
  };
  struct Terminal {
    std::string name;
    Origin origin;
  };

  /// The number of the node, which is added if it is new.
  std::uint32_t node(std::string_view id, Origin origin) {
    const auto [known, is_new] = numbers.try_emplace(std::string(id), nodes.size());
    if (is_new) nodes.push_back({known->first, origin});
    return known->second;
  }

  std::vector<Node> nodes;
  std::unordered_map<std::string, std::uint32_t> numbers;  ///< of the nodes, by their ids
  std::vector<Link> links;
  std::vector<Terminal> terminals;  ///< with none, all nodes are
};

/// Whether the text has RelNet's `p g` line.
bool is_relnet(std::string_view text);
/// `text` is in UTF-8, and is the first file.
Graph read_relnet(std::string_view text, const SourceWarning& warn, core::Watch& watch);

bool is_graphml(const Element& root);
Graph read_graphml(const Element& root, const SourceWarning& warn, core::Watch& watch);

/// Whether the text is a table whose headings name the two ends of a link. Headings such as "A,B" count only
/// in a file that comes alone, since a table of cut sets, which never does, could have them too.
enum class Likeness { none, if_alone, clear };
Likeness likeness_to_edge_list(std::string_view text);
/// Adds a table of links, or of nodes, to the graph.
void read_table(tables::CsvReader csv, Graph& graph, const SourceWarning& warn, core::Watch& watch);

/// The model whose events are the failures of the links and nodes. Its target is the gate "disconnected", and
/// it also has the gate "connected".
NamedModel to_model(const Graph& graph, const SourceWarning& warn, core::Watch& watch);

}  // namespace dnfcount::dnf::networks
