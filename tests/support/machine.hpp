#pragma once

#include <doctest/doctest.h>

#include <string>

#include "core/context.hpp"

namespace dnfcount::test {

/// A sanitizer looks at the paths that a test takes, and runs ten times slower, so tests repeat them less
/// there.
#ifdef DNFCOUNT_SANITIZE
inline constexpr bool kSanitized = true;
#else
inline constexpr bool kSanitized = false;
#endif

/// A context that is never stopped.
struct Machine {
  explicit Machine(core::Isa isa = core::choose_isa(""), unsigned threads = 1)
      : context(isa, threads, watch) {}

  core::Watch watch;
  core::Context context;
};

/// Runs `body` once for each instruction set that this machine has.
template <class Body>
void on_every_isa(Body body) {
  for (const core::Isa isa : core::available_isas()) {
    INFO("instruction set ", std::string(name(isa)));
    body(isa);
  }
}

}  // namespace dnfcount::test
