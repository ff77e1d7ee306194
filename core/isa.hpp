#pragma once

#include <string_view>
#include <vector>

namespace dnfcount::core {

enum class Isa { sse2, avx2, avx512, neon };

std::string_view name(Isa isa);
/// The instruction sets that this processor and its operating system run, slowest first.
std::vector<Isa> available_isas();
/// The instruction set of that name, or the fastest for "". Throws UsageError if it is not available.
Isa choose_isa(std::string_view wanted);

/// A table of kernels. Each kernel file is compiled once per instruction set and defines its own instance.
template <class Table, Isa>
const Table& kernel_table();

template <class Table>
const Table& kernels([[maybe_unused]] Isa isa) {
#if defined(__x86_64__)
  if (isa == Isa::avx512) return kernel_table<Table, Isa::avx512>();
  if (isa == Isa::avx2) return kernel_table<Table, Isa::avx2>();
  return kernel_table<Table, Isa::sse2>();
#else
  return kernel_table<Table, Isa::neon>();
#endif
}

}  // namespace dnfcount::core
