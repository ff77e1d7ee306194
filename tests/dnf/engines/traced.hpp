#pragma once

#include <string>

#include "tests/support/specimen.hpp"

namespace dnfcount::test {

/// A result, and what the engines said on the way.
struct Traced {
  Result result;
  std::string log;

  [[nodiscard]] bool said(std::string_view phrase) const { return log.find(phrase) != std::string::npos; }
  [[nodiscard]] double probability() const { return result.probability.to_double(); }
};

inline Traced trace(const Specimen& specimen, Method method, double epsilon, std::uint64_t memory = 4096,
                    Runtime runtime = {}) {
  Traced traced;
  runtime.log = [&](std::string_view line) { traced.log.append(line).push_back('\n'); };
  traced.result = count(specimen.formula(), {epsilon, 1e-3, 1, method, false, memory}, runtime);
  return traced;
}

}  // namespace dnfcount::test
