// The symbol table of an Open-PSA model. Definitions may stand in any order and any file, so all are gathered
// before any is used. A public one is found by its name from anywhere. Every definition is found by its path
// from a container that encloses the reference: the innermost such container wins, and the model is the
// outermost. A name may have dots of its own, as in XFTA's dialect, unless it then equals another's path.

#include "dnf/io/psa/symbol_table.hpp"

namespace dnfcount::dnf::psa {
namespace {

/// Paths are limited, since each definition stores its own, and each reference tries every enclosing
/// container.
constexpr std::size_t kLongestPath = 1000;

[[noreturn]] void refuse_twice(std::string_view kind, std::string_view name, const Element& second,
                               const Element& first) {
  refuse(second, "the ", kind, " ", quoted_name(name), " is defined twice, first on line ", first.origin.line,
         first.origin.file == second.origin.file ? "" : " of an earlier file", "; rename or remove one");
}

bool has_private_role(const Element& element, const Scope& scope) {
  const std::string_view role = element.find("role").value_or(scope.is_private ? "private" : "public");
  if (role != "private" && role != "public")
    refuse(element, "a role is private or public, not ", quoted_name(role));
  return role == "private";
}

std::string_view tag_for(SymbolKind kind) {
  return kind == SymbolKind::gate ? "gate" : kind == SymbolKind::basic_event ? "basic-event" : "house-event";
}

}  // namespace

void DefinitionTable::add(const Element& definition) {
  const auto [known, is_new] = by_name_.emplace(identifier(definition), &definition);
  if (!is_new) refuse_twice(kind_, known->first, definition, *known->second);
  all_.push_back(&definition);
}

const Element& DefinitionTable::find(std::string_view name, const Element& user) const {
  const auto known = by_name_.find(name);
  if (known == by_name_.end())
    refuse(user, "the ", kind_, " ", quoted_name(name), " is undefined; define it, or correct the name");
  return *known->second;
}

void SymbolTable::add(const Element& root) {
  if (root.tag != "opsa-mef" && root.tag != "open-psa")
    refuse(root, "the XML starts with ", tag_of(root), ", but an Open-PSA model starts with <opsa-mef>");
  // The next definition in each open container.
  std::vector<std::pair<const Element*, const Scope*>> open = {{first_content(root), &model_scope()}};
  while (!open.empty()) {
    const auto [element, scope] = open.back();
    if (element == nullptr) {
      open.pop_back();
      continue;
    }
    open.back().first = next_content(*element);
    pacer_.step(64);
    if (const Scope* inner = take(*element, *scope)) open.emplace_back(first_content(*element), inner);
  }
}

/// Returns the scope of the element's contents, if it is a container.
const Scope* SymbolTable::take(const Element& element, const Scope& scope) {
  const std::string_view tag = element.tag;
  const bool outermost = scope.parent == nullptr;
  if (tag == (outermost ? "define-fault-tree" : "define-component")) return &open_scope(element, scope);
  if (tag == "model-data" && outermost) {
    allow(element, {});
    return &scope;
  }
  if (tag == "define-gate" || tag == "define-basic-event" || tag == "define-house-event") {
    allow(element, {"name", "role"});
    define(tag == "define-gate"          ? SymbolKind::gate
           : tag == "define-basic-event" ? SymbolKind::basic_event
                                         : SymbolKind::house_event,
           element, scope);
  } else if (tag == "define-parameter") {
    allow(element, {"name", "role", "unit"});
    define(SymbolKind::parameter, element, scope);
  } else if (tag == "define-CCF-group") {
    define_group(element, scope);
  } else if (tag == "define-initiating-event" && outermost) {
    allow(element, {"name", "event-tree"});
    initiating_events.add(element);
  } else if (tag == "define-substitution") {
    allow(element, {"name", "type"});
    substitutions.push_back({&element, &scope});
  } else if (DefinitionTable* table = table_for(tag); table != nullptr && outermost) {
    allow(element, {"name"});
    table->add(element);
  } else {
    refuse_element(element, outermost ? "a model" : "a fault tree");
  }
  return nullptr;
}

DefinitionTable* SymbolTable::table_for(std::string_view tag) {
  if (tag == "define-event-tree") return &event_trees;
  if (tag == "define-rule") return &rules;
  if (tag == "define-consequence") return &consequences;
  if (tag == "define-consequence-group") return &consequence_groups;
  return tag == "define-alignment" ? &alignments : nullptr;
}

const Scope& SymbolTable::open_scope(const Element& element, const Scope& parent) {
  allow(element, {"name", "role"});
  Scope& scope = scopes_.emplace_back(
      Scope{&parent, core::text(parent.path, identifier(element), "."), has_private_role(element, parent)});
  if (scope.path.size() > kLongestPath)
    refuse(element, "the path of this container is longer than the limit of ", kLongestPath, " characters");
  scope.fault_tree = parent.fault_tree != nullptr ? parent.fault_tree : &scope;
  const auto [known, is_new] = containers_.emplace(scope.path, &element);
  if (!is_new)
    refuse_twice(parent.parent == nullptr ? "fault tree" : "component", identifier(element), element,
                 *known->second);
  return scope;
}

Symbol& SymbolTable::define(SymbolKind kind, const Element& element, const Scope& scope) {
  Namespace& space = kind == SymbolKind::parameter ? parameters_ : events_;
  const bool is_private = has_private_role(element, scope);
  if (is_private && scope.parent == nullptr)
    refuse(element, "a private definition needs a fault tree to be private to; make it public");
  Symbol& symbol = space.symbols.emplace_back(
      Symbol{kind, &element, &scope, identifier(element), is_private, space.symbols.size()});
  const auto enter = [&](auto& table, auto key) {
    const auto [known, is_new] = table.emplace(std::move(key), &symbol);
    if (!is_new)
      refuse_twice(kind == SymbolKind::parameter ? "parameter" : "event", symbol.name, element,
                   *known->second->element);
  };
  if (!is_private) enter(space.by_public_name, symbol.name);
  if (scope.parent != nullptr) enter(space.by_path, symbol.path());
  // A name with a dot is entered as a path too, so that it cannot be mistaken for one.
  if (!is_private && symbol.name.find('.') != std::string_view::npos)
    enter(space.by_path, std::string(symbol.name));
  return symbol;
}

// A member of a common-cause group is defined by being listed in the group.
void SymbolTable::define_group(const Element& element, const Scope& scope) {
  allow(element, {"name", "model"});
  if (!scope.is_private) group_names_.add(element);
  CommonCauseGroup& group = groups.emplace_back(CommonCauseGroup{&element, &scope, {}});
  for (const Element* part : contents(element)) {
    if (part->tag != "members") continue;
    allow(*part, {});
    for (const Element* member : contents(*part)) {
      if (member->tag != "basic-event") refuse_element(*member, "the members of a common-cause group");
      allow(*member, {"name"});
      expect_arguments(*member, 0, 0);
      Symbol& symbol = define(SymbolKind::basic_event, *member, scope);
      symbol.in_group = true;
      group.members.push_back(&symbol);
      pacer_.step(64);
    }
  }
}

const Symbol* SymbolTable::Namespace::find(std::string_view name, const Scope& scope) const {
  std::string path;
  for (const Scope* from = &scope; from != nullptr; from = from->parent) {
    const auto known = by_path.find(path.assign(from->path).append(name));
    // A plain name reaches a private definition only in its own container.
    const bool reaches = from == &scope || name.find('.') != std::string_view::npos;
    if (known != by_path.end() && reaches) return known->second;
  }
  const auto known = by_public_name.find(name);
  return known != by_public_name.end() ? known->second : nullptr;
}

const Symbol& SymbolTable::event(const Element& reference, const Scope& scope) const {
  const std::string_view name = required(reference, "name");
  const std::string_view wanted = reference.tag == "event" ? reference.find("type").value_or("event")
                                  : reference.tag == "set-house-event" ? "house-event"
                                                                       : reference.tag;
  const auto fits = [&](const Symbol* symbol) {
    return symbol != nullptr && (wanted == "event" || wanted == tag_for(symbol->kind));
  };
  const Symbol* nearest = events_.find(name, scope);
  if (fits(nearest)) return *nearest;
  // A private event of another kind does not hide a public one.
  if (const Symbol* outer = events_.find(name, model_scope()); fits(outer)) return *outer;
  if (nearest != nullptr) {
    refuse(reference, quoted_name(name), " is defined as a ", tag_for(nearest->kind), ", but used as ",
           quoted_name(wanted), "; correct one of them");
  }
  for (const Symbol& symbol : events_.symbols) {
    if (symbol.name == name)
      refuse(reference, quoted_name(name), " is undefined here, since it is private; write ",
             quoted_name(symbol.path()));
  }
  refuse(reference, "the ", printable(wanted), " ", quoted_name(name), " is undefined",
         core::Advice{"define it, correct the name"}, Remedy::add_file);
}

const Symbol& SymbolTable::parameter(const Element& reference, const Scope& scope) const {
  const std::string_view name = required(reference, "name");
  if (const Symbol* symbol = parameters_.find(name, scope)) return *symbol;
  refuse(reference, "the parameter ", quoted_name(name), " is undefined",
         core::Advice{"define it, correct the name"}, Remedy::add_file);
}

}  // namespace dnfcount::dnf::psa
