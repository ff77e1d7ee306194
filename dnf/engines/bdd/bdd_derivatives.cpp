// Derivatives from bounding BDDs. If the lower BDD implies the function and that implies the upper one, then
// the same holds with any variable fixed. So differentiating both bounds the probability given each literal.
// The BDDs are steered by the probabilities as they are, so a rare variable closes only once the cut-off is
// far below its own part of the probability. dnf/solve/importance/conditioning.cpp takes those that are left.

#include "dnf/engines/bdd/refinement.hpp"
#include "dnf/engines/costs.hpp"
#include "dnf/engines/factories.hpp"
#include "dnf/engines/gradient.hpp"

namespace dnfcount::dnf {
namespace {

using core::Wide;

class BddDerivatives final : public Engine {
 public:
  BddDerivatives(std::shared_ptr<VariableOrdering> ordering, DerivativeBounds& estimates)
      : ordering_(std::move(ordering)), estimates_(estimates) {}

  [[nodiscard]] std::string_view name() const override { return "diagram"; }

  Forecast forecast() override {
    if ((refinement_ && refinement_->has_ended()) || !ordering_->get()) return {};
    return {.step = cost::kLeastTurn, .priority = Priority::medium};
  }

  double advance(const Turn& turn) override {
    const Limits& limits = estimates_.resources().limits;
    if (!refinement_) {
      // Derivatives need closer bounds than the probability does, so the first rounds of a count are skipped.
      const double guess = estimates_.bounds().interval.upper.to_double() / 16;
      refinement_ =
          make_refinement(ordering_->get().value(), BddRefinement::Sides::both, 0, guess, estimates_.watch());
    }
    const double before = refinement_->work();
    double tracing = 0;
    const auto gradient_of = [&](const WeightedBdd& bdd) {
      const Trace trace = bdd.trace(limits, estimates_.watch());
      tracing += cost::kTraceItem * trace.items();
      return differentiate_roughly(trace, estimates_.distribution(), estimates_.watch());
    };
    if (refinement_->advance(turn.budget, limits.memory))
      end_round(gradient_of(refinement_->lower()), gradient_of(refinement_->upper()));
    if (refinement_->is_full()) refinement_->refuse();
    return refinement_->work() - before + tracing;
  }

  [[nodiscard]] double bytes() const override { return refinement_ ? refinement_->bytes() : 0; }

 private:
  void end_round(const Gradient& lower, const Gradient& upper) {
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
        estimates_.narrow_given(make_literal(variable, side == 1),
                                {lower.derivatives[variable].given[side] - error,
                                 upper.derivatives[variable].given[side] + error});
      }
      if (width_of(variable) < known)
        estimates_.guess_birnbaum(variable, lower.derivatives[variable].birnbaum);
    }
    const std::size_t open = estimates_.open().size();
    estimates_.review();
    if (estimates_.open().size() < open) estimates_.credit(Source::diagram);
    estimates_.resources().limits.say("diagram: at the cut-off ", core::rounded(refinement_->cutoff(), 2),
                                      ", ", estimates_.open().size(), " variables are open");
  }

  std::shared_ptr<VariableOrdering> ordering_;
  DerivativeBounds& estimates_;
  std::unique_ptr<BddRefinement> refinement_;
};

}  // namespace

std::unique_ptr<Engine> make_bdd_derivatives(std::shared_ptr<VariableOrdering> ordering,
                                             DerivativeBounds& estimates) {
  return std::make_unique<BddDerivatives>(std::move(ordering), estimates);
}

}  // namespace dnfcount::dnf
