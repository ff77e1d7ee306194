// Checking event trees. A branch is some instructions and then a fork, a sequence or another branch. Walking
// the paths would miss what a condition skips, and would meet a shared branch many times. So each definition
// is checked once here, and sequences.cpp then walks with nothing left to look up.

#include "dnf/io/psa/event_tree_index.hpp"

namespace dnfcount::dnf::psa {

EventTreeIndex::EventTreeIndex(const Catalogue& catalogue, Logic& logic, Evaluator& evaluator,
                               core::Watch& watch)
    : catalogue_(catalogue), logic_(logic), evaluator_(evaluator), pacer_(watch) {
  for (const Element* tree : catalogue.event_trees().all()) index_tree(*tree);
  for (const Element* rule : catalogue.rules().all()) check(*rule, nullptr);
  for (const Element* element : catalogue.event_trees().all()) {
    const Tree& tree = trees_.at(element);
    for (const Element* sequence : tree.sequences.all()) check(*sequence, &tree);
    for (const Element* branch : tree.branches.all()) check(*branch, &tree);
    check(*tree.initial_state, &tree);
  }
  refuse_cycles();
}

void EventTreeIndex::index_tree(const Element& element) {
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

void EventTreeIndex::check(const Element& definition, const Tree* tree) {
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

void EventTreeIndex::check_branch(const Body& body) {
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

void EventTreeIndex::check_fork(const Body& body, const Element& fork) {
  allow(fork, {"functional-event"});
  static_cast<void>(body.tree->functional_events.find(required(fork, "functional-event"), fork));
  expect_arguments(fork, 1, ~std::size_t{0});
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

void EventTreeIndex::check_instruction(const Body& body, const Element& instruction) {
  pacer_.step(64);
  const std::string_view tag = instruction.tag;
  const auto check_expression = [&](const Element& expression) {
    evaluator_.check(expression, [&](const Element& test) {
      const std::string_view name = required(test, "name");
      if (test.tag == "test-initiating-event") {
        static_cast<void>(catalogue_.initiating_events().find(name, test));
      } else if (required(test, "state"); !functional_events_.contains(name)) {
        refuse(test, "the functional event ", quoted_name(name),
               " is undefined; define it, or correct the name");
      }
      return false;
    });
  };
  if (tag == "rule")
    return resolve(body, instruction, catalogue_.rules().find(required(instruction, "name"), instruction));
  if (tag == "event-tree") {
    const Element& tree = catalogue_.event_trees().find(required(instruction, "name"), instruction);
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
        make_literal(logic_.node_of(catalogue_.event(instruction, catalogue_.model_scope())));
    return;
  }
  if (tag == "collect-formula") {
    nodes_[&instruction] = logic_.formula(only_content(instruction, "formula"));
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

void EventTreeIndex::resolve(const Body& body, const Element& reference, const Element& definition) {
  allow(reference, {"name"});
  expect_arguments(reference, 0, 0);
  definitions_[&reference] = &definition;
  references_[body.owner].push_back(&reference);
}

// Depth-first, with the references that are yet to be followed from each open definition.
void EventTreeIndex::refuse_cycles() const {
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

}  // namespace dnfcount::dnf::psa
