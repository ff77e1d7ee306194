// The gradient of a formula's probability P. An event's derivative is its Birnbaum importance. Let V(x) be P
// given x. P is linear in the probabilities of a choice's alternatives, and "none" takes what they leave, so
// the derivative by alternative a is V(a) - V(none).
//
// One ranking of the encoded formula gives most of these by the chain rule. The importance of the choice's
// root is V(any) - V(none), so V(none) - P is -P(any) times that. The importance of a fork is the probability
// of reaching it, times V(left) - V(right). So each step on the path to a adds a known part of V(a) - P. That
// divides by the probability of reaching the fork, which magnifies any error, and fails for 0. Alternatives
// for which it cannot be trusted get passes in which they lead (passes.hpp). Then V(a) - P is P(not a) times
// the importance of a.

#include "dnf/api/access.hpp"
#include "dnf/api/call.hpp"
#include "dnf/api/passes.hpp"
#include "dnf/report/measures.hpp"
#include "dnf/report/results.hpp"

namespace dnfcount {
namespace {

/// A sum in which terms may cancel. What is left is 0 if the rounding of the forks' weights explains it.
class CancellingSum {
 public:
  /// The part of its terms below which the solver, too, may give an exact importance as 0.
  static constexpr int kNoiseBits = 90;

  explicit CancellingSum(const core::Signed& first = {}) : sum_(first), terms_(first.magnitude()) {}

  void add(const core::Signed& term) {
    sum_ = sum_ + term;
    terms_ = terms_ + term.magnitude();
  }
  [[nodiscard]] core::Signed value() const {
    return sum_.magnitude() < terms_.shifted(-kNoiseBits) ? core::Signed() : sum_;
  }

 private:
  core::Signed sum_;
  core::Wide terms_;
};

/// V(alternative) - P by the chain rule, from the importance of each variable of the encoding. It is nothing
/// if that would divide an estimate, or magnify the noise of an exact figure to over 2^-30 of P.
std::optional<CancellingSum> along_path(const dnf::Alternatives& key, dnf::Variable alternative,
                                        const dnf::Weights& weights, std::span<const core::Signed> birnbaum,
                                        bool exact) {
  const core::Wide least_reach(1, 30 - CancellingSum::kNoiseBits);
  core::Buffer<dnf::Literal> path;
  key.append_path(alternative, path);
  CancellingSum sum;
  core::Wide reach(1);
  for (const dnf::Literal step : path) {
    const dnf::Variable variable = dnf::variable_of(step);
    if ((!exact && variable != key.first) || reach < least_reach) return std::nullopt;
    const auto [taken, other] = dnf::negated_if(dnf::is_negated(step), weights.probabilities(variable));
    sum.add(birnbaum[variable].negated_if(dnf::is_negated(step)) * (other / reach));
    reach = reach * taken;
  }
  return sum;
}

/// P(not alternative), as a sum over the ways to leave its path. Subtracting from 1 would lose a small one.
core::Wide probability_against(const dnf::Alternatives& key, dnf::Variable alternative,
                               const dnf::Weights& weights) {
  core::Buffer<dnf::Literal> path;
  key.append_path(alternative, path);
  dnf::ProbabilityPair all = dnf::pair_of(1);
  for (const dnf::Literal step : path)
    all =
        dnf::both(all, dnf::negated_if(dnf::is_negated(step), weights.probabilities(dnf::variable_of(step))));
  return all[1];
}

Number number_of(const core::Signed& value) {
  Number number = detail::to_number(value.magnitude());
  if (value.negative()) number.mantissa = -number.mantissa;
  return number;
}

/// Fills in the derivatives that are not 0. Throws core::Stopped.
dnf::Ranking differentiate_with_choices(const dnf::Instance& stated, std::span<const dnf::Choice> choices,
                                        const dnf::Request& request, dnf::DeltaBudget delta,
                                        PartialDerivatives& out) {
  const dnf::Target target = dnf::Target::of(dnf::Instance::kAnyCube);
  const dnf::EncodedChoices encoded(stated, choices, request.watch(), {.keeps_none = true});
  std::vector<core::Signed> birnbaum(out.derivatives.size());
  const auto note = [&](const dnf::Influence& found) { birnbaum[found.variable] = found.birnbaum.value; };
  dnf::Ranking ranking = choices.empty()
                             ? dnf::importance(stated, target, request, delta.split(1), note)
                             : detail::rank_cubes(encoded.instance(), {}, request, delta.split(0.5), note);
  std::ranges::transform(birnbaum, out.derivatives.begin(), number_of);
  out.normalised = out.derivatives;
  if (choices.empty() || !ranking.complete) return ranking;

  const dnf::Weights& weights = encoded.instance().weights;
  const auto gain_of_none = [&](dnf::Variable root) {
    return -birnbaum[root] * weights.probabilities(root)[0];
  };
  // The gain is V(alternative) - P.
  const auto record = [&](dnf::Variable root, dnf::Variable alternative, CancellingSum gain) {
    out.normalised[alternative] = number_of(gain.value());
    gain.add(-gain_of_none(root));
    out.derivatives[alternative] = number_of(gain.value());
    if (!weights.probabilities(root)[1].is_zero()) out.normalised[alternative] = out.derivatives[alternative];
  };
  core::Pacer pacer(request.watch());
  const std::vector<bool> used = stated.support(target, pacer);
  std::vector<std::vector<dnf::Variable>> leaders;
  std::unordered_map<dnf::Variable, dnf::Alternatives> keys;  // of the leaders
  for (const dnf::Alternatives& key : encoded.keys()) {
    std::size_t pass = 0;
    for (dnf::Variable alternative = key.first; alternative < key.end; ++alternative, pacer.step(64)) {
      // The formula cannot tell an alternative that it does not use from none.
      if (const std::optional<CancellingSum> gain =
              used[alternative] ? along_path(key, alternative, weights, birnbaum, ranking.exact)
                                : CancellingSum(gain_of_none(key.first))) {
        record(key.first, alternative, *gain);
        continue;
      }
      if (pass == leaders.size()) leaders.emplace_back();
      leaders[pass++].push_back(alternative);
      keys.emplace(alternative, key);
    }
  }
  if (leaders.empty()) return ranking;
  const auto take = [&](const dnf::Influence& found) {
    const dnf::Alternatives& key = keys.at(found.variable);
    record(key.first, found.variable,
           CancellingSum(found.birnbaum.value * probability_against(key, found.variable, weights)));
  };
  // The first ranking forked its streams by small numbers.
  ranking.add(detail::rank_leaders(stated, choices, {.leaders = std::move(leaders), .only_birnbaum = true},
                                   request.fork(~std::uint64_t{0}), std::move(delta), take));
  return ranking;
}

}  // namespace

PartialDerivatives partial_derivatives(const Formula& formula, const Options& options,
                                       const Runtime& runtime) {
  const dnf::Instance& instance = detail::Access::instance(formula);
  detail::Call call(runtime, "ranking");
  PartialDerivatives found{detail::blank_result(instance, options, detail::Access::read_seconds(formula))};
  found.result.variables = formula.variables();
  found.derivatives.resize(formula.variables());
  found.normalised.resize(formula.variables());
  dnf::Ranking ranking;
  try {
    ranking = differentiate_with_choices(instance, detail::Access::choices(formula), call.request(options),
                                         dnf::DeltaBudget(options.delta), found);
  } catch (const core::Stopped&) {
    ranking = {};
  }
  detail::conclude_ranking(found.result, std::move(ranking), instance.scale(), options);
  found.result.count_seconds = call.watch().seconds();
  return found;
}

}  // namespace dnfcount
