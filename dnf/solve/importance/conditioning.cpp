// The last resort for gates, which ends wherever counts do. The probability given a variable's rarer literal
// and the probability itself determine the other conditional one, and their errors grow by at most a factor 2
// on the way. This does subtract two estimates, so its interval for a small derivative is wide, and is cut to
// the sign that the gates allow. The value stays that of another engine wherever the interval holds it.

#include "dnf/solve/importance/conditioning.hpp"

#include "dnf/engines/transform/fixing.hpp"
#include "dnf/solve/counter.hpp"

namespace dnfcount::dnf {

Forecast Conditioning::forecast() {
  const double each = work_ / static_cast<double>(counts_);
  return {.finish = each * static_cast<double>(estimates_.open().size()), .step = each};
}

double Conditioning::advance(const Turn& /*turn*/) {
  core::Watch& watch = estimates_.watch();
  const Variable variable = estimates_.open().back();
  const ProbabilityPair marginal = formula_.distribution().pair(make_literal(variable));
  const Literal literal = make_literal(variable, marginal[1] < marginal[0]);
  const auto open = static_cast<double>(estimates_.open().size());
  const core::Range<double> progress = estimates_.progress_range(work_ / static_cast<double>(counts_));

  Request request = request_.fork(counts_++);
  const auto retry = retries_.find(variable);
  request.epsilon = retry != retries_.end() ? retry->second : 0.6 * estimates_.epsilon();
  request.prefers_exact = false;
  request.limits = {estimates_.resources().limits.memory};
  std::vector<Fixed> values(formula_.distribution().variables());
  values[variable] = fixed_to(!is_negated(literal));
  const Formula given = with_fixed(formula_, values, watch);
  Counter counter(given, request, estimates_.delta().split(1 / (2 * open)));
  {
    const core::Watch::Step step(watch, progress.lower, progress.upper);
    counter.run(watch.deadline_for(4 / open));
  }
  const Bounds& bounds = counter.bounds();

  estimates_.narrow_given(literal, core::widened(bounds.interval, kWideRounding));
  const core::SignedRange birnbaum = estimates_.figures(variable)[0].range;
  if (const core::Signed guess = estimates_.guess(variable);
      guess < birnbaum.lower || birnbaum.upper < guess) {
    const core::Signed change = core::Signed::difference(bounds.likeliest(), estimates_.bounds().likeliest());
    estimates_.guess_birnbaum(
        variable, core::quotient(change, std::max(marginal[0], marginal[1])).negated_if(is_negated(literal)));
  }
  estimates_.review_last();
  if (static_cast<double>(estimates_.open().size()) < open) {
    estimates_.credit(Source::diagram);
  } else if (bounds.settled) {
    retries_[variable] = request.epsilon / 2;
  }
  const double work = decomposition_work(formula_) + counter.work();
  work_ += work;
  return work;
}

}  // namespace dnfcount::dnf
