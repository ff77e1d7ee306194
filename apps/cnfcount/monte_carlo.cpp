// Monte Carlo with a SAT oracle. A trial draws the counted variables by their weights, and asks whether the
// hidden ones can complete a model. Weights cost it nothing, whereas hashing needs several variables for
// each.

#include "apps/cnfcount/task.hpp"
#include "core/binomial.hpp"

namespace dnfcount::cnf {

void sample_with_oracle(const Cnf& cnf, Oracle& oracle, double epsilon, double delta, core::Random random,
                        dnf::Bounds& bounds) {
  constexpr int kBatch = 256;
  constexpr double kFirstTrials = 1 << 14;
  constexpr double kTrialsPerHit = 1 << 13;  // each hit earns so many more trials
  constexpr int kBits = 62;
  std::vector<std::uint64_t> thresholds;
  thresholds.reserve(cnf.counted);
  for (const dnf::ProbabilityPair& pair : cnf.weights) thresholds.push_back(pair[0].shifted(kBits).floor());
  // A variable's probability is rounded by under 2^(1 - kBits), and so a trial's by at most this.
  const core::Wide rounding(cnf.counted, 1 - kBits);
  gf2::BitVector values(cnf.counted);
  core::Tally tally;
  while (!bounds.settled && tally.trials < kFirstTrials + kTrialsPerHit * tally.hits) {
    for (int trial = 0; trial < kBatch; ++trial) {
      for (std::size_t i = 0; i < thresholds.size(); ++i)
        values.set(i, random() >> (64 - kBits) < thresholds[i]);
      tally += {oracle.extends(values) ? 1.0 : 0.0, 1};
    }
    const core::Range<double> rate = core::anytime_interval(tally, delta);
    bounds.narrow(dnf::Source::sampling,
                  {core::Wide(rate.lower) - rounding, core::Wide(rate.upper) + rounding});
    bounds.guess = core::Wide(tally.rate());
    bounds.settled = dnf::Tolerance{epsilon}.met_by(bounds.interval);
  }
}

}  // namespace dnfcount::cnf
