#pragma once

#include <nanobind/ndarray.h>

#include "apps/python/native/python_call.hpp"

namespace dnfcount::python {

using Literals = std::span<const std::int32_t>;

/// Lists of literals, end to end.
struct LiteralLists {
  std::vector<std::int32_t> literals;
  std::vector<std::size_t> ends;

  [[nodiscard]] std::size_t size() const { return ends.size(); }
  [[nodiscard]] std::size_t start(std::size_t i) const { return i == 0 ? 0 : ends[i - 1]; }
  Literals operator[](std::size_t i) const { return {literals.data() + start(i), ends[i] - start(i)}; }
  void add(Literals list) {
    literals.insert(literals.end(), list.begin(), list.end());
    ends.push_back(literals.size());
  }
};

/// Cubes in arrays that the caller owns, as dnfcount/_arrays.py prepares them.
struct ArrayCubes {
  template <class... Scalar>
  using Vector = nb::ndarray<Scalar..., nb::ro, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

  Vector<> values;  ///< literals, among zeros; or with `signs`, columns. They have 32 or 64 bits.
  Vector<std::int64_t> starts;
  std::optional<Vector<std::int8_t>> signs;
  std::uint32_t variables;
};

/// A formula as Python gave it, in numbers. Its methods do not need the GIL.
struct Statement {
  /// The free variables. Gates are numbered on from these, each after its inputs.
  std::uint32_t variables = 0;
  LiteralLists gates;
  std::vector<std::uint32_t> least;  ///< of each gate
  LiteralLists cubes;
  std::optional<ArrayCubes> arrays;  ///< in place of `cubes`
  std::int32_t condition = 0;        ///< a literal, or 0
  /// The variables that have a probability, ascending, and those probabilities.
  std::vector<std::uint32_t> weighted;
  std::vector<double> p;

  /// The free variables that occur in it, ascending.
  [[nodiscard]] std::vector<std::uint32_t> used_variables() const;
  /// `chances` are for the variables in `weighted`.
  [[nodiscard]] Formula formula(std::span<const double> chances) const;
};

}  // namespace dnfcount::python
