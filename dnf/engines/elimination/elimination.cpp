// Elimination: hashing the assignments themselves (Meel, Shrotri and Vardi, 2017, section 3.1). A random hash
// cell is an affine space of 2^f assignments, which are pairwise independent. So the share of them that are
// models estimates the formula's probability. Restricted to the cell, a cube is a system of linear equations
// over GF(2), and its models are found by row reduction and not by search. The cell is doubled until it holds
// enough models.
//
// That costs a reduction for each cube plus a step for each model, where sampling costs their product. But a
// hashed bit is fair, so the formula can have no weights.

#include <cmath>

#include "dnf/engines/costs.hpp"
#include "dnf/engines/elimination/cell_models.hpp"
#include "dnf/engines/factories.hpp"

namespace dnfcount::dnf {
namespace {

using core::Wide;

/// The cost of one point: in rows of several words, where a bitmap takes it at once, and where it is dealt to
/// a bucket first.
double point_cost(std::int64_t level, const Wide& total) {
  if (level > gf2::kWordUnknowns) return cost::kWidePoint;
  return total > Wide(0.1) ? cost::kDensePoint : cost::kSparsePoint;
}

/// Counts a formula whose variables are all fair, by hashing its assignments.
class Elimination {
 public:
  // The points are pairwise independent, so the count's variance is its mean times 1 - probability.
  explicit Elimination(const Task& task)
      : task_(task),
        profile_(task.formula),
        cells_{Wide(1), (Wide(1) - task.proven.lower).to_double()},
        models_(task, profile_) {}

  /// ApproxMC2's schedule, from start to end.
  Estimate count_as_published() {
    const double threshold = core::paper_threshold(task_.epsilon);
    std::vector<Wide> estimates(core::paper_repetitions(task_.delta));
    const std::int64_t highest = highest_paper_level(task_, cells_, threshold);
    std::int64_t level = level_for(threshold, task_.proven.upper);
    const auto repetitions = static_cast<double>(estimates.size());
    task_.require_time(repetitions *
                       (profile_.solve_work(level) + profile_.total().shifted(level).to_double()));
    task_.limits.say("elimination: ", estimates.size(), " repetitions with the threshold ",
                     core::rounded(threshold, 4));
    for (std::size_t i = 0; i < estimates.size(); ++i) {
      models_.start(gf2::Cell(task_.random.fork(i)));
      estimates[i] = largest_small_cell(cells_, threshold, highest, level, [&](std::int64_t f) {
        return static_cast<double>(models_.count(f, f + 1, 0));
      });
      if (level >= task_.formula.variables()) return count_whole_space();
      task_.context.watch().advance(1 / repetitions);
    }
    return median_estimate(task_, std::move(estimates));
  }

  /// Chooses the threshold and the chains for the task's epsilon and delta. All that follows needs this.
  void plan() {
    const std::int64_t level = level_for(
        core::CellRule::plan(task_.epsilon, task_.delta, cells_.dispersion).threshold, task_.proven.upper);
    const double overhead = profile_.solve_work(level) / point_cost(level, profile_.total());
    rule_ = core::CellRule::plan(task_.epsilon, task_.delta, cells_.dispersion, overhead);
  }

  /// The whole cost if the probability is `guess`.
  [[nodiscard]] double predicted_work(const Wide& guess) const {
    std::int64_t level = level_for(rule_.threshold, guess);
    const unsigned chains = covers_space(level) ? 1 : rule_.chains;
    if (covers_space(level)) level = task_.formula.variables();
    const double points = profile_.total().shifted(level).to_double();
    return chains * (profile_.solve_work(level) + points * point_cost(level, profile_.total()));
  }

  /// The memory with which it runs at that cost, with no splitting.
  [[nodiscard]] double bytes(const Wide& guess) const {
    const std::int64_t level = level_for(rule_.threshold, guess) + std::ilogb(rule_.chains) + 2;
    const auto cubes = static_cast<double>(task_.formula.cubes().size());
    const double rows = static_cast<double>(level) + gf2::kWordBits * (cubes + 2);
    const double wide =
        4 * rows * static_cast<double>(gf2::BitMatrix::stride_for(level + 1) * sizeof(gf2::Word));
    return level <= gf2::kWordUnknowns ? profile_.bytes(level, 1) : wide;
  }

  /// `guess` affects the work and not the guarantee.
  void start(const Wide& guess) {
    task_.require_time(predicted_work(guess));
    task_.limits.say("elimination: ", rule_.chains, " chains, each up to a cell of ",
                     core::rounded(rule_.threshold, 3), " models");
    guess_ = guess;
    // A cell with a few points for each cube costs little beyond the reduction. It corrects the guess, and
    // gives a stopped run its interval.
    const double cheap = std::max(0x1p22, 8 * static_cast<double>(task_.formula.cubes().size()));
    level_ = first_level_ =
        std::min(level_for(rule_.threshold, task_.proven.upper), level_for(cheap, profile_.total()));
  }

  /// Counts the next cell, and gives the result if that was the last.
  std::optional<Estimate> step() {
    const auto chain = static_cast<unsigned>(estimates_.size());
    const std::int64_t target = std::max(level_, level_for(rule_.threshold, guess_));
    if (covers_space(target) && (covers_space(level_) || !task_.context.watch().timeout()))
      return count_whole_space();
    if (level_ == first_level_) models_.start(gf2::Cell(task_.random.fork(chain)));
    const double share =
        std::ldexp(1.0, static_cast<int>(std::max<std::int64_t>(level_ - target, -1000))) / rule_.chains;
    task_.context.watch().set_progress(static_cast<double>(chain) / rule_.chains + share / 2);
    const auto weight =
        static_cast<double>(models_.count(level_, std::min(target + 2, level_ + 12), share / 2));
    if (chain == 0) report_cell(task_, cells_, weight, level_, first_level_);
    if (weight >= rule_.threshold) {
      guess_ = estimates_.emplace_back(cells_.estimate(weight, level_));
      level_ = first_level_;
      if (estimates_.size() < rule_.chains) return std::nullopt;
      return median_estimate(task_, std::move(estimates_));
    }
    guess_ = task_.proven.clamp(cells_.estimate(weight + 1, level_));
    task_.require_time(predicted_work(guess_));
    // A narrow cell is extended a half at a time. A wide one is counted afresh, so it grows in long steps.
    level_ = level_ < gf2::kWordUnknowns
                 ? level_ + 1
                 : std::clamp(level_for(rule_.threshold, guess_), level_ + 1, level_ + 6);
    return std::nullopt;
  }

  [[nodiscard]] double next_work() const {
    const bool afresh = level_ == first_level_ || level_ > gf2::kWordUnknowns;
    const double points = profile_.total().shifted(afresh ? level_ : level_ - 1).to_double();
    return (afresh ? profile_.solve_work(level_) : 0) + points * point_cost(level_, profile_.total());
  }

  /// The probability, as the cells so far suggest.
  [[nodiscard]] const core::Wide& guess() const { return guess_; }

 private:
  /// The first level whose mean weight reaches `weight` if the formula has that `probability`.
  static std::int64_t level_for(double weight, const Wide& probability) {
    return std::max<std::int64_t>((Wide(weight) / probability).exponent() + 1, 1);
  }

  /// Whether all chains at `level` together are as large as the whole space.
  [[nodiscard]] bool covers_space(std::int64_t level) const {
    return level + std::ilogb(rule_.chains) >= task_.formula.variables();
  }

  Estimate count_whole_space() {
    const std::uint32_t variables = task_.formula.variables();
    task_.limits.say("elimination: the cell is the whole space of ", variables, " variables");
    task_.context.watch().set_progress(0);
    models_.start(std::nullopt);
    return Estimate::exactly(core::Dyadic(models_.count(variables, variables, 1), -std::int64_t{variables}));
  }

  const Task& task_;
  WidthProfile profile_;
  CellScale cells_;
  core::CellRule rule_;
  CellModels models_;
  std::vector<core::Wide> estimates_;  // of the finished chains
  core::Wide guess_;
  std::int64_t first_level_ = 0;
  std::int64_t level_ = 0;  // of the next cell
};

/// Elimination's cell grows with 1 / delta, where trials grow with the logarithm of that. So it takes these
/// shares of the two budgets of delta, and leaves little for an engine that might take over.
constexpr double kShare = 63.0 / 64;
constexpr double kAnytimeTaken = 7.0 / 8;

class EliminationEngine final : public Engine {
 public:
  EliminationEngine(const Task& task, Query& query) : task_(task), query_(query), engine_(task_) {}

  [[nodiscard]] std::string_view name() const override { return name_of(task_.source); }

  Forecast forecast() override {
    if (!started_) aim();
    const double whole = engine_.predicted_work(guess());
    // If time will run out, trials leave by far the tighter interval.
    const std::optional<double> timeout = query_.watch().timeout();
    if ((timeout && whole > 1e9 * *timeout) || (!started_ && engine_.bytes(guess()) > task_.limits.memory))
      return {};
    return {.finish = std::max(whole - work_, whole / 8)};
  }

  double advance(const Turn& /*turn*/) override {
    if (!started_) {
      static_cast<void>(query_.reachable_epsilon(task_.slack));
      aim();
      Resources& resources = query_.resources;
      engine_.start(guess());
      resources.delta.take(query_.tolerance.delta_share * kShare * resources.delta.left());
      resources.anytime_delta.take(query_.tolerance.delta_share * kAnytimeTaken *
                                   resources.anytime_delta.left());
      task_.anytime_delta = resources.anytime_delta.take(resources.anytime_delta.left() / 2);
      started_ = true;
    }
    const double work = engine_.next_work();
    if (const std::optional<Estimate> estimate = engine_.step()) task_.conclude(*estimate);
    work_ += work;
    return work;
  }

  [[nodiscard]] double bytes() const override { return started_ ? engine_.bytes(guess()) : 0; }

 private:
  // If the probability is at most u, an estimate v within a factor 1 + epsilon (offset + u) / u of it puts
  // offset + v within a factor 1 + epsilon.
  void aim() {
    const Tolerance& tolerance = query_.tolerance;
    const Resources& resources = query_.resources;
    const double looser = tolerance.epsilon * (1 + (tolerance.offset / task_.proven.upper).to_double());
    const double epsilon = without_slack(std::max(std::min(looser, 1.0), 2 * task_.slack), task_.slack);
    const double delta = tolerance.delta_share *
                         (kShare * resources.delta.left() + kAnytimeTaken * resources.anytime_delta.left());
    if (epsilon == task_.epsilon && delta == task_.delta) return;
    task_.epsilon = epsilon;
    task_.delta = delta;
    engine_.plan();
  }

  [[nodiscard]] core::Wide guess() const {
    if (started_) return engine_.guess();
    // After trials with no hits the guess is only a ceiling, and the middle of the interval says more.
    const core::Interval& known = query_.bounds.interval;
    const core::Wide middle = (known.lower * known.upper).sqrt();
    return std::max(std::min(known.clamp(query_.bounds.guess.value_or(middle)), middle * 1.5),
                    task_.proven.lower);
  }

  Task task_;
  Query& query_;
  Elimination engine_;
  bool started_ = false;
  double work_ = 0;
};

}  // namespace

Estimate count_by_elimination(const Task& task) {
  Elimination engine(task);
  if (task.paper) return engine.count_as_published();
  engine.plan();
  engine.start(task.proven.upper);
  for (;;) {
    if (const std::optional<Estimate> estimate = engine.step()) return *estimate;
  }
}

std::unique_ptr<Engine> make_elimination(const Task& task, Query& query) {
  return std::make_unique<EliminationEngine>(task, query);
}

}  // namespace dnfcount::dnf
