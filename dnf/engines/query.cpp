#include "dnf/engines/query.hpp"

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

double Tolerance::width(const core::Interval& interval) const {
  const core::Wide gap = interval.upper - interval.lower;
  const core::Wide least = offset + interval.lower;
  if (gap.is_zero()) return 0;
  return least.is_zero() ? HUGE_VAL : std::log1p((gap / least).to_double());
}

double Tolerance::allowed_width() const { return 2 * std::log1p(epsilon); }

void Bounds::prove(const core::Interval& bounds) {
  proven = proven.narrowed(bounds);
  interval = proven.narrowed(interval);
}

void Bounds::narrow(Source engine, const core::Interval& found) {
  if (found.lower > interval.lower || found.upper < interval.upper) source = engine;
  interval = interval.narrowed(found);
}

void Bounds::know(Probability value, Source engine) {
  guess = value.value;
  proven = interval = {value.value, value.value};
  exact = std::move(value);
  source = engine;
  settled = true;
}

void Bounds::take_in(Bounds later) {
  if (!later.exact) {
    later.prove(proven);
    later.narrow(source, interval);
  }
  *this = std::move(later);
}

void Bounds::derive(const core::Interval& certain, const core::Interval& likely, bool all_settled) {
  prove(core::widened(certain, kWideRounding));
  narrow(source, core::widened(likely, kWideRounding));
  settled = settled || all_settled;
}

double Query::reachable_epsilon(double slack) const {
  if (tolerance.epsilon >= 2 * slack || watch().timeout()) return std::max(tolerance.epsilon, 2 * slack);
  throw core::LimitError({core::text("rounding limits an estimate for this formula to an epsilon of ",
                                     core::rounded(2.5 * slack / tolerance.delta_share, 2)),
                          {Remedy::raise_epsilon, Remedy::set_timeout, Remedy::use_exact_method}});
}

}  // namespace dnfcount::dnf
