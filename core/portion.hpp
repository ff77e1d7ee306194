#pragma once

#include "core/context.hpp"
#include "core/interval.hpp"

namespace dnfcount::core {

/// A context for one step of a longer call. The step has its own part of the time that is left, and shows its
/// progress as a part of the whole. It stops when the whole does.
class Portion {
 public:
  /// The step takes the progress from `progress.lower` to `progress.upper`.
  Portion(Context& whole, double share_of_time, Range<double> progress)
      : watch_({}, time_for(whole.watch(), share_of_time),
               [&outer = whole.watch(), progress](std::string_view /*phase*/, double fraction) {
                 outer.set_progress(progress.lower + fraction * (progress.upper - progress.lower));
                 outer.poll();
               }),
        context_(whole.isa(), whole.threads(), watch_) {}

  [[nodiscard]] Context& context() { return context_; }

 private:
  static std::optional<double> time_for(const Watch& whole, double share) {
    const std::optional<double> timeout = whole.timeout();
    return timeout ? std::optional(std::max(*timeout - whole.seconds(), 0.0) * share) : std::nullopt;
  }

  Watch watch_;
  Context context_;
};

}  // namespace dnfcount::core
