// Consequences, also known as end states. A consequence is one sequence after one initiating event, and a
// group is a set of those. Sequences exclude each other or follow different initiators, so a group's value is
// their sum, in which each is counted once however often the group reaches it.

#include <set>
#include <unordered_set>

#include "dnf/io/psa/targets.hpp"

namespace dnfcount::dnf::psa {
namespace {

std::string_view name_in(const Element& reference) {
  allow(reference, {"name"});
  expect_arguments(reference, 0, 0);
  return required(reference, "name");
}

/// The place of the consequence's sequence among the targets.
std::size_t sequence_of(const Element& consequence, const SymbolTable& symbols,
                        const SequenceTargets& sequences) {
  const std::vector<const Element*> parts = contents(consequence);
  const auto initiator = std::ranges::find(parts, "initiating-event", &Element::tag);
  const auto sequence = std::ranges::find(parts, "sequence", &Element::tag);
  if (parts.size() != 2 || initiator == parts.end() || sequence == parts.end()) {
    refuse(consequence, "<define-consequence> takes one <initiating-event> and one <sequence>",
           core::Advice{"join several consequences in a <define-consequence-group>"});
  }
  const std::pair names(name_in(**initiator), name_in(**sequence));
  static_cast<void>(symbols.initiating_events.find(names.first, **initiator));
  const auto found = sequences.find(names);
  if (found == sequences.end()) {
    refuse(**sequence, "no path leads from the initiating event ", quoted_name(names.first),
           " to a sequence ", quoted_name(names.second), "; correct one of the names");
  }
  return found->second;
}

/// The consequences of the group and of all the groups within it.
std::vector<const Element*> members_of(const Element& group, const SymbolTable& symbols, core::Pacer& pacer) {
  std::vector<const Element*> members;
  std::unordered_set<const Element*> seen;
  for (std::vector<const Element*> stack = {&group}; !stack.empty();) {
    const std::vector<const Element*> parts = contents(*stack.back());
    stack.pop_back();
    for (const Element* part : parts) {
      pacer.step(64);
      if (part->tag == "consequence") {
        members.push_back(&symbols.consequences.find(name_in(*part), *part));
        continue;
      }
      if (part->tag != "consequence-group") refuse_element(*part, "a group of consequences");
      const Element& inner = symbols.consequence_groups.find(name_in(*part), *part);
      if (&inner == &group)
        refuse(*part, "the consequence group ", quoted_name(identifier(group)),
               " holds itself, which is a cycle");
      if (seen.insert(&inner).second) stack.push_back(&inner);
    }
  }
  return members;
}

void add_sum(const Element& definition, const std::set<std::size_t>& places, Instance& instance) {
  Target sum{{}, std::string(identifier(definition)), label_of(definition)};
  for (const std::size_t place : places) {
    const Target& sequence = instance.targets[place];
    sum.terms.insert(sum.terms.end(), sequence.terms.begin(), sequence.terms.end());
    sum.is_frequency = sum.is_frequency || sequence.is_frequency;
  }
  if (sum.terms.empty()) sum.terms.push_back({core::Wide(1), instance.constant(false)});
  instance.targets.push_back(std::move(sum));
}

}  // namespace

void add_consequences(const SymbolTable& symbols, const SequenceTargets& sequences, NamedModel& model,
                      core::Watch& watch) {
  core::Pacer pacer(watch);
  std::unordered_map<const Element*, std::size_t> place_of;
  for (const Element* consequence : symbols.consequences.all()) {
    place_of[consequence] = sequence_of(*consequence, symbols, sequences);
    add_sum(*consequence, {place_of[consequence]}, model.instance);
    pacer.step(64);
  }
  for (const Element* group : symbols.consequence_groups.all()) {
    std::set<std::size_t> places;
    for (const Element* member : members_of(*group, symbols, pacer)) places.insert(place_of[member]);
    add_sum(*group, places, model.instance);
  }
}

}  // namespace dnfcount::dnf::psa
