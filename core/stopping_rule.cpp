// How many trials are enough depends on their rate of success, which is what they are to find out. So small
// stages come first, to learn the rate, and then one that is sized to end the run. Each is judged alone, by
// an exact binomial interval at its own share of delta, so it does no harm that its size came from earlier
// trials.

#include "core/binomial.hpp"

#include <algorithm>
#include <cmath>

namespace dnfcount::core {
namespace {

// These constants trade work only. Any shares below 1 keep the guarantee.
constexpr double kDecisiveShare = 7.0 / 8;
constexpr double kPilotShare = 1.0 / 64;
constexpr double kPilotGrowth = 3;
constexpr double kSizingAlpha = 0.05;

}  // namespace

double StoppingRule::trials_needed(double rate, double alpha) const {
  // Boost's tails take a time that grows with the root of the rarer outcome's count, so larger stages are
  // extrapolated.
  const double rarer = std::min(rate, 1 - rate);
  const double most_tried = 1e6 / std::max(rarer, 1e-9);
  double trials = least_trials_;
  for (int round = 0; round < 8; ++round) {
    const double tried = std::ceil(std::min(trials, most_tried));
    const Range<double> interval = clopper_pearson({std::floor(rate * tried), tried}, alpha);
    const double excess =
        std::log((offset_ + interval.upper) / (offset_ + interval.lower)) / (2 * std::log1p(epsilon_));
    // An interval narrows as 1 / trials while nearly every trial agrees, and as the root of that afterwards.
    const double power = rarer * tried < 4 ? 1 : 2;
    const double next =
        std::max(least_trials_, tried * (std::isfinite(excess) ? std::pow(excess, power) : 16));
    const bool settled = std::abs(next / trials - 1) < 0.03;
    trials = next;
    if (settled) break;
  }
  return trials;
}

double StoppingRule::expected_trials() const {
  return trials_needed(std::max(pooled_.hits, 1.0) / pooled_.trials, unspent_ * kDecisiveShare);
}

StoppingRule::Stage StoppingRule::survey() const {
  return {std::max(least_trials_, kPilotGrowth * pooled_.trials), 0, false};
}

StoppingRule::Stage StoppingRule::next() const {
  if (pooled_.trials == 0) {
    const bool promising = least_trials_ * epsilon_ * epsilon_ >= 2;
    return {least_trials_, unspent_ * (promising ? 0.5 : kPilotShare), promising};
  }
  const Stage pilot{kPilotGrowth * pooled_.trials, unspent_ * kPilotShare, false};
  const Range<double> plausible = clopper_pearson(pooled_, kSizingAlpha);
  if (plausible.lower + offset_ == 0) return pilot;
  // The rate that needs most trials is the one with the greatest p (1 - p) / (offset + p)^2.
  const double hardest = plausible.clamp(offset_ / (1 + 2 * offset_));
  const double cautious = trials_needed(std::max(hardest, 0x1p-60), unspent_ * kDecisiveShare);
  // Another pilot would halve the margin for caution. It is run if that saves more than it costs.
  if (cautious > 2 * pilot.trials && (cautious - expected_trials()) / 2 > pilot.trials) return pilot;
  return {std::max(cautious, 2 * fell_short_), unspent_ * kDecisiveShare, true};
}

std::optional<StoppingRule::Verdict> StoppingRule::judge(const Stage& stage, const Tally& tally) {
  unspent_ -= stage.alpha;
  pooled_ += tally;
  if (stage.alpha == 0) return std::nullopt;
  const Range<double> interval = clopper_pearson(tally, stage.alpha);
  const double least = (offset_ + interval.upper) / (1 + epsilon_) - offset_;
  const double most = (offset_ + interval.lower) * (1 + epsilon_) - offset_;
  if (least > most) {
    if (stage.decisive) fell_short_ = tally.trials;
    return std::nullopt;
  }
  return Verdict{interval.clamp(std::clamp(tally.rate(), least, most)), interval};
}

}  // namespace dnfcount::core
