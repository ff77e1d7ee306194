#pragma once

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>
#include <vector>

#include "core/isa.hpp"
#include "core/watch.hpp"

namespace dnfcount::core {

/// What one call of the library runs on: an instruction set, a pool of threads and a watch. Nothing here
/// changes a result, short of stopping it. Threads start when a loop first needs them, and end with the
/// context.
///
/// OpenMP and TBB keep global pools, which a database backend cannot own, and cannot keep the calling thread
/// polling while it waits.
class Context {
 public:
  /// Receives an index, and a number below the loop's `workers` that no concurrent call has.
  using Body = std::function<void(std::size_t index, unsigned worker)>;

  /// With 0 `threads` there is one for each processor.
  Context(Isa isa, unsigned threads, Watch& watch) : isa_(isa), threads_(threads), watch_(watch) {}
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;
  ~Context();

  [[nodiscard]] Isa isa() const { return isa_; }
  /// Asking the system would be a tenth of a tiny count, so that waits until it matters. No worker runs
  /// before.
  [[nodiscard]] unsigned threads() const { return threads_ > 0 ? threads_ : threads_ = available_threads(); }
  [[nodiscard]] Watch& watch() const { return watch_; }

  /// How many threads a loop of about `nanoseconds` in all repays.
  [[nodiscard]] unsigned workers_for(double nanoseconds) const {
    const double share = pool_.empty() ? 5e5 : 2e4;
    if (nanoseconds < 2 * share) return 1;
    return static_cast<unsigned>(std::min<double>(nanoseconds / share, threads()));
  }

  /// Calls `body` for each index below `count` on up to `workers` threads, this one among them, and polls the
  /// watch before each call. After an exception no further call starts, and the exception is thrown here.
  void parallel(std::size_t count, unsigned workers, const Body& body);

  /// Calls `body(begin, end)` on ranges that tile [0, count), where one index costs about `nanoseconds`.
  template <class RangeBody>
  void parallel_ranges(std::size_t count, double nanoseconds, RangeBody body) {
    const auto step = static_cast<std::size_t>(std::max(1e5 / nanoseconds, 1.0));
    parallel((count + step - 1) / step, workers_for(static_cast<double>(count) * nanoseconds),
             [&](std::size_t i, unsigned) { body(i * step, std::min(count, (i + 1) * step)); });
  }

 private:
  /// The processors that this process may run on.
  static unsigned available_threads();
  struct Job;
  void start_threads(unsigned wanted);
  void serve(unsigned worker);
  void work(Job& job, unsigned worker);

  Isa isa_;
  mutable unsigned threads_;
  Watch& watch_;
  std::vector<std::thread> pool_;
  std::mutex mutex_;
  // These two are made with the first thread, since most calls never start one.
  std::optional<std::condition_variable> posted_;
  std::optional<std::condition_variable> finished_;
  Job* job_ = nullptr;
  bool closing_ = false;
  std::atomic<std::uint64_t> generation_ = 0;  // changes under the mutex; read outside it while spinning
  std::atomic<unsigned> busy_ = 0;
};

}  // namespace dnfcount::core
