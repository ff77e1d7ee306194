// Where importance starts: with the variables of probability 0 or 1. Folding them can make a hard formula
// easy, so the other variables are ranked with them folded. Then come the certain ones that can matter. All
// of them at once is cheap if they do not make the formula much harder, and is tried for as long as the other
// way would take at least. The other way is one at a time, with the rest folded.
//
// ranker.cpp ranks one formula.

#include "dnf/engines/importance/importance.hpp"

#include "core/error.hpp"
#include "core/portion.hpp"
#include "dnf/engines/gates/fixing.hpp"
#include "dnf/engines/importance/ranker.hpp"
#include "dnf/engines/prices.hpp"

namespace dnfcount::dnf {
namespace {

bool has_certain(const Distribution& distribution) {
  const std::vector<Fixed> values = certain_values(distribution);
  return std::any_of(values.begin(), values.end(), [](Fixed value) { return value != Fixed::free; });
}

/// One call. It knows which variables are still to be reported, so that a stop leaves none out.
class RankingCall {
 public:
  RankingCall(const Query& query, const Allowance& allowance, core::Context& context,
              const InfluenceSink& sink)
      : query_(query), allowance_(allowance), context_(context), sink_(sink) {}

  template <class Body>
  Ranking run(const Distribution& distribution, Body body) {
    try {
      body();
    } catch (const core::Stopped&) {
      ranking_.complete = ranking_.exact = false;
      for (Variable variable = 0; variable < pending_.size(); ++variable) {
        if (pending_[variable])
          sink_(Influence::unknown(variable, distribution.pair(make_literal(variable))));
      }
    }
    return std::move(ranking_);
  }

  void rank_flat(const FlatFormula& formula) {
    pending_.assign(formula.variables(), false);
    for (const Literal literal : formula.cubes().literals) pending_[variable_of(literal)] = true;
    ranking_ = rank(formula, pending_, query_, context_);
  }

  void rank_gates(const NestedFormula& formula) {
    core::Watch& watch = context_.watch();
    pending_ = used_variables(formula, watch);
    if (!has_certain(formula.distribution)) {
      ranking_ = rank(formula, pending_, query_, context_);
      return;
    }
    const std::vector<Fixed> values = certain_values(formula.distribution);
    const NestedFormula pruned = with_fixed(formula, firm_values(formula, watch), watch);
    const NestedFormula folded = with_fixed(pruned, values, watch);
    const std::vector<bool> uncertain = used_variables(folded, watch);
    const std::vector<bool> left = used_variables(pruned, watch);
    std::vector<Variable> certain;
    for (Variable variable = 0; variable < values.size(); ++variable) {
      if (values[variable] != Fixed::free && left[variable]) certain.push_back(variable);
      pending_[variable] = values[variable] != Fixed::free ? left[variable] : uncertain[variable];
    }
    double work = price::kFixItem * pruned.size();
    Query query = share(certain.empty() ? 1 : 0.5);
    query.meter = &work;
    core::Portion portion(context_, certain.empty() ? 1 : 0.5, {0, 1});
    watch.begin("ranking");
    ranking_ = rank_in(portion, folded, uncertain, query);
    if (!certain.empty() && !rank_together(pruned, certain, work)) rank_singly(pruned, values, certain);
  }

 private:
  /// A query with a part of delta, and a stream of its own.
  Query share(double part) {
    Query query = query_;
    query.delta *= part;
    query.random = query_.random.fork(shares_++);
    return query;
  }

  template <class Subject>
  Ranking rank(const Subject& formula, std::vector<bool> wanted, const Query& query, core::Context& context) {
    const InfluenceSink sink = [&](const Influence& influence) {
      pending_[influence.variable] = false;
      sink_(influence);
    };
    return rank_as_it_is(formula, {wanted, query, allowance_, context, sink});
  }

  /// If only the portion's time is up, its variables are unknown and the call goes on.
  Ranking rank_in(core::Portion& portion, const NestedFormula& formula, const std::vector<bool>& wanted,
                  const Query& query) {
    try {
      return rank(formula, wanted, query, portion.context());
    } catch (const core::Stopped&) {
      context_.watch().poll();
    }
    for (Variable variable = 0; variable < wanted.size(); ++variable) {
      if (!wanted[variable] || !pending_[variable]) continue;
      pending_[variable] = false;
      sink_(Influence::unknown(variable, formula.distribution.pair(make_literal(variable))));
    }
    return {};
  }

  void add(const Ranking& part) {
    ranking_.complete = ranking_.complete && part.complete;
    ranking_.exact = ranking_.exact && part.exact;
    if (!part.estimator.empty()) ranking_.estimator = part.estimator;
  }

  /// Returns false if that takes more than `each` of work for each variable.
  bool rank_together(const NestedFormula& pruned, std::span<const Variable> certain, double each) {
    if (certain.size() == 1) return false;
    std::vector<bool> wanted(pending_.size());
    for (const Variable variable : certain) wanted[variable] = true;
    Query query = share(0.25);
    query.most_work = each * static_cast<double>(certain.size());
    try {
      add(rank(pruned, wanted, query, context_));
      return true;
    } catch (const core::LimitError&) {
      allowance_.say("importance: ", certain.size(), " certain events are ranked one at a time");
      return false;
    }
  }

  void rank_singly(const NestedFormula& pruned, std::vector<Fixed> values,
                   std::span<const Variable> certain) {
    const auto count = static_cast<double>(certain.size());
    double done = 0;
    for (const Variable variable : certain) {
      std::vector<bool> wanted(pending_.size());
      wanted[variable] = true;
      const Fixed value = std::exchange(values[variable], Fixed::free);
      core::Portion portion(context_, std::min(4 / (count - done), 1.0), {done / count, (done + 1) / count});
      add(rank_in(portion, with_fixed(pruned, values, context_.watch()), wanted, share(0.25 / count)));
      values[variable] = value;
      ++done;
      context_.watch().poll();
    }
  }

  const Query& query_;
  const Allowance& allowance_;
  core::Context& context_;
  const InfluenceSink& sink_;
  std::vector<bool> pending_;
  Ranking ranking_;
  std::uint64_t shares_ = 0;
};

}  // namespace

Ranking rank_variables(const FlatFormula& formula, const Query& query, const Allowance& allowance,
                       core::Context& context, const InfluenceSink& sink) {
  RankingCall call(query, allowance, context, sink);
  return call.run(formula, [&] {
    // Trials gain nothing by folding.
    if (!query.strategy.proves() || !has_certain(formula)) return call.rank_flat(formula);
    call.rank_gates(as_gates(formula, context.watch()));
  });
}

Ranking rank_variables(const NestedFormula& formula, const Query& query, const Allowance& allowance,
                       core::Context& context, const InfluenceSink& sink) {
  RankingCall call(query, allowance, context, sink);
  return call.run(formula.distribution, [&] { call.rank_gates(formula); });
}

}  // namespace dnfcount::dnf
