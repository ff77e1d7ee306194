// One count of a CNF formula. A named method hashes the formula as it is written. The method auto recovers
// its circuit first, lets the library's solver try that under budgets of work, and hashes only what is left.

#include "apps/cnfcount/count.hpp"

#include "apps/cnfcount/circuit.hpp"
#include "core/cell_rule.hpp"
#include "dnf/api/access.hpp"
#include "dnf/api/call.hpp"
#include "dnf/engines/costs.hpp"
#include "dnf/report/results.hpp"
#include "dnf/solve/solver.hpp"

namespace dnfcount::cnf {
namespace {

using core::Wide;

/// Fills in a result that describes the instance. Throughout, a probability is that of the circuit's
/// constraints, when its counted variables are drawn by their weights.
class CnfCounter {
 public:
  CnfCounter(const dnf::Instance& instance, const CnfRequest& request, detail::Call& call, Result& result)
      : request_(request),
        options_(request.options),
        call_(call),
        result_(result),
        exactly_(call.request({.method = Method::exact, .memory_limit_mib = options_.memory_limit_mib})),
        anytime_delta_(options_.delta * dnf::kAnytimeShare),
        written_((request.complement ? Cnf::of_complement : Cnf::of_clauses)(instance, call.watch())),
        has_hidden_(written_.counted < written_.variables),
        recovers_(request.method == "auto" && !options_.paper),
        circuit_(recovers_ ? Circuit::recover(written_, exactly_.limits, call.watch())
                           : Circuit{std::move(written_)}),
        scale_(instance.scale() * circuit_.factor) {}

  void count() {
    try {
      if (result_.weighted && !has_hidden_) {
        count_gates();
      } else if (!(circuit_.is_closed && !has_hidden_ && attempt_exactly())) {
        count_with_oracle();
      }
    } catch (const core::Stopped&) {
      detail::set_stopped(result_, known_, scale_);
    }
    result_.probability = detail::to_number(detail::to_wide(result_.probability) * circuit_.factor);
  }

 private:
  [[nodiscard]] dnf::Outcome solve_gates(const dnf::Request& request, double delta) {
    if (!output_) output_ = circuit_.add_to(gates_, call_.watch());
    return dnf::count(gates_, *output_, request, delta);
  }

  void conclude(dnf::Bounds bounds) {
    if (bounds.exact && result_.weighted) bounds.exact->fraction.reset();
    detail::conclude(result_, bounds, scale_, {.epsilon = options_.epsilon});
  }

  void conclude_exactly(const dnf::Probability& probability) {
    dnf::Bounds bounds;
    bounds.know(probability);
    conclude(std::move(bounds));
  }

  /// Without a projection, weights are left to the gate engines for as long as they take.
  void count_gates() {
    const dnf::Outcome outcome = solve_gates(call_.request(options_), options_.delta);
    if (outcome.refusal) throw core::LimitError(outcome.refusal->diagnosis());
    conclude(outcome.bounds);
  }

  /// The exact engines often finish quickly on circuits and loosely linked clauses, whose many models are
  /// slow to hash. They try the gates, and then the negation of the clauses, which is a DNF formula. An
  /// estimate for that says nothing of the few assignments that it leaves out, but the complement of its
  /// exact fraction loses nothing.
  bool attempt_exactly() {
    // About a tenth of a second, and a few passes over a large formula. Hashing seldom takes less.
    constexpr double kBudget = 6e7;
    constexpr double kBudgetPerItem = 300;
    const Cnf& cnf = circuit_.cnf;
    dnf::Request request = exactly_;
    request.most_work = kBudget + kBudgetPerItem * cnf.size();
    const auto exact_of = [&](const dnf::Outcome& outcome) {
      if (outcome.refusal) request.limits.say("exact: ", outcome.refusal->what());
      return outcome.bounds.exact;
    };
    const bool negates = cnf.parities.size() == 0 && dnf::is_printable(cnf.variables);
    std::optional<dnf::Probability> exact;
    if (!negates || !circuit_.gates.empty()) exact = exact_of(solve_gates(request, 0));
    if (!exact && negates) {
      dnf::Instance negation;
      negation.variables = cnf.variables;
      negation.cubes = cnf.clauses;
      for (dnf::Literal& literal : negation.cubes.literals) literal = dnf::negation(literal);
      const auto rest = exact_of(dnf::count(negation, dnf::Instance::kAnyCube, request, 0));
      if (rest && rest->fraction)
        exact = dnf::Probability::of((!*rest).fraction->shifted(cnf.variables - cnf.counted));
    }
    if (exact) conclude_exactly(*exact);
    return exact.has_value();
  }

  /// The gate engines estimate a circuit that is not too rare far faster than hashing does. They get half of
  /// the anytime delta, since their cost grows only with its logarithm, and hashing keeps its threshold.
  bool attempt_estimate() {
    constexpr double kLeastBudget = 2e6;
    constexpr double kWeightedBudget = 2e9;
    constexpr double kGenerous = 32;
    constexpr double kMostRows = 1000;
    const Cnf& cnf = circuit_.cnf;
    dnf::Request request = call_.request(options_).fork(kGateStream);
    // Hashing costs some passes over the formula for each row and each model of a cell, and a failed attempt
    // should add only a few percent to that. Weights multiply the variables that would be hashed.
    const double hashing =
        core::paper_threshold(options_.epsilon) * cnf.size() * std::min<double>(cnf.counted, kMostRows);
    if (is_weighted()) {
      request.most_work = kWeightedBudget + kGenerous * hashing;
    } else if (circuit_.is_often_satisfied(request.random.fork(kGateStream), call_.watch())) {
      request.most_work = kGenerous * (dnf::cost::kTryOnGates + hashing);  // Monte Carlo is likely to succeed
    } else {
      request.most_work = kLeastBudget + hashing / 8;
    }
    const dnf::Outcome outcome = solve_gates(request, anytime_delta_.take_share(0.5));
    if (outcome.refusal) request.limits.say("gates: ", outcome.refusal->what());
    return take_in(outcome.bounds);
  }

  /// The same for weights where hidden inputs rule the gate engines out.
  bool attempt_sampling() {
    dnf::Bounds bounds;
    try {
      interrupter_.run(call_.watch(), [&] {
        sample_with_oracle(circuit_.cnf, *new_oracle(circuit_.cnf), detail::solver_epsilon(options_),
                           anytime_delta_.take_share(0.5), core::Random(options_.seed).fork(kGateStream),
                           bounds);
      });
    } catch (const core::Stopped&) {
      // The bounds hold as they are, and the next step stops too.
    }
    return take_in(bounds);
  }

  bool take_in(const dnf::Bounds& bounds) {
    known_ = known_.narrowed(bounds.interval);
    if (bounds.settled) conclude(bounds);
    return bounds.settled;
  }

  [[nodiscard]] bool is_weighted() const {
    return std::ranges::any_of(circuit_.cnf.weights, [](const auto& pair) { return pair[0] != pair[1]; });
  }

  std::unique_ptr<Oracle> new_oracle(const Cnf& cnf) {
    exactly_.limits.require_memory(cnf.solver_bytes(), "the SAT solver");
    return std::make_unique<Oracle>(cnf, interrupter_, call_.watch());
  }

  /// The probability of the models that the oracle has found.
  [[nodiscard]] dnf::Probability probability_of_models(const Oracle& oracle) const {
    const Cnf& cnf = circuit_.cnf;
    if (!is_weighted())
      return dnf::Probability::of(core::Dyadic(oracle.models().size(), -std::int64_t{cnf.counted}));
    Wide sum;
    for (const gf2::BitVector& model : oracle.models()) {
      Wide product(1);
      for (dnf::Variable variable = 0; variable < cnf.counted; ++variable) {
        product = product * cnf.probability(dnf::make_literal(variable, !model.get(variable)));
      }
      sum = sum + product;
      call_.watch().poll();
    }
    return {sum};
  }

  /// How many models are worth listing before anything else is tried. Hashing would list these too, unless
  /// there are weights.
  [[nodiscard]] std::uint64_t few_models() const {
    if (circuit_.cnf.counted == 0) return 2;
    if (is_weighted()) return circuit_.is_closed ? 32 : 4096;
    return circuit_.is_closed ? 32 : 1;
  }

  /// The SAT solver's time can double when a formula is merely simplified a little. So the formula is hashed
  /// as it is written, unless the recovery has removed an eighth of its counted variables or half of its
  /// size.
  [[nodiscard]] bool recovery_pays() const {
    return circuit_.cnf.counted < 0.875 * written_.counted || circuit_.cnf.size() < 0.5 * written_.size();
  }

  void count_with_oracle() {
    const Cnf& cnf = circuit_.cnf;
    std::unique_ptr<Oracle> oracle;
    bool has_all = false;
    interrupter_.run(call_.watch(), [&] {
      oracle = new_oracle(cnf);
      result_.satisfiable = oracle->count(0, 0, 1) == 1;
      if (*result_.satisfiable) known_.lower = probability_of_models(*oracle).value;
      has_all = !*result_.satisfiable || oracle->count(0, 0, few_models()) < few_models();
    });
    if (has_all) return set_exact(probability_of_models(*oracle));
    if (circuit_.is_closed && attempt_estimate()) return;
    if (recovers_ && !result_.weighted && !recovery_pays()) {
      oracle.reset();
      return hash(written_, new_oracle(written_),
                  Wide(1, -std::int64_t{written_.counted} - circuit_.factor.exponent()), std::nullopt);
    }
    if (!is_weighted())
      return hash(cnf, std::move(oracle), Wide(1, -std::int64_t{cnf.counted}), std::nullopt);
    oracle.reset();
    if (!circuit_.is_closed && attempt_sampling()) return;
    constexpr double kRoundingShare = 1.0 / 8;  // of epsilon
    const Unweighted plain = Unweighted::of(cnf, kRoundingShare * options_.epsilon, call_.watch());
    exactly_.limits.say("the weights take ", plain.cnf.counted - cnf.counted, " more variables");
    hash(plain.cnf, new_oracle(plain.cnf), plain.unit, plain.error);
  }

  /// The probability is `unit` times the count of `cnf`, to within a factor 1 + `error` if there is one.
  void hash(const Cnf& cnf, std::unique_ptr<Oracle> oracle, const Wide& unit, std::optional<double> error) {
    const auto probabilities = [&](const core::Interval& models) {
      const core::Interval found{models.lower * unit, models.upper * unit};
      return known_.narrowed(error ? core::widened(found, *error) : found);
    };
    const double epsilon =
        std::max(dnf::without_slack(options_.epsilon - detail::kPrintRounding, error.value_or(0)),
                 detail::kPrintRounding);
    CountBounds bounds(cnf.counted);
    bounds.at_least(Wide(1));
    const CnfTask task{cnf,
                       epsilon,
                       options_.delta,
                       anytime_delta_.take_share(1),
                       options_.paper,
                       request_.bounds,
                       core::Random(options_.seed),
                       exactly_.limits,
                       call_.context(),
                       interrupter_,
                       bounds};
    Engine* engine = std::ranges::find(kMethods, request_.method, &CnfMethod::name)->engine;
    dnf::Estimate estimate = dnf::Estimate::exactly(core::Dyadic());
    try {
      interrupter_.run(call_.watch(), [&] { estimate = engine(task, std::move(oracle)); });
    } catch (const core::Stopped&) {
      known_ = probabilities(bounds.interval());
      throw;
    }
    if (estimate.fraction && !error)
      return set_exact(dnf::Probability::of(estimate.fraction->shifted(unit.exponent())));
    const core::Interval interval = probabilities(estimate.interval);
    detail::set_estimate(result_, interval.clamp(estimate.value * unit), interval, scale_);
    result_.complete = true;
    result_.epsilon = options_.epsilon;
  }

  /// As conclude_exactly, but the result keeps the name of the hashing method whose oracle listed the models.
  void set_exact(const dnf::Probability& probability) {
    const std::string method = result_.method;
    conclude_exactly(probability);
    result_.method = method;
  }

  static constexpr std::uint64_t kGateStream = std::uint64_t{1} << 61;  // no chain has this one

  const CnfRequest& request_;
  const Options& options_;
  detail::Call& call_;
  Result& result_;
  dnf::Request exactly_;
  dnf::DeltaBudget anytime_delta_;
  Cnf written_;      // the formula before its gates are recovered, if they are
  bool has_hidden_;  // whether the projection hides a variable of the clauses
  bool recovers_;
  Circuit circuit_;
  Wide scale_;  // the count is a probability times this
  core::Interval known_{Wide(), Wide(1)};
  dnf::Instance gates_;
  std::optional<dnf::Literal> output_;
  Interrupter interrupter_;
};

/// Throws InputError if a method that only hashes is given weights or gates.
void check_method(const dnf::Instance& instance, const CnfRequest& request) {
  const bool weighted = !instance.weights.empty();
  if ((!weighted && instance.gates.empty()) || (request.method == "auto" && !request.options.paper)) return;
  throw core::InputError(core::diagnose("the formula has ", weighted ? "weights" : "gates",
                                        ", which hashing cannot count", Remedy::use_auto_method),
                         weighted ? instance.weights.entries().front().line : instance.gates[0].line);
}

/// A file that states its gates, and the complement of weighted cubes, go to the library's solver as they
/// are.
Result count_as_stated(const Formula& formula, const CnfRequest& request, detail::Call& call) {
  const dnf::Instance& instance = detail::Access::instance(formula);
  dnf::Instance gates = instance;
  dnf::Literal output = dnf::negation(dnf::Instance::kAnyCube);
  if (!request.complement) {
    std::vector<dnf::Literal> lines;
    lines.reserve(instance.cubes.size() + instance.parities.size());
    for (std::size_t i = 0; i < instance.cubes.size(); ++i) lines.push_back(gates.any_of(instance.cubes[i]));
    for (std::size_t i = 0; i < instance.parities.size(); ++i)
      lines.push_back(gates.parity(instance.parities[i]));
    output = gates.all_of(lines);
  }
  Result result =
      detail::count_literal(gates, output, request.options, call, detail::Access::read_seconds(formula));
  result.variables = instance.variables;
  return result;
}

}  // namespace

Result count(const Formula& formula, const CnfRequest& request, const Runtime& runtime) {
  const dnf::Instance& instance = detail::Access::instance(formula);
  detail::Call call(runtime, "counting");
  check_method(instance, request);
  if (!instance.gates.empty() || (request.complement && !instance.weights.empty()))
    return count_as_stated(formula, request, call);
  Result result = detail::blank_result(instance, request.options, detail::Access::read_seconds(formula));
  result.method = request.method == "auto" ? "dense" : request.method;
  try {
    CnfCounter(instance, request, call, result).count();
  } catch (const core::Stopped&) {
    // It was still preparing the clauses, so the result stays blank.
  }
  result.count_seconds = call.watch().seconds();
  return result;
}

}  // namespace dnfcount::cnf
