// All derivatives of an exact result at once, by differentiating its trace in reverse (Darwiche, 2003). A
// pass up gives each step's probability. A pass down gives its adjoint: how much the root's probability rises
// with its own. A variable's derivative is then a sum over the places where the trace uses it.
//
// Every step rises with its parts, so no adjoint is negative, and the passes only add and multiply. One
// subtraction is left for each variable: all that it gains by being true, less all that it loses. Those two
// can agree in hundreds of digits, as when x decides only whether an event of probability 1e-300 counts.
// Their sizes tell when that has happened, and the passes are then repeated with longer numbers.

#include "dnf/engines/gradient.hpp"

#include "core/random.hpp"

namespace dnfcount::dnf {
namespace {

using core::Dyadic;
using core::Signed;
using core::Wide;
using Part = Trace::Part;

constexpr std::int64_t kWantedBits = 40;

template <class Real>
class Passes {
 public:
  using Reals = std::array<Real, 2>;

  /// `pair_of` gives a variable's probabilities. `cost` is that of an operation, in nanoseconds.
  template <class PairOf>
  Passes(const Trace& trace, PairOf pair_of, std::size_t cost, core::Watch& watch)
      : trace_(trace), cost_(cost), pacer_(watch), values_(trace.size()) {
    for (Literal literal = 0; literal < trace.first_step(); literal += 2, pacer_.step(cost)) {
      values_[literal] = pair_of(variable_of(literal));
      values_[negation(literal)] = negated_if(true, values_[literal]);
    }
  }

  /// Gives the root's probability and its complement's.
  const Reals& up() {
    for (Part step = trace_.first_step(); step <= trace_.root(); ++step) {
      const std::span<const Part> parts = trace_.parts(step);
      pacer_.step(4 * cost_ * parts.size());
      if (trace_.kind(step) == Trace::Kind::choice) {
        const Reals& weights = values_[parts[0]];
        for (const std::size_t side : {0, 1})
          values_[step][side] = weights[0] * values_[parts[1]][side] + weights[1] * values_[parts[2]][side];
        continue;
      }
      const std::size_t side = product_side(step);
      Reals& joined = values_[step];
      joined[side] = Real(1);
      joined[1 - side] = Real();
      for (const Part part : parts) {
        joined[1 - side] = joined[1 - side] + joined[side] * values_[part][1 - side];
        joined[side] = joined[side] * values_[part][side];
      }
    }
    return values_[trace_.root()];
  }

  /// The root's probability if `literal` holds. It spoils the values for down().
  Real up_given(Literal literal) {
    const Reals own = std::exchange(values_[literal], {Real(1), Real()});
    const Reals other = std::exchange(values_[negation(literal)], {Real(), Real(1)});
    Real value = up()[0];
    values_[literal] = own;
    values_[negation(literal)] = other;
    return value;
  }

  /// Follows up(). A variable's derivative is its positive literal's entry less its negative one's.
  std::vector<Real> down() {
    std::vector<Real> adjoints(trace_.size());
    adjoints[trace_.root()] = Real(1);
    for (Part step = trace_.root() + 1; step-- > trace_.first_step();) {
      pacer_.step(4 * cost_ * trace_.parts(step).size());
      if (trace_.kind(step) == Trace::Kind::choice) {
        down_choice(step, adjoints);
      } else {
        down_join(step, adjoints);
      }
    }
    adjoints.resize(trace_.first_step());
    return adjoints;
  }

 private:
  /// An "and" multiplies its parts' probabilities, and an "or" those of their complements.
  [[nodiscard]] std::size_t product_side(Part step) const {
    return trace_.kind(step) == Trace::Kind::all ? 0 : 1;
  }

  void down_choice(Part step, std::vector<Real>& adjoints) const {
    const std::span<const Part> parts = trace_.parts(step);
    const Real& own = adjoints[step];
    const auto add = [&](Part part, const Real& factor) { adjoints[part] = adjoints[part] + own * factor; };
    const Reals& high = values_[parts[1]];
    const Reals& low = values_[parts[2]];
    add(parts[1], values_[parts[0]][0]);
    add(parts[2], values_[parts[0]][1]);
    // Near 1, the complements have the same difference and far more of its digits.
    const bool likely = low[1] <= high[0];
    add(parts[0], likely ? low[1] : high[0]);
    add(negation(parts[0]), likely ? high[1] : low[0]);
  }

  void down_join(Part step, std::vector<Real>& adjoints) {
    const std::span<const Part> parts = trace_.parts(step);
    const std::size_t side = product_side(step);
    later_.assign(parts.size(), Real(1));
    for (std::size_t i = parts.size(); i-- > 1;) later_[i - 1] = later_[i] * values_[parts[i]][side];
    Real earlier = adjoints[step];
    for (std::size_t i = 0; i < parts.size(); ++i) {
      adjoints[parts[i]] = adjoints[parts[i]] + earlier * later_[i];
      earlier = earlier * values_[parts[i]][side];
    }
  }

  const Trace& trace_;
  std::size_t cost_;
  core::Pacer pacer_;
  std::vector<Reals> values_;  // by part
  std::vector<Real> later_;
};

Passes<Wide> wide_passes(const Trace& trace, const Distribution& distribution, core::Watch& watch) {
  return {trace, [&](Variable variable) { return distribution.pair(make_literal(variable)); }, 4, watch};
}

Signed derivative_of(std::span<const core::LongFloat> adjoints, Variable variable) {
  const Dyadic& gain = adjoints[make_literal(variable)].value;
  const Dyadic& loss = adjoints[make_literal(variable, true)].value;
  const bool falls = gain <= loss;
  return {(falls ? loss - gain : gain - loss).to_wide(), falls};
}

/// Finds the derivatives by the `doubtful` variables with ever longer numbers. One that is truly 0 never gets
/// its digits, so there has to be an end. It is far past the product of several of the least doubles.
void lengthen(const Trace& trace, const Provenance& provenance, std::vector<Variable> doubtful,
              Derivatives& derivatives, const Limits& limits, core::Watch& watch) {
  constexpr double kMostBits = 4096;
  constexpr double kCheapItemBits = 1e7;
  const double items = trace.items() + provenance.roundings;
  const double most_bits = std::max(kMostBits, std::min(kCheapItemBits / items, 16 * kMostBits));
  for (std::int64_t bits = 256; !doubtful.empty() && static_cast<double>(bits) <= most_bits; bits *= 4) {
    limits.require_memory(4 * (136 + static_cast<double>(bits) / 8) * trace.size(), "a tiny importance");
    const auto adjoints_with = [&](LongWeights& weights) {
      Passes<core::LongFloat> passes(
          trace, [&](Variable variable) { return provenance.pair(variable, weights); },
          64 + bits * bits / 4096, watch);
      passes.up();
      return passes.down();
    };
    LongWeights weights(bits, false);
    LongWeights nudged(bits, true);
    const std::vector<core::LongFloat> adjoints = adjoints_with(weights);
    std::vector<core::LongFloat> moved;
    std::erase_if(doubtful, [&](Variable variable) {
      const Signed value = derivative_of(adjoints, variable);
      const bool known =
          has_digits(value.magnitude(), adjoints[make_literal(variable)].value.to_wide(), items, bits - 2);
      if (known && weights.met_rounded() && moved.empty()) moved = adjoints_with(nudged);
      // What a nudge of the rounded weights changes beyond recognition is only their rounding.
      const bool is_rounding =
          !moved.empty() && (derivative_of(moved, variable) - value).magnitude() > value.magnitude();
      derivatives[variable].birnbaum = known && !is_rounding ? value : Signed();
      return known;
    });
  }
}

/// P = p P1 + q P0 gives both from the derivative.
ProbabilityPair conditionals(const Wide& probability, const ProbabilityPair& weights,
                             const Signed& birnbaum) {
  return {(probability + birnbaum * weights[1]).positive_part(),
          (probability - birnbaum * weights[0]).positive_part()};
}

Gradient gradient_of(const ProbabilityPair& probability, std::span<const Wide> sums,
                     const Distribution& distribution) {
  Gradient gradient{probability, {}};
  for (Literal literal = 0; literal < sums.size(); literal += 2) {
    const Signed birnbaum = Signed::difference(sums[literal], sums[negation(literal)]);
    gradient.derivatives.push_back(
        {conditionals(probability[0], distribution.pair(literal), birnbaum), birnbaum});
  }
  return gradient;
}

}  // namespace

bool has_digits(const Wide& difference, const Wide& size, double items, std::int64_t bits) {
  return difference >= (size * (4 * items)).shifted(kWantedBits - bits);
}

// The two have to sum to 1 in all these bits, so the smaller one sets both.
const LongPair& LongWeights::operator()(const ProbabilityPair& stored) {
  constexpr int kNudgeBits = 92;
  const auto [entry, is_new] = known_.try_emplace(stored);
  if (!is_new) return entry->second;
  const bool likely = stored[1] < stored[0];
  const Wide& smaller = stored[likely ? 1 : 0];
  const std::optional<Dyadic> meant = Dyadic::before_rounding(smaller, bits_);
  Dyadic rare = meant.value_or(Dyadic(smaller));
  met_rounded_ = met_rounded_ || !meant;
  if (!meant && nudged_)
    rare = rare + rare * Dyadic(core::Random::mix(std::bit_cast<std::uint64_t>(smaller.mantissa_rest())),
                                -64 - kNudgeBits);
  return entry->second = negated_if(likely, LongPair{{{rare, bits_}, {Dyadic(1) - rare, bits_}}});
}

Gradient differentiate_roughly(const Trace& trace, const Distribution& distribution, core::Watch& watch) {
  Passes passes = wide_passes(trace, distribution, watch);
  const ProbabilityPair probability = passes.up();
  return gradient_of(probability, passes.down(), distribution);
}

Gradient differentiate(const Trace& trace, const Distribution& distribution, const Provenance& provenance,
                       const Limits& limits, core::Watch& watch) {
  const double items = trace.items() + provenance.roundings;
  Passes passes = wide_passes(trace, distribution, watch);
  const ProbabilityPair probability = passes.up();
  const std::vector<Wide> sums = passes.down();
  Gradient gradient = gradient_of(probability, sums, distribution);
  std::vector<Variable> doubtful;
  for (Literal literal = 0; literal < sums.size(); ++literal) {
    Derivative& derivative = gradient.derivatives[variable_of(literal)];
    if (!is_negated(literal) && !has_digits(derivative.birnbaum.magnitude(), sums[literal], items, kWideBits))
      doubtful.push_back(variable_of(literal));
    // A literal that all but rules the function out leaves a difference of nearly equal numbers too.
    const Wide terms = probability[0] + distribution.probability(negation(literal)) * sums[negation(literal)];
    Wide& given = derivative.given[literal % 2];
    if (!has_digits(given, terms, items, kWideBits)) given = passes.up_given(literal);
  }
  lengthen(trace, provenance, std::move(doubtful), gradient.derivatives, limits, watch);
  return gradient;
}

}  // namespace dnfcount::dnf
