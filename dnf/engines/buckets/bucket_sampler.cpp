// Models from the tables of bucket elimination, with no rejection. The steps are walked backwards, so a
// table's scope has its values when it is reached, and it is known whether one of its cubes is to hold. The
// entries of its operands then give the odds for the variable that it summed out, and for which of the two
// has such a cube.

#include "dnf/engines/buckets/bucket_engine.hpp"
#include "dnf/engines/costs.hpp"
#include "dnf/engines/factories.hpp"

namespace dnfcount::dnf {
namespace {

class BucketSampler final : public BucketEngine {
 public:
  BucketSampler(const Formula& formula, SampleRequest& samples, const Resources& resources,
                core::Random random)
      : BucketEngine(formula, resources), samples_(samples), random_(random) {}

  Forecast forecast() override {
    Forecast forecast = BucketEngine::forecast();
    if (tables() == nullptr) return forecast;
    return {.finish = forecast.finish + static_cast<double>(samples_.wanted) * model_work()};
  }

  double advance(const Turn& turn) override {
    if (tables() == nullptr || !tables()->is_done()) return BucketEngine::advance(turn);
    core::Pacer pacer(watch());
    double work = 0;
    for (; samples_.wanted > 0 && work < turn.budget; --samples_.wanted, work += model_work())
      samples_.sink(draw(pacer));
    return work;
  }

 private:
  void begin() override { prepare(Arithmetic::doubles, true); }

  void finish() override {
    const core::Wide probability = tables()->probability().value;
    if (!is_wide_ && probability < core::Wide(kLeastTableResult)) {
      is_wide_ = true;
      return prepare(Arithmetic::wide, true);
    }
    samples_.impossible = probability.is_zero();
  }

  double model_work() { return cost::kBucketDraw * (plan().size() + distribution().variables()); }

  /// Gives true or false in these proportions.
  bool choose(const core::Wide& yes, const core::Wide& no) {
    if (yes.is_zero() || no.is_zero()) return no.is_zero();
    const core::Wide sum = yes + no;
    return draw_value({yes / sum, no / sum}, random_);
  }

  Assignment draw(core::Pacer& pacer) {
    const BucketPlan& steps = plan();
    Assignment values(steps.factors().variables);
    // This stands only for the variables that no factor has.
    for (Variable variable = 0; variable < distribution().variables(); ++variable, pacer.step(4))
      values[variable] = draw_value(distribution().pair(make_literal(variable)), random_);
    std::vector<bool> has_cube(steps.size());
    has_cube[steps.root()] = !steps.factors().negated;
    const auto entry = [&](BucketPlan::Table table) {
      std::size_t index = 0;
      const std::span<const Variable> scope = steps.scope(table);
      for (std::size_t bit = 0; bit < scope.size(); ++bit) index |= std::size_t{values[scope[bit]]} << bit;
      return tables()->entry(table, index);
    };
    for (BucketPlan::Table table = steps.root(); table > BucketPlan::kNeutral; --table, pacer.step(64)) {
      const BucketPlan::Step& step = steps[table];
      if (step.factor != BucketPlan::kNone) continue;
      const auto weight_with = [&](bool value) {
        values[step.summed] = value;
        const ProbabilityPair a = entry(step.left);
        const ProbabilityPair b = entry(step.right);
        const core::Wide both = has_cube[table] ? a[0] * (b[0] + b[1]) + a[1] * b[0] : a[1] * b[1];
        if (step.summed >= distribution().variables()) return both;
        return both * distribution().probability(make_literal(step.summed, !value));
      };
      if (step.summed != BucketPlan::kNone) {
        const core::Wide if_true = weight_with(true);
        const bool value = choose(if_true, weight_with(false));
        values[step.summed] = value;
      }
      if (!has_cube[table]) continue;
      const ProbabilityPair a = entry(step.left);
      const ProbabilityPair b = entry(step.right);
      has_cube[step.left] = choose(a[0] * (b[0] + b[1]), a[1] * b[0]);
      has_cube[step.right] = !has_cube[step.left] || choose(b[0], b[1]);
    }
    values.resize(distribution().variables());
    return values;
  }

  SampleRequest& samples_;
  core::Random random_;
  bool is_wide_ = false;
};

}  // namespace

std::unique_ptr<Engine> make_bucket_sampler(const Formula& formula, SampleRequest& samples,
                                            const Resources& resources, core::Random random) {
  return std::make_unique<BucketSampler>(formula, samples, resources, random);
}

}  // namespace dnfcount::dnf
