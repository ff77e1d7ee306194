#pragma once

#include <dnfcount/error.hpp>

#include "core/text.hpp"

namespace dnfcount::core {

/// See Diagnosis::advice.
struct Advice {
  std::string_view words;
};

/// The parts that are a Remedy or Advice become those, and the others are joined to the cause, as by text().
template <class... Parts>
Diagnosis diagnose(const Parts&... parts) {
  Diagnosis diagnosis;
  const auto add = [&diagnosis]<class Part>(const Part& part) {
    if constexpr (std::is_same_v<Part, Remedy>) {
      diagnosis.remedies.push_back(part);
    } else if constexpr (std::is_same_v<Part, Advice>) {
      diagnosis.advice = part.words;
    } else {
      diagnosis.cause += text(part);
    }
  };
  (add(parts), ...);
  return diagnosis;
}

/// The public Error with its kind in its type, so that code in this tree can catch one kind alone.
template <Error::Kind kKind>
class ErrorOfKind : public Error {
 public:
  explicit ErrorOfKind(const std::string& what, std::uint64_t line = 0) : Error(kKind, what, line) {}
  explicit ErrorOfKind(Diagnosis diagnosis, std::uint64_t line = 0)
      : Error(kKind, std::move(diagnosis), line) {}
};

using InputError = ErrorOfKind<Error::Kind::input>;
using UsageError = ErrorOfKind<Error::Kind::usage>;
using LimitError = ErrorOfKind<Error::Kind::limit>;

/// Unwinds a computation whose deadline has passed or whose caller has asked it to stop.
class Stopped : public Error {
 public:
  Stopped() : Error(Kind::stopped, "stopped early") {}
};

/// Checks an invariant in every build, since a count that breaks one may be wrong. Throws std::logic_error.
inline void ensure(bool holds, const char* invariant) {
  if (!holds)
    throw std::logic_error(std::string("this is a bug in dnfcount, which expects that ") + invariant);
}

}  // namespace dnfcount::core
