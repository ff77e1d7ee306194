// Frontier-based search builds the BDD of reachability from the top down, with a level for each link. Two
// assignments to the links so far lead to the same node if they have the same state (frontier_state.hpp). So
// the size is exponential only in the width of the frontier, and not in the number of links.
//
// That is still too much for most real networks. But where links rarely fail, a few states have nearly all of
// the probability. So each level keeps only its likeliest states, as in a beam search, and the others lead to
// a third leaf. Each assignment ends at just one leaf. Taking the third as false gives a lower BDD, taking it
// as true an upper one, and taking it alone gives the gap between them, which bdd_trials.cpp draws from.

#include "dnf/engines/bdd/frontier_search.hpp"

#include "dnf/engines/costs.hpp"

namespace dnfcount::dnf {

FrontierSearch::FrontierSearch(std::shared_ptr<const std::vector<FrontierStep>> steps, bool negated,
                               const Distribution& distribution, Beam beam, core::Watch& watch)
    : steps_(std::move(steps)),
      negated_(negated),
      distribution_(distribution),
      beam_(beam),
      pacer_(watch),
      states_(1, {1, 0, 1, 0}),
      words_(1, 0) {}

/// Returns a leaf, or kLeaves plus the number of one of the next states.
DNFCOUNT_INLINE std::uint32_t FrontierSearch::descend(const State& state, const FrontierStep& step,
                                                      std::array<unsigned, 2> ends, bool works, double mass) {
  const std::size_t first = next_words_.size();
  next_words_.resize(first + state.size + 2);
  FrontierState::Word* words = &next_words_[first];
  FrontierState next(&words_[state.first_word], state.size, state.nodes, words);
  const FrontierState::Verdict verdict = next.apply(step, ends[0], ends[1], works);
  next_words_.resize(first);
  if (verdict != FrontierState::kUndecided) {
    const bool overflows = verdict == FrontierState::kTooLarge;
    const Leaf leaf = overflows                                             ? kDropped
                      : (verdict == FrontierState::kAllReached) != negated_ ? kTrue
                                                                            : kFalse;
    has_overflowed_ = has_overflowed_ || overflows;
    masses_[leaf] += mass;
    return leaf;
  }

  const unsigned size = next.size();
  std::uint64_t hash = next.nodes();
  for (unsigned i = 0; i < size; ++i) hash = (std::rotl(hash, 29) ^ words[i]) * 0x9e3779b97f4a7c15;
  const std::uint64_t tag = ((hash ^ hash >> 32) * 0x9e3779b97f4a7c15) >> 32 << 32;
  for (std::size_t at = tag >> 32;; ++at) {
    std::uint64_t& entry = table_[at & (table_.size() - 1)];
    if (entry == 0) {
      next_words_.resize(first + size);
      next_states_.push_back({mass, static_cast<std::uint32_t>(first), static_cast<std::uint16_t>(size),
                              static_cast<std::uint16_t>(next.nodes())});
      entry = tag | next_states_.size();
      return static_cast<std::uint32_t>(kLeaves + next_states_.size() - 1);
    }
    if ((entry ^ tag) >> 32 != 0) continue;
    const auto number = static_cast<std::uint32_t>(entry - 1);
    State& known = next_states_[number];
    if (known.size != size || known.nodes != next.nodes()) continue;
    FrontierState::Word difference = 0;
    for (unsigned i = 0; i < size; ++i) difference |= words[i] ^ next_words_[known.first_word + i];
    if (difference != 0) continue;
    known.mass += mass;
    return kLeaves + number;
  }
}

double FrontierSearch::step() {
  const FrontierStep& step = (*steps_)[level_starts_.size()];
  const std::size_t first_node = nodes_.size();
  level_starts_.push_back(static_cast<std::uint32_t>(first_node));
  next_states_.clear();
  next_words_.clear();
  table_.assign(std::bit_ceil(4 * states_.size()), 0);
  const double works = step.literal ? distribution_.probability(*step.literal).to_double() : 1;
  const double fails = step.literal ? distribution_.probability(negation(*step.literal)).to_double() : 0;
  std::size_t words = 0;
  for (const State& state : states_) {
    const FrontierState::Word* own = &words_[state.first_word];
    const auto place = [&](FrontierStep::Slot slot) {
      if (slot == FrontierStep::kNoSlot) return FrontierState::kAbsent;
      return slot == step.enters ? unsigned{state.nodes} : FrontierState::find(own, state.nodes, slot);
    };
    const std::array ends = {place(step.from.slot), place(step.to.slot)};
    const bool can_work = step.kind == FrontierStep::Kind::variable || (own[0] & step.needs) == step.values;
    const bool adds_nothing = step.kind == FrontierStep::Kind::link && ends[1] == FrontierState::kAbsent &&
                              (!step.undirected || ends[0] == FrontierState::kAbsent);
    const bool branches = step.literal && can_work && !adds_nothing;
    std::array<std::uint32_t, 2> next{};
    for (const bool holds : {true, false}) {
      next[holds ? 1 : 0] = !branches && !holds
                                ? next[1]
                                : descend(state, step, ends, holds && can_work,
                                          branches ? state.mass * (holds ? works : fails) : state.mass);
    }
    nodes_.push_back(negated_if(branches && is_negated(*step.literal), next));
    words += state.size;
    pacer_.step(16 + state.size);
  }
  const auto states = static_cast<double>(states_.size());
  select(first_node);
  return cost::kFrontierLevel + cost::frontier_state(states) * states +
         cost::kFrontierWord * static_cast<double>(words);
}

/// Makes the next states that the beam keeps the current ones, and points this level's nodes at them.
void FrontierSearch::select(std::size_t first_node) {
  double least = beam_.cutoff;
  std::size_t ties = next_states_.size();  // how many that have just that probability are kept
  if (next_states_.size() > beam_.width) {
    ranking_.clear();
    for (const State& state : next_states_) {
      if (state.mass >= least) ranking_.push_back(state.mass);
    }
    if (ranking_.size() > beam_.width) {
      double* last = &ranking_[beam_.width - 1];
      std::nth_element(ranking_.begin(), last, ranking_.end(), std::greater<>());
      least = *last;
      ties = std::count(ranking_.begin(), last + 1, least);
      has_filled_width_ = true;
    }
  }
  states_.clear();
  numbers_.clear();
  for (std::uint32_t leaf = 0; leaf < kLeaves; ++leaf) numbers_.push_back(leaf);
  for (const State& state : next_states_) {
    if (state.mass > least || (state.mass == least && ties > 0)) {
      ties -= state.mass == least ? 1 : 0;
      numbers_.push_back(static_cast<std::uint32_t>(kLeaves + nodes_.size() + states_.size()));
      states_.push_back(state);
    } else {
      numbers_.push_back(kDropped);
      masses_[kDropped] += state.mass;
      likeliest_dropped_ = std::max(likeliest_dropped_.value_or(0), state.mass);
    }
  }
  for (std::size_t node = first_node; node < nodes_.size(); ++node)
    nodes_[node] = {numbers_[nodes_[node][0]], numbers_[nodes_[node][1]]};
  std::swap(words_, next_words_);
}

double FrontierSearch::bytes() const {
  const std::size_t words = nodes_.capacity() + 2 * (states_.capacity() + next_states_.capacity()) +
                            words_.capacity() + next_words_.capacity() + table_.capacity() +
                            ranking_.capacity();
  return 8 * static_cast<double>(words) + 4 * static_cast<double>(numbers_.capacity());
}

// The masses are sums of products of doubles that are not negative. A term has been rounded twice at each
// level, and by at most two additions for each node, each time by 2^-53 of itself. Underflow adds at most
// 2^-1074 for each operation, of which there are far fewer than 2^64.
core::Interval FrontierSearch::bounds() const {
  const double rounding = 0x1p-51 * static_cast<double>(nodes_.size() + level_starts_.size() + 1);
  const core::Wide underflow(1, -1010);
  const core::Wide certain(masses_[kTrue]);
  return core::widened({certain - underflow, certain + core::Wide(masses_[kDropped]) + underflow}, rounding);
}

WeightedBdd FrontierSearch::bdd(std::initializer_list<Leaf> leaves) const {
  core::Pacer pacer(pacer_.watch());
  core::Buffer<std::uint32_t> copies(kLeaves + nodes_.size());
  std::fill_n(copies.begin(), kLeaves, WeightedBdd::kFalseNode);
  for (const Leaf leaf : leaves) copies[leaf] = WeightedBdd::kTrueNode;
  WeightedBdd result(distribution_);
  std::size_t node = nodes_.size();
  for (std::size_t level = level_starts_.size(); level-- > 0;) {
    for (; node > level_starts_[level]; pacer.step(16)) {
      --node;
      const std::array next = {copies[nodes_[node][0]], copies[nodes_[node][1]]};
      copies[kLeaves + node] =
          next[0] == next[1] ? next[0] : result.add({variable_of((*steps_)[level].literal.value()), next});
    }
  }
  result.finish(copies[kLeaves], cost::kCopyItem * static_cast<double>(nodes_.size()));
  return result;
}

}  // namespace dnfcount::dnf
