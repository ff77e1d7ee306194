// Under a timeout, a job whose part of the time is up is paused, and goes on in the next round. Paused jobs
// may hold half of the memory. Past that, a job gives its engines up, and later starts again on the delta
// that it has not spent, so the intervals of all its attempts hold together.

#include "dnf/solve/count_job.hpp"

#include "dnf/solve/time_sharing.hpp"

namespace dnfcount::dnf {

void CountJob::run_all(std::span<CountJob> jobs) {
  if (jobs.empty()) return;
  double held = 0;
  std::size_t paused = 0;
  share_time(jobs.size(), 1, jobs[0].request_.watch(), [&](std::size_t i, double until) {
    CountJob& job = jobs[i];
    paused -= job.attempt_ ? 1 : 0;
    held = paused > 0 ? held - job.bytes_ : 0;
    const bool ended = job.run(until, held);
    held += job.bytes_;
    paused += job.attempt_ ? 1 : 0;
    return ended;
  });
}

bool CountJob::run(double until, double held_by_others) {
  if (outcome_.refusal && held_by_others > 0) return false;
  outcome_.refusal.reset();
  const double memory = request_.limits.memory;
  try {
    if (!attempt_) {
      Formula formula = make_(request_);
      constexpr std::uint64_t kRestartStreams = std::uint64_t{1} << 62;  // no engine or core has these
      const Request request = attempts_ == 0 ? request_ : request_.fork(kRestartStreams + attempts_);
      attempt_ = std::make_unique<Attempt>(std::move(formula), request, std::move(delta_));
    }
    Counter& counter = attempt_->counter;
    counter.set_memory(memory - held_by_others);
    counter.run(until);
    bytes_ = counter.bytes() + 16 * attempt_->formula.size();
    if (!counter.bounds().settled && held_by_others + bytes_ <= memory / 2) {
      outcome_.bounds.take_in(counter.bounds());
      return false;
    }
  } catch (const core::LimitError& error) {
    outcome_.refusal = error;
  } catch (const core::Stopped&) {
    // The bounds hold as they are.
  }
  release();
  // With all of the memory, a job that was refused may yet succeed.
  return outcome_.bounds.settled || (outcome_.refusal && held_by_others == 0);
}

void CountJob::release() {
  bytes_ = 0;
  if (!attempt_) return;
  outcome_.bounds.take_in(attempt_->counter.bounds());
  delta_ = attempt_->counter.surrender();
  attempt_.reset();
  ++attempts_;
}

}  // namespace dnfcount::dnf
