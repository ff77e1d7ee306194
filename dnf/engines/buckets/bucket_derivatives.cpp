// Bounds on derivatives from bucket elimination. An exact gradient needs 40 right bits of every derivative,
// and is lost if one of them cancels, as that of an event without influence does. The tables still have the
// probability given each literal to within their rounding, and an estimate needs no more than that.

#include "dnf/engines/buckets/bucket_engine.hpp"
#include "dnf/engines/derivative_bounds.hpp"
#include "dnf/engines/factories.hpp"

namespace dnfcount::dnf {
namespace {

class BucketDerivatives final : public BucketEngine {
 public:
  BucketDerivatives(const Formula& formula, DerivativeBounds& estimates)
      : BucketEngine(formula, estimates.resources()), estimates_(estimates) {}

 private:
  void begin() override {
    plan().add_backward_pass(distribution().variables(), watch());
    prepare(Arithmetic::doubles);
  }

  /// Underflow changes an entry by far less than the least result that it is known not to touch.
  core::Interval probability_in(BucketPlan::Table table, std::size_t index) {
    const core::Wide value = negated_if(plan().factors().negated, tables()->entry(table, index))[0];
    const core::Wide error = value * kWideRounding + core::Wide(kLeastTableResult);
    return {value - error, std::min(value + error, core::Wide(1))};
  }

  void finish() override {
    const core::Interval whole = probability_in(plan().root(), 0);
    estimates_.bounds().prove(whole);
    estimates_.bounds().guess = whole.upper;
    core::Pacer pacer(watch());
    for (Variable variable = 0; variable < distribution().variables(); ++variable, pacer.step(512)) {
      const BucketPlan::Table table = plan().given(variable);
      const core::Interval high = probability_in(table, plan().stride(table, variable));
      const core::Interval low = probability_in(table, 0);
      estimates_.narrow_given(make_literal(variable), high);
      estimates_.narrow_given(make_literal(variable, true), low);
      const bool may_be_zero = high.lower <= low.upper && low.lower <= high.upper;
      estimates_.guess_birnbaum(
          variable, may_be_zero ? core::Signed() : core::Signed::difference(high.upper, low.upper));
    }
    const std::size_t open = estimates_.open().size();
    estimates_.review();
    if (estimates_.open().size() < open) estimates_.credit(Source::diagram);
    retire("the derivatives are within their rounding");
  }

  DerivativeBounds& estimates_;
};

}  // namespace

std::unique_ptr<Engine> make_bucket_derivatives(const Formula& formula, DerivativeBounds& estimates) {
  return std::make_unique<BucketDerivatives>(formula, estimates);
}

}  // namespace dnfcount::dnf
