// Converts results for dnfcount/_results.py.

#include <cmath>

#include "apps/python/native/bindings.hpp"

namespace dnfcount::python {
namespace {

nb::object decimal_of(const std::string& digits) {
  return nb::module_::import_("decimal").attr("Decimal")(digits);
}

/// A float if one holds all its bits, and otherwise a Decimal.
nb::object value_of(const Number& number) {
  const double value = number.to_double();
  if (std::isnormal(value) || !std::isnormal(number.mantissa)) return nb::float_(value);
  return decimal_of(number.to_string(17));
}

/// Makes a Result from its fields in order. The constructor of a frozen dataclass would take a sixth of a
/// small count, so the slots are filled here.
nb::object result_with(bool is_frequency, const nb::tuple& fields) {
  const Package& package = Package::get();
  const nb::handle type = is_frequency ? package.frequency : package.result;
  nb::object result = nb::steal(PyType_GenericAlloc(reinterpret_cast<PyTypeObject*>(type.ptr()), 0));
  if (!result.is_valid()) throw nb::python_error();
  std::size_t i = 0;
  for (const nb::handle name : nb::borrow<nb::tuple>(package.result_fields)) {
    if (PyObject_GenericSetAttr(result.ptr(), name.ptr(), fields[i++].ptr()) != 0) throw nb::python_error();
  }
  return result;
}

}  // namespace

Result as_probability(Result result) {
  const Number count = std::exchange(result.count, result.probability);
  result.digits.clear();
  if (result.exact) {
    result.lower = result.upper = result.probability;
    return result;
  }
  if (count.mantissa == 0) {
    result.lower = {};
    result.upper = {1, 0};
    return result;
  }
  // The factor is a power of two unless a file has weights that do not sum to 1. Then four roundings enter.
  const double factor = result.probability.mantissa / count.mantissa;
  const double rounding = factor == 1 ? 0 : 0x1p-50;
  const std::int64_t shift = result.probability.exponent - count.exponent;
  result.lower = {result.lower.mantissa * factor * (1 - rounding), result.lower.exponent + shift};
  result.upper = {result.upper.mantissa * factor * (1 + rounding), result.upper.exponent + shift};
  if (result.upper.to_double() > 1) result.upper = {1, 0};
  return result;
}

nb::object object_of(const Result& result) {
  // By way of a Decimal, since int() refuses a long string.
  const nb::object count =
      result.digits.empty() ? value_of(result.count) : nb::int_(decimal_of(result.digits));
  return result_with(result.frequency,
                     nb::make_tuple(count, result.exact ? count : value_of(result.lower),
                                    result.exact ? count : value_of(result.upper),
                                    value_of(result.probability), result.count.log10(), result.exact,
                                    result.complete, result.method, result.epsilon, result.delta));
}

nb::tuple fields_of(const EventImportance& event) {
  const auto of = [](const Measure& measure) {
    return nb::make_tuple(value_of(measure.value), value_of(measure.lower), value_of(measure.upper));
  };
  return nb::make_tuple(event.probability.to_double(), event.exact, of(event.birnbaum), of(event.criticality),
                        of(event.diagnosis), of(event.raw), of(event.rrw));
}

nb::list sets_of(const Samples& samples, const nb::list& names) {
  if (!samples.complete) throw Error(Error::Kind::stopped, "stopped");
  nb::list sets;
  for (const std::vector<bool>& model : samples.models) {
    nb::set true_names;
    for (std::size_t i = 0; i < model.size(); ++i) {
      if (model[i]) true_names.add(names[i]);
    }
    sets.append(true_names);
    check_signals();
  }
  return sets;
}

}  // namespace dnfcount::python
