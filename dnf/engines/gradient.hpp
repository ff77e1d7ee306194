#pragma once

#include <functional>
#include <map>

#include "core/signed.hpp"
#include "dnf/engines/query.hpp"
#include "dnf/engines/trace.hpp"
#include "dnf/formula/distribution.hpp"

namespace dnfcount::dnf {

/// How a function's probability depends on one variable.
struct Derivative {
  ProbabilityPair given;  ///< the function's probability if the variable is true, and if it is false
  core::Signed birnbaum;  ///< the first less the second, but with a precision of its own
};
using Derivatives = std::vector<Derivative>;

/// A function's probability and its complement's, and its derivative by each variable.
struct Gradient {
  ProbabilityPair probability;
  Derivatives derivatives;
};

/// Asks an exact engine for derivatives. It leaves either its steps, or the gradient itself.
struct GradientRequest {
  double roundings;  ///< that a variable's probability has been through, at most
  Trace trace{};
  std::optional<Gradient> found = std::nullopt;
};

/// An operation on Wide numbers, or on pairs of doubles, keeps this many bits.
inline constexpr std::int64_t kWideBits = 102;

/// Whether a `difference` of numbers of about that `size` has 40 bits right, if they were computed with so
/// many `bits`. They have been through at most four roundings for each of so many `items`.
bool has_digits(const core::Wide& difference, const core::Wide& size, double items, std::int64_t bits);

using LongPair = std::array<core::LongFloat, 2>;

/// Gives the probabilities of a formula's own variables with more bits than they are stored with.
///
/// A weight such as 0.1 is stored to 104 bits, and so its square is not the stored 0.01. This finds the
/// number that was meant, where that is a short decimal or fraction, so that such terms cancel exactly.
class LongWeights {
 public:
  /// With `nudged`, each weight that is only known as it was rounded is moved by much more than that
  /// rounding.
  LongWeights(std::int64_t bits, bool nudged) : bits_(bits), nudged_(nudged) {}

  const LongPair& operator()(const ProbabilityPair& stored);
  [[nodiscard]] bool met_rounded() const { return met_rounded_; }

 private:
  std::int64_t bits_;
  bool nudged_;
  bool met_rounded_ = false;
  std::map<ProbabilityPair, LongPair> known_;
};

/// How the variables of a trace follow from the formula's own, which may have been merged into them.
struct Provenance {
  /// The probabilities of one of the variables, from those that `weights` gives.
  std::function<LongPair(Variable, LongWeights& weights)> pair;
  double roundings;  ///< that a stored probability has been through, at most
};

/// Each number is within 2^-40 of itself. Throws LimitError if that takes more memory than is allowed.
Gradient differentiate(const Trace& trace, const Distribution& distribution, const Provenance& provenance,
                       const Limits& limits, core::Watch& watch);

/// The same in one pass. Each number is within 2^-64 of the probability, over the variable's own where it is
/// conditional on that, so a tiny difference may have no digit right.
Gradient differentiate_roughly(const Trace& trace, const Distribution& distribution, core::Watch& watch);

}  // namespace dnfcount::dnf
