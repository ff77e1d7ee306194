#pragma once

#include "apps/python/native/statement.hpp"

namespace dnfcount::python {

/// A Statement, and what its variables are called in Python. Its methods need the GIL.
struct Posed {
  Statement statement;
  bool named = false;  ///< or else each variable is called by its number
  nb::list names;      ///< in the order of their variables
  nb::dict numbers;    ///< the variable of each name

  /// `cubes` are ArrayCubes, an iterable of cubes, or a gate. `p` is None, a number, a mapping or a sequence,
  /// and `condition` None or a literal. With `weigh_all`, variables that no cube has get probabilities too.
  static Posed read(nb::handle cubes, nb::handle p, std::optional<std::uint32_t> variables,
                    nb::handle condition, bool weigh_all);

  [[nodiscard]] nb::object name_of(std::uint32_t variable) const;
  /// Throws if it has no such name.
  [[nodiscard]] std::uint32_t variable_of(nb::handle name) const;
};

}  // namespace dnfcount::python
