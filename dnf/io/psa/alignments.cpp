// Alignments. An alignment divides a plant's time into phases, each of which sets some house events. A
// target's value is its mean over the phases, weighted by their fractions of the time. That is a sum with one
// term for each phase, over copies of the gates that the phase changes. The copies share their basic events,
// so an event's importance covers all phases.

#include <cmath>

#include "dnf/io/psa/house_settings.hpp"
#include "dnf/io/psa/targets.hpp"

namespace dnfcount::dnf::psa {
namespace {

struct MissionPhase {
  std::string_view name;
  double fraction;
  HouseSettings::Setting setting = HouseSettings::kNone;
};

class AlignmentReader {
 public:
  AlignmentReader(const SymbolTable& symbols, const GateBuilder& builder, NamedModel& model,
                  core::Watch& watch)
      : symbols_(symbols), builder_(builder), settings_(model, watch), pacer_(watch) {}

  std::vector<MissionPhase> phases_of(const Element& alignment) {
    DefinitionTable names("phase");
    std::vector<MissionPhase> phases;
    double sum = 0;
    for (const Element* element : contents(alignment)) {
      if (element->tag != "define-phase") refuse_element(*element, "an alignment");
      names.add(*element);
      sum += phases.emplace_back(read_phase(*element)).fraction;
    }
    constexpr double kRounding = 1e-4;  // of fractions such as 0.33333; SCRAM allows as much
    if (std::abs(sum - 1) > kRounding) {
      refuse(alignment, "the time fractions of the <define-alignment> ", quoted_name(identifier(alignment)),
             " must sum to 1, not ", sum);
    }
    return phases;
  }

  /// The weighted mean of `target` over the phases, with `prefix` before its name. The phases in which a term
  /// has the same gate are joined, so a term that no phase changes stays as it is.
  Target mean(const Target& target, std::span<const MissionPhase> phases, std::string_view prefix) {
    Target result{{}, core::text(prefix, target.name), target.label, target.is_frequency};
    for (const Target::Term& term : target.terms) {
      std::map<Literal, double> fractions;
      double sum = 0;
      for (const MissionPhase& phase : phases) {
        pacer_.step(64);
        if (phase.fraction == 0) continue;
        fractions[settings_.under(phase.setting, term.literal)] += phase.fraction;
        sum += phase.fraction;
      }
      for (const auto& [literal, fraction] : fractions)
        result.terms.push_back({term.factor * (fraction / sum), literal});
    }
    return result;
  }

 private:
  MissionPhase read_phase(const Element& element) {
    allow(element, {"name", "time-fraction"});
    MissionPhase phase{identifier(element), real_number(element, "time-fraction")};
    if (phase.fraction < 0 || phase.fraction > 1)
      refuse(element, "a phase's time-fraction must be from 0 to 1, not ", phase.fraction);
    for (const Element* instruction : contents(element)) {
      if (instruction->tag != "set-house-event") {
        refuse(*instruction, tag_of(*instruction),
               " is not supported in a phase, which may only set house events", Remedy::run_each_phase);
      }
      allow(*instruction, {"name", "direction"});  // a phase holds for whole paths, so no direction matters
      phase.setting = settings_.with(phase.setting,
                                     builder_.node_of(symbols_.event(*instruction, symbols_.model_scope())),
                                     truth_value(only_content(*instruction, "value")));
    }
    return phase;
  }

  const SymbolTable& symbols_;
  const GateBuilder& builder_;
  HouseSettings settings_;
  core::Pacer pacer_;
};

}  // namespace

void apply_alignments(const SymbolTable& symbols, const GateBuilder& builder, NamedModel& model,
                      core::Watch& watch) {
  AlignmentReader reader(symbols, builder, model, watch);
  const std::vector<Target> defaults = std::exchange(model.instance.targets, {});
  const std::vector<Target> others = std::exchange(model.other_targets, {});
  model.prefixes.clear();
  for (const Element* alignment : symbols.alignments.all()) {
    const std::vector<MissionPhase> phases = reader.phases_of(*alignment);
    const std::string path = core::text(identifier(*alignment), ".");
    const std::string& prefix = model.prefixes.emplace_back(symbols.alignments.all().size() > 1 ? path : "");
    for (const Target& target : defaults)
      model.instance.targets.push_back(reader.mean(target, phases, prefix));
    for (const Target& target : others) model.other_targets.push_back(reader.mean(target, phases, prefix));
    for (MissionPhase alone : phases) {
      alone.fraction = 1;
      for (const Target& target : defaults)
        model.other_targets.push_back(reader.mean(target, {&alone, 1}, core::text(path, alone.name, ".")));
    }
  }
}

}  // namespace dnfcount::dnf::psa
