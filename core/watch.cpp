#include "core/watch.hpp"

#include <algorithm>
#include <utility>

#include "core/error.hpp"

namespace dnfcount::core {

Watch::Watch(std::stop_token stop, std::optional<double> timeout, Observer observer)
    : stop_(std::move(stop)), timeout_(timeout), observer_(std::move(observer)) {}

bool Watch::stopped() {
  constexpr double kReportInterval = 0.01;
  if (timeout_ || observer_) {
    const double now = seconds();
    if (timeout_ && now >= *timeout_) return true;
    if (observer_ && std::this_thread::get_id() == owner_ && now - last_report_ >= kReportInterval) {
      last_report_ = now;
      observer_(phase_, std::clamp(fraction_.load(std::memory_order_relaxed), 0.0, 1.0));
    }
  }
  return stop_.stop_requested();
}

void Watch::poll() {
  if (stopped()) throw Stopped();
}

void Watch::begin(std::string_view phase) {
  phase_ = phase;
  set_progress(0);
}

double Watch::seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

}  // namespace dnfcount::core
