#pragma once

// The parts of dnfcount._core. dnfcount/_core.pyi has their signatures.

#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include "apps/python/native/posed.hpp"

namespace dnfcount::python {

/// A formula that is ready to be counted. It never changes, so threads may share it.
struct Prepared {
  Posed posed;  ///< without its cubes, and empty for a file
  Formula formula;
};

inline std::string_view view_of(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }

/// Adds each warning to `warnings`, as a file, a line and a message. The options refer to it.
ReadOptions reading_options(bool as_dnf, bool ignore_header, nb::handle warnings);

void bind_formulas(nb::module_& module);
void bind_models(nb::module_& module);
void bind_rows(nb::module_& module);

}  // namespace dnfcount::python
