#include "dnf/formula/loops.hpp"

#include <optional>

#include "core/error.hpp"

namespace dnfcount::dnf {
namespace {

using Place = std::uint32_t;
constexpr Place kNoPlace = VariableMap::kAbsent;

/// A gate on the stack of a depth-first search, and the next of its inputs.
struct Visit {
  Place place;
  std::uint32_t input = 0;
};

/// The strongly connected components of some gates, each after those that it uses (Tarjan, 1972).
class Components {
 public:
  Components(const GateList& gates, const std::vector<bool>& needed, core::Pacer& pacer)
      : gates_(gates), pacer_(pacer), numbers_(gates.size(), kNoPlace), users_(gates.size(), kNoPlace) {
    std::vector<std::uint32_t> dates(gates.size(), kNoPlace);
    for (Place root = 0; root < gates.size(); ++root) {
      if (needed[root] && dates[root] == kNoPlace) search_from(root, dates);
    }
  }

  [[nodiscard]] std::size_t size() const { return members_.size(); }
  /// The places of a component's gates.
  std::span<const Place> operator[](std::size_t number) const { return members_[number]; }

  /// The place of the gate's input if that is in the same component, and else kNoPlace.
  [[nodiscard]] Place inside(Place gate, Literal input) const {
    const Place place = gates_.find(variable_of(input));
    pacer_.step(4);
    return place != kNoPlace && numbers_[place] == numbers_[gate] ? place : kNoPlace;
  }

  /// Nothing if the component is a lone gate that does not use itself.
  std::optional<Cycle> cycle(std::span<const Place> members, bool only_negated) {
    std::optional<std::pair<Place, Literal>> start;
    for (const Place gate : members) {
      for (const Literal input : gates_[gate].inputs) {
        if (inside(gate, input) == kNoPlace) continue;
        if (is_negated(input) || (!only_negated && !(start && is_negated(start->second))))
          start = {gate, input};
      }
    }
    if (!start) return std::nullopt;
    return Cycle{path(inside(start->first, start->second), start->first), is_negated(start->second)};
  }

 private:
  void search_from(Place root, std::vector<std::uint32_t>& dates) {
    std::vector<Place> open;
    std::vector<Visit> stack;
    std::vector<std::uint32_t> lowest;  // for each visit: the earliest open gate that it reaches
    const auto enter = [&](Place place) {
      lowest.push_back(dates[place] = static_cast<std::uint32_t>(open.size()));
      open.push_back(place);
      stack.push_back({place});
    };
    for (enter(root); !stack.empty(); pacer_.step(8)) {
      Visit& visit = stack.back();
      if (const Cube inputs = gates_[visit.place].inputs; visit.input < inputs.size()) {
        const Place next = gates_.find(variable_of(inputs[visit.input++]));
        if (next == kNoPlace || numbers_[next] != kNoPlace) continue;
        if (dates[next] == kNoPlace) {
          enter(next);
        } else {
          lowest.back() = std::min(lowest.back(), dates[next]);
        }
        continue;
      }
      const std::uint32_t reached = lowest.back();
      const bool closes = reached == dates[visit.place];
      stack.pop_back();
      lowest.pop_back();
      if (!closes) {
        lowest.back() = std::min(lowest.back(), reached);
        continue;
      }
      const std::span<const Place> members = std::span(open).subspan(reached);
      for (const Place member : members) numbers_[member] = static_cast<std::uint32_t>(members_.size());
      members_.push_back(members);
      open.resize(reached);
    }
  }

  /// `last`, and then a shortest path from `first` up to it. Each component is searched at most once.
  std::vector<Variable> path(Place first, Place last) {
    std::vector<Place> queue = {first};
    users_[first] = first;
    for (std::size_t next = 0; users_[last] == kNoPlace; ++next) {
      for (const Literal input : gates_[queue[next]].inputs) {
        const Place place = inside(queue[next], input);
        if (place == kNoPlace || users_[place] != kNoPlace) continue;
        users_[place] = queue[next];
        queue.push_back(place);
      }
    }
    std::vector<Variable> variables = {gates_[last].variable};
    for (Place place = last; place != first; place = users_[place])
      variables.push_back(gates_[users_[place]].variable);
    std::reverse(variables.begin() + 1, variables.end());
    return variables;
  }

  const GateList& gates_;
  core::Pacer& pacer_;
  std::vector<std::uint32_t> numbers_;  // by place: its component
  std::vector<Place> users_;            // by place: the gate from which path() came to it
  CubeList members_;
};

void refuse_negation(const GateList& gates, const std::optional<Cycle>& cycle) {
  if (!cycle || !cycle->is_negated) return;
  throw core::InputError(
      core::text("a gate is negated inside its own loop, ",
                 cycle->text([](Variable gate) { return core::text(gate + 1); }),
                 ", which then has no least fixed point; remove the negation, or one of these inputs"),
      gates[gates.find(cycle->gates[0])].line);
}

/// Chooses an order for a loop's gates. The gates that it uses too early are a feedback vertex set.
///
/// A depth-first search keeps that set small, which suits unrolling. But a large loop is evaluated by sweeps,
/// and each step of a derivation against the order costs a sweep. There the order is that of forward
/// chaining, in which the gates become true if all inputs from outside are. For a network it is
/// breadth-first.
class LoopCutter {
 public:
  LoopCutter(const GateList& gates, const Components& components)
      : gates_(gates), components_(components), states_(gates.size()), numbers_(gates.size()) {}

  void add_steps(std::span<const Place> members, std::vector<BuildStep>& steps) {
    constexpr std::size_t kFewFeedbacks = 32;
    search(members, false);
    if (feedback_.size() > kFewFeedbacks) search(chain_forward(members), true);
    for (const Place gate : feedback_)
      steps.push_back(
          {gate, gate == feedback_[0] ? BuildStep::Kind::first_feedback : BuildStep::Kind::feedback});
    for (const Place gate : order_) steps.push_back({gate, BuildStep::Kind::gate});
  }

 private:
  struct State {
    bool entered = false;
    bool built = false;
    bool is_feedback = false;
  };

  /// With `keeps_order`, only an "and" is built ahead of its turn, so that the cuts are at the other gates.
  void search(std::span<const Place> roots, bool keeps_order) {
    order_.clear();
    feedback_.clear();
    for (const Place gate : roots) states_[gate] = {};
    std::vector<Visit> stack;
    for (const Place root : roots) {
      if (!std::exchange(states_[root].entered, true)) stack.push_back({root});
      while (!stack.empty()) {
        Visit& visit = stack.back();
        const Cube inputs = gates_[visit.place].inputs;
        if (visit.input == inputs.size()) {
          states_[order_.emplace_back(visit.place)].built = true;
          stack.pop_back();
          continue;
        }
        const Place next = components_.inside(visit.place, inputs[visit.input++]);
        if (next == kNoPlace || states_[next].built) continue;
        State& state = states_[next];
        if (!state.entered && !(keeps_order && gates_[next].least < gates_[next].inputs.size())) {
          state.entered = true;
          stack.push_back({next});
        } else if (!std::exchange(state.is_feedback, true)) {
          feedback_.push_back(next);
        }
      }
    }
  }

  /// The gates that never become true come last.
  std::vector<Place> chain_forward(std::span<const Place> members) {
    for (std::uint32_t i = 0; i < members.size(); ++i) numbers_[members[i]] = i;
    std::vector<std::vector<std::uint32_t>> users(members.size());
    std::vector<std::int64_t> missing;
    std::vector<Place> order;
    for (const Place gate : members) {
      std::int64_t& own = missing.emplace_back(gates_[gate].least);
      for (const Literal input : gates_[gate].inputs) {
        const Place place = components_.inside(gate, input);
        if (place != kNoPlace) users[numbers_[place]].push_back(numbers_[gate]);
        own -= place == kNoPlace ? 1 : 0;
      }
      if (own <= 0) order.push_back(gate);
    }
    for (std::size_t next = 0; next < order.size(); ++next) {
      for (const std::uint32_t user : users[numbers_[order[next]]]) {
        if (--missing[user] == 0) order.push_back(members[user]);
      }
    }
    std::copy_if(members.begin(), members.end(), std::back_inserter(order),
                 [&](Place gate) { return missing[numbers_[gate]] > 0; });
    return order;
  }

  const GateList& gates_;
  const Components& components_;
  std::vector<State> states_;           // by place
  std::vector<std::uint32_t> numbers_;  // by place: where it is among the loop's members
  std::vector<Place> order_;
  std::vector<Place> feedback_;
};

}  // namespace

std::string Cycle::text(const std::function<std::string(Variable)>& name) const {
  constexpr std::size_t kMostShown = 8;
  std::vector<std::string> names;
  for (std::size_t i = 1; i <= gates.size(); ++i) {
    if (std::string own = name(gates[i % gates.size()]); !own.empty()) names.push_back(std::move(own));
  }
  if (names.empty()) return {};
  std::string shown = names.back();
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (i + 1 < kMostShown || i + 1 == names.size()) {
      shown += core::text(" -> ", i == 0 && is_negated ? "not " : "", names[i]);
    } else if (i + 1 == kMostShown) {
      shown += " -> ...";
    }
  }
  return shown;
}

std::vector<Cycle> find_cycles(const GateList& gates, core::Pacer& pacer) {
  std::vector<Cycle> cycles;
  if (gates.is_ordered()) return cycles;
  Components components(gates, std::vector<bool>(gates.size(), true), pacer);
  for (std::size_t i = 0; i < components.size(); ++i) {
    if (std::optional<Cycle> cycle = components.cycle(components[i], false))
      cycles.push_back(std::move(*cycle));
  }
  return cycles;
}

void check_loops(const GateList& gates, core::Pacer& pacer) {
  for (const Cycle& cycle : find_cycles(gates, pacer)) refuse_negation(gates, cycle);
}

std::vector<BuildStep> build_order(const GateList& gates, const std::vector<bool>& needed,
                                   core::Pacer& pacer) {
  std::vector<BuildStep> steps;
  if (gates.is_ordered()) {
    for (Place place = 0; place < gates.size(); ++place, pacer.step()) {
      if (needed[place]) steps.push_back({place, BuildStep::Kind::gate});
    }
    return steps;
  }
  Components components(gates, needed, pacer);
  LoopCutter cutter(gates, components);
  for (std::size_t i = 0; i < components.size(); ++i) {
    refuse_negation(gates, components.cycle(components[i], true));
    cutter.add_steps(components[i], steps);
  }
  return steps;
}

}  // namespace dnfcount::dnf
