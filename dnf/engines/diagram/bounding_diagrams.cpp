// The diagram engine where the exact diagram is too large. A round builds a lower and an upper diagram at one
// tolerance (forest.cpp), and their probabilities bound the function's for certain. Each round lowers the
// tolerance, until the bounds are close enough, or nothing was given up and the result is exact, or trials
// between the two diagrams (gap_trials.cpp) are cheaper than another round. Halving the gap quarters the
// trials.
//
// All that is decided here, which is when to refine and when to draw, affects the work and not the guarantee.

#include "dnf/engines/diagram/bounding_diagrams.hpp"

#include "core/decimal.hpp"
#include "dnf/engines/prices.hpp"

namespace dnfcount::dnf {
namespace {

using core::Wide;

/// The first tolerance, as a share of what the probability is thought to be.
constexpr double kFirstTolerance = 1.0 / 256;
/// Below this the forest's doubles underflow.
constexpr double kLeastTolerance = 1e-290;
/// A cover with more probability than this does not repay the walk through it.
constexpr double kPoorCover = 2.0 / 3;

enum Kept { kLastLower, kLastUpper, kNextLower };

}  // namespace

BoundingDiagrams::Series::Series(const Layout& layout, Diagram lower, Diagram cover, core::Random random,
                                 Inquiry& inquiry)
    : trials(layout, std::move(lower), std::move(cover), random, inquiry.resources),
      stages("diagram", inquiry, trials.meaning()) {}

double BoundingDiagrams::bytes() const {
  return (builder_ ? builder_->bytes() : 0) + (series_ ? series_->trials.bytes() : 0);
}

/// The rest is for copies of two diagrams.
double BoundingDiagrams::forest_memory() const {
  return Diagram::kForestShare / 2 * inquiry_.resources.allowance.memory;
}

double BoundingDiagrams::next_round_work() const {
  constexpr double kGrowth = 2;
  const double done = builder_->forest().work();
  return std::max((1 + kGrowth) * rounds_.back().work - done, done / 2);
}

/// For bounds of that width, if half of the trials succeed. The deviation is roughly a normal quantile, which
/// is good enough for a forecast.
double BoundingDiagrams::guessed_trials_work(double width) const {
  const double delta = inquiry_.resources.delta.left() * inquiry_.goal.delta_share;
  const double ratio = std::expm1(std::min(width, 100.0)) / std::max(inquiry_.goal.epsilon, 1e-20);
  const double trials = std::log(1 / delta) * ratio * ratio / (2 + 2 * std::expm1(std::min(width, 100.0)));
  return (2 + trials / core::kLanes) * block_price_;
}

double BoundingDiagrams::trials_work() {
  if (series_ && series_->stages.pooled().trials > 0)
    return series_->stages.blocks_to_finish() * block_price_;
  return guessed_trials_work(rounds_.back().width) + (series_ ? 0 : rounds_.back().work / 2);
}

/// The least work of more rounds and then trials, if the width goes on falling as a power of the work.
double BoundingDiagrams::extrapolated_work() const {
  if (!refining_ || rounds_.size() < 2) return HUGE_VAL;
  const Round& now = rounds_.back();
  const Round& then = rounds_[rounds_.size() - std::min<std::size_t>(rounds_.size(), 3)];
  if (!std::isfinite(then.width) || now.width >= then.width) return HUGE_VAL;
  const double per_doubling = std::pow(now.width / then.width, 1 / std::log2(now.work / then.work));
  const double done = builder_->forest().work();
  double least = HUGE_VAL;
  Round ahead = now;
  for (int doublings = 0; doublings < 40 && ahead.work - done < least; ++doublings) {
    ahead = {2 * ahead.work, ahead.width * per_doubling};
    const double trials = ahead.width <= inquiry_.goal.allowed_width() ? 0 : guessed_trials_work(ahead.width);
    if (ahead.work > done) least = std::min(least, ahead.work - done + trials);
  }
  return least;
}

bool BoundingDiagrams::trials_are_next() {
  if (rounds_.empty()) return false;
  if (!refining_ || (series_ && !series_->stages.between_stages())) return true;
  // A guess from wide bounds is far too high, so a pilot is drawn once it costs little beside the rounds.
  const double done = builder_->forest().work();
  if (!series_ && !lower_ && rounds_.back().width > 1 && done > 16 * block_price_ &&
      done < 1.1 * rounds_.back().work)
    return true;
  return trials_work() < std::min(extrapolated_work(), 8 * next_round_work());
}

Outlook BoundingDiagrams::outlook() {
  if (closed_ || !layout_->get()) return {};
  if (rounds_.empty()) return {.step = price::kLeastTurn, .promise = promise_};
  Outlook outlook{
      .finish = trials_work(), .hope = extrapolated_work(), .step = price::kLeastTurn, .promise = promise_};
  // While rounds can go on, a forecast that would be refused only says that the bounds are still poor.
  if (refining_ && outlook.finish > kMostDays * kDay) outlook.finish = HUGE_VAL;
  if (trials_are_next()) {
    outlook.step =
        series_ ? series_->stages.next_pilot_blocks(block_price_) * block_price_ : rounds_.back().work / 2;
  }
  return outlook;
}

double BoundingDiagrams::advance(const Turn& turn) {
  if (!trials_are_next()) return refine(turn.budget);
  return series_ ? draw_trials(turn) : prepare_trials();
}

/// Goes on to the end of a round at most.
double BoundingDiagrams::refine(double budget) {
  const Layout& layout = layout_->get().value();
  if (!builder_) {
    const Wide guess =
        inquiry_.evidence.interval.clamp(Wide(layout.blueprint->guess(layout.blueprint->top())));
    tolerance_ = std::max(kFirstTolerance * std::min((inquiry_.goal.offset + guess).to_double(), 1.0),
                          kLeastTolerance);
    builder_.emplace(*layout.blueprint, layout.order, inquiry_.watch()).start(Side::lower, tolerance_);
    block_price_ = GapTrials::block_price(
        layout, std::min<double>(static_cast<double>(layout.order.variables.size()), 100));
  }
  const Forest& forest = builder_->forest();
  const double before = forest.work();
  const double until = before + budget;
  if (!lower_ && (lower_ = builder_->run(until, forest_memory()))) {
    builder_->kept()[kNextLower] = lower_->edge;
    builder_->start(Side::upper, tolerance_);
  }
  if (lower_) {
    if (const std::optional<Approximation> upper = builder_->run(until, forest_memory())) end_round(*upper);
  }
  if (forest.full()) {
    if (rounds_.empty()) Allowance::refuse_memory("a diagram");
    inquiry_.resources.allowance.say("diagram: the memory is full, so the bounds stay as they are");
    refining_ = false;
  }
  return forest.work() - before;
}

void BoundingDiagrams::end_round(Approximation upper) {
  const Allowance& allowance = inquiry_.resources.allowance;
  const Layout& layout = layout_->get().value();
  Forest& forest = builder_->forest();
  std::array<Edge, 3>& kept = builder_->kept();
  kept = {kept[kNextLower], upper.edge, kNever};
  lower_.reset();
  series_.reset();
  const auto copy = [&](Edge edge) {
    Diagram diagram(forest, edge, layout.order, layout.blueprint->distribution(), inquiry_.watch());
    forest.spend(diagram.work());
    return diagram;
  };
  // A function has one diagram in a forest, so bounds that meet are the same edge.
  if (kept[kLastLower] == kept[kLastUpper]) {
    const Diagram whole = copy(upper.edge);
    if (whole.fraction_is_cheap()) {
      return inquiry_.evidence.know("exact", whole.exact_chance(allowance, inquiry_.watch()));
    }
  }
  bounds_ = core::widened({copy(kept[kLastLower]).probability(), copy(kept[kLastUpper]).probability()},
                          kWideRounding);
  Evidence& evidence = inquiry_.evidence;
  evidence.prove(bounds_);
  if (!evidence.guess || evidence.proven.clamp(*evidence.guess) != *evidence.guess) {
    evidence.guess = (evidence.proven.lower + evidence.proven.upper).shifted(-1);
  }
  rounds_.push_back({forest.work(), inquiry_.goal.width(bounds_)});
  allowance.say("diagram: at the tolerance ", core::rounded(tolerance_, 2), ", ", forest.size(),
                " nodes give the bounds ", core::to_decimal(bounds_.lower, 8, core::Rounding::down), " and ",
                core::to_decimal(bounds_.upper, 8, core::Rounding::up));
  closed_ = kept[kLastLower] == kept[kLastUpper];
  lower_tolerance();
}

/// By a divisor that adapts, so that the work so far about triples with each round.
void BoundingDiagrams::lower_tolerance() {
  if (rounds_.size() > 1) {
    const double growth = rounds_.back().work / rounds_[rounds_.size() - 2].work;
    if (growth < 1.8) divisor_ = std::min(divisor_ * 4, 0x1p20);
    if (growth > 4) divisor_ = std::max(divisor_ / 2, 8.0);
  }
  refining_ = tolerance_ > kLeastTolerance;
  // An upper bound far below the tolerance shows that the guess was too high.
  const double scale = std::min((inquiry_.goal.offset + bounds_.upper).to_double(), 1.0);
  tolerance_ = std::max(std::min(tolerance_ / divisor_, kFirstTolerance * scale), kLeastTolerance);
  builder_->start(Side::lower, tolerance_);
}

// The cover is "upper and not lower", itself from above. Where that is too large to build, the upper diagram
// serves, and where it is poor, plain assignments do.
double BoundingDiagrams::prepare_trials() {
  const Layout& layout = layout_->get().value();
  Forest& forest = builder_->forest();
  const double before = forest.work();
  const Edge lower = builder_->kept()[kLastLower];
  const Edge upper = builder_->kept()[kLastUpper];
  forest.allow(before + rounds_.back().work + price::kLeastTurn, forest_memory());
  const std::optional<Approximation> gap =
      forest.conjoin(upper, lower ^ 1, Side::upper, tolerance_ * divisor_);
  Edge cover = gap && forest.mass(gap->edge) < forest.mass(upper) ? gap->edge : upper;
  if (forest.mass(cover) > kPoorCover) cover = kAlways;
  const Distribution& distribution = layout.blueprint->distribution();
  Diagram below(forest, lower, layout.order, distribution, inquiry_.watch());
  Diagram between(forest, cover, layout.order, distribution, inquiry_.watch());
  forest.spend(below.work() + 2 * between.work());
  inquiry_.evidence.prove(
      core::widened({below.probability(), below.probability() + between.probability()}, kWideRounding));
  closed_ = between.probability().is_zero();
  if (closed_) return forest.work() - before;
  series_ = std::make_unique<Series>(layout, std::move(below), std::move(between),
                                     random_.fork(rounds_.size()), inquiry_);
  const double work = forest.work() - before;
  return work + draw_trials({0, false});
}

double BoundingDiagrams::draw_trials(const Turn& turn) {
  const double blocks = series_->stages.draw(
      turn.budget / block_price_, turn.leading, block_price_,
      [&](std::uint64_t count, double progress) { return series_->trials.draw(count, progress); });
  block_price_ = series_->trials.block_price();
  return blocks * block_price_;
}

}  // namespace dnfcount::dnf
