#pragma once

#include <deque>
#include <unordered_map>

#include "dnf/io/psa/syntax.hpp"

namespace dnfcount::dnf::psa {

/// A scope of names: the model, a fault tree or a component.
struct Scope {
  const Scope* parent = nullptr;
  std::string path = {};  ///< with a dot at its end; empty for the model
  bool is_private = false;
  const Scope* fault_tree = nullptr;
};

enum class SymbolKind { gate, basic_event, house_event, parameter };

/// The definition of an event or a parameter.
struct Symbol {
  SymbolKind kind;
  const Element* element;  ///< for a member of a common-cause group, its mention there
  const Scope* scope;
  std::string_view name;
  bool is_private;
  std::size_t number;  ///< among the events, or the parameters
  bool in_group = false;

  [[nodiscard]] std::string path() const { return scope->path + std::string(name); }
  /// The name that results show.
  [[nodiscard]] std::string shown() const { return is_private ? path() : std::string(name); }
};

/// The definitions of one kind that have no scope, such as rules or event trees, by name.
class DefinitionTable {
 public:
  /// `kind` is for messages, as in "rule".
  explicit DefinitionTable(std::string_view kind) : kind_(kind) {}

  void add(const Element& definition);
  /// Throws SourceError, at the line of `user`, if the name is undefined.
  [[nodiscard]] const Element& find(std::string_view name, const Element& user) const;
  [[nodiscard]] bool has(std::string_view name) const { return by_name_.contains(name); }
  [[nodiscard]] const std::vector<const Element*>& all() const { return all_; }

 private:
  std::string_view kind_;
  std::unordered_map<std::string_view, const Element*> by_name_;
  std::vector<const Element*> all_;
};

/// All the definitions in a model's files, with the format's rules for looking up a name.
class SymbolTable {
 public:
  struct CommonCauseGroup {
    const Element* element;
    const Scope* scope;
    std::vector<const Symbol*> members;
  };

  struct Substitution {
    const Element* element;
    const Scope* scope;
  };

  explicit SymbolTable(core::Watch& watch) : pacer_(watch), scopes_(1) {}

  /// Takes the definitions of one file. Throws SourceError for a name that is defined twice.
  void add(const Element& root);

  /// Looks up `reference` from inside `scope`. Throws SourceError if it is undefined or of another kind.
  [[nodiscard]] const Symbol& event(const Element& reference, const Scope& scope) const;
  [[nodiscard]] const Symbol& parameter(const Element& reference, const Scope& scope) const;

  [[nodiscard]] const Scope& model_scope() const { return scopes_.front(); }
  [[nodiscard]] const std::deque<Symbol>& events() const { return events_.symbols; }
  [[nodiscard]] const std::deque<Symbol>& parameters() const { return parameters_.symbols; }

  std::vector<CommonCauseGroup> groups;
  DefinitionTable initiating_events{"initiating event"};
  DefinitionTable event_trees{"event tree"};
  DefinitionTable rules{"rule"};
  DefinitionTable consequences{"consequence"};
  DefinitionTable consequence_groups{"consequence group"};
  DefinitionTable alignments{"alignment"};
  std::vector<Substitution> substitutions;

 private:
  struct Namespace {
    std::deque<Symbol> symbols;
    std::unordered_map<std::string, const Symbol*> by_path;  // of those inside a container
    std::unordered_map<std::string_view, const Symbol*> by_public_name;

    [[nodiscard]] const Symbol* find(std::string_view name, const Scope& scope) const;
  };

  const Scope* take(const Element& element, const Scope& scope);
  const Scope& open_scope(const Element& element, const Scope& parent);
  DefinitionTable* table_for(std::string_view tag);
  Symbol& define(SymbolKind kind, const Element& element, const Scope& scope);
  void define_group(const Element& element, const Scope& scope);

  core::Pacer pacer_;
  std::deque<Scope> scopes_;
  std::unordered_map<std::string_view, const Element*> containers_;  // by path
  Namespace events_;
  Namespace parameters_;
  DefinitionTable group_names_{"common-cause group"};
};

}  // namespace dnfcount::dnf::psa
