#include "core/isa.hpp"

#include <array>

#include "core/error.hpp"
#include "core/text.hpp"

namespace dnfcount::core {

std::string_view name(Isa isa) {
  constexpr std::array<std::string_view, 4> kNames = {"sse2", "avx2", "avx512", "neon"};
  return kNames.at(static_cast<std::size_t>(isa));
}

namespace {

// The features match the flags in cmake/Kernels.cmake. xsimd 8.1's own detection misreads CPUID and does not
// ask whether the operating system saves the registers.
Isa best_isa() {
#if defined(__x86_64__)
  __builtin_cpu_init();
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
                    __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt");
  if (!avx2) return Isa::sse2;
  const bool avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512cd") &&
                      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw") &&
                      __builtin_cpu_supports("avx512vl");
  return avx512 ? Isa::avx512 : Isa::avx2;
#else
  return Isa::neon;
#endif
}

}  // namespace

std::vector<Isa> available_isas() {
  const Isa best = best_isa();
  if (best == Isa::avx512) return {Isa::sse2, Isa::avx2, Isa::avx512};
  if (best == Isa::avx2) return {Isa::sse2, Isa::avx2};
  return {best};
}

Isa choose_isa(std::string_view wanted) {
  if (wanted.empty()) return best_isa();
  std::string names;
  for (const Isa isa : available_isas()) {
    if (name(isa) == wanted) return isa;
    names += text(names.empty() ? "" : ", ", name(isa));
  }
  throw UsageError(
      text("the instruction set ", quoted(wanted), " is not available here; choose from ", names));
}

}  // namespace dnfcount::core
