// From gates to a BDD. A gate's BDD is the conjunction of its inputs' BDDs, taken from the same side, and a
// negation swaps the sides. So the output's BDD is a bound from the side that was asked for.
//
// An input matters only where the gate's other inputs hold. So the rarest inputs go first, and the later ones
// are built at the gate's cut-off over the probability of the conjunction so far. Under a rare guard, a large
// subformula then needs only a coarse BDD. Once that probability is below the cut-offs of the inputs so far
// together, the remaining inputs are never looked at, so an "or" that is all but certain costs a few of its
// inputs.
//
// Conjoining from the bottom of the order upwards is cheapest, since each step then adds nodes only above the
// BDD so far. That is at odds with going by probability. So inputs come in batches that double, by
// probability, and each batch is conjoined from the bottom up. An exact BDD takes all of a gate's inputs as
// one batch.

#include "dnf/engines/bdd/builder.hpp"

#include "core/error.hpp"
#include "dnf/engines/costs.hpp"

namespace dnfcount::dnf {
namespace {

core::Buffer<BddManager::Weights> weights_of(const PreparedGates& prepared, const VariableOrder& order) {
  core::Buffer<BddManager::Weights> weights;
  weights.reserve(order.variables.size());
  for (const Variable variable : order.variables) {
    weights.push_back({prepared.guess(make_literal(variable, true)), prepared.guess(make_literal(variable))});
  }
  return weights;
}

}  // namespace

BddBuilder::BddBuilder(const PreparedGates& prepared, const VariableOrder& order, core::Watch& watch)
    : prepared_(prepared),
      order_(order),
      manager_(weights_of(prepared, order_), watch),
      built_(2 * prepared.gates().size(), kUnbuilt) {
  core::ensure(prepared.loops().empty(), "loops are unrolled before their BDDs are built");
}

double BddBuilder::bytes() const {
  return manager_.bytes() +
         static_cast<double>(built_.size() * sizeof(Built) + open_.capacity() * sizeof(OpenGate) +
                             batch_.capacity() * sizeof(BddBound));
}

BddBuilder::Built& BddBuilder::built(Variable gate, Side side) {
  return built_[2 * std::size_t{gate - prepared_.variables()} + static_cast<std::size_t>(side)];
}

void BddBuilder::start(Literal output, Side side, double cutoff) {
  output_ = output;
  open_.clear();
  batch_.clear();
  side_ = side;
  cutoff_ = cutoff;
}

std::optional<BddBound> BddBuilder::run(double until, double memory) {
  manager_.allow(until, memory - (bytes() - manager_.bytes()));
  while (!open_.empty() || batch_.empty()) {
    if (manager_.work() >= until) return std::nullopt;
    if (open_.empty() ? request(output_, side_, cutoff_) : advance(open_.back())) continue;
    if (!manager_.full() || !make_room()) return std::nullopt;
    manager_.allow(until, memory - (bytes() - manager_.bytes()));
  }
  return batch_.back();
}

/// Adds the literal's BDD to the batch, or opens the gate that will. This and the next two return false if
/// the manager ran out of work or memory, and can then be repeated.
bool BddBuilder::request(Literal literal, Side side, double cutoff) {
  manager_.spend(cost::kGateInput);
  const Variable node = variable_of(literal);
  if (!prepared_.is_gate(node)) {
    const std::optional<Bdd> bdd = manager_.variable(order_.levels[node]);
    if (bdd) batch_.push_back({*bdd ^ literal % 2, true});
    return bdd.has_value();
  }
  if (is_negated(literal)) side = opposite(side);
  const Built& known = built(node, side);
  if (known.cutoff <= 4 * cutoff) {  // as in the manager's memos
    batch_.push_back(is_negated(literal) ? !known.bound : known.bound);
  } else {
    open_.push_back({literal, side, cutoff, batch_.size()});
  }
  return true;
}

/// Takes one step with the innermost open gate.
bool BddBuilder::advance(OpenGate& gate) {
  const Cube inputs = prepared_.inputs(variable_of(gate.literal));
  const double cutoff =
      gate.cutoff == 0 ? 0 : gate.cutoff / std::max(manager_.probability(gate.whole), gate.cutoff);
  if (gate.next_input < gate.batch_end) {
    const std::size_t place = open_.size() - 1;  // a request may move the gate
    if (!request(inputs[gate.next_input], gate.side, cutoff)) return false;
    ++open_[place].next_input;
    return true;
  }
  if (!conjoin_batch(gate, cutoff)) return false;

  const bool inputs_left = gate.next_input < inputs.size() && gate.whole != kFalseBdd;
  if (inputs_left && manager_.probability(gate.whole) >= gate.cutoff * gate.next_input) {
    const auto is_variable = [&](Literal input) { return !prepared_.is_gate(variable_of(input)); };
    const auto* next = &inputs[gate.next_input];
    const std::size_t left = inputs.size() - gate.next_input;
    std::size_t size = gate.cutoff == 0 ? left : std::min<std::size_t>(left, gate.next_input + 1);
    // The gates among the inputs wait for the variables, which may make them nearly irrelevant.
    if (gate.cutoff > 0 && is_variable(*next))
      size = std::partition_point(next, next + size, is_variable) - next;
    gate.batch_end += static_cast<std::uint32_t>(size);
    gate.sorted = false;
    return true;
  }
  if (inputs_left) {
    gate.exact = false;
    if (gate.side == Side::lower) gate.whole = kFalseBdd;
  }
  close();
  return true;
}

/// `cutoff` is that of the batch's inputs.
bool BddBuilder::conjoin_batch(OpenGate& gate, double cutoff) {
  if (!std::exchange(gate.sorted, true)) {
    std::sort(batch_.data() + gate.first_of_batch, batch_.data() + batch_.size(),
              [&](const BddBound& a, const BddBound& b) {
                manager_.spend(2);
                return std::tuple(manager_.node(a.bdd).level, a.bdd, a.exact) <
                       std::tuple(manager_.node(b.bdd).level, b.bdd, b.exact);
              });
  }
  const auto take_in = [&](Bdd& target, BddBound operand, double allowed) {
    const std::optional<BddBound> both = manager_.conjoin(target, operand.bdd, gate.side, allowed);
    if (!both) return false;
    target = both->bdd;
    gate.exact = gate.exact && operand.exact && both->exact;
    return true;
  };
  for (; batch_.size() > gate.first_of_batch; batch_.pop_back(), ++conjoined_) {
    if (!take_in(gate.partial, batch_.back(), cutoff)) return false;
  }
  if (!take_in(gate.whole, {gate.partial, true}, gate.cutoff)) return false;
  gate.partial = kTrueBdd;
  return true;
}

void BddBuilder::close() {
  const OpenGate gate = open_.back();
  open_.pop_back();
  const BddBound bound{gate.whole, gate.exact};
  built(variable_of(gate.literal), gate.side) = {bound, gate.exact ? 0 : gate.cutoff};
  if (gate.exact) built(variable_of(gate.literal), opposite(gate.side)) = {bound, 0};
  batch_.push_back(is_negated(gate.literal) ? !bound : bound);
}

/// Forgets the BDDs of the gates that this build will not ask for again.
void BddBuilder::forget_used_gates() {
  const std::uint32_t variables = prepared_.variables();
  std::vector<bool> wanted(variables + prepared_.gates().size());
  const auto want = [&](Cube inputs) {
    for (const Literal input : inputs) wanted[variable_of(input)] = true;
    manager_.spend(cost::kScanItem * static_cast<double>(inputs.size() + 1));
  };
  for (const OpenGate& gate : open_)
    want(prepared_.inputs(variable_of(gate.literal)).subspan(gate.next_input));
  for (auto gate = static_cast<Variable>(wanted.size()); gate-- > variables;) {
    if (!wanted[gate]) {
      built(gate, Side::lower) = built(gate, Side::upper) = kUnbuilt;
    } else if (built(gate, Side::lower).cutoff > 0) {
      want(prepared_.inputs(gate));
    }
  }
}

/// Drops the nodes of intermediate results, and returns whether that frees enough to go on.
bool BddBuilder::make_room() {
  forget_used_gates();
  std::vector<Bdd*> roots;
  roots.reserve(kept_.size() + built_.size());
  for (Bdd& bdd : kept_) roots.push_back(&bdd);
  for (Built& gate : built_) roots.push_back(&gate.bound.bdd);
  for (OpenGate& gate : open_) roots.insert(roots.end(), {&gate.partial, &gate.whole});
  for (BddBound& input : batch_) roots.push_back(&input.bdd);
  const std::size_t before = manager_.size();
  manager_.collect(roots);
  // One conjunction may need all the room by itself, and would be repeated for ever.
  const bool advanced = std::exchange(conjoined_at_collection_, conjoined_) != conjoined_;
  return advanced && manager_.size() <= before / 4 * 3;
}

}  // namespace dnfcount::dnf
