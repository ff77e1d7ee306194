// GraphML. A <key> declares an attribute of nodes or edges, perhaps with a default, and <data> gives its
// value. Drawing programs add much else, which is skipped. What would change the graph and is not read is
// refused.

#include <map>
#include <unordered_set>

#include "dnf/io/networks/chances.hpp"
#include "dnf/io/psa/syntax.hpp"

namespace dnfcount::dnf::networks {
namespace {

using psa::refuse;
using psa::required;

/// Whether the element has this tag, in any namespace.
bool is_tag(const Element& element, std::string_view tag) {
  return element.tag.substr(element.tag.find(':') + 1) == tag;
}

std::vector<const Element*> children(const Element& parent, std::string_view tag) {
  std::vector<const Element*> found;
  for (const Element* child = parent.first_child; child != nullptr; child = child->next) {
    if (is_tag(*child, tag)) found.push_back(child);
  }
  return found;
}

/// The first element with this tag in what yEd writes about the looks of a node or an edge, or null.
const Element* find_drawn(const Element& part, std::string_view tag) {
  for (const Element* data : children(part, "data")) {
    if (data->first_child == nullptr) continue;
    if (const auto found = children(*data->first_child, tag); !found.empty()) return found[0];
  }
  return nullptr;
}

/// The attributes of all nodes, or of all edges. They go by their names, because NetworkX declares a second
/// key for an attribute whose values are integers here and fractions there.
class Attributes {
 public:
  /// `kind` is "node" or "edge".
  Attributes(const Element& root, std::string_view kind, std::span<const Element* const> parts,
             const SourceWarning& warn, core::Pacer& pacer) {
    std::map<std::string_view, Origin> used;
    for (const Element* key : children(root, "key")) {
      const std::string_view id = required(*key, "id");
      const std::string_view name = key->find("attr.name").value_or(id);
      const std::string_view domain = key->find("for").value_or("all");
      const bool applies = domain == kind || domain == "all";
      if (applies || !keys_.contains(id)) keys_[id] = {name, key->origin};
      for (const Element* value : applies ? children(*key, "default") : std::vector<const Element*>()) {
        if (!value->text.empty() && defaults_.emplace(name, value).second) used.emplace(name, key->origin);
      }
      pacer.step(64);
    }
    for (const Element* part : parts) {
      for (const Element* data : children(*part, "data")) {
        const std::string_view id = required(*data, "key");
        const Heading& key = keys_.try_emplace(id, Heading{id, data->origin}).first->second;
        used.emplace(key.text, key.origin);
        pacer.step(32);
      }
    }
    std::vector<Heading> headings;
    for (const auto& [name, origin] : used) {
      headings.push_back({name, origin});
      const std::string key = tables::heading_key(name);
      if (key == "name") name_ = name;
      if (key == "label" || key == core::text(kind, "label")) label_ = name;
    }
    chances_ = find_chances(headings, warn);
    if (chances_) chance_name_ = headings[chances_->column].text;
  }

  [[nodiscard]] const std::optional<std::string_view>& chance_name() const { return chance_name_; }

  [[nodiscard]] Graph::Failure failure(const Element& part) const {
    const Element* value = find(part, chance_name_);
    if (value == nullptr || is_missing(value->text)) return std::nullopt;
    return chances_->read(tables::trimmed(value->text), value->origin);
  }
  [[nodiscard]] std::string name(const Element& part) const { return text_of(own(part, name_)); }
  /// `drawn` is yEd's tag for it.
  [[nodiscard]] std::string label(const Element& part, std::string_view drawn) const {
    const Element* value = own(part, label_);
    return text_of(value != nullptr ? value : find_drawn(part, drawn));
  }
  [[nodiscard]] bool has_own_chance(const Element& part) const { return own(part, chance_name_) != nullptr; }

 private:
  static std::string text_of(const Element* value) {
    return std::string(value != nullptr ? value->text : "");
  }

  [[nodiscard]] const Element* own(const Element& part, std::optional<std::string_view> name) const {
    const Element* found = nullptr;
    for (const Element* data : name ? children(part, "data") : std::vector<const Element*>()) {
      if (keys_.at(required(*data, "key")).text != name || data->text.empty()) continue;
      if (found != nullptr && found->text != data->text)
        refuse(*data, quoted_name(*name), " has another value here already; keep one");
      found = data;
    }
    return found;
  }

  [[nodiscard]] const Element* find(const Element& part, std::optional<std::string_view> name) const {
    if (const Element* value = own(part, name); value != nullptr || !name) return value;
    const auto found = defaults_.find(*name);
    return found != defaults_.end() ? found->second : nullptr;
  }

  std::unordered_map<std::string_view, Heading> keys_;  // by id
  std::unordered_map<std::string_view, const Element*> defaults_;
  std::optional<ChanceColumn> chances_;
  // How the file spells the attributes that are read.
  std::optional<std::string_view> chance_name_;
  std::optional<std::string_view> name_;
  std::optional<std::string_view> label_;
};

class GraphmlReader {
 public:
  GraphmlReader(const SourceWarning& warn, core::Watch& watch) : warn_(warn), pacer_(watch) {}

  Graph read(const Element& root) {
    graphs_ = children(root, "graph");
    if (graphs_.empty()) refuse(root, "the file has no <graph>");
    if (graphs_.size() > 1) refuse(*graphs_[1], "a second graph starts here; give each a file of its own");
    for (std::size_t done = 0; done < graphs_.size();) collect(*graphs_[done++]);  // it adds nested ones
    add_nodes(Attributes(root, "node", nodes_, warn_, pacer_));
    add_links(Attributes(root, "edge", edges_, warn_, pacer_));
    return std::move(graph_);
  }

 private:
  /// Notes the nodes and edges of one graph, and the graphs within them.
  void collect(const Element& graph) {
    const std::string_view edgedefault = graph.find("edgedefault").value_or("undirected");
    if (!is_word(edgedefault, "directed") && !is_word(edgedefault, "undirected"))
      refuse(graph, "'edgedefault' must be 'directed' or 'undirected', not ", quoted_name(edgedefault));
    for (const Element* part = graph.first_child; part != nullptr; part = part->next, pacer_.step(64)) {
      if (is_tag(*part, "node")) {
        nodes_.push_back(part);
      } else if (is_tag(*part, "edge")) {
        edges_.push_back(part);
        directed_.push_back(is_directed(*part, is_word(edgedefault, "directed")));
        for (const char* end : {"source", "target"}) ends_.insert(required(*part, end));
      } else if (is_tag(*part, "data") || is_tag(*part, "desc")) {
        continue;
      } else {
        refuse(*part, psa::tag_of(*part), " is not read; state the graph with <node> and <edge> alone");
      }
      for (const Element* inner : children(*part, "graph")) graphs_.push_back(inner);
    }
  }

  static bool is_directed(const Element& edge, bool by_default) {
    const std::optional<std::string_view> value = edge.find("directed");
    if (!value) return by_default;
    if (is_word(*value, "true") || *value == "1") return true;
    if (is_word(*value, "false") || *value == "0") return false;
    refuse(edge, "'directed' must be 'true' or 'false', not ", quoted_name(*value));
  }

  /// A node that holds a graph is only a frame around other nodes, unless an edge ends at it.
  void add_nodes(const Attributes& attributes) {
    for (const Element* element : nodes_) {
      pacer_.step(128);
      const std::string_view id = required(*element, "id");
      if (!children(*element, "graph").empty()) {
        if (attributes.has_own_chance(*element))
          refuse(*element, "the group ", quoted_name(id),
                 " cannot fail as a whole; give its nodes probabilities");
        if (!ends_.contains(id)) continue;
      }
      const std::size_t before = graph_.nodes.size();
      Graph::Node& node = graph_.nodes[graph_.node(id, element->origin)];
      if (graph_.nodes.size() == before)
        refuse(*element, "the node of line ", node.origin.line, " has the id ", quoted_name(id),
               " too; change one");
      node.label = attributes.name(*element);
      if (node.label.empty()) node.label = attributes.label(*element, "NodeLabel");
      node.failure = attributes.failure(*element);
    }
  }

  [[nodiscard]] std::uint32_t end_of(const Element& edge, std::string_view end) const {
    const std::string id(required(edge, end));
    const auto found = graph_.numbers.find(id);
    if (found == graph_.numbers.end())
      refuse(edge, "the edge's ", end, " ", quoted_name(id),
             " is not the id of a node; correct it, or add the node");
    return found->second;
  }

  void add_links(const Attributes& attributes) {
    for (std::size_t i = 0; i < edges_.size(); ++i, pacer_.step(128)) {
      const Element& edge = *edges_[i];
      Graph::Link link{end_of(edge, "source"),   end_of(edge, "target"), directed_[i],
                       attributes.failure(edge), attributes.name(edge),  attributes.label(edge, "EdgeLabel")};
      if (attributes.chance_name() && !link.failure) {
        refuse(edge, "the edge has no ", quoted_name(*attributes.chance_name()),
               "; give it one, or give the key a <default>");
      }
      if (link.id.empty()) link.id = edge.find("id").value_or("");
      if (link.directed) warn_if_drawn_undirected(edge);
      graph_.links.push_back(std::move(link));
    }
  }

  /// yEd calls every graph directed, even one that is drawn without arrows.
  void warn_if_drawn_undirected(const Element& edge) {
    const Element* arrows = find_drawn(edge, "Arrows");
    if (arrows == nullptr || arrows->find("source") != arrows->find("target") || std::exchange(warned_, true))
      return;
    warn_(edge.origin,
          "the edge is drawn alike at both ends, but the file says that it is directed; if it is not, write "
          "edgedefault=\"undirected\" in <graph>");
  }

  const SourceWarning& warn_;
  core::Pacer pacer_;
  std::vector<const Element*> graphs_;
  std::vector<const Element*> nodes_;
  std::vector<const Element*> edges_;
  std::vector<bool> directed_;                 // by edge
  std::unordered_set<std::string_view> ends_;  // the ids at which edges end
  bool warned_ = false;
  Graph graph_;
};

}  // namespace

bool is_graphml(const Element& root) { return is_tag(root, "graphml"); }

Graph read_graphml(const Element& root, const SourceWarning& warn, core::Watch& watch) {
  return GraphmlReader(warn, watch).read(root);
}

}  // namespace dnfcount::dnf::networks
