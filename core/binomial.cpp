// Confidence intervals for a rate of success, from the exact tails of the binomial distribution (Clopper and
// Pearson, 1934). An interval is the set of rates under which the observed hits would not be too unlikely.
// Its ends are found by bisection, always from outside, so an unfinished search only widens it.

#include "core/binomial.hpp"

#include <boost/math/special_functions/beta.hpp>
#include <cmath>

namespace dnfcount::core {
namespace {

// Doubles throughout: long double is slow, and differs between architectures.
using Policy = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

/// Pr[X >= hits] for X binomial with success probability `p`; `hits` is at least 1.
double upper_tail(double hits, double trials, double p) {
  return boost::math::ibeta(hits, trials - hits + 1, p, Policy());
}

/// Narrows the gap between a point where `rejected` holds and one where it does not, and returns a point
/// where it holds. Stopping early is therefore safe: the interval only comes out wider.
template <class Predicate>
double last_rejected(double outside, double inside, Predicate rejected) {
  const double start = inside;
  for (int step = 0;
       step < 1100 && std::abs(inside - outside) > 0x1p-12 * std::min(std::abs(start - inside), inside);
       ++step) {
    const double middle = (outside + inside) / 2;
    if (middle == outside || middle == inside) break;
    (rejected(middle) ? outside : inside) = middle;
  }
  return outside;
}

/// The lower end of a one-sided Clopper-Pearson interval.
///
/// Hoeffding (1956, Theorem 4): a sum of independent trials has lighter tails than the binomial of the same
/// mean, from one success beyond that mean onwards. So the end is kept at or below (hits - 1) / trials.
double lower_end(double hits, double trials, double alpha) {
  if (hits <= 1) return 0;
  const double most = (hits - 1) / trials;
  // Hoeffding's inequality already rejects this point, so the search may start from it.
  const double least = std::max(0.0, hits / trials - std::sqrt(-std::log(alpha) / (2 * trials)));
  if (least >= most) return most;
  return last_rejected(least, most, [&](double p) { return upper_tail(hits, trials, p) <= alpha; });
}

}  // namespace

Range<double> clopper_pearson(const Tally& tally, double alpha) {
  return {lower_end(tally.hits, tally.trials, alpha / 2),
          1 - lower_end(tally.trials - tally.hits, tally.trials, alpha / 2)};
}

// For each q, (q/p)^hits ((1-q)/(1-p))^misses is a supermartingale when p is the true mean: by the inequality
// of means a batch multiplies it by at most 1 on average. So is its average over a uniform q, which is 1 /
// ((trials + 1) Pr[X = hits]) for X binomial. By Ville's inequality that ever reaches 1 / alpha with
// probability at most alpha.
Range<double> anytime_interval(const Tally& tally, double alpha) {
  if (tally.trials == 0) return {0, 1};
  const auto rejected = [&](double p) {
    return boost::math::ibeta_derivative(tally.hits + 1, tally.trials - tally.hits + 1, p, Policy()) <= alpha;
  };
  return {last_rejected(0, tally.rate(), rejected), last_rejected(1, tally.rate(), rejected)};
}

double failure_allowed_by_median(unsigned runs, double delta) {
  if (runs == 1) return delta;
  const double majority = (runs + 1.0) / 2;
  return last_rejected(0, 1, [&](double p) { return upper_tail(majority, runs, p) <= delta; });
}

}  // namespace dnfcount::core
