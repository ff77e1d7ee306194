// The reduction of weighted to unweighted counting by chain formulas (Chakraborty, Fried, Meel and Vardi,
// 2015). If a variable's weights are in the ratio a : b, new counted variables spell a number, which has to
// be below a with the one literal and below b with the other. Each model then has copies in proportion to its
// weight.

#include <bit>
#include <cmath>

#include "apps/cnfcount/cnf.hpp"
#include "core/error.hpp"

namespace dnfcount::cnf {
namespace {

using core::Wide;
using dnf::Literal;
using dnf::Variable;

/// The number light / (heavy * 2^shift), which is within a factor 1 + error of a ratio of two weights.
struct WeightRatio {
  std::uint64_t light = 1;
  std::uint64_t heavy = 1;
  std::int64_t shift = 0;
  double error = 0;

  /// The first convergent of the continued fraction of `ratio` that is close enough, since short numbers keep
  /// the hashed variables few. The error is that of the fraction found, so rounding on the way does no harm.
  static WeightRatio near(const Wide& ratio, double tolerance) {
    constexpr std::int64_t kLongestQuotient = 20;  // in bits
    constexpr double kLargestTerm = 0x1p52;
    WeightRatio best{.shift = std::max<std::int64_t>(-ratio.exponent() - kLongestQuotient, 0)};
    const double value = ratio.shifted(best.shift).to_double();
    std::array<double, 2> earlier = {1, 0};
    std::array<double, 2> last = {0, 1};
    for (double rest = value; rest > 0;) {
      const double quotient = std::floor(1 / rest);
      rest = 1 / rest - quotient;
      earlier = std::exchange(last, {quotient * last[0] + earlier[0], quotient * last[1] + earlier[1]});
      if (last[1] > kLargestTerm) break;
      const double factor = last[0] / last[1] / value;
      best = {static_cast<std::uint64_t>(last[0]), static_cast<std::uint64_t>(last[1]), best.shift,
              std::max(factor, 1 / factor) - 1 + 0x1p-48};
      if (best.error <= tolerance) break;
    }
    return best;
  }

  [[nodiscard]] unsigned bits() const { return std::bit_width(heavy - 1); }
};

/// If `condition` holds, the number whose bits are the variables from `first` on is at most `most`.
void add_chain(dnf::CubeList& clauses, Literal condition, Variable first, unsigned bits, std::uint64_t most) {
  std::vector<Literal> clause = {dnf::negation(condition)};
  for (unsigned bit = bits; bit-- > 0;) {
    clause.push_back(dnf::make_literal(first + bit, true));
    if ((most >> bit & 1) != 0) continue;
    clauses.push_back(clause);
    clause.pop_back();
  }
}

}  // namespace

Unweighted Unweighted::of(const Cnf& weighted, double tolerance, core::Watch& watch) {
  core::Pacer pacer(watch);
  const double each = std::expm1(std::log1p(tolerance) / std::max(weighted.counted, 1U));
  Unweighted result{{{}, 0, weighted.counted}, Wide(1), 0};
  Cnf& cnf = result.cnf;
  for (Variable variable = 0; variable < weighted.counted; ++variable) {
    if (!weighted.is_weighted(variable)) {
      result.unit = result.unit.shifted(-1);
      continue;
    }
    const Literal lighter = weighted.lighter(variable);
    const Wide heavier = weighted.probability(dnf::negation(lighter));
    const WeightRatio ratio = WeightRatio::near(weighted.probability(lighter) / heavier, each);
    if (std::int64_t{cnf.counted} + weighted.variables + ratio.bits() + ratio.shift > std::int64_t{1} << 26) {
      throw core::LimitError("the weights need more variables than the SAT solver's limit of 2^26");
    }
    add_chain(cnf.clauses, lighter, cnf.counted, ratio.bits(), ratio.light - 1);
    add_chain(cnf.clauses, dnf::negation(lighter), cnf.counted, ratio.bits(), ratio.heavy - 1);
    cnf.counted += ratio.bits();
    for (std::int64_t i = 0; i < ratio.shift; ++i, pacer.step(16))
      add_chain(cnf.clauses, lighter, cnf.counted++, 1, 0);
    result.unit = (result.unit * heavier / Wide::from_integer(ratio.heavy)).shifted(-ratio.shift);
    result.error += ratio.error + result.error * ratio.error;
    pacer.step(256);
  }
  const std::uint32_t added = cnf.counted - weighted.counted;
  cnf.variables = weighted.variables + added;
  for (std::size_t i = 0; i < weighted.lines(); ++i, pacer.step(16)) {
    dnf::CubeList& list = weighted.is_parity(i) ? cnf.parities : cnf.clauses;
    for (const Literal literal : weighted.line(i)) {
      list.literals.push_back(dnf::variable_of(literal) < weighted.counted ? literal : literal + 2 * added);
    }
    list.end_cube();
  }
  return result;
}

}  // namespace dnfcount::cnf
