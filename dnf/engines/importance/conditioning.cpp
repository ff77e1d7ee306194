// The last resort for gates, which ends wherever counts do. The probability given a variable's rarer literal
// and the probability itself determine the other conditional one, and their errors grow by at most a factor 2
// on the way. This does subtract two estimates, so its interval for a small slope is wide, and is cut to the
// sign that the gates allow. The value stays that of another engine wherever the interval holds it.

#include "dnf/engines/importance/conditioning.hpp"

#include "core/portion.hpp"
#include "dnf/engines/diagram/diagram.hpp"
#include "dnf/engines/gates/cone.hpp"
#include "dnf/engines/gates/fixing.hpp"
#include "dnf/engines/planner/gate_planner.hpp"
#include "dnf/engines/prices.hpp"

namespace dnfcount::dnf {

using core::Wide;

Outlook Conditioning::outlook() {
  const double each = work_ / static_cast<double>(counts_);
  return {.finish = each * static_cast<double>(study_.open().size()), .step = each};
}

double Conditioning::advance(const Turn& /*turn*/) {
  const Variable variable = study_.open().back();
  const ChancePair odds = cone_.distribution.pair(make_literal(variable));
  const Literal literal = make_literal(variable, odds[1] < odds[0]);
  const auto open = static_cast<double>(study_.open().size());

  Query query = query_;
  const auto retry = retries_.find(variable);
  query.epsilon = retry != retries_.end() ? retry->second : 0.6 * study_.epsilon();
  Purse& purse = study_.resources().delta;
  query.delta = purse.take(purse.left() / (2 * open));
  query.random = query_.random.fork(counts_++);
  double work = price::kFixItem * cone_.size();
  query.meter = &work;
  std::vector<Fixed> values(cone_.circuit.variables());
  values[variable] = fixed_to(!is_negated(literal));
  const NestedFormula given = with_fixed(cone_, values, study_.watch());
  core::Portion portion(study_.resources().context, std::min(4 / open, 1.0),
                        study_.progress_range(work_ / static_cast<double>(counts_)));
  Allowance allowance{study_.resources().allowance.memory};
  const Evidence evidence = plan_and_count(ConeCutter(given, study_.watch()).simplified(given.tops), query,
                                           allowance, portion.context());

  study_.narrow_given(literal, core::widened(evidence.interval, kWideRounding));
  const core::SignedRange slope = study_.figures(variable)[0].range;
  const Wide likeliest = evidence.interval.clamp(
      evidence.guess.value_or((evidence.interval.lower * evidence.interval.upper).sqrt()));
  if (const core::Signed guess = study_.guess(variable); guess < slope.lower || slope.upper < guess) {
    study_.guess_slope(variable, core::quotient(core::Signed::difference(likeliest, study_.likeliest()),
                                                std::max(odds[0], odds[1]))
                                     .negated_if(is_negated(literal)));
  }
  study_.review_last();
  if (evidence.settled && static_cast<double>(study_.open().size()) == open)
    retries_[variable] = query.epsilon / 2;
  work_ += work;
  return work;
}

}  // namespace dnfcount::dnf
