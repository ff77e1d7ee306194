#include "core/context.hpp"

#include <sched.h>

#include <exception>
#include <system_error>

namespace dnfcount::core {
namespace {

/// Loops follow each other within microseconds, and waking a sleeping thread takes far longer.
template <class Condition>
void spin_briefly(Condition done) {
  const auto end = std::chrono::steady_clock::now() + std::chrono::microseconds(500);
  while (!done() && std::chrono::steady_clock::now() < end) std::this_thread::yield();
}

}  // namespace

unsigned Context::available_threads() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
  return std::max(1U, std::thread::hardware_concurrency());
}

struct Context::Job {
  const Body& body;
  std::size_t count;
  unsigned workers;
  std::atomic<std::size_t> next = 0;
  std::exception_ptr failure = nullptr;
};

Context::~Context() {
  if (pool_.empty()) return;
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
    ++generation_;
  }
  posted_->notify_all();
  for (std::thread& thread : pool_) thread.join();
}

void Context::parallel(std::size_t count, unsigned workers, const Body& body) {
  if (workers > 1) workers = std::min(workers, threads());
  Job job{body, count, static_cast<unsigned>(std::min<std::size_t>(workers, count))};
  if (job.workers <= 1) {
    work(job, 0);
  } else {
    start_threads(job.workers - 1);
    std::unique_lock lock(mutex_);
    job_ = &job;
    ++generation_;
    lock.unlock();
    posted_->notify_all();
    work(job, 0);
    lock.lock();
    job_ = nullptr;  // a thread that wakes only now has nothing to join
    lock.unlock();
    spin_briefly([&] { return busy_ == 0; });
    lock.lock();
    while (!finished_->wait_for(lock, std::chrono::milliseconds(5), [&] { return busy_ == 0; })) {
      lock.unlock();
      const Body nothing = [](std::size_t, unsigned) {};
      Job idle{nothing, 1, 1};
      work(idle, 0);  // keeps the observer informed, which may be what stops the others
      lock.lock();
      if (!job.failure) job.failure = idle.failure;
    }
  }
  if (job.failure) std::rethrow_exception(job.failure);
}

void Context::start_threads(unsigned wanted) {
  if (!posted_) {
    posted_.emplace();
    finished_.emplace();
  }
  try {
    while (pool_.size() < wanted) pool_.emplace_back(&Context::serve, this, pool_.size() + 1);
  } catch (const std::system_error&) {
    // The system has no more threads to give. Those running take their share.
  }
}

void Context::serve(unsigned worker) {
  for (std::uint64_t seen = 0;;) {
    spin_briefly([&] { return generation_ != seen; });
    std::unique_lock lock(mutex_);
    posted_->wait(lock, [&] { return generation_ != seen; });
    seen = generation_;
    if (closing_) return;
    if (job_ == nullptr || worker >= job_->workers) continue;
    Job& job = *job_;
    ++busy_;
    lock.unlock();
    work(job, worker);
    lock.lock();
    --busy_;
    finished_->notify_one();
  }
}

void Context::work(Job& job, unsigned worker) {
  try {
    for (std::size_t index = job.next++; index < job.count; index = job.next++) {
      watch_.poll();
      job.body(index, worker);
    }
  } catch (...) {
    job.next = job.count;
    const std::lock_guard lock(mutex_);
    if (!job.failure) job.failure = std::current_exception();
  }
}

}  // namespace dnfcount::core
