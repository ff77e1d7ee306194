#include "apps/python/native/names.hpp"

#include <cmath>

namespace dnfcount::python {

bool is_collection(nb::handle item) {
  PyObject* const object = item.ptr();
  return !PyUnicode_Check(object) && !PyBytes_Check(object) &&
         (Py_TYPE(object)->tp_iter != nullptr || PySequence_Check(object) != 0);
}

bool strip_negations(nb::object& item) {
  bool negated = false;
  for (; is_negation(item); negated = !negated) item = nb::getattr(item, Package::get().operand);
  return negated;
}

std::optional<std::int64_t> integer_of(nb::handle item) {
  if (PyBool_Check(item.ptr()) || PyIndex_Check(item.ptr()) == 0) return std::nullopt;
  const Py_ssize_t value = PyNumber_AsSsize_t(item.ptr(), nullptr);
  if (value != -1 || PyErr_Occurred() == nullptr) return std::max<std::int64_t>(value, -INT64_MAX);
  PyErr_Clear();
  return std::nullopt;
}

void check_cube(nb::handle cube) {
  if (!is_collection(cube))
    refuse_type("a cube is a collection of literals, so write [{0!r:.80}], not {0!r:.80}", cube);
  if (PyDict_Check(cube.ptr()))
    refuse_type("a cube is a set or a list of literals, not the dict {!r:.80}", cube);
}

void check_unlisted_name(nb::handle name) {
  PyObject* const object = name.ptr();
  if (PyIter_Check(object) != 0 || PyRange_Check(object) || PyDictValues_Check(object))
    refuse_type("{!r:.80} is no name; to pass its items to a gate, write * before it", name);
  bool doubtful = name.is_none();
  if (std::string_view text; PyUnicode_Check(object) && nb::try_cast(name, text)) {
    doubtful = text.empty() || (text[0] == '-' && text.find_first_not_of("0123456789", 1) == text.npos);
  } else if (PyNumber_Check(object) != 0) {
    const std::optional<std::int64_t> number = integer_of(name);
    doubtful = number ? *number < 0 : Package::get().is_number(name.type()).is(Py_True);
  }
  if (doubtful) {
    refuse_type(
        "{!r:.80} is neither a name nor, here, a literal; DIMACS literals are all integers, and a dict of "
        "probabilities allows any names",
        name);
  }
}

nb::handle doubtful_part(nb::handle name, int depth) {  // NOLINT(misc-no-recursion): `depth` ends it
  constexpr int kDeepest = 8;
  PyObject* const object = name.ptr();
  if (PyLong_Check(object) || (PyFloat_Check(object) && !std::isnan(PyFloat_AS_DOUBLE(object)))) return {};
  if (PyUnicode_Check(object)) {
    if (depth > 0 || PyUnicode_GET_LENGTH(object) == 0) return {};
    const Py_UCS4 first = PyUnicode_READ_CHAR(object, 0);
    return first == '~' || first == '!' || first == '-' || first == U'¬' ? name : nb::handle();
  }
  if (PyTuple_Check(object)) {
    for (Py_ssize_t i = 0; depth < kDeepest && i < PyTuple_GET_SIZE(object); ++i) {
      if (const nb::handle part = doubtful_part(PyTuple_GET_ITEM(object, i), depth + 1)) return part;
    }
    return {};
  }
  const nb::object test = Package::get().test_for(name.type());
  return !test.is_none() && test(name).is(Py_True) ? name : nb::handle();
}

double probability_of(nb::handle value, nb::handle name) {
  const double p = PyFloat_AsDouble(value.ptr());
  if (p == -1) PyErr_Clear();
  if (!(p >= 0 && p <= 1))
    refuse("the probability of {!r:.80} must be a number from 0 to 1, not {!r:.80}", name, value);
  if (p == 0 && PyObject_IsTrue(value.ptr()) == 1)
    refuse("the probability of {!r:.80} is too small for a float: {!r:.80}", name, value);
  return p;
}

NamedProbabilities::NamedProbabilities(nb::handle mapping) : mapping_(mapping) {
  if (!PyDict_Check(mapping.ptr()) && nb::hasattr(mapping, "iloc"))
    nb::module_::import_("dnfcount._names").attr("check_labels")(mapping);
}

double NamedProbabilities::of(nb::handle name) const {
  const nb::object value = nb::steal(PyObject_GetItem(mapping_.ptr(), name.ptr()));
  if (value.is_valid()) {
    if (!PyFloat_Check(value.ptr()) && (PyList_Check(value.ptr()) || fits(value)))
      refuse("{0!r:.80} is used as an event, but p has alternatives for it; write Is({0!r:.80}, value)",
             name);
    return probability_of(value, name);
  }
  if (PyErr_ExceptionMatches(PyExc_KeyError) == 0) throw nb::python_error();
  PyErr_Clear();
  refuse("{!r:.80} has no probability", name);
}

/// Whether the mapping has only pairs v and -v, with p and 1 - p, which is how other counters take weights.
bool NamedProbabilities::weighs_literals() const {
  for (const nb::handle name : mapping_.attr("keys")()) {
    const std::int64_t number = integer_of(name).value_or(0);
    const nb::int_ opposite(-number);
    if (number == 0 || PySequence_Contains(mapping_.ptr(), opposite.ptr()) != 1 ||
        std::abs(of(name) + of(opposite) - 1) > 1e-9)
      return false;
  }
  return true;
}

bool NamedProbabilities::strip_minus(nb::object& name) {
  if (integer_of(name).value_or(0) >= 0) return false;
  // This tests with "in", since a defaultdict would find any name.
  const int is_name = PySequence_Contains(mapping_.ptr(), name.ptr());
  if (is_name < 0) throw nb::python_error();
  if (is_name == 0) {
    name = -name;
    return true;
  }
  if (!std::exchange(has_negative_names_, true) && weighs_literals())
    refuse("p has both {} and {}, which would be independent events; give only the positive numbers", -name,
           name);
  return false;
}

}  // namespace dnfcount::python
