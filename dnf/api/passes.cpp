#include "dnf/api/passes.hpp"

#include <algorithm>

namespace dnfcount::detail {
namespace {

/// The same function, with each variable that is `negated` standing for its own negation.
dnf::Instance with_negated(const dnf::Instance& instance, const std::vector<bool>& negated,
                           core::Pacer& pacer) {
  const auto negate = [&](dnf::Literal& literal) {
    if (negated[dnf::variable_of(literal)]) literal = dnf::negation(literal);
    pacer.step();
  };
  dnf::Instance copy;
  copy.variables = instance.variables;
  for (const dnf::Weights::Entry& entry : instance.weights.entries()) {
    const dnf::Variable variable = entry.variable;
    copy.weights.set(variable, dnf::negated_if(negated[variable], instance.weights.probabilities(variable)));
    pacer.step(4);
  }
  std::vector<dnf::Literal> inputs;
  for (std::size_t place = 0; place < instance.gates.size(); ++place) {
    const dnf::GateList::Gate gate = instance.gates[place];
    inputs.assign(gate.inputs.begin(), gate.inputs.end());
    std::ranges::for_each(inputs, negate);
    copy.gates.add(gate.variable, gate.least, inputs, gate.line);
  }
  copy.cubes = instance.cubes;
  copy.stated_cubes = instance.stated_cubes;
  std::ranges::for_each(copy.cubes.literals, negate);
  return copy;
}

dnf::Ranking rank_pass(const RankingPass& pass, const dnf::Request& request, dnf::DeltaBudget delta,
                       const dnf::InfluenceSink& sink) {
  std::vector<bool> unlisted = pass.wanted;
  const auto report = [&](dnf::Influence influence) {
    if (!pass.wanted[influence.variable]) return;
    unlisted[influence.variable] = false;
    influence.variable = pass.event_of(influence.variable);
    sink(influence);
  };
  dnf::Ranking ranking = rank_cubes(pass.instance, pass.only_birnbaum ? std::vector<bool>() : pass.wanted,
                                    request, std::move(delta), report);
  const core::Wide whole(ranking.outcome.bounds.interval.upper.is_zero() ? 0 : 1);
  for (dnf::Variable variable = 0; ranking.complete && variable < unlisted.size(); ++variable) {
    if (unlisted[variable])
      report(dnf::Influence::exactly(variable, pass.instance.weights.probabilities(variable),
                                     {{whole, whole}, {}}, whole));
  }
  return ranking;
}

}  // namespace

dnf::Ranking rank_cubes(const dnf::Instance& instance, const std::vector<bool>& kept,
                        const dnf::Request& request, dnf::DeltaBudget delta, const dnf::InfluenceSink& sink) {
  const dnf::Target target = dnf::Target::of(dnf::Instance::kAnyCube);
  std::vector<bool> negated;
  for (const dnf::Weights::Entry& entry : instance.weights.entries()) {
    const auto& [positive, negative] = instance.weights.pair(entry);
    if (positive <= negative || (entry.variable < kept.size() && kept[entry.variable])) continue;
    negated.resize(instance.variables);
    negated[entry.variable] = true;
  }
  if (negated.empty()) return dnf::importance(instance, target, request, std::move(delta), sink);
  core::Pacer pacer(request.watch());
  const auto restore = [&](dnf::Influence influence) {
    if (negated[influence.variable]) {
      influence.probability = instance.weights.probabilities(influence.variable)[0];
      influence.birnbaum = {-influence.birnbaum.value,
                            influence.birnbaum.range * -core::Signed(core::Wide(1))};
      influence.relative = false;
    }
    sink(influence);
  };
  return dnf::importance(with_negated(instance, negated, pacer), target, request, std::move(delta), restore);
}

dnf::Ranking rank_in_passes(std::size_t passes,
                            const std::function<void(std::size_t, const RankingPass::Use&)>& encode,
                            const dnf::Request& request, dnf::DeltaBudget delta,
                            const dnf::InfluenceSink& sink) {
  const auto rank = [&](std::size_t number, const dnf::Request& own, dnf::DeltaBudget part,
                        const dnf::InfluenceSink& out) {
    dnf::Ranking ranking;
    try {
      encode(number, [&](const RankingPass& pass) { ranking = rank_pass(pass, own, std::move(part), out); });
    } catch (const core::Stopped&) {
      return dnf::Ranking();
    }
    return ranking;
  };
  std::vector<dnf::Ranking> rankings =
      dnf::rank_each(delta.split_equally(passes), request, rank,
                     [&](std::size_t, const dnf::Influence& influence) { sink(influence); });
  for (const dnf::Ranking& ranking : std::span(rankings).subspan(1)) rankings[0].add(ranking);
  return std::move(rankings[0]);
}

dnf::Ranking rank_leaders(const dnf::Instance& instance, std::span<const dnf::Choice> choices,
                          const Passes& passes, const dnf::Request& request, dnf::DeltaBudget delta,
                          const dnf::InfluenceSink& sink) {
  const auto encode = [&](std::size_t pass, const RankingPass::Use& use) {
    const dnf::EncodedChoices encoded(instance, choices, request.watch(), {.leaders = passes.leaders[pass]});
    std::vector<bool> own = pass == 0 ? passes.events : std::vector<bool>();
    own.resize(instance.variables);
    for (const dnf::Variable leader : passes.leaders[pass]) own[encoded.exchanged(leader)] = true;
    use({encoded.instance(), std::move(own),
         [&](dnf::Variable variable) { return encoded.exchanged(variable); }, passes.only_birnbaum});
  };
  return rank_in_passes(passes.leaders.size(), encode, request, std::move(delta), sink);
}

}  // namespace dnfcount::detail
