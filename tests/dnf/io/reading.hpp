#pragma once

#include <string>

#include "core/decimal.hpp"
#include "core/error.hpp"
#include "core/text.hpp"
#include "dnf/io/reader.hpp"

namespace dnfcount::test {

/// All that an instance holds, as text.
inline std::string describe(const dnf::Instance& instance) {
  std::string out = core::text(instance.variables, " variables, ", instance.stated_cubes, " cubes:");
  const auto list = [&](const std::string& start, dnf::Cube literals) {
    out += start;
    for (const dnf::Literal literal : literals) out += core::text(" ", dnf::to_dimacs(literal));
    out += ";";
  };
  for (std::size_t i = 0; i < instance.cubes.size(); ++i) list("", instance.cubes[i]);
  for (std::size_t i = 0; i < instance.parities.size(); ++i) list(" x", instance.parities[i]);
  for (std::size_t i = 0; i < instance.gates.size(); ++i) {
    list(core::text(" g", instance.gates[i].variable + 1, "=", instance.gates[i].least, " of"),
         instance.gates[i].inputs);
  }
  for (const dnf::Weights::Entry& entry : instance.weights.entries()) {
    const auto& weight = instance.weights.pair(entry);
    out += core::text(" w", entry.variable + 1, "=", core::to_decimal(weight[0], 17), ":",
                      core::to_decimal(weight[1], 17));
  }
  if (instance.halves_by_default) out += " halves";
  if (instance.shown) out += core::text(" show ", instance.shown->size());
  return out;
}

/// What reading `bytes` comes to: the instance with the lines of any warnings, or "LINE: message".
inline std::string outcome(std::string_view bytes, dnf::ReadSettings settings, core::Context& context) {
  std::string warnings;
  settings.warn = [&](std::uint64_t line, std::string_view) { warnings += core::text(" warning at ", line); };
  try {
    dnf::MemorySource source(bytes);
    dnf::TextSource text(source, context.watch());
    const std::string instance = describe(dnf::read_instance(text, settings, context));
    return instance + warnings;
  } catch (const core::InputError& error) {
    return core::text(error.line(), ": ", error.what());
  }
}

}  // namespace dnfcount::test
