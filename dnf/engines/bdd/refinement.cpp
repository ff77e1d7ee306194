#include "dnf/engines/bdd/refinement.hpp"

namespace dnfcount::dnf {

namespace {

/// The greatest cut-off, as a share of what the probability is thought to be.
constexpr double kFirstCutoff = 1.0 / 256;
/// Below this the manager's doubles underflow.
constexpr double kLeastCutoff = 1e-290;

double manager_memory(double memory) { return WeightedBdd::kManagerShare / 2 * memory; }

}  // namespace

BddRefinement::BddRefinement(const OrderedGates& gates, Sides sides, double offset, double guess,
                             core::Watch& watch)
    : gates_(gates),
      sides_(sides),
      offset_(offset),
      watch_(watch),
      builder_(*gates.prepared, gates.order, watch) {
  builder_.kept()[kUpper] = kTrueBdd;
  start_round(guess);
}

void BddRefinement::start_round(double probability) {
  const double next = std::min(cutoff_ / divisor_, kFirstCutoff * std::min(offset_ + probability, 1.0));
  last_cutoff_ = std::exchange(cutoff_, cutoff_ > kLeastCutoff ? std::max(next, kLeastCutoff) : 0);
  side_ = sides_ == Sides::both ? Side::lower : Side::upper;
  builder_.start(side_, cutoff_);
}

bool BddRefinement::advance(double budget, double memory) {
  const double until = work() + budget;
  std::array<Bdd, 3>& kept = builder_.kept();
  std::optional<BddBound> built = builder_.run(until, manager_memory(memory));
  if (built && side_ == Side::lower) {
    kept[kNextLower] = built->bdd;
    builder_.start(side_ = Side::upper, cutoff_);
    built = builder_.run(until, manager_memory(memory));
  }
  full_ = !built && manager().full();
  if (!built) return false;

  // A function has one BDD in a manager, so bounds that meet are equal.
  kept = {built->exact ? built->bdd : kept[kNextLower], built->bdd, kFalseBdd};
  exact_ = lower() == upper();
  // The divisor adapts, so that the work so far about triples with each round.
  if (const double before = std::exchange(last_work_, work()); before > 0) {
    if (work() < 1.8 * before) divisor_ = std::min(divisor_ * 4, 0x1p20);
    if (work() > 4 * before) divisor_ = std::max(divisor_ / 2, 8.0);
  }
  start_round(manager().probability(upper()));
  return true;
}

Bdd BddRefinement::gap(double budget, double memory) {
  BddManager& bdds = builder_.manager();
  bdds.allow(work() + budget, manager_memory(memory));
  const std::optional<BddBound> between = bdds.conjoin(upper(), lower() ^ 1, Side::upper, cutoff_ * divisor_);
  return between && bdds.probability(between->bdd) < bdds.probability(upper()) ? between->bdd : upper();
}

WeightedBdd BddRefinement::weigh(Bdd bdd) {
  WeightedBdd copy(manager(), bdd, gates_.order, gates_.prepared->distribution(), watch_);
  builder_.manager().spend(copy.work());
  return copy;
}

}  // namespace dnfcount::dnf
