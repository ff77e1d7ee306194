#include <cmath>

#include "core/text.hpp"
#include "dnf/api/access.hpp"
#include "dnf/api/methods.hpp"

namespace dnfcount {

std::string_view version() { return DNFCOUNT_VERSION; }

namespace detail {
namespace {

template <class... Parts>
void require(bool condition, const Parts&... parts) {
  if (!condition) throw core::UsageError(core::text(parts...));
}

void check_runtime(const Runtime& runtime) {
  constexpr unsigned kMostThreads = 4096;
  require(runtime.threads <= kMostThreads, "there can be at most ", kMostThreads, " threads, not ",
          runtime.threads);
  require(!runtime.timeout || (*runtime.timeout >= 0 && std::isfinite(*runtime.timeout)),
          "the timeout must be a number of seconds, 0 or more, not ", runtime.timeout.value_or(0));
}

core::Watch::Observer observer_of(const Runtime& runtime) {
  check_runtime(runtime);
  if (!runtime.progress) return nullptr;
  return [&runtime](std::string_view phase, double fraction) { runtime.progress({phase, fraction}); };
}

}  // namespace

void check_options(const Options& options) {
  constexpr double kLeastDelta =
      1e-200;  // its shares, and the binomial tails beside them, stay far from underflow
  require(options.epsilon > 0 && options.epsilon <= 1, "epsilon must be above 0 and at most 1, not ",
          options.epsilon);
  require(options.delta > 0 && options.delta < 1, "delta must be above 0 and below 1, not ", options.delta);
  require(options.delta >= kLeastDelta, "delta must be at least ", kLeastDelta,
          "; for certainty, use the method exact");
  require(options.memory_limit_mib > 0, "the memory limit must be at least 1 MiB");
  require(!options.paper || options.method == Method::symbolic || options.method == Method::elimination,
          "the published schedule (--paper) needs the method symbolic or elimination");
}

Call::Call(const Runtime& runtime)
    : watch_(runtime.stop, runtime.timeout, observer_of(runtime)),
      context_(core::choose_isa(runtime.isa), runtime.threads, watch_) {}

}  // namespace detail

std::span<const Method> all_methods() {
  static constexpr auto kAll = [] {
    std::array<Method, detail::kMethods.size()> all{};
    for (std::size_t i = 0; i < all.size(); ++i) all[i] = detail::kMethods[i].method;
    return all;
  }();
  return kAll;
}

std::string_view method_name(Method method) { return detail::entry_of(method).name; }

void Options::check() const {
  detail::translating_errors([&] { detail::check_options(*this); });
}

Runtime Runtime::resolved() const {
  return detail::translating_errors([&] {
    detail::Call call(*this);
    Runtime copy = *this;
    copy.threads = call.context().threads();
    copy.isa = name(call.context().isa());
    return copy;
  });
}

}  // namespace dnfcount
