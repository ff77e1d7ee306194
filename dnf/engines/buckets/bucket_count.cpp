// An exact probability by bucket elimination (Dechter, 1999), and its derivatives. The cost is exponential
// only in the width of the order, and is known before any table is filled.
//
// The tables are filled in pairs of doubles. If underflow could have touched a result, they are filled again
// in Wide numbers. A count that is printed in full takes a pass in exact fractions.

#include "dnf/engines/buckets/bucket_engine.hpp"
#include "dnf/engines/costs.hpp"
#include "dnf/engines/factories.hpp"

namespace dnfcount::dnf {
namespace {

class BucketCount final : public BucketEngine {
 public:
  BucketCount(const Formula& formula, Query& query, bool takes_bounds)
      : BucketEngine(formula, query.resources), query_(query), takes_bounds_(takes_bounds) {}

  // Bounds would end the run without the digits that another engine may be about to find.
  Forecast forecast() override {
    Forecast forecast = BucketEngine::forecast();
    if (tables() != nullptr && gives_bounds()) forecast.step = HUGE_VAL;
    return forecast;
  }

 private:
  [[nodiscard]] bool gives_bounds() const {
    return distribution().integral() && arithmetic_ != Arithmetic::fractions && query_.gradient == nullptr;
  }

  void use(Arithmetic arithmetic) { prepare(arithmetic_ = arithmetic); }

  void begin() override {
    if (query_.gradient != nullptr) {
      plan().add_backward_pass(distribution().variables(), watch());
    } else if (distribution().integral()) {
      use(Arithmetic::fractions);
      if (!takes_bounds_ || tables()->work_left() <= cost::kTryOnCubes) return;
    }
    use(Arithmetic::doubles);
  }

  void finish() override {
    Probability value = tables()->probability();
    may_have_underflowed_ = false;
    check_range(value.value);
    if (query_.gradient != nullptr && arithmetic_ != Arithmetic::fractions) gradient_ = read_gradient();
    if (may_have_underflowed_) return use(Arithmetic::wide);
    if (query_.gradient != nullptr && !gradient_) return retire("a derivative cancels");
    if (distribution().integral() && !value.fraction) {
      query_.bounds.prove(core::widened({value.value, value.value}, kWideRounding));
      return use(Arithmetic::fractions);
    }
    if (query_.gradient != nullptr) query_.gradient->found = std::move(gradient_);
    query_.resources.limits.say("bucket elimination: exact");
    query_.bounds.know(std::move(value));
  }

  void check_range(const core::Wide& result) {
    if (arithmetic_ == Arithmetic::doubles && result < core::Wide(kLeastTableResult))
      may_have_underflowed_ = true;
  }

  /// Gives nothing if a derivative has too few digits.
  std::optional<Gradient> read_gradient() {
    const auto entry = [&](BucketPlan::Table table, std::size_t index) {
      return negated_if(plan().factors().negated, tables()->entry(table, index));
    };
    Gradient gradient{entry(plan().root(), 0), {}};
    check_range(gradient.probability[1]);
    // A step is up to five operations deep, and has_digits allows for four with each item.
    const double items = 2.0 * plan().size() + query_.gradient->roundings;
    core::Pacer pacer(watch());
    for (Variable variable = 0; variable < distribution().variables(); ++variable, pacer.step(64)) {
      const BucketPlan::Table table = plan().given(variable);
      const ProbabilityPair high = entry(table, plan().stride(table, variable));
      const ProbabilityPair low = entry(table, 0);
      // Near 1, the complements have the same difference and far more of its digits.
      const auto [gain, loss] = low[1] <= high[0] ? std::array{low[1], high[1]} : std::array{high[0], low[0]};
      const core::Signed birnbaum = core::Signed::difference(gain, loss);
      gradient.derivatives.push_back({{high[0], low[0]}, birnbaum});
      if (table == plan().root()) continue;  // no factor has it, so the 0 is exact
      check_range(std::min({high[0], low[0], std::max(gain, loss)}));
      if (!has_digits(birnbaum.magnitude(), gain + loss, items, kWideBits)) return std::nullopt;
      check_range(birnbaum.magnitude());
    }
    return gradient;
  }

  Query& query_;
  bool takes_bounds_;
  Arithmetic arithmetic_ = Arithmetic::doubles;
  bool may_have_underflowed_ = false;
  std::optional<Gradient> gradient_;
};

}  // namespace

std::unique_ptr<Engine> make_bucket_elimination(const Formula& formula, Query& query, bool takes_bounds) {
  return std::make_unique<BucketCount>(formula, query, takes_bounds);
}

}  // namespace dnfcount::dnf
