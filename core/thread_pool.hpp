#pragma once

#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "core/watch.hpp"

namespace dnfcount::core {

/// The processors that this process may run on.
unsigned available_threads();

/// The parallel loop. Threads start when a loop first needs them and end with the pool.
///
/// OpenMP and TBB keep global pools, which a database backend cannot own, and cannot keep the calling thread
/// polling while it waits.
class ThreadPool {
 public:
  /// Receives an index, and a number below the loop's `workers` that no concurrent call has.
  using Body = std::function<void(std::size_t index, unsigned worker)>;

  explicit ThreadPool(Watch& watch) : watch_(watch) {}
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;
  ~ThreadPool();

  /// Calls `body` for each index below `count` on up to `workers` threads, this one among them, and polls the
  /// watch before each call. After an exception no further call starts, and the exception is thrown here.
  void run(std::size_t count, unsigned workers, const Body& body);
  [[nodiscard]] bool started() const { return !threads_.empty(); }

 private:
  struct Job;
  void start_threads(unsigned wanted);
  void serve(unsigned worker);
  void work(Job& job, unsigned worker);

  Watch& watch_;
  std::vector<std::thread> threads_;
  std::mutex mutex_;
  std::condition_variable posted_;
  std::condition_variable finished_;
  Job* job_ = nullptr;
  bool closing_ = false;
  std::atomic<std::uint64_t> generation_ = 0;  // changes under the mutex; read outside it while spinning
  std::atomic<unsigned> busy_ = 0;
};

}  // namespace dnfcount::core
