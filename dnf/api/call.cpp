#include <cmath>

#include "core/text.hpp"
#include "dnf/api/call.hpp"

#include "core/error.hpp"
#include "dnf/report/results.hpp"
#include "dnf/solve/solver.hpp"

namespace dnfcount {

std::string_view version() { return DNFCOUNT_VERSION; }

namespace detail {
namespace {

using dnf::Source;

struct MethodEntry {
  Method method;
  std::string_view name;
  dnf::Strategy strategy;
};

/// In the order of the enumeration.
constexpr std::array<MethodEntry, 7> kMethods = {{
    {Method::automatic,
     "auto",
     {.sampling = true,
      .elimination = true,
      .search = true,
      .exact_bdds = true,
      .bdd_bounds = true,
      .conditioning = true}},
    {Method::symbolic, "symbolic", {Source::symbolic, dnf::count_by_symbolic_hashing}},
    {Method::elimination, "elimination", {Source::elimination, dnf::count_by_elimination}},
    {Method::sampling, "sampling", {.source = Source::sampling, .sampling = true}},
    {Method::klm, "klm", {Source::klm, dnf::count_by_klm}},
    {Method::exact, "exact", {.search = true, .exact_bdds = true}},
    {Method::diagram, "diagram", {.exact_bdds = true, .bdd_bounds = true}},
}};

const MethodEntry& entry_of(Method method) { return kMethods.at(static_cast<std::size_t>(method)); }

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

Call::Call(const Runtime& runtime, std::string_view phase, bool timed)
    : runtime_(runtime),
      watch_(runtime.stop, runtime.timeout, observer_of(runtime), timed),
      context_(core::choose_isa(runtime.isa), runtime.threads, watch_) {
  watch_.begin(phase);
}

dnf::Request Call::request(const Options& options) {
  options.check();
  return {context_,
          {static_cast<double>(options.memory_limit_mib) * 0x1p20, runtime_.log},
          entry_of(options.method).strategy,
          solver_epsilon(options),
          core::Random(options.seed),
          options.paper};
}

Result blank_result(const dnf::Instance& instance, const Options& options, double read_seconds) {
  Result result = Result::unknown(options);
  result.weighted = !instance.weights.empty();
  result.projected = instance.shown.has_value();
  result.variables = instance.variables;
  result.cubes = instance.stated_cubes;
  result.read_seconds = read_seconds;
  return result;
}

Result count_literal(const dnf::Instance& instance, dnf::Literal literal, const Options& options, Call& call,
                     double read_seconds) {
  const double start = call.watch().seconds();
  const dnf::Outcome outcome = dnf::count(instance, literal, call.request(options), options.delta);
  if (outcome.refusal) throw core::LimitError(outcome.refusal->diagnosis());
  Result result = blank_result(instance, options, read_seconds);
  // Cubes can hold even where they weigh nothing.
  if (literal == dnf::Instance::kAnyCube && instance.gates.empty())
    result.satisfiable = instance.cubes.size() > 0;
  conclude(result, outcome.bounds, instance.scale(), options);
  result.count_seconds = call.watch().seconds() - start;
  return result;
}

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
  using detail::require;
  constexpr double kLeastDelta =
      1e-200;  // its shares, and the binomial tails beside them, stay far from underflow
  require(epsilon > 0 && epsilon <= 1, "epsilon must be above 0 and at most 1, not ", epsilon);
  require(delta > 0 && delta < 1, "delta must be above 0 and below 1, not ", delta);
  if (delta < kLeastDelta)
    throw core::UsageError({core::text("delta must be at least ", kLeastDelta),
                            {Remedy::raise_delta, Remedy::use_exact_method}});
  require(memory_limit_mib > 0, "the memory limit must be at least 1 MiB");
  require(!paper || method == Method::symbolic || method == Method::elimination,
          "the paper's schedule needs the method symbolic or elimination");
}

Runtime Runtime::resolved() const {
  detail::Call call(*this);
  Runtime copy = *this;
  copy.threads = call.context().threads();
  copy.isa = name(call.context().isa());
  return copy;
}

}  // namespace dnfcount
