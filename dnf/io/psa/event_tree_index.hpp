#pragma once

#include "dnf/io/psa/logic.hpp"

namespace dnfcount::dnf::psa {

/// A model's event trees and rules, checked whole, with their names and formulas resolved.
class EventTreeIndex {
 public:
  /// Throws SourceError for any fault, also in a part that no path reaches.
  EventTreeIndex(const Catalogue& catalogue, Logic& logic, Evaluator& evaluator, core::Watch& watch);

  /// The definition that a <branch>, <sequence>, <rule> or <event-tree> names. For the last, its
  /// <initial-state>.
  [[nodiscard]] const Element& definition(const Element& reference) const {
    return *definitions_.at(&reference);
  }
  [[nodiscard]] const Element& initial_state(const Element& tree) const {
    return *trees_.at(&tree).initial_state;
  }
  /// The node of a <collect-formula>, or the house event of a <set-house-event>.
  [[nodiscard]] Literal node(const Element& instruction) const { return nodes_.at(&instruction); }
  /// How many names and formulas the trees hold.
  [[nodiscard]] double size() const { return static_cast<double>(definitions_.size() + nodes_.size()); }
  /// Whether some sequence links to the tree.
  [[nodiscard]] bool is_linked(const Element& tree) const { return linked_.contains(&tree); }

 private:
  struct Tree {
    Register functional_events{"functional event"};
    Register sequences{"sequence"};
    Register branches{"branch"};
    const Element* initial_state = nullptr;
  };
  /// A definition's contents, and what they may be.
  struct Body {
    const Element* owner;  // the definition that they are in
    const Tree* tree;      // null in a rule
    const Element* element;
  };

  void index_tree(const Element& element);
  void check(const Element& definition, const Tree* tree);
  void check_branch(const Body& body);
  void check_instruction(const Body& body, const Element& instruction);
  void check_fork(const Body& body, const Element& fork);
  void resolve(const Body& body, const Element& reference, const Element& definition);
  void refuse_cycles() const;

  const Catalogue& catalogue_;
  Logic& logic_;
  Evaluator& evaluator_;
  core::Pacer pacer_;
  std::unordered_map<const Element*, Tree> trees_;
  std::unordered_map<std::string_view, const Element*>
      sequences_;                                           // of all trees; null if two share the name
  std::unordered_set<std::string_view> functional_events_;  // of all trees
  std::unordered_map<const Element*, const Element*> definitions_;
  std::unordered_map<const Element*, Literal> nodes_;
  std::unordered_set<const Element*> linked_;
  std::vector<const Element*> owners_;
  std::unordered_map<const Element*, std::vector<const Element*>> references_;  // by owner
  std::vector<Body> unchecked_;
};

}  // namespace dnfcount::dnf::psa
