#pragma once

// What a formula's leaves mean: their negations, and their probabilities.

#include "apps/python/native/python_call.hpp"

namespace dnfcount::python {

/// The classes of dnfcount/_logic.py, and the functions of dnfcount/_names.py.
struct LogicTypes {
  nb::handle negation;
  nb::handle gate;
  nb::handle test_for;
  nb::handle is_number;
  nb::handle operand = PyUnicode_InternFromString("operand");  ///< the attribute's name

  static const LogicTypes& get();
};

bool is_gate(nb::handle item);
bool is_negation(nb::handle item);
/// Whether it can be iterated, and is not text.
bool is_collection(nb::handle item);
/// Takes the Not off `item`, and returns whether that negates it.
bool strip_negations(nb::object& item);
/// Nothing unless it is an integer, of Python or NumPy. A bool is none, and a huge one is clamped.
std::optional<std::int64_t> integer_of(nb::handle item);
/// Throws unless the items of `cube` are meant as literals.
void check_cube(nb::handle cube);
/// Without a dict of probabilities, nothing else catches padding, a row of a matrix or a forgotten `*`, which
/// would be counted as events.
void check_unlisted_name(nb::handle name);
/// The name, or the part of it, that looks like a missing value or a negation. It is null if there is none.
nb::handle doubtful_part(nb::handle name, int depth = 0);

/// Throws unless `value` is a number from 0 to 1.
double probability_of(nb::handle value, nb::handle name);

/// Probabilities by name.
class NamedChances {
 public:
  explicit NamedChances(nb::handle mapping);

  /// Whether dict() would take it as a mapping.
  static bool fits(nb::handle p) { return PyDict_Check(p.ptr()) != 0 || nb::hasattr(p, "keys"); }
  /// A negative integer that is no name negates the positive one. If so, this makes `name` that.
  bool strip_minus(nb::object& name);
  [[nodiscard]] double of(nb::handle name) const;

 private:
  [[nodiscard]] nb::object find(nb::handle name) const;
  [[nodiscard]] bool weighs_literals() const;

  nb::handle mapping_;
  bool has_negative_names_ = false;
};

}  // namespace dnfcount::python
