#pragma once

// Results for dnfcount/_results.py.

#include "apps/python/native/python_call.hpp"

namespace dnfcount::python {

/// The class Result, and the names of its fields.
struct ResultType {
  nb::handle type;
  nb::handle fields;

  static const ResultType& get();
};

/// The same result with its count and bounds over the weight of all assignments.
Result as_probability(Result result);

/// A dnfcount.Result.
nb::object object_of(const Result& result);
/// Its probability, whether it is exact, and the value and bounds of each measure.
nb::tuple fields_of(const EventImportance& event);

/// A set for each model, of the `names` of its variables that hold. Throws if it was stopped.
nb::list worlds_of(const Samples& samples, const nb::list& names);

}  // namespace dnfcount::python
