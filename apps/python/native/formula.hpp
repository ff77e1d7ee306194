#pragma once

#include <nanobind/ndarray.h>

#include <map>

#include "apps/python/native/python_call.hpp"

namespace dnfcount::python {

using Literals = std::span<const std::int32_t>;

/// Lists of DIMACS literals, stored end to end in one array.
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

  /// Literals padded with zeros, or if there are `signs`, column numbers. They have 32 or 64 bits.
  Vector<> values;
  Vector<std::int64_t> starts;  ///< where each cube starts in `values`, and where the last one ends
  std::optional<Vector<std::int8_t>> signs;
  std::uint32_t variables;
};

/// The graph of a Connected or a Reaches, as dnfcount/_graphs.py prepares it. The gate's inputs are the
/// literals of the links, and then those of the unreliable nodes.
struct Topology {
  std::uint32_t nodes;
  std::vector<std::uint32_t> ends;  ///< two for each link
  bool directed;
  std::vector<std::uint32_t> terminals;  ///< the first has to reach the others
  std::vector<std::uint32_t> unreliable;
};

/// Consecutive variables that are the alternatives of one choice.
struct NumberedChoice {
  std::uint32_t first;
  std::uint32_t size;
  std::string name;  ///< for errors
};

/// A formula with numbered variables. It holds no Python objects but the arrays, so threads can build a
/// Formula from it without the GIL, and with any probabilities.
struct NumberedFormula {
  /// The number of free variables. The gates have the next numbers, each after its inputs unless it is
  /// in a loop.
  std::uint32_t variables = 0;
  LiteralLists gates;
  std::vector<std::uint32_t> least;        ///< each gate's threshold
  std::map<std::size_t, Topology> graphs;  ///< by gate, of those that have a graph and no threshold
  LiteralLists cubes;
  std::optional<ArrayCubes> arrays;  ///< in place of `cubes`
  std::int32_t condition = 0;        ///< a literal, or 0
  /// The variables that have a probability, ascending, and those probabilities.
  std::vector<std::uint32_t> weighted;
  std::vector<double> p;
  /// Their alternatives are the last variables. With choices, all variables have a probability.
  std::vector<NumberedChoice> choices;

  /// What a Formula stands for. Any of these has the gates, and so can be given the condition.
  enum class Part { cubes, condition, both };

  /// The free variables that occur in it, ascending.
  [[nodiscard]] std::vector<std::uint32_t> used_variables() const;
  /// `probabilities` are those of the variables in `weighted`.
  [[nodiscard]] Formula build(std::span<const double> probabilities, Part part = Part::cubes) const;
};

/// Which variables get their probabilities when a formula is read.
enum class Weighing {
  used,
  all,    ///< also those that no cube has
  later,  ///< those that are used are listed, and the caller has their probabilities
};

/// A formula as Python gave it: its numbered form, and the names of its variables. The methods need the GIL.
struct PythonFormula {
  NumberedFormula numbered;
  bool named = false;  ///< if not, each variable is called by its number
  nb::list names;      ///< in the order of their variables
  nb::dict numbers;    ///< the variable of each name
  nb::object aliases;  ///< if there are graphs, a dict from both orders of an undirected link to its name

  /// `cubes` are ArrayCubes, an iterable of cubes, or a gate. `p` is None, a number, a mapping or a sequence,
  /// and `condition` None or a literal.
  static PythonFormula read(nb::handle cubes, nb::handle p, std::optional<std::uint32_t> variables = {},
                            nb::handle condition = nb::none(), Weighing weighing = Weighing::used);

  [[nodiscard]] nb::object name_of(std::uint32_t variable) const;
  /// Throws if the formula has no such name.
  [[nodiscard]] std::uint32_t variable_of(nb::handle name) const;
};

}  // namespace dnfcount::python
