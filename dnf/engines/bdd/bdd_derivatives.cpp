// Importance from bounding diagrams. If the lower diagram implies the function and that implies the upper
// one, then the same holds with any variable fixed. So differentiating both bounds the probability given each
// literal. The diagrams are steered by the probabilities as they are, so a rare variable closes only once the
// tolerance is far below its own part of the probability. Those that are left go to conditioning.cpp.

#include "dnf/engines/bdd/bdd_derivatives.hpp"

#include "dnf/engines/bdd/weighted_bdd.hpp"
#include "dnf/engines/costs.hpp"

namespace dnfcount::dnf {

using core::Wide;

Forecast BddDerivatives::forecast() {
  if ((refinement_ && refinement_->has_ended()) || !ordering_->get()) return {};
  return {.step = cost::kLeastTurn, .priority = Priority::medium};
}

double BddDerivatives::advance(const Turn& turn) {
  const Limits& limits = estimates_.resources().limits;
  if (!refinement_) {
    // Derivatives need closer bounds than the probability does, so the first rounds of a count are skipped.
    const double guess = estimates_.bounds().interval.upper.to_double() / 16;
    refinement_ = std::make_unique<BddRefinement>(ordering_->get().value(), BddRefinement::Sides::both, 0,
                                                  guess, estimates_.watch());
  }
  const double before = refinement_->work();
  double tracing = 0;
  const auto gradient_of = [&](Bdd bdd) {
    const Trace trace = refinement_->weigh(bdd).trace(limits, estimates_.watch());
    tracing += cost::kTraceItem * trace.items();
    return differentiate_roughly(trace, estimates_.distribution(), estimates_.watch());
  };
  if (refinement_->advance(turn.budget, limits.memory))
    end_round(gradient_of(refinement_->lower()), gradient_of(refinement_->upper()));
  if (refinement_->is_full()) Limits::refuse_memory("a diagram");
  return refinement_->work() - before + tracing;
}

void BddDerivatives::end_round(const Gradient& lower, const Gradient& upper) {
  estimates_.bounds().prove(core::widened({lower.probability[0], upper.probability[0]}, kWideRounding));
  const auto width_of = [&](Variable variable) {
    const core::SignedRange range = estimates_.figures(variable)[0].range;
    return (range.upper - range.lower).magnitude();
  };
  core::Pacer pacer(estimates_.watch());
  for (Variable variable = 0; variable < lower.derivatives.size(); ++variable, pacer.step(512)) {
    const Wide known = width_of(variable);
    for (const std::size_t side : {0, 1}) {
      // The terms of a conditional probability are at most those given either literal.
      const Wide error =
          (upper.derivatives[variable].given[0] + upper.derivatives[variable].given[1]) * kWideRounding;
      estimates_.narrow_given(
          make_literal(variable, side == 1),
          {lower.derivatives[variable].given[side] - error, upper.derivatives[variable].given[side] + error});
    }
    if (width_of(variable) < known) estimates_.guess_birnbaum(variable, lower.derivatives[variable].birnbaum);
  }
  const std::size_t open = estimates_.open().size();
  estimates_.review();
  if (estimates_.open().size() < open) estimates_.credit(Source::diagram);
  estimates_.resources().limits.say("diagram: at the cut-off ", core::rounded(refinement_->cutoff(), 2), ", ",
                                    estimates_.open().size(), " variables are open");
}

}  // namespace dnfcount::dnf
