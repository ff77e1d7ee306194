// Workers take the items in order, each with its share of the threads. The calling thread only waits, so that
// it can see Ctrl-C and show how many are done.

#include "apps/python/native/batch.hpp"

#include <atomic>
#include <future>
#include <mutex>

namespace dnfcount::python {

void for_each_item(const PythonCall& call, std::size_t items, const char* noun,
                   const std::function<void(std::size_t, const Runtime&)>& work) {
  const WithoutGil released;
  if (items <= 1) return items == 0 ? void() : work(0, call.runtime());
  std::stop_source stop;
  Runtime runtime = call.runtime().resolved();
  const auto workers = static_cast<unsigned>(std::min<std::size_t>(runtime.threads, items));
  runtime.threads /= workers;
  runtime.stop = stop.get_token();
  runtime.progress = nullptr;

  std::atomic<std::size_t> next = 0;
  std::mutex mutex;
  std::size_t failed = items;
  std::exception_ptr failure;
  const auto serve = [&] {
    for (std::size_t item = next++; item < items && !stop.stop_requested(); item = next++) {
      try {
        work(item, runtime);
      } catch (...) {
        const std::lock_guard lock(mutex);
        if (item < failed) std::tie(failed, failure) = std::pair(item, std::current_exception());
        stop.request_stop();
      }
    }
  };
  std::vector<std::future<void>> running;
  try {
    for (unsigned i = 0; i < workers; ++i) running.push_back(std::async(std::launch::async, serve));
    for (const std::future<void>& worker : running) {
      while (worker.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready) {
        const auto done = static_cast<double>(next) - workers;
        call.runtime().progress({"counting", std::clamp(done / static_cast<double>(items), 0.0, 1.0)});
      }
    }
  } catch (...) {
    stop.request_stop();
    throw;
  }
  try {
    if (failure) std::rethrow_exception(failure);
  } catch (const Error& error) {
    rethrow_about(std::string(noun).append(" ").append(std::to_string(failed)), error.kind(),
                  error.diagnosis());
  }
}

}  // namespace dnfcount::python
