#include "dnf/engines/limits.hpp"

#include <cmath>

#include "core/error.hpp"

namespace dnfcount::dnf {

void Limits::require_memory(double bytes, std::string_view purpose) const {
  if (bytes <= memory) return;
  throw core::LimitError({core::text(purpose, " needs ", core::rounded(std::ceil(bytes / 0x1p20), 9),
                                     " MiB, which is over the memory limit"),
                          {Remedy::raise_memory_limit, Remedy::try_another_method}});
}

void Limits::refuse_memory(std::string_view purpose) {
  throw core::LimitError({core::text(purpose, " has outgrown the memory limit"),
                          {Remedy::raise_memory_limit, Remedy::try_another_method}});
}

unsigned Limits::workers(const core::Context& context, double nanoseconds, double bytes) const {
  require_memory(bytes, "a block of assignments");
  return static_cast<unsigned>(std::min<double>(context.workers_for(nanoseconds), memory / bytes));
}

void require_time(double nanoseconds, const core::Watch& watch) {
  if (nanoseconds <= kMostDays * kDay || watch.timeout()) return;
  throw core::LimitError({core::text("this epsilon would take about ", core::rounded(nanoseconds / kDay, 2),
                                     " days of processor time, and the limit is ", kMostDays),
                          {Remedy::raise_epsilon, Remedy::set_timeout}});
}

}  // namespace dnfcount::dnf
