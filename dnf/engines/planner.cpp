// The choices of the method `auto`. They rest on counts of work, never on a clock, so a result repeats.

#include "dnf/engines/planner.hpp"

#include <cmath>

#include "dnf/engines/elimination/elimination.hpp"
#include "dnf/engines/exact/exact.hpp"
#include "dnf/engines/sampling/sampling.hpp"

namespace dnfcount::dnf {
namespace {

constexpr std::size_t kSmallLiterals = 4096;
/// What a small formula gets whatever its structure.
constexpr double kSmallWork = 2e7;
/// What a large one gets for each literal and cube: enough for a few levels of decomposition.
constexpr double kWorkPerItem = 80;
/// The share of the cheapest engine's predicted cost that one more exact attempt may take.
constexpr double kExactShare = 1.0 / 16;
/// The same for a pilot of sampling.
constexpr double kPilotShare = 1.0 / 12;

double items(const CubeList& cubes, std::size_t taken) {
  return static_cast<double>(cubes.starts[taken] + taken);
}

std::string milliseconds(double nanoseconds) { return core::rounded(nanoseconds / 1e6, 3) + " ms"; }

/// Half of the anytime delta pays for a pilot, so that elimination seldom needs a larger cell here than on
/// its own.
Task with_pilot_allowance(Task task) {
  task.anytime_delta /= 2;
  task.delta += task.anytime_delta;
  return task;
}

/// Sampling's first stages serve as the pilot of the race between it and elimination.
///
/// Symbolic hashing and klm do not take part. For each cube they pay 1 / epsilon^2 probes or 1 / (512 p
/// epsilon^2) passes with Chebyshev's constant. Sampling pays the lesser of the same two with the binomial's,
/// since its blocks end as soon as every lane is covered.
class Race {
 public:
  explicit Race(const Task& task)
      : task_(task),
        sampling_task_(with_pilot_allowance(task)),
        rival_task_(task),
        sampling_(sampling_task_) {}

  Estimate run() {
    constexpr double kPilotHits = 16;
    // Where even the pilot is a large part of elimination's cost, a rougher forecast has to decide.
    if (elimination_cost(task_.proven.upper) < sampling_.predicted_nanoseconds() / kPilotShare) {
      const Sampling::Forecast forecast = sampling_.forecast();
      const core::Wide guess = task_.proven.clamp(forecast.probability);
      if (is_cheaper(elimination_cost(guess), forecast.nanoseconds)) return eliminate(guess);
    }
    double rival = 0;
    do {
      if (const std::optional<Estimate> estimate = sample()) return *estimate;
      rival = elimination_cost(sampling_.guess());
    } while (sampling_.rule().pooled().hits < kPilotHits && sampling_.predicted_nanoseconds() < rival);

    const double exact_work = kExactShare * std::min(rival, sampling_.predicted_nanoseconds());
    if (const std::optional<Estimate> estimate = try_exact(exact_work)) return *estimate;
    // Grouping is wasted if elimination wins after all, so it has to be cheaper still beside that.
    sampling_.consider_grouping(std::min(rival / 10, sampling_.predicted_nanoseconds()));
    if (is_cheaper(rival, sampling_.predicted_nanoseconds())) return eliminate(sampling_.guess());
    for (;;) {
      if (const std::optional<Estimate> estimate = sample()) return *estimate;
      sampling_.consider_grouping(sampling_.predicted_nanoseconds());
    }
  }

 private:
  std::optional<Estimate> sample() {
    task_.evidence.method = "sampling";
    return sampling_.step();
  }

  /// Elimination gets what the pilot has left of delta. A stopped run keeps the pilot's interval.
  void prepare_elimination() {
    rival_task_.delta = std::min(task_.delta, sampling_.rule().unspent());
    rival_task_.anytime_delta = 0;
    rival_task_.random = task_.random.fork(~std::uint64_t{0});
    elimination_.emplace(rival_task_);
  }

  double elimination_cost(const core::Wide& guess) {
    constexpr double kNever = std::numeric_limits<double>::infinity();
    if (!task_.formula.fair()) return kNever;
    prepare_elimination();
    const double cost = elimination_->predicted_nanoseconds(guess);
    // If time will run out, sampling's interval is by far the tighter.
    const std::optional<double> timeout = task_.context.watch().timeout();
    return (timeout && cost > 1e9 * *timeout) || !elimination_->fits(guess) ? kNever : cost;
  }

  [[nodiscard]] bool is_cheaper(double elimination, double sampling) const {
    task_.allowance.say("auto: sampling should take ", milliseconds(sampling), " of work, and elimination ",
                        std::isinf(elimination) ? "does not apply" : milliseconds(elimination));
    return elimination < sampling;
  }

  Estimate eliminate(const core::Wide& guess) {
    task_.evidence.method = "elimination";
    return elimination_->count(guess);
  }

  std::optional<Estimate> try_exact(double work) {
    const CubeList& cubes = task_.formula.cubes();
    const double tried =
        cubes.literals.size() <= kSmallLiterals ? kSmallWork : kWorkPerItem * items(cubes, cubes.size());
    const std::optional<double> timeout = task_.context.watch().timeout();
    // Work that would be refused anyway gets a few seconds' attempt first.
    work = std::min({work, 2e9, timeout ? kExactShare * 1e9 * *timeout : work});
    if (work < 4 * tried) return std::nullopt;
    std::optional<Estimate> estimate =
        count_exactly(task_.formula, {work}, task_.allowance, task_.context.watch());
    task_.allowance.say("auto: an exact attempt with ", milliseconds(work), " of work ",
                        estimate ? "succeeded" : "gave up");
    if (estimate) task_.evidence.method = "exact";
    return estimate;
  }

  const Task& task_;
  Task sampling_task_;
  Task rival_task_;
  Sampling sampling_;
  std::optional<Elimination> elimination_;
};

}  // namespace

std::optional<Estimate> try_cheap_exact(const FlatFormula& formula, const Allowance& allowance,
                                        core::Watch& watch) {
  const CubeList& cubes = formula.cubes();
  if (cubes.literals.size() <= kSmallLiterals) {
    std::optional<Estimate> estimate = count_exactly(formula, {kSmallWork}, allowance, watch);
    allowance.say("auto: the formula is small, and an exact attempt ", estimate ? "succeeded" : "gave up");
    return estimate;
  }
  // If a formula falls apart, so do its first cubes. They are tried first, being cheaper to fail on.
  std::optional<Estimate> estimate;
  for (const std::size_t part : {64, 8, 1}) {
    const std::size_t taken = cubes.size() / part;
    estimate = count_exactly(formula, {kWorkPerItem * items(cubes, taken) + 1e4, taken}, allowance, watch);
    if (estimate) continue;
    allowance.say("auto: the first ", taken,
                  " cubes do not fall apart cheaply, so the count will be an estimate");
    return std::nullopt;
  }
  allowance.say("auto: the formula falls apart into independent parts, so the count is exact");
  return estimate;
}

Estimate count_by_cheapest(const Task& task) { return Race(task).run(); }

}  // namespace dnfcount::dnf
