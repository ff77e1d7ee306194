// All slopes of an exact result at once, by differentiating its trace in reverse (Darwiche, 2003). A pass
// up gives each step's probability. A pass down gives its adjoint: how much the root's probability rises with
// its own. A variable's slope is then a sum over the places where the trace uses it.
//
// Every step rises with its parts, so no adjoint is negative, and the passes only add and multiply. One
// subtraction is left for each variable: all that it gains by being true, less all that it loses. Those two
// can agree in hundreds of digits, as when x decides only whether an event of probability 1e-300 counts.
// Their sizes tell when that has happened, and the passes are then repeated with longer numbers.

#include "dnf/engines/importance/gradient.hpp"

#include "core/dyadic.hpp"

namespace dnfcount::dnf {
namespace {

using core::Dyadic;
using core::Signed;
using core::Wide;
using Part = Trace::Part;

constexpr std::int64_t kWideBits = 102;
constexpr std::int64_t kWantedBits = 40;

struct WideArithmetic {
  using Real = Wide;
  static Wide rounded(const Wide& value) { return value; }
  static ChancePair pair(const ChancePair& given) { return given; }
  static std::size_t cost() { return 4; }
};

struct LongArithmetic {
  using Real = Dyadic;
  std::int64_t bits;

  [[nodiscard]] Dyadic rounded(const Dyadic& value) const { return value.truncated(bits); }
  /// The two have to sum to 1 in all these bits, so the smaller one sets both.
  [[nodiscard]] std::array<Dyadic, 2> pair(const ChancePair& given) const {
    const bool likely = given[1] < given[0];
    const Dyadic rare(given[likely ? 1 : 0]);
    const Dyadic rest = rounded(Dyadic(1) - rare);
    return likely ? std::array{rest, rare} : std::array{rare, rest};
  }
  [[nodiscard]] std::size_t cost() const { return 64 + bits * bits / 4096; }
};

template <class Arithmetic>
class Passes {
 public:
  using Real = typename Arithmetic::Real;
  using Reals = std::array<Real, 2>;

  Passes(const Trace& trace, const Distribution& distribution, Arithmetic arithmetic, core::Watch& watch)
      : trace_(trace), arithmetic_(arithmetic), pacer_(watch), values_(trace.size()) {
    for (Literal literal = 0; literal < trace.first_step(); ++literal, pacer_.step(arithmetic.cost()))
      values_[literal] = arithmetic.pair(distribution.pair(literal));
  }

  /// Gives the root's probability and its complement's.
  const Reals& up() {
    for (Part step = trace_.first_step(); step <= trace_.root(); ++step) {
      const std::span<const Part> parts = trace_.parts(step);
      pacer_.step(4 * arithmetic_.cost() * parts.size());
      if (trace_.kind(step) == Trace::Kind::choice) {
        const Reals& odds = values_[parts[0]];
        for (const std::size_t side : {0, 1})
          values_[step][side] = sum(odds[0] * values_[parts[1]][side], odds[1] * values_[parts[2]][side]);
        continue;
      }
      const std::size_t side = product_side(step);
      Reals& joined = values_[step];
      joined[side] = Real(1);
      joined[1 - side] = Real();
      for (const Part part : parts) {
        joined[1 - side] = sum(joined[1 - side], joined[side] * values_[part][1 - side]);
        joined[side] = product(joined[side], values_[part][side]);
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

  /// Follows up(). A variable's slope is the entry of its positive literal less that of its negative one.
  std::vector<Real> down() {
    std::vector<Real> adjoints(trace_.size());
    adjoints[trace_.root()] = Real(1);
    for (Part step = trace_.root() + 1; step-- > trace_.first_step();) {
      pacer_.step(4 * arithmetic_.cost() * trace_.parts(step).size());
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
  [[nodiscard]] Real sum(const Real& a, const Real& b) const { return arithmetic_.rounded(a + b); }
  [[nodiscard]] Real product(const Real& a, const Real& b) const { return arithmetic_.rounded(a * b); }
  /// An "and" multiplies its parts' probabilities, and an "or" those of their complements.
  [[nodiscard]] std::size_t product_side(Part step) const {
    return trace_.kind(step) == Trace::Kind::all ? 0 : 1;
  }

  void down_choice(Part step, std::vector<Real>& adjoints) const {
    const std::span<const Part> parts = trace_.parts(step);
    const Real& own = adjoints[step];
    const auto add = [&](Part part, const Real& factor) {
      adjoints[part] = sum(adjoints[part], own * factor);
    };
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
    for (std::size_t i = parts.size(); i-- > 1;) later_[i - 1] = product(later_[i], values_[parts[i]][side]);
    Real earlier = adjoints[step];
    for (std::size_t i = 0; i < parts.size(); ++i) {
      adjoints[parts[i]] = sum(adjoints[parts[i]], earlier * later_[i]);
      earlier = product(earlier, values_[parts[i]][side]);
    }
  }

  const Trace& trace_;
  Arithmetic arithmetic_;
  core::Pacer pacer_;
  std::vector<Reals> values_;  // by part
  std::vector<Real> later_;
};

/// Whether a `difference` of numbers of about that `size` has enough digits, if they were computed with so
/// many `bits`. They have been through at most a few roundings for each item of the trace.
bool has_digits(const Wide& difference, const Wide& size, const Trace& trace, std::int64_t bits) {
  return difference >= (size * (4 * trace.items())).shifted(kWantedBits - bits);
}

/// Finds the slopes of the `doubtful` variables with ever longer numbers. A slope that is truly 0 never gets
/// its digits, so there has to be an end. It is far past the product of several of the least doubles.
void lengthen(const Trace& trace, const Distribution& distribution, std::vector<Variable> doubtful,
              Effects& effects, const Allowance& allowance, core::Watch& watch) {
  constexpr double kMostBits = 4096;
  constexpr double kCheapItemBits = 1e7;
  const double most_bits = std::max(kMostBits, std::min(kCheapItemBits / trace.items(), 16 * kMostBits));
  for (std::int64_t bits = 256; !doubtful.empty() && static_cast<double>(bits) <= most_bits; bits *= 4) {
    allowance.require_memory(3 * (128 + static_cast<double>(bits) / 8) * trace.size(), "a tiny importance");
    Passes passes(trace, distribution, LongArithmetic{bits}, watch);
    passes.up();
    const std::vector<Dyadic> sums = passes.down();
    std::erase_if(doubtful, [&](Variable variable) {
      const Dyadic& gain = sums[make_literal(variable)];
      const Dyadic& loss = sums[make_literal(variable, true)];
      const bool falls = gain <= loss;
      const Wide slope = (falls ? loss - gain : gain - loss).to_wide();
      const bool known = has_digits(slope, gain.to_wide(), trace, bits - 2);
      effects[variable].slope = known ? Signed(slope, falls) : Signed();
      return known;
    });
  }
}

/// P = p P1 + q P0 gives both from the slope.
ChancePair conditionals(const Wide& probability, const ChancePair& odds, const Signed& slope) {
  return {(probability + slope * odds[1]).positive_part(), (probability - slope * odds[0]).positive_part()};
}

Gradient gradient_of(const ChancePair& probability, std::span<const Wide> sums,
                     const Distribution& distribution) {
  Gradient gradient{probability, {}};
  for (Literal literal = 0; literal < sums.size(); literal += 2) {
    const Signed slope = Signed::difference(sums[literal], sums[negation(literal)]);
    gradient.effects.push_back({conditionals(probability[0], distribution.pair(literal), slope), slope});
  }
  return gradient;
}

}  // namespace

Gradient differentiate_roughly(const Trace& trace, const Distribution& distribution, core::Watch& watch) {
  Passes passes(trace, distribution, WideArithmetic(), watch);
  const ChancePair probability = passes.up();
  return gradient_of(probability, passes.down(), distribution);
}

Gradient differentiate(const Trace& trace, const Distribution& distribution, const Allowance& allowance,
                       core::Watch& watch) {
  Passes passes(trace, distribution, WideArithmetic(), watch);
  const ChancePair probability = passes.up();
  const std::vector<Wide> sums = passes.down();
  Gradient gradient = gradient_of(probability, sums, distribution);
  std::vector<Variable> doubtful;
  for (Literal literal = 0; literal < sums.size(); ++literal) {
    Effect& effect = gradient.effects[variable_of(literal)];
    if (!is_negated(literal) && !has_digits(effect.slope.magnitude(), sums[literal], trace, kWideBits))
      doubtful.push_back(variable_of(literal));
    // A literal that all but rules the function out leaves a difference of nearly equal numbers too.
    const Wide terms = probability[0] + distribution.probability(negation(literal)) * sums[negation(literal)];
    Wide& given = effect.given[literal % 2];
    if (!has_digits(given, terms, trace, kWideBits)) given = passes.up_given(literal);
  }
  lengthen(trace, distribution, std::move(doubtful), gradient.effects, allowance, watch);
  return gradient;
}

}  // namespace dnfcount::dnf
