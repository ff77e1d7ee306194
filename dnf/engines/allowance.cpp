#include "dnf/engines/allowance.hpp"

#include <cmath>

#include "core/error.hpp"

namespace dnfcount::dnf {

void Allowance::require_memory(double bytes, std::string_view purpose) const {
  if (bytes <= memory) return;
  throw core::LimitError(
      core::text(purpose, " needs ", core::rounded(std::ceil(bytes / 0x1p20), 9),
                 " MiB, which is over the memory limit; raise --memory-limit, or try another --method"));
}

void Allowance::refuse_memory(std::string_view purpose) {
  throw core::LimitError(
      core::text(purpose, " has outgrown the memory limit; raise --memory-limit, or try another --method"));
}

unsigned Allowance::workers(const core::Context& context, double nanoseconds, double bytes) const {
  require_memory(bytes, "a block of assignments");
  return static_cast<unsigned>(std::min<double>(context.workers_for(nanoseconds), memory / bytes));
}

void require_time(double nanoseconds, const core::Watch& watch) {
  if (nanoseconds <= kMostDays * kDay || watch.timeout()) return;
  throw core::LimitError(
      core::text("this epsilon would take about ", core::rounded(nanoseconds / kDay, 2),
                 " days of processor time, and the limit is ", kMostDays,
                 "; raise --epsilon, or set --timeout to get the best interval in a given time"));
}

}  // namespace dnfcount::dnf
