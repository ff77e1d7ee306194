// Ordered binary decision diagrams (Bryant, 1986), with complement edges (Brace, Rudell and Bryant, 1990),
// and an "and" that may give up. A BDD's probability takes one pass over its nodes, so building one counts a
// formula exactly. But it may have exponentially many nodes, most of them on paths that hardly ever happen.
//
// So `conjoin` tracks the probability of its path, and stops where less than a cut-off is at stake:
//
//                  from above                 from below
//     f and g      keep the rarer operand     false
//
// Either is sound whatever the probabilities are: the upper result is implied by "f and g", and the lower one
// implies it. The doubles here only decide where to stop, so their rounding affects no bound. An "or" is the
// negation of an "and" from the other side.
//
// No library has such an operation, and BuDDy's tables are global. The recursion is on a stack of its own,
// since it is as deep as there are variables.

#include "dnf/engines/bdd/manager.hpp"

#include <bit>
#include <limits>

#include "core/paced.hpp"
#include "core/random.hpp"
#include "dnf/engines/costs.hpp"

namespace dnfcount::dnf {
namespace {

constexpr std::uint32_t kLeafLevel = std::numeric_limits<std::uint32_t>::max();
constexpr std::int16_t kExact = -1;
constexpr std::size_t kFirstSlots = 256;
/// Half of the slots hold nodes, whose numbers must fit a Bdd.
constexpr std::size_t kMostSlots = std::size_t{1} << 32;

/// The biased exponent, which is 0 for a cut-off of 0.
std::int16_t coarseness_of(double cutoff) {
  return static_cast<std::int16_t>(std::bit_cast<std::uint64_t>(cutoff) >> 52);
}

/// The table's entry for a node, but for its number.
std::uint64_t tag_of(const BddManager::Node& node) {
  return core::Random::mix((std::uint64_t{node.low} << 32 | node.high) + node.level * 0x9e3779b97f4a7c15)
         << 32;
}

}  // namespace

BddManager::BddManager(core::Buffer<Weights> weights, core::Watch& watch)
    : weights_(std::move(weights)), pacer_(watch), table_(kFirstSlots, 0), memos_(kFirstSlots / 2, Memo{}) {
  nodes_.reserve(kFirstSlots / 2);
  nodes_.push_back({{kLeafLevel, kFalseBdd, kFalseBdd}, {0, 1}});
}

void BddManager::allow(double until, double memory) {
  until_ = until;
  memory_ = memory;
  full_ = false;
}

void BddManager::spend(double work) {
  work_ += work;
  pacer_.step(static_cast<std::size_t>(work));
}

double BddManager::bytes_for(std::size_t slots) const {
  constexpr std::size_t kSlotBytes = sizeof(std::uint64_t) + (sizeof(WeighedNode) + sizeof(Memo)) / 2;
  return static_cast<double>(slots * kSlotBytes + weights_.size() * (sizeof(Weights) + sizeof(Pending)));
}

BddManager::Memo& BddManager::memo_of(Bdd f, Bdd g) {
  return memos_[((std::uint64_t{f} << 32 | g) * 0x9e3779b97f4a7c15 >> 32 ^ f) & (memos_.size() - 1)];
}

void BddManager::enter(std::uint64_t entry) {
  std::size_t at = entry >> 32;
  while (table_[at & (table_.size() - 1)] != 0) ++at;
  table_[at & (table_.size() - 1)] = entry;
}

// Small tables grow fourfold, which halves the cost of moving. The old table and memos are held meanwhile.
bool BddManager::grow() {
  const auto fits = [&](std::size_t slots) {
    return slots <= kMostSlots && bytes_for(slots) + 16 * static_cast<double>(table_.size()) <= memory_;
  };
  const std::size_t slots = (table_.size() < (1 << 16) && fits(4 * table_.size()) ? 4 : 2) * table_.size();
  full_ = !fits(slots);
  if (full_) return false;
  nodes_.reserve(slots / 2);
  for (const std::uint64_t entry : std::exchange(table_, core::filled<std::uint64_t>(slots, 0, pacer_))) {
    if (entry != 0) enter(entry);
    pacer_.step(2);
  }
  for (const Memo& memo : std::exchange(memos_, core::filled(slots / 2, Memo{}, pacer_))) {
    if (memo.f != kFalseBdd) memo_of(memo.f, memo.g) = memo;
    pacer_.step(8);
  }
  return true;
}

DNFCOUNT_INLINE std::optional<Bdd> BddManager::make(std::uint32_t level, Bdd low, Bdd high) {
  if (low == high) return low;
  if (2 * nodes_.size() >= table_.size() && !grow()) return std::nullopt;
  const Bdd flip = low % 2;
  const Node wanted{level, low ^ flip, high ^ flip};
  const std::uint64_t tag = tag_of(wanted);
  for (std::size_t at = tag >> 32;; ++at) {
    std::uint64_t& entry = table_[at & (table_.size() - 1)];
    if (entry == 0) {
      entry = tag | nodes_.size();
      const Weights& weights = weights_[level];
      nodes_.push_back(
          {wanted,
           {weights[0] * probability(wanted.low) + weights[1] * probability(wanted.high),
            weights[0] * probability(wanted.low ^ 1) + weights[1] * probability(wanted.high ^ 1)}});
      return 2 * static_cast<Bdd>(entry) + flip;
    }
    if ((entry ^ tag) >> 32 != 0) continue;
    const Node& known = nodes_[static_cast<Bdd>(entry)].node;
    if (known.level == level && known.low == wanted.low && known.high == wanted.high) {
      return 2 * static_cast<Bdd>(entry) + flip;
    }
  }
}

std::optional<Bdd> BddManager::variable(std::uint32_t level) { return make(level, kFalseBdd, kTrueBdd); }

/// The result where it takes no branching. `f` is at most `g`.
DNFCOUNT_INLINE std::optional<BddBound> BddManager::shortcut(Bdd f, Bdd g, Side side, double cutoff) {
  if (f == kFalseBdd || f == (g ^ 1)) return BddBound{kFalseBdd, true};
  if (f == kTrueBdd || f == g) return BddBound{g, true};
  if (cutoff > 0) {
    const double rarer = std::min(probability(f), probability(g));
    if (side == Side::lower && rarer < cutoff) return BddBound{kFalseBdd, false};
    // Dropping an operand errs only where the other holds and this one fails.
    if (side == Side::upper && std::min({rarer, probability(f ^ 1), probability(g ^ 1)}) < cutoff) {
      const bool keep_f =
          rarer < 0.5 ? probability(f) < probability(g) : probability(f ^ 1) > probability(g ^ 1);
      return BddBound{keep_f ? f : g, false};
    }
  }
  const Memo& memo = memo_of(f, g);
  if (memo.f != f || memo.g != g) return std::nullopt;
  // A result from a few times the cut-off will do. Else each likelier path to a pair would build it anew.
  const bool fine_enough = cutoff > 0 && memo.side == side && memo.coarseness <= coarseness_of(cutoff) + 1;
  if (memo.coarseness != kExact && !fine_enough) return std::nullopt;
  return BddBound{memo.result, memo.coarseness == kExact};
}

// A branch's cut-off is its parent's over the branch's probability, so it is relative to the path so far.
std::optional<BddBound> BddManager::conjoin(Bdd f, Bdd g, Side side, double cutoff) {
  const auto below = [&](double above, std::uint32_t level, int value) {
    return above == 0 ? 0 : std::min(above / weights_[level][value], 2.0);
  };
  const double step_cost = cost::apply_step(static_cast<double>(nodes_.size()));
  const std::optional<Bookmark> paused = std::exchange(bookmark_, std::nullopt);
  if (paused && !stack_.empty() && std::minmax(f, g) == std::minmax(stack_[0].f, stack_[0].g) &&
      stack_[0].cutoff == cutoff && paused->side == side) {
    f = paused->f;
    g = paused->g;
    cutoff = paused->cutoff;
  } else {
    stack_.clear();
  }
  for (;;) {
    if (f > g) std::swap(f, g);
    std::optional<BddBound> result = shortcut(f, g, side, cutoff);
    if (!result) {  // go down the low branch
      if (work_ >= until_) {
        bookmark_ = {f, g, side, cutoff};
        return std::nullopt;
      }
      work_ += step_cost;
      pacer_.step(16);
      const std::uint32_t level = std::min(node(f).level, node(g).level);
      const auto branches = [&](Bdd bdd) {
        const Node& root = node(bdd);
        return root.level == level ? std::pair(root.low ^ bdd % 2, root.high ^ bdd % 2) : std::pair(bdd, bdd);
      };
      const auto [low_f, high_f] = branches(f);
      const auto [low_g, high_g] = branches(g);
      __builtin_prefetch(&memo_of(std::min(high_f, high_g), std::max(high_f, high_g)));
      stack_.push_back({f, g, level, high_f, high_g, false, {}, cutoff});
      f = low_f;
      g = low_g;
      cutoff = below(cutoff, level, 0);
      continue;
    }
    for (; !stack_.empty() && stack_.back().has_low; stack_.pop_back()) {  // finish the steps that have both
      const Pending& step = stack_.back();
      const std::optional<Bdd> bdd = make(step.level, step.low.bdd, result->bdd);
      if (!bdd) return std::nullopt;
      result = {*bdd, step.low.exact && result->exact};
      memo_of(step.f, step.g) = {step.f, step.g, *bdd, result->exact ? kExact : coarseness_of(step.cutoff),
                                 side};
    }
    if (stack_.empty()) return result;
    Pending& step = stack_.back();  // go down its high branch
    step.has_low = true;
    step.low = *result;
    f = step.high_f;
    g = step.high_g;
    cutoff = below(step.cutoff, step.level, 1);
  }
}

// The table's memory holds the nodes' marks, and then their new numbers.
void BddManager::collect(std::span<Bdd* const> roots) {
  ++collections_;
  bookmark_.reset();
  core::Buffer<std::uint64_t>& numbers = table_;
  core::fill<std::uint64_t>(numbers, 0, pacer_);
  for (const Bdd* root : roots) numbers[*root / 2] = 1;
  for (std::size_t i = nodes_.size(); i-- > 1;) {
    if (numbers[i] != 0) numbers[nodes_[i].node.low / 2] = numbers[nodes_[i].node.high / 2] = 1;
    pacer_.step(4);
  }
  const auto moved = [&](Bdd bdd) { return 2 * static_cast<Bdd>(numbers[bdd / 2]) + bdd % 2; };
  numbers[0] = 0;
  std::size_t kept = 1;
  for (std::size_t i = 1; i < nodes_.size(); ++i) {
    pacer_.step(4);
    if (numbers[i] == 0) continue;
    const WeighedNode old = nodes_[i];
    nodes_[kept] = {{old.node.level, moved(old.node.low), moved(old.node.high)}, old.probabilities};
    numbers[i] = kept++;
  }
  for (Bdd* root : roots) *root = moved(*root);
  work_ += cost::kCollectNode * static_cast<double>(nodes_.size());
  nodes_.resize(kept);
  core::fill<std::uint64_t>(table_, 0, pacer_);
  core::fill<Memo>(memos_, Memo{}, pacer_);
  for (std::size_t i = 1; i < kept; ++i) {
    enter(tag_of(nodes_[i].node) | i);
    pacer_.step(16);
  }
}

}  // namespace dnfcount::dnf
