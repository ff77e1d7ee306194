// Slopes by Karp-Luby trials. A literal is pivotal in an assignment to the other variables if the formula
// holds with it and fails without it. A variable's slope is the probability that its positive literal is
// pivotal, less that of its negative one. Where only one of the two occurs, nothing is subtracted.
//
// A literal can be pivotal only if one of its own cubes holds. So a trial draws one of those by its
// probability given the literal, and an assignment that satisfies it. It succeeds if no earlier one of them
// holds, and the formula fails once the literal is made false. The sum of those cubes' probabilities times
// the rate of success is what is wanted, however rare the literal is, and even if it is impossible. Where
// that sum is above 1, a trial draws a plain assignment instead.
//
// The sum alone bounds the slope, and in a large formula that settles nearly all variables without a trial.

#include "dnf/engines/sampling/pivot_trials.hpp"

#include "dnf/engines/costs.hpp"

namespace dnfcount::dnf {
namespace {

using core::Signed;
using core::Wide;

/// The cubes that trials ignore have this share of epsilon times the probability. That is a small part of
/// any interval that is allowed.
constexpr double kIgnoredShare = 1.0 / 32;

// The promise may be kept by intervals that say nothing about the order of the events. So the first round
// spreads some trials over all literals by how large their measures can be, and gives more to the foremost.
constexpr double kSurveyTrials = 16384;
constexpr std::size_t kForemost = 24;
constexpr std::uint64_t kForemostTrials = 1024;
/// Fewer trials than this are not worth an interval, or a value of their own.
constexpr std::uint64_t kFewTrials = 16;

}  // namespace

Forecast PivotTrials::forecast() {
  if (!blocks_)
    return {
        .finish = cost::kPivotItem * size_, .step = cost::kPivotItem * size_, .priority = Priority::medium};
  // Other engines close variables too.
  if (8 * estimates_.open().size() < 7 * planned_for_) plan_round();
  const double cost = blocks_->block_cost() / core::kLanes;
  return {.finish = (forecast_ + core::kLanes) * cost,
          .step = (next_ + core::kLanes) * cost,
          .priority = Priority::medium};
}

double PivotTrials::advance(const Turn& /*turn*/) {
  const bool first = !blocks_;
  if (first) start();
  std::vector<PivotOrder> orders = plan_round();
  if (first) add_survey(orders);
  // The widths that were aimed at have been reached, and have turned out too wide.
  if (orders.empty()) strictness_ /= 2;
  estimates_.credit(Source::sampling);
  const double work = draw_round(std::move(orders));
  estimates_.review();
  plan_round();
  return work + (first ? cost::kPivotItem * size_ : 0);
}

void PivotTrials::start() {
  const Dnf& formula = formula_.dnf(estimates_.watch());
  if (formula.is_trivial()) throw core::LimitError("the gates are a constant");
  bytes_ = Occurrences::bytes(formula) + 2.0 * sizeof(Pivot) * formula.variables();
  const Resources& resources = estimates_.resources();
  resources.limits.require_memory(bytes_, "sampling importance");
  const Occurrences& occurrences =
      blocks_
          .emplace(formula, estimates_.bounds().interval.lower * (kIgnoredShare * estimates_.epsilon()),
                   resources.limits, resources.context)
          .occurrences();
  core::Pacer pacer(estimates_.watch());
  for (Literal literal = 0; literal < 2 * formula.variables(); ++literal, pacer.step(64)) {
    pivots_.push_back({{Wide(), core::around(blocks_->weight(literal), occurrences.slack(literal)).upper}});
    if (is_negated(literal)) report(variable_of(literal));
  }
  estimates_.review();
}

void PivotTrials::report(Variable variable) {
  const auto likeliest = [&](Literal literal) {
    const core::Tally& pooled = pivots_[literal].history.pooled;
    const double missing = std::max(kFewTrials - pooled.trials, 0.0);
    return blocks_.value().weight(literal) *
           ((pooled.hits + missing * typical_rate_) / (pooled.trials + missing));
  };
  const Literal literal = make_literal(variable);
  const core::Interval& gain = pivots_[literal].interval;
  const core::Interval& loss = pivots_[negation(literal)].interval;
  estimates_.narrow_birnbaum(
      variable, {Signed::difference(gain.lower, loss.upper), Signed::difference(gain.upper, loss.lower)});
  estimates_.guess_birnbaum(variable, Signed::difference(likeliest(literal), likeliest(negation(literal))));
}

/// The orders of the open variables' literals, ascending.
std::vector<PivotOrder> PivotTrials::plan_round() {
  constexpr double kMostTrials = 0x1p40;
  planned_for_ = estimates_.open().size();
  const double alpha = estimates_.delta().left() * kRoundShare /
                       static_cast<double>(2 * planned_for_ + kSurveyTrials / kFewTrials);
  std::vector<PivotOrder> orders;
  forecast_ = next_ = 0;
  core::Pacer pacer(estimates_.watch());
  const auto width_of = [&](Literal literal) {
    return pivots_[literal].interval.upper - pivots_[literal].interval.lower;
  };
  for (const Variable variable : estimates_.open()) {
    pacer.step(256);
    const Wide room = estimates_.allowed_width(variable) * (0.9 * strictness_);
    for (const Literal literal : {make_literal(variable), make_literal(variable, true)}) {
      const Wide aim = std::max(room - width_of(negation(literal)), room / 2);
      if (width_of(literal) <= aim) continue;
      const RateHistory& history = pivots_[literal].history;
      const double needed = history.forecast((aim / blocks_.value().weight(literal)).to_double(), alpha);
      const double trials = std::clamp<double>(history.next_round(needed), kFewTrials, kMostTrials);
      orders.push_back({literal, static_cast<std::uint64_t>(trials)});
      forecast_ += needed;
      next_ += trials;
    }
  }
  return orders;
}

void PivotTrials::add_survey(std::vector<PivotOrder>& orders) const {
  std::vector<std::uint64_t> trials(pivots_.size());
  std::vector<std::pair<Wide, Literal>> stakes;
  for (const bool by_criticality : {false, true}) {
    stakes.clear();
    Wide all;
    for (Literal literal = 0; literal < pivots_.size(); ++literal) {
      const Sensitivity& sensitivity = estimates_.sensitivity(variable_of(literal));
      const Wide& factor =
          by_criticality ? sensitivity.criticality : std::max(sensitivity.raw[0], sensitivity.raw[1]);
      const Wide weight = blocks_.value().weight(literal);
      if (!factor.is_zero() && !weight.is_zero())
        all = all + stakes.emplace_back(factor * weight, literal).first;
    }
    double owed = 0.5;
    for (const auto& [stake, literal] : stakes) {
      owed += kSurveyTrials / 2 * (stake / all).to_double();
      trials[literal] += static_cast<std::uint64_t>(owed);
      owed -= std::floor(owed);
    }
  }
  const auto foremost = stakes.begin() + static_cast<std::ptrdiff_t>(std::min(kForemost, stakes.size()));
  std::partial_sort(stakes.begin(), foremost, stakes.end(), std::greater<>());
  for (auto at = stakes.begin(); at != foremost; ++at)
    trials[at->second] = std::max(trials[at->second], kForemostTrials);
  for (const PivotOrder& order : orders)
    trials[order.literal] = std::max(trials[order.literal], order.trials);
  orders.clear();
  for (Literal literal = 0; literal < trials.size(); ++literal) {
    if (trials[literal] > 0) orders.push_back({literal, trials[literal]});
  }
}

double PivotTrials::draw_round(std::vector<PivotOrder> orders) {
  if (orders.empty()) return 0;
  PivotBlocks& blocks = blocks_.value();
  const auto is_judged = [](const PivotOrder& order) { return order.trials >= kFewTrials; };
  RoundJudge judge(estimates_.delta(),
                   static_cast<double>(std::count_if(orders.begin(), orders.end(), is_judged)));
  const double work = blocks.draw(orders, random_.fork(rounds_++), estimates_.progress_per_work());
  estimates_.resources().limits.say("sampling: a round for ", orders.size(), " literals, in blocks of ",
                                    core::rounded(blocks.block_cost() / 1e3, 3), " microseconds, took ",
                                    core::rounded(work / 1e6, 3), " ms of work");
  const double variables = estimates_.distribution().variables();
  core::Tally of_few{0.5, 0.5};
  core::Pacer pacer(estimates_.watch());
  for (const PivotOrder& order : orders) {
    Pivot& pivot = pivots_[order.literal];
    const core::Tally tally{static_cast<double>(order.hits), static_cast<double>(order.trials)};
    pivot.history.record(tally);
    // Literals with few trials resemble each other more than they do the foremost.
    of_few += {tally.hits / tally.trials / tally.trials, 1 / tally.trials};
    if (is_judged(order)) {
      const double slack = blocks.occurrences().slack(order.literal);
      const core::Interval rate = core::widened(judge.interval(tally, variables, slack), slack);
      const Wide weight = blocks.weight(order.literal);
      pivot.interval = pivot.interval.narrowed({rate.lower * weight - blocks.ignored(), rate.upper * weight});
      pacer.step(4096);
    }
    report(variable_of(order.literal));
  }
  if (rounds_ > 1) return work;
  typical_rate_ = of_few.rate();
  for (Variable variable = 0; variable < estimates_.distribution().variables(); ++variable, pacer.step(64))
    report(variable);
  return work;
}

}  // namespace dnfcount::dnf
