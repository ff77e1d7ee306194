#pragma once

// Checking event trees. A branch is some instructions and then a fork, a sequence or another branch. Walking
// the paths would miss what a condition skips, and would meet a shared branch many times. So each definition
// is checked once here, and sequences.cpp then walks with nothing left to look up.

#include <unordered_set>

#include "dnf/io/psa/gate_builder.hpp"

namespace dnfcount::dnf::psa {

/// Validates a model's event trees and rules, and resolves their names and formulas.
class EventTreeIndex {
 public:
  /// Throws SourceError for any error, even in a part that no path reaches.
  EventTreeIndex(const SymbolTable& symbols, GateBuilder& builder, Evaluator& evaluator, core::Watch& watch)
      : symbols_(symbols), builder_(builder), evaluator_(evaluator), pacer_(watch) {
    for (const Element* tree : symbols.event_trees.all()) index_tree(*tree);
    for (const Element* rule : symbols.rules.all()) check(*rule, nullptr);
    for (const Element* element : symbols.event_trees.all()) {
      const Tree& tree = trees_.at(element);
      for (const Element* sequence : tree.sequences.all()) check(*sequence, &tree);
      for (const Element* branch : tree.branches.all()) check(*branch, &tree);
      check(*tree.initial_state, &tree);
    }
    refuse_cycles();
  }

  /// The definition that a <branch>, <sequence> or <rule> names, or an <event-tree>'s <initial-state>.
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
    DefinitionTable functional_events{"functional event"};
    DefinitionTable sequences{"sequence"};
    DefinitionTable branches{"branch"};
    const Element* initial_state = nullptr;
  };
  /// An element whose children are still to be checked.
  struct Body {
    const Element* owner;  // the definition that they are in
    const Tree* tree;      // null in a rule
    const Element* element;
  };

  void index_tree(const Element& element) {
    Tree& tree = trees_[&element];
    for (const Element* part : contents(element)) {
      allow(*part, {part->tag == "initial-state" ? "" : "name"});
      pacer_.step(64);
      if (part->tag == "define-functional-event") {
        expect_arguments(*part, 0, 0);
        tree.functional_events.add(*part);
        functional_events_.insert(identifier(*part));
      } else if (part->tag == "define-sequence") {
        tree.sequences.add(*part);
        if (const auto [known, is_new] = sequences_.emplace(identifier(*part), part); !is_new)
          known->second = nullptr;
      } else if (part->tag == "define-branch") {
        tree.branches.add(*part);
      } else if (part->tag != "initial-state") {
        refuse_element(*part, "an event tree");
      } else if (std::exchange(tree.initial_state, part) != nullptr) {
        refuse(*part, "the event tree has a second <initial-state>; remove one");
      }
    }
    if (tree.initial_state == nullptr)
      refuse(element, "the event tree ", quoted_name(identifier(element)), " has no <initial-state>");
  }

  void check(const Element& definition, const Tree* tree) {
    owners_.push_back(&definition);
    for (unchecked_.push_back({&definition, tree, &definition}); !unchecked_.empty();) {
      const Body body = unchecked_.back();
      unchecked_.pop_back();
      const std::string_view tag = body.element->tag;
      if (tag == "path" || tag == "initial-state" || tag == "define-branch") {
        check_branch(body);
        continue;
      }
      const Element* first = first_content(*body.element);
      for (const Element* at = tag == "if" ? next_content(*first) : first; at != nullptr;
           at = next_content(*at))
        check_instruction(body, *at);
    }
  }

  void check_branch(const Body& body) {
    const Element* at = first_content(*body.element);
    for (; at != nullptr && at->tag != "fork" && at->tag != "sequence" && at->tag != "branch";
         at = next_content(*at)) {
      if (at->tag == "event-tree") refuse(*at, "a link to another event tree belongs in a <define-sequence>");
      check_instruction(body, *at);
    }
    if (at == nullptr)
      refuse(*body.element, tag_of(*body.element), " must end in a <fork>, a <sequence> or a <branch>");
    if (const Element* extra = next_content(*at))
      refuse(*extra, tag_of(*extra), " follows the ", tag_of(*at), " that ends its branch; move it up");
    if (at->tag == "fork") return check_fork(body, *at);
    const std::string_view name = required(*at, "name");
    if (at->tag == "branch") return resolve(body, *at, body.tree->branches.find(name, *at));
    // A sequence of another tree will do, if only one has that name.
    const auto elsewhere = body.tree->sequences.has(name) ? sequences_.end() : sequences_.find(name);
    resolve(body, *at,
            elsewhere != sequences_.end() && elsewhere->second != nullptr
                ? *elsewhere->second
                : body.tree->sequences.find(name, *at));
  }

  void check_instruction(const Body& body, const Element& instruction) {
    pacer_.step(64);
    const std::string_view tag = instruction.tag;
    const auto check_expression = [&](const Element& expression) {
      evaluator_.check(expression, [&](const Element& test) {
        const std::string_view name = required(test, "name");
        if (test.tag == "test-initiating-event") {
          static_cast<void>(symbols_.initiating_events.find(name, test));
        } else if (required(test, "state"); !functional_events_.contains(name)) {
          refuse(test, "the functional event ", quoted_name(name),
                 " is undefined; define it, or correct the name");
        }
        return false;
      });
    };
    if (tag == "rule")
      return resolve(body, instruction, symbols_.rules.find(required(instruction, "name"), instruction));
    if (tag == "event-tree") {
      const Element& tree = symbols_.event_trees.find(required(instruction, "name"), instruction);
      linked_.insert(&tree);
      return resolve(body, instruction, initial_state(tree));
    }
    if (tag == "set-house-event") {
      allow(instruction, {"name", "direction"});
      if (instruction.find("direction").value_or("forward") != "forward") {
        refuse(instruction, "the direction ", quoted_name(required(instruction, "direction")),
               " is not supported; set the house event before it is used");
      }
      truth_value(only_content(instruction, "value"));
      nodes_[&instruction] =
          make_literal(builder_.node_of(symbols_.event(instruction, symbols_.model_scope())));
      return;
    }
    if (tag == "collect-formula") {
      nodes_[&instruction] = builder_.formula(only_content(instruction, "formula"), symbols_.model_scope());
    } else if (tag == "collect-expression") {
      check_expression(only_content(instruction, "expression"));
    } else if (tag == "if" || tag == "block") {
      if (tag == "if") expect_arguments(instruction, 2, 3);
      if (tag == "if") check_expression(*first_content(instruction));
      unchecked_.push_back({body.owner, body.tree, &instruction});
    } else {
      refuse_element(instruction, "an event tree's instructions");
    }
    allow(instruction, {});
  }

  void check_fork(const Body& body, const Element& fork) {
    allow(fork, {"functional-event"});
    static_cast<void>(body.tree->functional_events.find(required(fork, "functional-event"), fork));
    expect_arguments(fork, 1, kAny);
    std::unordered_set<std::string_view> states;
    for (const Element* path : contents(fork)) {
      if (path->tag != "path") refuse_element(*path, "a fork");
      allow(*path, {"state"});
      if (!states.insert(required(*path, "state")).second)
        refuse(*path, "the fork has the state ", quoted_name(required(*path, "state")), " twice; rename one");
      unchecked_.push_back({body.owner, body.tree, path});
      pacer_.step(64);
    }
  }

  void resolve(const Body& body, const Element& reference, const Element& definition) {
    allow(reference, {"name"});
    expect_arguments(reference, 0, 0);
    definitions_[&reference] = &definition;
    references_[body.owner].push_back(&reference);
  }

  // Finds cycles by depth-first search. The stack holds how many references of each definition were followed.
  void refuse_cycles() const {
    std::unordered_map<const Element*, bool> is_open;
    std::vector<std::pair<const Element*, std::size_t>> stack;
    for (const Element* start : owners_) {
      if (is_open.emplace(start, true).second) stack.emplace_back(start, 0);
      while (!stack.empty()) {
        const auto [owner, followed] = stack.back();
        const auto references = references_.find(owner);
        if (references == references_.end() || followed == references->second.size()) {
          is_open[owner] = false;
          stack.pop_back();
          continue;
        }
        ++stack.back().second;
        const Element& reference = *references->second[followed];
        const auto [known, is_new] = is_open.emplace(&definition(reference), true);
        if (is_new) {
          stack.emplace_back(known->first, 0);
        } else if (known->second) {
          refuse(reference, "the ", printable(reference.tag), " ", quoted_name(required(reference, "name")),
                 " leads back to itself, which is a cycle");
        }
      }
    }
  }

  const SymbolTable& symbols_;
  GateBuilder& builder_;
  Evaluator& evaluator_;
  core::Pacer pacer_;
  std::unordered_map<const Element*, Tree> trees_;
  std::unordered_map<std::string_view, const Element*> sequences_;  // null if two trees have it
  std::unordered_set<std::string_view> functional_events_;          // of all trees
  std::unordered_map<const Element*, const Element*> definitions_;
  std::unordered_map<const Element*, Literal> nodes_;
  std::unordered_set<const Element*> linked_;
  std::vector<const Element*> owners_;
  std::unordered_map<const Element*, std::vector<const Element*>> references_;  // by owner
  std::vector<Body> unchecked_;
};

}  // namespace dnfcount::dnf::psa
