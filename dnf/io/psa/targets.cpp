// The targets of an Open-PSA model beyond its top gates. Substitutions and phases apply to whatever is asked
// for, so a model that has any gets a target for every gate and event as well.

#include "dnf/io/psa/targets.hpp"

#include <unordered_set>

namespace dnfcount::dnf::psa {
namespace {

/// Targets are asked for by name, so two of one name could not be told apart.
void require_different_names(std::span<const Target> targets) {
  std::unordered_set<std::string_view> names;
  for (const Target& target : targets) {
    if (!names.insert(target.name).second)
      refuse_at({}, "two targets have the name ", quoted_name(target.name), "; rename one");
  }
}

/// Adds the events and gates whose names no target has, in the order of their names.
void add_other_targets(NamedModel& model, core::Pacer& pacer) {
  std::unordered_set<std::string_view> taken;
  for (const Target& target : model.instance.targets) taken.insert(target.name);
  for (const auto& [name, named] : model.names) {
    if (!taken.contains(name))
      model.other_targets.push_back({{{core::Wide(1), make_literal(named.node)}}, name, named.label});
    pacer.step(64);
  }
  std::ranges::sort(model.other_targets, {}, &Target::name);
}

}  // namespace

void add_sequences(const SymbolTable& symbols, GateBuilder& builder, Evaluator& evaluator, NamedModel& model,
                   core::Watch& watch) {
  Instance& instance = model.instance;
  add_consequences(symbols, walk_event_trees(symbols, builder, evaluator, model, watch), model, watch);
  require_different_names(instance.targets);
  const std::optional<Literal> deleted = deleted_states(symbols, builder, instance);
  const std::vector<const Element*>& alignments = symbols.alignments.all();
  if (!deleted && alignments.empty()) return;

  core::Pacer pacer(watch);
  model.has_phases_or_deletions = true;
  add_other_targets(model, pacer);
  if (deleted) {
    std::unordered_map<Literal, Literal> kept;  // a consequence shares its terms with its sequence
    for (std::vector<Target>* targets : {&instance.targets, &model.other_targets}) {
      for (Target& target : *targets) {
        for (Target::Term& term : target.terms) {
          const auto [known, is_new] = kept.try_emplace(term.literal);
          if (is_new) known->second = instance.all_of(std::array{term.literal, negation(*deleted)});
          term.literal = known->second;
          pacer.step(32);
        }
      }
    }
  }
  if (alignments.empty()) return;
  apply_alignments(symbols, builder, model, watch);
  require_different_names(instance.targets);
  if (evaluator.uses_mission_time() && evaluator.warning()) {
    evaluator.warning()(alignments[0]->origin,
                        "each phase has the whole mission time; SCRAM gives it only its fraction of that");
  }
}

}  // namespace dnfcount::dnf::psa
