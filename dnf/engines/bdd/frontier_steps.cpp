// All that a frontier search does alike for every state is worked out here, once: the order of the links, the
// slots of the nodes, and when each node and each shared variable is needed for the last time.

#include "dnf/engines/bdd/frontier_steps.hpp"

#include <numeric>

namespace dnfcount::dnf {
namespace {

class StepPlanner {
 public:
  StepPlanner(const Reachability& function, std::uint32_t variables, core::Pacer& pacer)
      : network_(function.network),
        pacer_(pacer),
        uses_(function.uses(variables)),
        bits_(variables),
        nodes_(network_.nodes.size()) {
    for (const Network::Link& link : network_.links) {
      ++nodes_[link.from].links;
      ++nodes_[link.to].links;
      ++nodes_[link.to].arrivals;
      nodes_[link.from].arrivals += link.undirected ? 1 : 0;
    }
    for (const Network::Node& node : network_.nodes) terminals_ += node.is_terminal ? 1 : 0;
  }

  std::optional<std::vector<FrontierStep>> run(std::span<const std::uint32_t> order) {
    std::vector<std::uint32_t> ranks(nodes_.size());
    for (std::uint32_t i = 0; i < order.size(); ++i) ranks[order[i]] = i + 1;
    // A link from the source comes first, since the states are shortest while most nodes are reached.
    const auto key = [&](const Network::Link* link) {
      return std::pair(std::max(ranks[link->from], ranks[link->to]),
                       std::min(ranks[link->from], ranks[link->to]));
    };
    std::vector<const Network::Link*> links(network_.links.size());
    std::iota(links.begin(), links.end(), network_.links.data());
    std::stable_sort(links.begin(), links.end(), [&](const Network::Link* a, const Network::Link* b) {
      pacer_.step(4);
      return key(a) < key(b);
    });
    steps_.reserve(links.size());
    auto next = links.begin();
    for (const std::uint32_t node : order) {
      const auto is_due = [&] { return next != links.end() && key(*next).first == ranks[node]; };
      if (!network_.nodes[node].condition.empty() || !is_due()) add_node(node);
      while (is_due()) add_link(**next++, node);
      if (overflows_) return std::nullopt;
    }
    return std::move(steps_);
  }

 private:
  /// The counts are of the links that have no level yet.
  struct Place {
    std::uint32_t links = 0;
    std::uint32_t arrivals = 0;
    FrontierStep::Slot slot = FrontierStep::kNoSlot;
  };

  /// A level for this condition. It follows one for each shared variable that has had none.
  FrontierStep begin(FrontierStep::Kind kind, const Network::Condition& condition) {
    FrontierStep step{kind};
    bool contradictory = false;
    for (const Literal literal : condition) {
      const Variable variable = variable_of(literal);
      std::uint64_t& bit = bits_[variable];
      if (--uses_[variable] == 0 && bit == 0 && !step.literal) {
        step.literal = literal;
        continue;
      }
      if (bit == 0) {
        bit = ~used_bits_ & (used_bits_ + 1);
        used_bits_ |= bit;
        overflows_ = overflows_ || bit == 0;
        end({.kind = FrontierStep::Kind::variable, .literal = make_literal(variable), .values = bit});
      }
      contradictory = contradictory || (step.needs & bit) != 0;  // no condition has a literal twice
      step.needs |= bit;
      step.values |= is_negated(literal) ? 0 : bit;
      step.forgets |= uses_[variable] == 0 ? bit : 0;
    }
    if (contradictory) step.needs = ~step.values;  // which no bits meet
    used_bits_ &= ~step.forgets;
    return step;
  }

  void enter(FrontierStep& step, std::uint32_t node) {
    if (nodes_[node].slot != FrontierStep::kNoSlot) return;
    overflows_ = overflows_ || width_ == FrontierStep::kNoSlot;
    step.enters = nodes_[node].slot = free_slots_.empty() ? width_ : free_slots_.back();
    if (!free_slots_.empty()) free_slots_.pop_back();
    ++width_;
    step.is_terminal = network_.nodes[node].is_terminal;
    terminals_ -= step.is_terminal ? 1 : 0;
  }

  FrontierStep::End end_at(std::uint32_t node) {
    const Place& place = nodes_[node];
    if (node == Network::kSource) return {};
    if (place.links == 0) {
      free_slots_.push_back(place.slot);
      --width_;
    }
    return {place.slot, place.arrivals == 0, place.links == 0};
  }

  void end(FrontierStep step) {
    step.has_terminals_left = terminals_ > 0;
    step.has_entrances_left = nodes_[Network::kSource].links > 0;
    step.width = width_;
    steps_.push_back(step);
    pacer_.step(32);
  }

  void add_node(std::uint32_t node) {
    FrontierStep step = begin(FrontierStep::Kind::node, network_.nodes[node].condition);
    enter(step, node);
    step.to = end_at(node);
    end(step);
  }

  void add_link(const Network::Link& link, std::uint32_t later_node) {
    FrontierStep step = begin(FrontierStep::Kind::link, link.condition);
    enter(step, later_node);
    --nodes_[link.from].links;
    --nodes_[link.to].links;
    --nodes_[link.to].arrivals;
    nodes_[link.from].arrivals -= link.undirected ? 1 : 0;
    step.undirected = link.undirected;
    step.from = end_at(link.from);
    step.to = end_at(link.to);
    end(step);
  }

  const Network& network_;
  core::Pacer& pacer_;
  std::vector<std::uint32_t> uses_;  // by variable: the conditions that have no level yet
  std::vector<std::uint64_t> bits_;  // by variable: its bit, if it has had a level of its own
  std::uint64_t used_bits_ = 0;
  std::vector<Place> nodes_;
  std::vector<FrontierStep::Slot> free_slots_;
  FrontierStep::Slot width_ = 0;
  std::uint32_t terminals_ = 0;  // that have not entered
  bool overflows_ = false;
  std::vector<FrontierStep> steps_;
};

}  // namespace

std::optional<std::vector<FrontierStep>> frontier_steps(const Reachability& function, std::uint32_t variables,
                                                        std::span<const std::uint32_t> order,
                                                        core::Pacer& pacer) {
  return StepPlanner(function, variables, pacer).run(order);
}

}  // namespace dnfcount::dnf
