#include "core/watch.hpp"

#include <algorithm>
#include <utility>

#include "core/error.hpp"

namespace dnfcount::core {

Watch::Watch(std::stop_token stop, std::optional<double> timeout, Observer observer, bool timed)
    : stop_(std::move(stop)), scope_{timeout}, observer_(std::move(observer)) {
  if (timed || timeout) start_ = std::chrono::steady_clock::now();
}

Watch::Step::Step(Watch& watch, double first, double last, double deadline)
    : watch_(watch), outer_(watch.scope_), last_(last) {
  watch.scope_.first += first * outer_.width;
  watch.scope_.width *= last - first;
  if (deadline < outer_.deadline.value_or(HUGE_VAL)) {
    watch.scope_.deadline = deadline;
    watch.scope_.start = watch.seconds();
  }
  watch.set_progress(0);
}

Watch::Step::~Step() {
  watch_.scope_ = outer_;
  watch_.set_progress(last_);
}

double Watch::deadline_for(double share) const {
  if (!scope_.deadline || share >= 1) return scope_.deadline.value_or(HUGE_VAL);
  const double now = seconds();
  return now + (*scope_.deadline - now) * share;
}

bool Watch::stopped() {
  constexpr double kReportInterval = 0.01;
  if (scope_.deadline || observer_) {
    const double now = seconds();
    if (scope_.deadline && now >= *scope_.deadline) return true;
    if (observer_ && std::this_thread::get_id() == owner_ && now - last_report_ >= kReportInterval) {
      last_report_ = now;
      const double fraction = std::clamp(fraction_.load(std::memory_order_relaxed), 0.0, 1.0);
      observer_(phase_, std::min(scope_.first + scope_.width * fraction, 1.0));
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
