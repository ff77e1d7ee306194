#pragma once

#include <functional>
#include <string_view>

#include "core/context.hpp"
#include "core/text.hpp"

namespace dnfcount::dnf {

/// The memory that a count may use, and where it explains itself.
struct Limits {
  double memory;  ///< bytes
  std::function<void(std::string_view)> log = nullptr;

  template <class... Parts>
  void say(const Parts&... parts) const {
    if (log) log(core::text(parts...));
  }
  /// Throws LimitError unless `bytes` are allowed.
  void require_memory(double bytes, std::string_view purpose) const;
  /// Throws the LimitError of work that has used up the memory, and cannot tell how much it needs.
  [[noreturn]] static void refuse_memory(std::string_view purpose);
  /// How many threads to use for work of about `nanoseconds`, if each needs `bytes`. Throws LimitError if not
  /// even one fits.
  [[nodiscard]] unsigned workers(const core::Context& context, double nanoseconds, double bytes) const;
};

inline constexpr double kDay = 86400e9;  ///< in nanoseconds
inline constexpr double kMostDays = 10;

/// Throws LimitError if work of about `nanoseconds` has no prospect of ending, and no timeout will end it.
void require_time(double nanoseconds, const core::Watch& watch);

}  // namespace dnfcount::dnf
