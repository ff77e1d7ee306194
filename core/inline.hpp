#pragma once

/// Marks a step of a hot loop, or a function that kernels share with ordinary code. The latter must never be
/// emitted on its own: the linker could keep the AVX copy for every caller. The test `kernel_symbols` checks
/// that none is.
#define DNFCOUNT_INLINE __attribute__((always_inline)) inline
