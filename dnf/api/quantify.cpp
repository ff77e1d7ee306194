// The probabilities of a Model's targets, and conditional ones.

#include <cmath>

#include "dnf/api/counting.hpp"
#include "dnf/api/model_data.hpp"
#include "dnf/api/results.hpp"
#include "dnf/engines/planner/composition.hpp"
#include "dnf/engines/planner/tops.hpp"
#include "dnf/io/unicode.hpp"

namespace dnfcount {
namespace {

using core::Wide;
using Target = dnf::NamedModel::Target;

/// One call on a model.
class ModelCall {
 public:
  ModelCall(const Model& model, const Options& options, const Runtime& runtime)
      : model_(model), options_(options), call_(runtime), allowance_(detail::allowance_of(options, runtime)) {
    detail::check_model_options(options);
    call_.watch().begin("counting");
  }

  [[nodiscard]] core::Watch& watch() { return call_.watch(); }

  /// `adapt` may change the formula's tops. If the call is stopped before that, nothing is known of any.
  template <class Adapt>
  std::vector<dnf::Finding> count(dnf::Cube tops, const dnf::Query& query, Adapt adapt) {
    const auto& data = detail::ModelAccess::data(model_);
    try {
      detail::require_probabilities(data, tops, watch());
      dnf::NestedFormula formula = dnf::compile(data.model.network, tops, false, allowance_.memory, watch());
      adapt(formula);
      return dnf::count_tops(formula, query, allowance_, call_.context());
    } catch (const core::Stopped&) {
      return std::vector<dnf::Finding>(tops.size());
    }
  }

  Result result_of(const dnf::Evidence& evidence, const Wide& scale) {
    Result result = Result::unknown(options_);
    detail::conclude_gates(result, evidence, scale, options_);
    detail::describe_model(result, detail::ModelAccess::data(model_), watch().seconds());
    return result;
  }

 private:
  const Model& model_;
  const Options& options_;
  detail::Call call_;
  dnf::Allowance allowance_;
};

/// `findings` has one for each of the target's terms.
Answer answer_of(const Target& target, std::span<const dnf::Finding> findings, ModelCall& call) {
  Answer answer{target.name, target.label};
  Wide scale;
  for (const dnf::NamedModel::Term& term : target.terms) scale = scale + term.factor;
  std::vector<dnf::Share> shares;
  for (std::size_t i = 0; i < findings.size(); ++i) {
    if (target.terms[i].factor.is_zero()) continue;
    shares.push_back({target.terms[i].factor / scale, &findings[i].evidence});
    if (answer.refusal.empty()) answer.refusal = findings[i].refusal;
  }
  answer.result = call.result_of(dnf::mixture(shares), scale);
  return answer;
}

}  // namespace

std::vector<Answer> quantify(const Model& model, std::span<const std::string> names, const Options& options,
                             const Runtime& runtime) {
  return detail::translating_errors([&] {
    const dnf::NamedModel& named = detail::ModelAccess::data(model).model;
    ModelCall call(model, options, runtime);
    const std::vector<Target> targets = detail::find_targets(named, names);
    std::vector<dnf::Literal> tops;
    dnf::Query query = detail::query_of(options);
    for (const Target& target : targets) {
      for (const dnf::NamedModel::Term& term : target.terms) tops.push_back(term.node);
      // A target's terms all have to hold.
      query.delta =
          std::min(query.delta, options.delta / std::max(static_cast<double>(target.terms.size()), 1.0));
    }
    const std::vector<dnf::Finding> findings = call.count(tops, query, [](const dnf::NestedFormula&) {});
    std::vector<Answer> answers;
    std::span<const dnf::Finding> rest = findings;
    for (const Target& target : targets) {
      Answer& answer = answers.emplace_back(answer_of(target, rest.first(target.terms.size()), call));
      rest = rest.subspan(target.terms.size());
      detail::add_approximations(answer, named, target);
    }
    return answers;
  });
}

// If both terms of the ratio are within the square root of the factor, the ratio is within the factor.
Result probability_given(const Model& model, const Model::Input& event, const Model::Input& condition,
                         const Options& options, const Runtime& runtime) {
  return detail::translating_errors([&] {
    const dnf::NamedModel& named = detail::ModelAccess::data(model).model;
    const auto literal_of = [&](const Model::Input& input) {
      const std::string name = detail::find_targets(named, std::array{std::string(input.name)})[0].name;
      if (!named.names.contains(name))
        detail::reject(dnf::quoted_name(name),
                       " is a sequence, and a conditional probability is of gates and events");
      return dnf::make_literal(detail::find_name(named, input.name).second.node, input.negated);
    };
    ModelCall call(model, options, runtime);
    dnf::Query query = detail::query_of(options);
    query.epsilon = std::expm1(std::log1p(query.epsilon) / 2);
    query.delta /= 2;
    const std::array tops = {literal_of(event), literal_of(condition)};
    const std::vector<dnf::Finding> findings = call.count(tops, query, [&](dnf::NestedFormula& formula) {
      core::Pacer pacer(call.watch());
      std::vector<dnf::Literal> both = formula.tops;
      formula.tops[0] = formula.circuit.all_of(both, pacer);
    });
    if (findings[1].evidence.proven.upper.is_zero()) {
      detail::reject("the condition ", condition.negated ? "not " : "", dnf::quoted_name(condition.name),
                     " is impossible, so nothing has a probability given it");
    }
    for (const dnf::Finding& finding : findings) {
      if (!finding.refusal.empty()) throw core::LimitError(finding.refusal);
    }
    return call.result_of(dnf::ratio(findings[0].evidence, findings[1].evidence), Wide(1));
  });
}

}  // namespace dnfcount
