#pragma once

// Interprets the Python objects in a formula: names, their negations, and their probabilities.

#include "apps/python/native/python_call.hpp"

namespace dnfcount::python {

inline bool has_type(nb::handle item, nb::handle type) {
  return PyObject_TypeCheck(item.ptr(), reinterpret_cast<PyTypeObject*>(type.ptr())) != 0;
}
inline bool is_gate(nb::handle item) { return has_type(item, Package::get().gate); }
inline bool is_negation(nb::handle item) { return has_type(item, Package::get().negation); }
inline bool is_alternative(nb::handle item) { return has_type(item, Package::get().alternative); }
/// Whether it can be iterated, and is not text.
bool is_collection(nb::handle item);
/// Removes every Not around `item`, and returns whether their number was odd.
bool strip_negations(nb::object& item);
/// The value of an integer of Python or NumPy, clamped to 64 bits. A bool does not count as one.
std::optional<std::int64_t> integer_of(nb::handle item);
/// Throws unless the items of `cube` are meant as literals.
void check_cube(nb::handle cube);
/// Refuses padding, a row of a matrix or a forgotten `*` in place of a name. Without a dict of probabilities,
/// nothing else would keep these from being counted as events.
void check_unlisted_name(nb::handle name);
/// The name, or the part of it, that looks like a missing value or a negation. It is null if there is none.
nb::handle doubtful_part(nb::handle name, int depth = 0);

/// Throws unless `value` is a number from 0 to 1.
double probability_of(nb::handle value, nb::handle name);

/// Probabilities by name.
class NamedProbabilities {
 public:
  explicit NamedProbabilities(nb::handle mapping);

  /// Whether dict() would take it as a mapping.
  static bool fits(nb::handle p) { return PyDict_Check(p.ptr()) != 0 || nb::hasattr(p, "keys"); }
  /// A negative integer that is not itself a name negates the positive one. In that case this replaces `name`
  /// with the positive one, and returns true.
  bool strip_minus(nb::object& name);
  [[nodiscard]] double of(nb::handle name) const;

 private:
  [[nodiscard]] bool weighs_literals() const;

  nb::handle mapping_;
  bool has_negative_names_ = false;
};

}  // namespace dnfcount::python
