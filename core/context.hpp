#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>

#include "core/isa.hpp"
#include "core/thread_pool.hpp"
#include "core/watch.hpp"

namespace dnfcount::core {

/// What one call of the library runs on. Nothing here changes a result, short of stopping it.
class Context {
 public:
  /// With 0 `threads` there is one for each processor.
  Context(Isa isa, unsigned threads, Watch& watch)
      : isa_(isa), threads_(threads), watch_(watch), pool_(watch) {}

  [[nodiscard]] Isa isa() const { return isa_; }
  /// Asking the system would be a tenth of a tiny count, so that waits until it matters. No worker runs
  /// before.
  [[nodiscard]] unsigned threads() const { return threads_ > 0 ? threads_ : threads_ = available_threads(); }
  [[nodiscard]] Watch& watch() const { return watch_; }

  /// How many threads a loop of about `nanoseconds` in all repays.
  [[nodiscard]] unsigned workers_for(double nanoseconds) const {
    const double share = pool_.started() ? 2e4 : 5e5;
    if (nanoseconds < 2 * share) return 1;
    return static_cast<unsigned>(std::min<double>(nanoseconds / share, threads()));
  }

  /// See ThreadPool::run.
  void parallel(std::size_t count, unsigned workers, const ThreadPool::Body& body) {
    pool_.run(count, workers > 1 ? std::min(workers, threads()) : workers, body);
  }

  /// Calls `body(begin, end)` on ranges that tile [0, count), where one index costs about `nanoseconds`.
  template <class Body>
  void parallel_ranges(std::size_t count, double nanoseconds, Body body) {
    const auto step = static_cast<std::size_t>(std::max(1e5 / nanoseconds, 1.0));
    parallel((count + step - 1) / step, workers_for(static_cast<double>(count) * nanoseconds),
             [&](std::size_t i, unsigned) { body(i * step, std::min(count, (i + 1) * step)); });
  }

 private:
  Isa isa_;
  mutable unsigned threads_;
  Watch& watch_;
  ThreadPool pool_;
};

}  // namespace dnfcount::core
