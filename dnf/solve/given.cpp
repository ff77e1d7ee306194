// A conditional probability is the ratio of two counts: of the event and the condition together, and of the
// condition. Its relative width is the sum of theirs. The condition goes first with half of the width, and
// the other count gets all that it leaves, which is everything if the condition is known exactly.

#include "dnf/formula/compile.hpp"
#include "dnf/solve/count_job.hpp"

namespace dnfcount::dnf {

Bounds probability_given(const Instance& instance, Literal event, Literal condition, const Request& request,
                         DeltaBudget delta, std::string_view name) {
  using core::Wide;
  const double width = Tolerance{request.epsilon}.allowed_width();
  std::vector<CountJob> jobs;
  // A count whose condition is refused or impossible is not worth starting.
  const auto check_outcomes = [&] {
    for (CountJob& job : jobs) {
      if (const auto& refusal = job.outcome().refusal) throw core::LimitError(refusal->diagnosis());
    }
    if (jobs[0].outcome().bounds.proven.upper.is_zero())
      throw core::InputError(core::text(name, " is impossible, so nothing has a probability given it"));
  };
  const auto of_condition = [&](Request& own) {
    own.epsilon = std::expm1(width / 4);
    return compile(instance, {&condition, 1}, request.watch());
  };
  const auto of_both = [&](Request& own) {
    check_outcomes();
    own.epsilon =
        std::expm1((width - std::min(Tolerance{0}.width(jobs[0].outcome().bounds.interval), width / 2)) / 2);
    return compile(instance, std::array{event, condition}, request.watch());
  };
  jobs.emplace_back(of_condition, request.fork(0), delta.split(0.5));
  jobs.emplace_back(of_both, request.fork(1), std::move(delta));
  CountJob::run_all(jobs);
  check_outcomes();

  const Bounds& below = jobs[0].outcome().bounds;
  const Bounds& above = jobs[1].outcome().bounds;
  Bounds ratio;
  if (above.exact && !below.proven.lower.is_zero() && (below.exact || above.exact->value.is_zero())) {
    ratio.know({std::min(above.exact->value / below.proven.upper, Wide(1))});
    return ratio;
  }
  const auto divided = [](const core::Interval& a, const core::Interval& b) {
    return core::Interval{b.upper.is_zero() ? Wide() : a.lower / b.upper,
                          b.lower.is_zero() ? Wide(1) : a.upper / b.lower};
  };
  ratio.credit(above);
  ratio.credit(below);
  ratio.derive(divided(above.proven, below.proven), divided(above.interval, below.interval),
               above.settled && below.settled);
  if (!below.likeliest().is_zero()) ratio.guess = above.likeliest() / below.likeliest();
  return ratio;
}

}  // namespace dnfcount::dnf
