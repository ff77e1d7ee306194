#include "apps/cnfcount/supervisor.hpp"

#include <future>

namespace dnfcount::cnf {

Supervisor::Flag::Flag(Supervisor& supervisor) : supervisor_(supervisor) {
  const std::lock_guard lock(supervisor.mutex_);
  flag_ = supervisor.flags_.emplace(supervisor.flags_.end(), false);
}

Supervisor::Flag::~Flag() {
  const std::lock_guard lock(supervisor_.mutex_);
  supervisor_.flags_.erase(flag_);
}

void Supervisor::run(core::Watch& watch, const std::function<void()>& work) {
  std::future<void> done = std::async(std::launch::async, work);
  while (done.wait_for(std::chrono::milliseconds(5)) != std::future_status::ready) {
    if (!watch.stopped()) continue;
    const std::lock_guard lock(mutex_);
    for (std::atomic<bool>& flag : flags_) flag = true;
  }
  done.get();
}

}  // namespace dnfcount::cnf
