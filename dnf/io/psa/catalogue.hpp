#pragma once

#include <deque>
#include <unordered_map>
#include <unordered_set>

#include "dnf/io/psa/syntax.hpp"

namespace dnfcount::dnf::psa {

/// A container of definitions: the model, a fault tree or a component.
struct Scope {
  const Scope* parent = nullptr;
  std::string path = {};  ///< with a dot at its end; empty for the model
  bool is_private = false;
  const Scope* fault_tree = nullptr;
};

enum class Sort { gate, basic_event, house_event, parameter };

/// An event or a parameter, by its definition.
struct Symbol {
  Sort sort;
  const Element* element;  ///< for a member of a common-cause group, its mention there
  const Scope* scope;
  std::string_view name;
  bool is_private;
  std::size_t number;  ///< among the events, or the parameters
  bool in_group = false;

  [[nodiscard]] std::string path() const { return scope->path + std::string(name); }
  /// What results call it.
  [[nodiscard]] std::string shown() const { return is_private ? path() : std::string(name); }
};

/// Definitions of one kind that are found by a plain name.
class Register {
 public:
  /// `kind` is for messages, as in "rule".
  explicit Register(std::string_view kind) : kind_(kind) {}

  void add(const Element& definition);
  /// Blames `user` if there is none.
  [[nodiscard]] const Element& find(std::string_view name, const Element& user) const;
  [[nodiscard]] bool has(std::string_view name) const { return by_name_.contains(name); }
  [[nodiscard]] const std::vector<const Element*>& all() const { return all_; }

 private:
  std::string_view kind_;
  std::unordered_map<std::string_view, const Element*> by_name_;
  std::vector<const Element*> all_;
};

/// All the definitions of a model's files, and the rules by which a name finds one.
class Catalogue {
 public:
  struct CommonCauseGroup {
    const Element* element;
    const Scope* scope;
    std::vector<const Symbol*> members;
  };

  explicit Catalogue(core::Watch& watch) : pacer_(watch), scopes_(1) {}

  /// Takes the definitions of one file. Throws SourceError for a name that is defined twice.
  void add(const Element& root);

  /// What `reference` names from inside `scope`. Throws SourceError if there is none, or it is of another
  /// sort.
  [[nodiscard]] const Symbol& event(const Element& reference, const Scope& scope) const;
  [[nodiscard]] const Symbol& parameter(const Element& reference, const Scope& scope) const;

  [[nodiscard]] const Scope& model_scope() const { return scopes_.front(); }
  [[nodiscard]] const std::deque<Symbol>& events() const { return events_.symbols; }
  [[nodiscard]] const std::deque<Symbol>& parameters() const { return parameters_.symbols; }
  [[nodiscard]] const std::vector<CommonCauseGroup>& groups() const { return groups_; }
  [[nodiscard]] const Register& initiating_events() const { return initiating_events_; }
  [[nodiscard]] const Register& event_trees() const { return event_trees_; }
  [[nodiscard]] const Register& rules() const { return rules_; }

 private:
  struct Namespace {
    std::deque<Symbol> symbols;
    std::unordered_map<std::string, const Symbol*> by_path;  // of those inside a container
    std::unordered_map<std::string_view, const Symbol*> by_public_name;

    [[nodiscard]] const Symbol* find(std::string_view name, const Scope& scope) const;
  };

  const Scope* take(const Element& element, const Scope& scope);
  const Scope& open_scope(const Element& element, const Scope& parent);
  Symbol& define(Sort sort, const Element& element, const Scope& scope);
  void define_group(const Element& element, const Scope& scope);

  core::Pacer pacer_;
  std::deque<Scope> scopes_;
  std::unordered_map<std::string_view, const Element*> containers_;  // by path
  Namespace events_;
  Namespace parameters_;
  std::vector<CommonCauseGroup> groups_;
  Register group_names_{"common-cause group"};
  Register initiating_events_{"initiating event"};
  Register event_trees_{"event tree"};
  Register rules_{"rule"};
};

}  // namespace dnfcount::dnf::psa
