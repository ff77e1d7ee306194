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

#include <unordered_set>
#include <vector>

#include "core/watch.hpp"
#include "dnf/io/named_model.hpp"
#include "dnf/io/psa/event_tree_index.hpp"
#include "dnf/io/psa/house_settings.hpp"
#include "dnf/io/psa/targets.hpp"

namespace dnfcount::dnf::psa {
namespace {

/// Shared branches can make exponentially many paths. This many steps take under a second.
constexpr double kMostSteps = 2e6;
constexpr std::size_t kNoIndex = ~std::size_t{0};

class EventTreeWalker {
 public:
  EventTreeWalker(const SymbolTable& symbols, GateBuilder& builder, Evaluator& evaluator, NamedModel& model,
                  core::Watch& watch)
      : symbols_(symbols),
        builder_(builder),
        evaluator_(evaluator),
        model_(model),
        index_(symbols, builder, evaluator, watch),
        settings_(model, watch),
        pacer_(watch) {}

  SequenceTargets run() {
    std::unordered_set<const Element*> started;
    for (const Element* initiator : symbols_.initiating_events.all()) {
      const Path path = initiate(*initiator);
      if (!initiator->find("event-tree")) continue;
      const Element& tree = symbols_.event_trees.find(required(*initiator, "event-tree"), *initiator);
      started.insert(&tree);
      follow(*initiator, tree, path);
    }
    // A tree without an initiating event puts its own name in front of its sequences.
    for (const Element* tree : symbols_.event_trees.all()) {
      if (!started.contains(tree) && !index_.is_linked(*tree)) follow(*tree, *tree, {});
    }
    // Where some initiators have frequencies, the factors that the others start with are taken to be such
    // too.
    if (std::ranges::any_of(model_.instance.targets, &Target::is_frequency)) {
      for (const std::size_t place : with_initial_factor_) model_.instance.targets[place].is_frequency = true;
    }
    return std::move(places_);
  }

 private:
  /// The state of the walk along one path.
  struct Path {
    const Element* next = nullptr;  ///< the instruction to do; null at the end of a list of them
    bool only_one = false;          ///< that instruction ends its list
    std::size_t resume = kNoIndex;  ///< in returns_: where to go on after that list
    std::size_t state = kNoIndex;   ///< in states_: the last fork
    const Element* sequence = nullptr;
    std::optional<Literal> formula = std::nullopt;
    HouseSettings::Setting setting = HouseSettings::kNone;
    core::Wide factor{1};
    std::size_t split = 0;            ///< identifies the list of expressions collected so far
    const Element* caller = nullptr;  ///< the branch's or sequence's own instruction that is being done
    bool has_forked = false;
    bool has_initial_factor = false;  ///< an expression was collected before the first fork
    bool is_frequency = false;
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
  /// The paths to one sequence that collected the same expressions.
  struct Term {
    core::Wide factor;
    std::vector<Literal> formulas;
  };
  struct ReachedSequence {
    const Element* sequence;
    std::map<std::size_t, Term> by_split;
    bool has_initial_factor = false;
    bool is_frequency = false;
  };

  /// An initiating event may have a frequency, or an event of its own.
  Path initiate(const Element& initiator) {
    Path path;
    initiator_ = &initiator;
    if (first_content(initiator) == nullptr) return path;
    const Element& item = only_content(initiator, "event or parameter");
    if (item.tag == "basic-event" || item.tag == "gate") {
      path.formula = builder_.formula(item, symbols_.model_scope());
    } else if (item.tag == "frequency") {
      allow(item, {});
      collect_expression(path, only_content(item, "expression"));
      path.is_frequency = true;
    } else {
      collect_expression(path, item);
    }
    return path;
  }

  void follow(const Element& initiator, const Element& tree, Path start) {
    initiator_ = &initiator;
    reached_.clear();
    start.next = first_content(index_.initial_state(tree));
    for (paths_.push_back(start); !paths_.empty();) {
      Path path = paths_.back();
      paths_.pop_back();
      while (step(path)) {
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

  /// Does one instruction, and returns whether the path goes on.
  bool step(Path& path) {
    if (path.next == nullptr) return leave_list(path);
    const Element& at = *path.next;
    path.next = std::exchange(path.only_one, false) ? nullptr : next_content(at);
    const std::string_view tag = at.tag;
    if (path.resume == kNoIndex) path.caller = &at;
    if (tag == "collect-formula") {
      const Literal formula = settings_.under(path.setting, index_.node(at));
      path.formula = path.formula ? model_.instance.all_of(std::array{*path.formula, formula}) : formula;
    } else if (tag == "collect-expression") {
      collect_expression(path, *first_content(at));
    } else if (tag == "set-house-event") {
      path.setting =
          settings_.with(path.setting, variable_of(index_.node(at)), truth_value(*first_content(at)));
    } else if (tag == "block" || tag == "rule") {
      call(path, first_content(tag == "rule" ? index_.definition(at) : at));
    } else if (tag == "if") {
      const Element* chosen = next_content(*first_content(at));
      if (evaluate(path, *first_content(at)) == 0) chosen = next_content(*chosen);
      call(path, chosen);
      path.only_one = chosen != nullptr;
    } else if (tag == "fork") {
      return fork(path, at);
    } else {
      jump(path, at);
    }
    return true;
  }

  void call(Path& path, const Element* first) {
    returns_.push_back({path.next, path.resume});
    path.resume = returns_.size() - 1;
    path.next = first;
  }

  bool leave_list(Path& path) {
    if (path.resume != kNoIndex) {
      path.next = returns_[path.resume].next;
      path.resume = returns_[path.resume].resume;
      return true;
    }
    ReachedSequence& reached = reached_[identifier(*path.sequence)];
    if (reached.by_split.empty()) reached.sequence = path.sequence;
    reached.has_initial_factor = reached.has_initial_factor || path.has_initial_factor;
    reached.is_frequency = reached.is_frequency || path.is_frequency;
    Term& term = reached.by_split.try_emplace(path.split, Term{path.factor, {}}).first->second;
    term.formulas.push_back(path.formula ? *path.formula : model_.instance.constant(true));
    return false;
  }

  /// Jumps to a branch, to a sequence's instructions, or from those to another tree, which forgets the states
  /// of the functional events.
  void jump(Path& path, const Element& reference) {
    if (reference.tag == "event-tree") {
      bool more = path.next != nullptr;
      for (std::size_t at = path.resume; at != kNoIndex && !more; at = returns_[at].resume, ++steps_)
        more = returns_[at].next != nullptr;
      if (path.sequence == nullptr || more)
        refuse(reference, "a link to another event tree must be the last instruction of a sequence");
      path.state = kNoIndex;
    }
    path.sequence = reference.tag == "sequence" ? &index_.definition(reference) : nullptr;
    path.next = first_content(index_.definition(reference));
    path.resume = kNoIndex;
  }

  bool fork(const Path& path, const Element& element) {
    const std::vector<const Element*> arms = contents(element);
    for (auto arm = arms.rbegin(); arm != arms.rend(); ++arm, ++steps_) {
      states_.push_back({required(element, "functional-event"), required(**arm, "state"), path.state});
      Path& branch = paths_.emplace_back(path);
      branch.next = first_content(**arm);
      branch.state = states_.size() - 1;
      branch.has_forked = true;
    }
    return false;
  }

  double evaluate(const Path& path, const Element& expression) {
    const double before = evaluator_.work();
    const double value = evaluator_.evaluate(expression, symbols_.model_scope(), [&](const Element& test) {
      const std::string_view name = required(test, "name");
      if (test.tag == "test-initiating-event") {
        return initiator_->tag == "define-initiating-event" && name == identifier(*initiator_);
      }
      std::size_t at = path.state;
      for (; at != kNoIndex && states_[at].functional_event != name; ++steps_) at = states_[at].earlier;
      return at != kNoIndex && states_[at].state == required(test, "state");
    });
    steps_ += (evaluator_.work() - before) / 4;
    return value;
  }

  /// Whether the expression is a parameter whose unit is that of a frequency.
  [[nodiscard]] bool is_per_time(const Element& expression) const {
    if (expression.tag != "parameter") return false;
    const auto unit = symbols_.parameter(expression, symbols_.model_scope()).element->find("unit");
    return unit == "years-1" || unit == "hours-1" || unit == "fit";
  }

  void collect_expression(Path& path, const Element& expression) {
    const double value = evaluate(path, expression);
    if (value < 0) refuse(expression, "a collected expression must be 0 or more, not ", value);
    path.factor = path.factor * std::abs(value);
    path.has_initial_factor = path.has_initial_factor || !path.has_forked;
    path.is_frequency = path.is_frequency || value > 1 || is_per_time(expression);
    // A rule that two arms of a fork call makes a split, just as two instructions of their own would.
    path.split =
        splits_.try_emplace({path.split, path.caller, &expression, value}, splits_.size() + 1).first->second;
  }

  /// Adds a target for each sequence that was reached, in the order of their definitions.
  void add_targets() {
    std::vector<const ReachedSequence*> ordered;
    ordered.reserve(reached_.size());
    for (const auto& [name, reached] : reached_) ordered.push_back(&reached);
    std::ranges::stable_sort(ordered, {}, [](const ReachedSequence* reached) {
      return std::pair(reached->sequence->origin.file, reached->sequence->origin.line);
    });
    for (const ReachedSequence* reached : ordered) {
      const std::size_t place = model_.instance.targets.size();
      places_.emplace(std::pair(identifier(*initiator_), identifier(*reached->sequence)), place);
      if (reached->has_initial_factor) with_initial_factor_.push_back(place);
      Target& target = model_.instance.targets.emplace_back(
          Target{{},
                 core::text(identifier(*initiator_), ".", identifier(*reached->sequence)),
                 label_of(*reached->sequence),
                 reached->is_frequency});
      for (const auto& [split, term] : reached->by_split)
        target.terms.push_back({term.factor, model_.instance.any_of(term.formulas)});
    }
  }

  const SymbolTable& symbols_;
  GateBuilder& builder_;
  Evaluator& evaluator_;
  NamedModel& model_;
  EventTreeIndex index_;
  HouseSettings settings_;
  core::Pacer pacer_;
  const Element* initiator_ = nullptr;
  std::vector<Path> paths_;
  std::vector<Return> returns_;
  std::vector<Outcome> states_;
  std::map<std::string_view, ReachedSequence> reached_;  // by name, which is all that a result shows
  // By the split before, the caller, the expression and its value.
  std::map<std::tuple<std::size_t, const Element*, const Element*, double>, std::size_t> splits_;
  double steps_ = 0;
  SequenceTargets places_;
  std::vector<std::size_t> with_initial_factor_;  // places among the targets
};

}  // namespace

SequenceTargets walk_event_trees(const SymbolTable& symbols, GateBuilder& builder, Evaluator& evaluator,
                                 NamedModel& model, core::Watch& watch) {
  return EventTreeWalker(symbols, builder, evaluator, model, watch).run();
}

}  // namespace dnfcount::dnf::psa
