#include "dnf/io/named_model.hpp"

#include "dnf/io/unicode.hpp"

namespace dnfcount::dnf {

void NamedModel::set(Variable node, const ProbabilityPair& probabilities) {
  if (instance.gates.has(node)) instance.gates.remove(node);
  instance.weights.set(node, probabilities);
  unquantified.erase(node);
  for (std::vector<Variable> originals = {node}; !originals.empty();) {
    const auto [first, end] = copies.equal_range(originals.back());
    originals.pop_back();
    for (auto copy = first; copy != end; ++copy) {
      instance.gates.redirect(copy->second, make_literal(node));
      originals.push_back(copy->second);
    }
  }
}

bool NamedModel::set_frequency(std::string_view name, const core::Wide& frequency) {
  const auto initiator = initiators.find(std::string(name));
  if (initiator == initiators.end()) return false;
  for (std::vector<Target>* targets : {&instance.targets, &other_targets}) {
    for (Target& target : *targets) {
      for (Target::Term& term : target.terms) {
        if (std::ranges::binary_search(initiator->second, term.literal)) term.factor = frequency;
      }
    }
  }
  return true;
}

// A private name may be shortened to any of its endings that no other has.
const NamedModel::Names::value_type& NamedModel::find(std::string_view name) const {
  if (const auto found = names.find(std::string(name)); found != names.end()) return *found;
  if (is_network) {
    reject("the network has no link, node or target ", quoted_name(name),
           "; a link is named by its id, or else by its ends in the file's order, as in 'A--B' or 'A->B'");
  }
  const std::string ending = core::text(".", name);
  std::vector<std::string_view> near;
  for (const auto& [known, named] : names) {
    if (known.ends_with(ending)) near.push_back(known);
  }
  if (near.empty()) throw core::InputError("the model has no event or gate " + quoted_name(name));
  std::sort(near.begin(), near.end());
  if (near.size() > 1) {
    reject(quoted_name(name), " could be ", quoted_name(near[0]), " or ", quoted_name(near[1]),
           "; write it in full");
  }
  return *names.find(std::string(near[0]));
}

std::vector<Target> NamedModel::find_targets(std::span<const std::string> wanted) const {
  std::unordered_map<std::string_view, const Target*> by_name;
  for (const Target& target : instance.targets) by_name.emplace(target.name, &target);
  for (const Target& target : other_targets) by_name.emplace(target.name, &target);
  std::vector<Target> targets;
  for (const std::string& name : wanted) {
    const std::size_t before = targets.size();
    if (const auto found = by_name.find(name); found != by_name.end()) {
      targets.push_back(*found->second);
    } else if (!names.contains(name)) {
      std::ranges::copy_if(
          instance.targets, std::back_inserter(targets),
          [ending = core::text(".", name)](const Target& target) { return target.name.ends_with(ending); });
    }
    if (targets.size() > before) continue;
    const auto& [full_name, named] = find(name);
    for (const std::string& prefix : prefixes) {
      const auto found = by_name.find(prefix + full_name);
      targets.push_back(found != by_name.end()
                            ? *found->second
                            : Target{{{core::Wide(1), make_literal(named.node)}}, full_name, named.label});
    }
  }
  return targets;
}

// A gate that has been made an event may share its variable with others that only pass it on. The first name
// in the alphabet stands for them.
std::vector<const NamedModel::Names::value_type*> NamedModel::event_names() const {
  std::vector<const Names::value_type*> table(instance.variables);
  for (const auto& entry : names) {
    const Variable node = entry.second.node;
    if (instance.gates.has(node) || instance.is_house_event(node)) continue;
    if (table[node] == nullptr || entry.first < table[node]->first) table[node] = &entry;
  }
  return table;
}

const NamedModel::Unquantified* NamedModel::unquantified_under(const Target& target,
                                                               core::Pacer& pacer) const {
  if (unquantified.empty()) return nullptr;
  const std::vector<bool> needed = instance.support(target, pacer);
  for (const auto& [node, event] : unquantified) {
    if (needed[node]) return &event;
  }
  return nullptr;
}

NamedModel::Approximations NamedModel::approximate_cut_sets() const {
  Approximations sums;
  for (std::size_t i = 0; i < instance.cubes.size(); ++i) {
    core::Wide product(1);
    for (const Literal literal : instance.cubes[i])
      product = product * instance.weights.probabilities(variable_of(literal))[literal % 2];
    sums.rare_event = sums.rare_event + product;
    // This is 1 - (1 - mcub)(1 - product), but keeps its precision where both are tiny.
    sums.mcub = sums.mcub + (core::Wide(1) - sums.mcub) * product;
  }
  return sums;
}

}  // namespace dnfcount::dnf
