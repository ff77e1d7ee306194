// Importance from bounding diagrams. If the lower diagram implies the function and that implies the upper
// one, then the same holds with any variable fixed. So differentiating both bounds the probability given each
// literal. The diagrams are steered by the probabilities as they are, so a rare variable closes only once the
// tolerance is far below its own part of the probability. Those that are left go to conditioning.cpp.

#include "dnf/engines/importance/enclosure.hpp"

#include "dnf/engines/diagram/diagram.hpp"
#include "dnf/engines/prices.hpp"

namespace dnfcount::dnf {

using core::Wide;

Outlook Enclosure::outlook() {
  if (ended_ || !layout_->get()) return {};
  return {.step = price::kLeastTurn, .promise = Promise::fair};
}

double Enclosure::advance(const Turn& turn) {
  constexpr double kFirstShare = 1.0 / 4096;  // of the probability
  const Layout& layout = layout_->get().value();
  const Allowance& allowance = study_.resources().allowance;
  if (!builder_) {
    tolerance_ = kFirstShare * study_.evidence().interval.upper.to_double();
    builder_.emplace(*layout.blueprint, layout.order, study_.watch()).start(Side::lower, tolerance_);
  }
  Forest& forest = builder_->forest();
  const double before = forest.work();
  const std::optional<Approximation> built =
      builder_->run(before + turn.budget, Diagram::kForestShare / 2 * allowance.memory);
  if (!built && forest.full()) Allowance::refuse_memory("a diagram");
  if (!built) return forest.work() - before;
  const Distribution& distribution = study_.distribution();
  const Diagram diagram(forest, built->edge, layout.order, distribution, study_.watch());
  const Trace trace = diagram.trace(allowance, study_.watch());
  Gradient gradient = differentiate_roughly(trace, distribution, study_.watch());
  forest.spend(diagram.work() + price::kTraceItem * trace.items());
  if (lower_) {
    end_round(std::exchange(lower_, std::nullopt).value(), gradient);
  } else {
    lower_ = std::move(gradient);
  }
  builder_->start(lower_ ? Side::upper : Side::lower, tolerance_);
  return forest.work() - before;
}

void Enclosure::end_round(const Gradient& lower, const Gradient& upper) {
  constexpr double kDivisor = 8;
  constexpr double kLeastSteered = 1e-290;  // below this the forest's doubles underflow
  study_.evidence().prove(core::widened({lower.probability[0], upper.probability[0]}, kWideRounding));
  const auto width_of = [&](Variable variable) {
    const core::SignedRange range = study_.figures(variable)[0].range;
    return (range.upper - range.lower).magnitude();
  };
  core::Pacer pacer(study_.watch());
  for (Variable variable = 0; variable < lower.effects.size(); ++variable, pacer.step(512)) {
    const Wide known = width_of(variable);
    for (const std::size_t side : {0, 1}) {
      // The terms of a conditional probability are at most those given either literal.
      const Wide error =
          (upper.effects[variable].given[0] + upper.effects[variable].given[1]) * kWideRounding;
      study_.narrow_given(make_literal(variable, side == 1), {lower.effects[variable].given[side] - error,
                                                              upper.effects[variable].given[side] + error});
    }
    if (width_of(variable) < known) study_.guess_slope(variable, lower.effects[variable].slope);
  }
  study_.review();
  study_.resources().allowance.say("diagram: at the tolerance ", core::rounded(tolerance_, 2), ", ",
                                   study_.open().size(), " variables are open");
  ended_ = tolerance_ == 0;
  tolerance_ = tolerance_ > kLeastSteered ? tolerance_ / kDivisor : 0;
}

}  // namespace dnfcount::dnf
