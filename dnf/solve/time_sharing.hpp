#pragma once

#include <functional>
#include <numeric>
#include <vector>

#include "core/watch.hpp"

namespace dnfcount::dnf {

/// Runs several jobs under one timeout, so that a hard one does not use up the time of the others, and yet
/// the run ends only when all are done or the time is up.
///
/// `run(job, until)` works until the watch's seconds() reach `until`, and returns whether the job has ended.
/// Each job gets `weight` parts of the time that is left, to one part for each job after it. Those that have
/// not ended get another round. Every job is run at least once, even after a stop.
inline void share_time(std::size_t jobs, double weight, core::Watch& watch,
                       const std::function<bool(std::size_t, double)>& run) {
  std::vector<std::size_t> open(jobs);
  std::iota(open.begin(), open.end(), 0);
  const auto all = static_cast<double>(jobs);
  double done = 0;
  do {
    auto left = static_cast<double>(open.size());
    std::erase_if(open, [&](std::size_t job) {
      const core::Watch::Step step(watch, done / all, (done + 1) / all);
      const bool ended = run(job, watch.deadline_for(weight / (weight + --left)));
      done += ended ? 1 : 0;
      return ended;
    });
  } while (!open.empty() && !watch.stopped());
}

}  // namespace dnfcount::dnf
