#pragma once

// The parts of dnfcount._core. dnfcount/_core.pyi has their signatures.

#include "apps/python/native/python_call.hpp"

namespace dnfcount::python {

inline std::string_view view_of(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }
inline nb::bytes bytes_of(std::string_view view) { return nb::bytes(view.data(), view.size()); }

/// Converts a result to a dnfcount.Result.
nb::object object_of(const Result& result);
/// Divides the count and its bounds by the weight of all assignments.
Result as_probability(Result result);
/// The event's probability, whether it is exact, and the value and bounds of each measure.
nb::tuple fields_of(const EventImportance& event);
/// For each sample, the set of the `names` of its true variables. Throws if sampling was stopped.
nb::list sets_of(const Samples& samples, const nb::list& names);

/// Decodes a message, which may quote bytes of a file that are not UTF-8.
inline nb::object text_of(std::string_view message) {
  return nb::steal(PyUnicode_DecodeUTF8(message.data(), std::ssize(message), "backslashreplace"));
}

/// Appends a reader's warning to a list. The caller need not hold the GIL.
inline void add_warning(nb::handle warnings, int file, std::uint64_t line, std::string_view message) {
  const WithGil acquired;
  warnings.attr("append")(nb::make_tuple(file, line, text_of(message)));
}

/// The options borrow the list of `warnings`.
inline ReadOptions reading_options(bool as_dnf, bool ignore_header, nb::handle warnings) {
  return {as_dnf, ignore_header, std::bind_front(add_warning, warnings, 0)};
}

void bind_formulas(nb::module_& module);
void bind_gradients(nb::module_& module);
void bind_models(nb::module_& module);
void bind_rows(nb::module_& module);

}  // namespace dnfcount::python
