#pragma once

#include <atomic>
#include <functional>
#include <list>
#include <mutex>

#include "core/watch.hpp"

namespace dnfcount::cnf {

/// Stops SAT solvers when the watch says so. A solver cannot poll: it only reads a flag, which it clears at
/// the start of each call. So the work runs on another thread, while this one polls and keeps the flags set.
class Supervisor {
 public:
  /// One solver's flag, for as long as the object lives.
  class Flag {
   public:
    explicit Flag(Supervisor& supervisor);
    Flag(const Flag&) = delete;
    Flag& operator=(const Flag&) = delete;
    ~Flag();

    [[nodiscard]] std::atomic<bool>* get() const { return &*flag_; }

   private:
    Supervisor& supervisor_;
    std::list<std::atomic<bool>>::iterator flag_;
  };

  /// Runs `work`, and throws what it throws.
  void run(core::Watch& watch, const std::function<void()>& work);

 private:
  std::mutex mutex_;
  std::list<std::atomic<bool>> flags_;
};

}  // namespace dnfcount::cnf
