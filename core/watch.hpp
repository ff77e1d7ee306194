#pragma once

#include <atomic>
#include <chrono>
#include <cmath>
#include <functional>
#include <optional>
#include <stop_token>
#include <string_view>
#include <thread>

namespace dnfcount::core {

/// Tells a computation when to stop, and passes its progress to the caller.
///
/// Any thread may poll, and every loop that can run long does so at least every few milliseconds. The
/// observer is called only on the thread that made the watch, so a database host can check for cancellation
/// in it.
class Watch {
  /// What a Step changes.
  struct Scope {
    std::optional<double> deadline;
    double start = 0;
    double first = 0;
    double width = 1;
  };

 public:
  using Observer = std::function<void(std::string_view phase, double fraction)>;

  /// One step of a longer call. While it exists, progress from 0 to 1 is shown as the part of the enclosing
  /// progress from `first` to `last`, and the watch also stops when seconds() reaches `deadline`. It is made
  /// and destroyed on the owning thread, outside any parallel loop.
  class Step {
   public:
    Step(Watch& watch, double first, double last, double deadline = HUGE_VAL);
    Step(const Step&) = delete;
    Step& operator=(const Step&) = delete;
    ~Step();

   private:
    Watch& watch_;
    Scope outer_;
    double last_;
  };

  Watch() : Watch({}, std::nullopt, nullptr) {}
  /// Reading the clock is a noticeable part of a tiny task. So a watch that is not `timed` and has no timeout
  /// does that only once it is polled, and its seconds() count from the clock's own epoch.
  Watch(std::stop_token stop, std::optional<double> timeout, Observer observer, bool timed = true);

  [[nodiscard]] bool stopped();
  /// Throws Stopped once stopped() holds.
  void poll();

  /// Starts a phase whose progress goes from 0 to 1. `phase` outlives the watch. For the owning thread only.
  void begin(std::string_view phase);
  void advance(double fraction) { fraction_.fetch_add(fraction, std::memory_order_relaxed); }
  void set_progress(double fraction) { fraction_.store(fraction, std::memory_order_relaxed); }

  /// Seconds since the watch was made.
  [[nodiscard]] double seconds() const;
  /// The seconds that the call, or its current step, was given in all.
  [[nodiscard]] std::optional<double> timeout() const {
    return scope_.deadline ? std::optional(*scope_.deadline - scope_.start) : std::nullopt;
  }
  /// The value of seconds() at which `share` of the time that is left will be gone. It is infinite without a
  /// timeout.
  [[nodiscard]] double deadline_for(double share) const;

 private:
  std::stop_token stop_;
  Scope scope_;
  Observer observer_;
  std::thread::id owner_ = std::this_thread::get_id();
  std::chrono::steady_clock::time_point start_;
  double last_report_ = 0;
  std::string_view phase_;
  alignas(128) std::atomic<double> fraction_ = 0;  // written by every thread, so apart from what they read
};

/// Polls a watch from a loop whose steps are too short to read the clock in each.
class Pacer {
 public:
  explicit Pacer(Watch& watch) : watch_(watch) {}

  [[nodiscard]] Watch& watch() const { return watch_; }

  /// Accounts for `work` steps of a few nanoseconds.
  void step(std::size_t work = 1) {
    constexpr std::size_t kInterval = 1 << 16;
    pending_ += work;
    if (pending_ < kInterval) return;
    pending_ = 0;
    watch_.poll();
  }

 private:
  Watch& watch_;
  std::size_t pending_ = 0;
};

}  // namespace dnfcount::core
