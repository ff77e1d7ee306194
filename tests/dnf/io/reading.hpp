#pragma once

#include <string>

#include "core/decimal.hpp"
#include "core/error.hpp"
#include "core/text.hpp"
#include "dnf/io/reader.hpp"

namespace dnfcount::test {

/// All that a problem holds, as text.
inline std::string describe(const dnf::Problem& problem) {
  std::string out = core::text(problem.variables, " variables, ", problem.stated_cubes, " cubes:");
  const auto list = [&](const std::string& start, dnf::Cube literals) {
    out += start;
    for (const dnf::Literal literal : literals) out += core::text(" ", dnf::to_dimacs(literal));
    out += ";";
  };
  for (std::size_t i = 0; i < problem.cubes.size(); ++i) list("", problem.cubes[i]);
  for (std::size_t i = 0; i < problem.parities.size(); ++i) list(" x", problem.parities[i]);
  for (std::size_t i = 0; i < problem.gates.size(); ++i) {
    list(core::text(" g", problem.gates.variable(i) + 1, "=", problem.gates.least(i), " of"),
         problem.gates.inputs(i));
  }
  for (const dnf::Weights::Entry& entry : problem.weights.entries()) {
    const auto& weight = problem.weights.pair(entry);
    out += core::text(" w", entry.variable + 1, "=", core::to_decimal(weight[0], 17), ":",
                      core::to_decimal(weight[1], 17));
  }
  if (problem.halves_by_default) out += " halves";
  if (problem.shown) out += core::text(" show ", problem.shown->size());
  return out;
}

/// What reading `bytes` comes to: the problem with the lines of any warnings, or "LINE: message".
inline std::string outcome(std::string_view bytes, dnf::ReadSettings settings, core::Context& context) {
  std::string warnings;
  settings.warn = [&](std::uint64_t line, std::string_view) { warnings += core::text(" warning at ", line); };
  try {
    dnf::MemorySource source(bytes);
    const std::string problem = describe(dnf::read_problem(source, settings, context));
    return problem + warnings;
  } catch (const core::InputError& error) {
    return core::text(error.line(), ": ", error.what());
  }
}

}  // namespace dnfcount::test
