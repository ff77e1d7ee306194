// From gates to a diagram. A gate's diagram is the conjunction of its inputs' diagrams, taken from the same
// side, and a negation swaps the sides. So the top's diagram is a bound from the side that was asked for.
//
// An input matters only where the gate's other inputs hold. So the rarest inputs go first, and the later ones
// are built at the gate's tolerance over the probability of the conjunction so far. Under a rare guard, a
// large subformula then needs only a coarse diagram. Once that probability is below the tolerances of the
// inputs so far together, the remaining inputs are never looked at, so an "or" that is all but certain costs
// a few of its inputs.
//
// Conjoining from the bottom of the order upwards is cheapest, since each step then adds only a top. That is
// at odds with going by probability. So inputs come in batches that double, by probability, and each batch is
// conjoined from the bottom up. An exact diagram takes all of a gate's inputs as one batch.

#include "dnf/engines/diagram/builder.hpp"

#include "dnf/engines/prices.hpp"

namespace dnfcount::dnf {
namespace {

core::Buffer<Forest::Odds> odds_of(const Blueprint& blueprint, const VariableOrder& order) {
  core::Buffer<Forest::Odds> odds;
  odds.reserve(order.variables.size());
  for (const Variable variable : order.variables) {
    odds.push_back({blueprint.guess(make_literal(variable, true)), blueprint.guess(make_literal(variable))});
  }
  return odds;
}

}  // namespace

Builder::Builder(const Blueprint& blueprint, const VariableOrder& order, core::Watch& watch)
    : blueprint_(blueprint),
      order_(order),
      forest_(odds_of(blueprint, order_), watch),
      built_(2 * blueprint.gates().size(), kUnbuilt) {}

double Builder::bytes() const {
  return forest_.bytes() +
         static_cast<double>(built_.size() * sizeof(Built) + open_.capacity() * sizeof(OpenGate) +
                             batch_.capacity() * sizeof(Approximation));
}

Builder::Built& Builder::built(Variable gate, Side side) {
  return built_[2 * std::size_t{gate - blueprint_.variables()} + static_cast<std::size_t>(side)];
}

void Builder::start(Literal top, Side side, double tolerance) {
  top_ = top;
  open_.clear();
  batch_.clear();
  side_ = side;
  tolerance_ = tolerance;
}

std::optional<Approximation> Builder::run(double until, double memory) {
  forest_.allow(until, memory - (bytes() - forest_.bytes()));
  while (!open_.empty() || batch_.empty()) {
    if (forest_.work() >= until) return std::nullopt;
    if (open_.empty() ? request(top_, side_, tolerance_) : advance(open_.back())) continue;
    if (!forest_.full() || !make_room()) return std::nullopt;
    forest_.allow(until, memory - (bytes() - forest_.bytes()));
  }
  return batch_.back();
}

/// Adds the literal's diagram to the batch, or opens the gate that will. This and the next two return false
/// if the forest ran out of work or memory, and can then be repeated.
bool Builder::request(Literal literal, Side side, double tolerance) {
  forest_.spend(price::kGateInput);
  const Variable node = variable_of(literal);
  if (!blueprint_.is_gate(node)) {
    const std::optional<Edge> edge = forest_.variable(order_.levels[node]);
    if (edge) batch_.push_back({*edge ^ literal % 2, true});
    return edge.has_value();
  }
  if (is_negated(literal)) side = opposite(side);
  const Built& known = built(node, side);
  if (known.tolerance <= 4 * tolerance) {  // as in the forest's memos
    batch_.push_back(is_negated(literal) ? !known.diagram : known.diagram);
  } else {
    open_.push_back({literal, side, tolerance, batch_.size()});
  }
  return true;
}

/// Takes one step with the innermost open gate.
bool Builder::advance(OpenGate& gate) {
  const Cube inputs = blueprint_.inputs(variable_of(gate.literal));
  const double tolerance =
      gate.tolerance == 0 ? 0 : gate.tolerance / std::max(forest_.mass(gate.whole), gate.tolerance);
  if (gate.next_input < gate.batch_end) {
    const std::size_t place = open_.size() - 1;  // a request may move the gate
    if (!request(inputs[gate.next_input], gate.side, tolerance)) return false;
    ++open_[place].next_input;
    return true;
  }
  if (!conjoin_batch(gate, tolerance)) return false;

  const bool inputs_left = gate.next_input < inputs.size() && gate.whole != kNever;
  if (inputs_left && forest_.mass(gate.whole) >= gate.tolerance * gate.next_input) {
    const auto is_variable = [&](Literal input) { return !blueprint_.is_gate(variable_of(input)); };
    const auto* next = &inputs[gate.next_input];
    const std::size_t left = inputs.size() - gate.next_input;
    std::size_t size = gate.tolerance == 0 ? left : std::min<std::size_t>(left, gate.next_input + 1);
    // The gates among the inputs wait for the variables, which may make them nearly irrelevant.
    if (gate.tolerance > 0 && is_variable(*next))
      size = std::partition_point(next, next + size, is_variable) - next;
    gate.batch_end += static_cast<std::uint32_t>(size);
    gate.sorted = false;
    return true;
  }
  if (inputs_left) {
    gate.exact = false;
    if (gate.side == Side::lower) gate.whole = kNever;
  }
  close();
  return true;
}

/// `tolerance` is that of the batch's inputs.
bool Builder::conjoin_batch(OpenGate& gate, double tolerance) {
  if (!std::exchange(gate.sorted, true)) {
    std::sort(batch_.data() + gate.first_of_batch, batch_.data() + batch_.size(),
              [&](const Approximation& a, const Approximation& b) {
                forest_.spend(2);
                return std::tuple(forest_.node(a.edge).level, a.edge, a.exact) <
                       std::tuple(forest_.node(b.edge).level, b.edge, b.exact);
              });
  }
  const auto take_in = [&](Edge& target, Approximation operand, double allowed) {
    const std::optional<Approximation> both = forest_.conjoin(target, operand.edge, gate.side, allowed);
    if (!both) return false;
    target = both->edge;
    gate.exact = gate.exact && operand.exact && both->exact;
    return true;
  };
  for (; batch_.size() > gate.first_of_batch; batch_.pop_back(), ++conjoined_) {
    if (!take_in(gate.partial, batch_.back(), tolerance)) return false;
  }
  if (!take_in(gate.whole, {gate.partial, true}, gate.tolerance)) return false;
  gate.partial = kAlways;
  return true;
}

void Builder::close() {
  const OpenGate gate = open_.back();
  open_.pop_back();
  const Approximation diagram{gate.whole, gate.exact};
  built(variable_of(gate.literal), gate.side) = {diagram, gate.exact ? 0 : gate.tolerance};
  if (gate.exact) built(variable_of(gate.literal), opposite(gate.side)) = {diagram, 0};
  batch_.push_back(is_negated(gate.literal) ? !diagram : diagram);
}

/// Forgets the diagrams of the gates that this build will not ask for again.
void Builder::forget_used_gates() {
  const std::uint32_t variables = blueprint_.variables();
  std::vector<bool> wanted(variables + blueprint_.gates().size());
  const auto want = [&](Cube inputs) {
    for (const Literal input : inputs) wanted[variable_of(input)] = true;
    forest_.spend(price::kScanItem * static_cast<double>(inputs.size() + 1));
  };
  for (const OpenGate& gate : open_)
    want(blueprint_.inputs(variable_of(gate.literal)).subspan(gate.next_input));
  for (auto gate = static_cast<Variable>(wanted.size()); gate-- > variables;) {
    if (!wanted[gate]) {
      built(gate, Side::lower) = built(gate, Side::upper) = kUnbuilt;
    } else if (built(gate, Side::lower).tolerance > 0) {
      want(blueprint_.inputs(gate));
    }
  }
}

/// Drops the nodes of intermediate results, and returns whether that frees enough to go on.
bool Builder::make_room() {
  forget_used_gates();
  std::vector<Edge*> roots;
  for (Edge& edge : kept_) roots.push_back(&edge);
  for (Built& gate : built_) roots.push_back(&gate.diagram.edge);
  for (OpenGate& gate : open_) roots.insert(roots.end(), {&gate.partial, &gate.whole});
  for (Approximation& input : batch_) roots.push_back(&input.edge);
  const std::size_t before = forest_.size();
  forest_.collect(roots);
  // One conjunction may need all the room by itself, and would be repeated for ever.
  const bool advanced = std::exchange(conjoined_at_collection_, conjoined_) != conjoined_;
  return advanced && forest_.size() <= before / 4 * 3;
}

}  // namespace dnfcount::dnf
