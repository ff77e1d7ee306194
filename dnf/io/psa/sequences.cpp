// Walking event trees. An event tree is a program: along each path from the initiating event it collects
// formulas, which are "and"ed, and expressions, which are multiplied, and may set house events for the
// formulas that follow.
//
// Several paths may end in one sequence. Those that went through the same <collect-expression>s, or none, are
// alternative ways for it to happen, so their formulas are "or"ed. Those that did not are parts of a split,
// so their values are added.
//
// A path is a list of frames that shares its tail with the paths that it forked from, so a fork copies
// nothing.

#include "dnf/io/psa/sequences.hpp"

#include "dnf/io/psa/event_tree_index.hpp"
#include "dnf/io/psa/house_settings.hpp"

namespace dnfcount::dnf::psa {
namespace {

/// Branches that are used many times can make exponentially many paths. This much takes under a second to
/// refuse.
constexpr double kMostSteps = 2e6;
constexpr std::size_t kNowhere = ~std::size_t{0};

class Walk {
 public:
  Walk(const Catalogue& catalogue, Logic& logic, Evaluator& evaluator, NamedModel& model, core::Watch& watch)
      : catalogue_(catalogue),
        logic_(logic),
        evaluator_(evaluator),
        model_(model),
        index_(catalogue, logic, evaluator, watch),
        settings_(model, watch),
        pacer_(watch) {}

  void run() {
    std::unordered_set<const Element*> started;
    for (const Element* initiator : catalogue_.initiating_events().all()) {
      const Trail trail = initiate(*initiator);
      if (!initiator->find("event-tree")) continue;
      const Element& tree = catalogue_.event_trees().find(required(*initiator, "event-tree"), *initiator);
      started.insert(&tree);
      follow(*initiator, tree, trail);
    }
    // A tree that nothing starts lends its own name to its sequences.
    for (const Element* tree : catalogue_.event_trees().all()) {
      if (!started.contains(tree) && !index_.is_linked(*tree)) follow(*tree, *tree, {});
    }
  }

 private:
  /// A path so far.
  struct Trail {
    const Element* next = nullptr;  ///< the instruction to do; null at the end of a list of them
    bool only_one = false;          ///< that instruction ends its list
    std::size_t resume = kNowhere;  ///< in returns_: where to go on after that list
    std::size_t state = kNowhere;   ///< in states_: the last fork
    const Element* sequence = nullptr;
    std::optional<Literal> formula = std::nullopt;
    HouseSettings::Setting setting = HouseSettings::kNone;
    core::Wide factor{1};
    std::size_t split = 0;            ///< names the expressions that were collected
    const Element* caller = nullptr;  ///< the branch's or sequence's own instruction that is being done
  };
  struct Return {
    const Element* next;
    std::size_t resume;
  };
  struct Outcome {
    std::string_view functional_event;
    std::string_view state;
    std::size_t earlier;
  };
  /// The paths to one sequence that have one split.
  struct Ending {
    core::Wide factor;
    std::vector<Literal> formulas;
  };
  struct Reached {
    const Element* sequence;
    std::map<std::size_t, Ending> by_split;
  };

  /// An initiating event may have a frequency, or an event of its own.
  Trail initiate(const Element& initiator) {
    Trail trail;
    initiator_ = &initiator;
    if (first_content(initiator) == nullptr) return trail;
    const Element& item = only_content(initiator, "event or parameter");
    if (item.tag == "basic-event" || item.tag == "gate") {
      trail.formula = logic_.formula(item);
    } else {
      collect_expression(trail, item);
    }
    return trail;
  }

  void follow(const Element& initiator, const Element& tree, Trail start) {
    initiator_ = &initiator;
    reached_.clear();
    start.next = first_content(index_.initial_state(tree));
    for (trails_.push_back(start); !trails_.empty();) {
      Trail trail = trails_.back();
      trails_.pop_back();
      while (step(trail)) {
        pacer_.step(64);
        if (++steps_ + settings_.work() / 4 > kMostSteps + 4 * index_.size()) {
          refuse(tree, "the event tree ", quoted_name(identifier(tree)),
                 " has too many paths to walk; split the model, or share fewer branches");
        }
      }
    }
    returns_.clear();
    states_.clear();
    add_targets();
  }

  /// Does one instruction, and returns whether the trail goes on.
  bool step(Trail& trail) {
    if (trail.next == nullptr) return leave_list(trail);
    const Element& at = *trail.next;
    trail.next = std::exchange(trail.only_one, false) ? nullptr : next_content(at);
    const std::string_view tag = at.tag;
    if (trail.resume == kNowhere) trail.caller = &at;
    if (tag == "collect-formula") {
      const Literal formula = settings_.under(trail.setting, index_.node(at));
      trail.formula = trail.formula ? model_.instance.all_of(std::array{*trail.formula, formula}) : formula;
    } else if (tag == "collect-expression") {
      collect_expression(trail, *first_content(at));
    } else if (tag == "set-house-event") {
      trail.setting =
          settings_.with(trail.setting, variable_of(index_.node(at)), truth_value(*first_content(at)));
    } else if (tag == "block" || tag == "rule") {
      call(trail, first_content(tag == "rule" ? index_.definition(at) : at));
    } else if (tag == "if") {
      const Element* chosen = next_content(*first_content(at));
      if (evaluate(trail, *first_content(at)) == 0) chosen = next_content(*chosen);
      call(trail, chosen);
      trail.only_one = chosen != nullptr;
    } else if (tag == "fork") {
      return fork(trail, at);
    } else {
      jump(trail, at);
    }
    return true;
  }

  void call(Trail& trail, const Element* first) {
    returns_.push_back({trail.next, trail.resume});
    trail.resume = returns_.size() - 1;
    trail.next = first;
  }

  bool leave_list(Trail& trail) {
    if (trail.resume != kNowhere) {
      trail.next = returns_[trail.resume].next;
      trail.resume = returns_[trail.resume].resume;
      return true;
    }
    Reached& reached = reached_[identifier(*trail.sequence)];
    if (reached.by_split.empty()) reached.sequence = trail.sequence;
    Ending& ending = reached.by_split.try_emplace(trail.split, Ending{trail.factor, {}}).first->second;
    ending.formulas.push_back(trail.formula ? *trail.formula : model_.instance.constant(true));
    return false;
  }

  /// To a branch, into a sequence's own instructions, or from those to another tree, whose functional events
  /// are its own.
  void jump(Trail& trail, const Element& reference) {
    if (reference.tag == "event-tree") {
      bool more = trail.next != nullptr;
      for (std::size_t at = trail.resume; at != kNowhere && !more; at = returns_[at].resume, ++steps_)
        more = returns_[at].next != nullptr;
      if (trail.sequence == nullptr || more)
        refuse(reference, "a link to another event tree must be the last instruction of a sequence");
      trail.state = kNowhere;
    }
    trail.sequence = reference.tag == "sequence" ? &index_.definition(reference) : nullptr;
    trail.next = first_content(index_.definition(reference));
    trail.resume = kNowhere;
  }

  bool fork(const Trail& trail, const Element& element) {
    const std::vector<const Element*> paths = contents(element);
    for (auto path = paths.rbegin(); path != paths.rend(); ++path, ++steps_) {
      states_.push_back({required(element, "functional-event"), required(**path, "state"), trail.state});
      Trail& branch = trails_.emplace_back(trail);
      branch.next = first_content(**path);
      branch.state = states_.size() - 1;
    }
    return false;
  }

  double evaluate(const Trail& trail, const Element& expression) {
    const double before = evaluator_.work();
    const double value = evaluator_.evaluate(expression, catalogue_.model_scope(), [&](const Element& test) {
      const std::string_view name = required(test, "name");
      if (test.tag == "test-initiating-event") {
        return initiator_->tag == "define-initiating-event" && name == identifier(*initiator_);
      }
      std::size_t at = trail.state;
      for (; at != kNowhere && states_[at].functional_event != name; ++steps_) at = states_[at].earlier;
      return at != kNowhere && states_[at].state == required(test, "state");
    });
    steps_ += (evaluator_.work() - before) / 4;
    return value;
  }

  void collect_expression(Trail& trail, const Element& expression) {
    const double value = evaluate(trail, expression);
    if (value < 0) refuse(expression, "a collected expression must be 0 or more, not ", value);
    trail.factor = trail.factor * std::abs(value);
    // A rule that two arms of a fork call makes a split, just as two instructions of their own would.
    trail.split = splits_.try_emplace({trail.split, trail.caller, &expression, value}, splits_.size() + 1)
                      .first->second;
  }

  /// In the order in which the sequences are defined.
  void add_targets() {
    std::vector<const Reached*> ordered;
    ordered.reserve(reached_.size());
    for (const auto& [name, reached] : reached_) ordered.push_back(&reached);
    std::stable_sort(ordered.begin(), ordered.end(), [](const Reached* a, const Reached* b) {
      return std::pair(a->sequence->origin.file, a->sequence->origin.line) <
             std::pair(b->sequence->origin.file, b->sequence->origin.line);
    });
    for (const Reached* reached : ordered) {
      Target& target = model_.instance.targets.emplace_back(
          Target{{},
                 core::text(identifier(*initiator_), ".", identifier(*reached->sequence)),
                 label_of(*reached->sequence)});
      for (const auto& [split, ending] : reached->by_split)
        target.terms.push_back({ending.factor, model_.instance.any_of(ending.formulas)});
    }
  }

  const Catalogue& catalogue_;
  Logic& logic_;
  Evaluator& evaluator_;
  NamedModel& model_;
  EventTreeIndex index_;
  HouseSettings settings_;
  core::Pacer pacer_;
  const Element* initiator_ = nullptr;
  std::vector<Trail> trails_;
  std::vector<Return> returns_;
  std::vector<Outcome> states_;
  std::map<std::string_view, Reached> reached_;  // by the sequence's name, which is all that a result shows
  // By the split before, the caller, the expression and its value.
  std::map<std::tuple<std::size_t, const Element*, const Element*, double>, std::size_t> splits_;
  double steps_ = 0;
};

}  // namespace

void add_sequences(const Catalogue& catalogue, Logic& logic, Evaluator& evaluator, NamedModel& model,
                   core::Watch& watch) {
  Walk(catalogue, logic, evaluator, model, watch).run();
}

}  // namespace dnfcount::dnf::psa
