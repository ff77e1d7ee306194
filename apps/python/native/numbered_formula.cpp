#include "apps/python/native/formula.hpp"

#include <algorithm>

namespace dnfcount::python {
namespace {

/// Another thread may change the arrays meanwhile, so nothing in them is trusted.
template <class Value, class Take>
void take_array_cubes(const ArrayCubes& arrays, Take take) {
  const auto* values = static_cast<const Value*>(arrays.values.data());
  const std::int8_t* signs = arrays.signs ? arrays.signs->data() : nullptr;
  const auto size = static_cast<std::int64_t>(
      signs != nullptr ? std::min(arrays.values.size(), arrays.signs->size()) : arrays.values.size());
  const std::int64_t most = arrays.variables;
  std::vector<std::int32_t> cube;
  for (std::size_t row = 1; row < arrays.starts.size(); ++row) {
    const std::int64_t first = arrays.starts.data()[row - 1];
    const std::int64_t last = arrays.starts.data()[row];
    if (first < 0 || last < first || last > size)
      throw Error(Error::Kind::input, "the array's rows are damaged");
    cube.resize(static_cast<std::size_t>(last - first));
    std::size_t kept = 0;
    for (std::int64_t i = first; i < last; ++i) {
      const std::int64_t value = values[i];
      if (signs != nullptr ? value < 0 || value >= most : value < -most || value > most)
        throw Error(Error::Kind::input, "the array has an entry that is no variable");
      cube[kept] = static_cast<std::int32_t>(signs != nullptr ? (value + 1) * signs[i] : value);
      kept += cube[kept] != 0 ? 1 : 0;
    }
    take(Literals(cube).first(kept));
  }
}

template <class Take>
void take_cubes(const NumberedFormula& numbered, Take take) {
  for (std::size_t i = 0; i < numbered.cubes.size(); ++i) take(numbered.cubes[i]);
  if (!numbered.arrays) return;
  if (numbered.arrays->values.itemsize() == 4) return take_array_cubes<std::int32_t>(*numbered.arrays, take);
  take_array_cubes<std::int64_t>(*numbered.arrays, take);
}

void add_graph_gate(Formula& formula, std::uint32_t variable, const Topology& topology, Literals inputs) {
  Formula::Graph graph;
  const std::size_t links = topology.ends.size() / 2;
  for (std::size_t i = 0; i < links; ++i)
    graph.links.push_back({topology.ends[2 * i], topology.ends[2 * i + 1], inputs[i], topology.directed});
  for (std::uint32_t node = 0; node < topology.nodes; ++node) graph.nodes.push_back({node});
  for (std::size_t i = 0; i < topology.unreliable.size(); ++i)
    graph.nodes.at(topology.unreliable[i]).literal = inputs[links + i];
  if (!topology.directed) return formula.add_connected(variable, graph, topology.terminals);
  const std::uint32_t source = topology.terminals.at(0);
  formula.add_reaches(variable, graph, source, std::span(topology.terminals).subspan(1));
}

}  // namespace

std::vector<std::uint32_t> NumberedFormula::used_variables() const {
  std::vector<std::uint32_t> used;
  const auto note = [&](std::int32_t literal) {
    const auto variable = static_cast<std::uint32_t>(std::abs(literal));
    if (variable != 0 && variable <= variables) used.push_back(variable);
  };
  take_cubes(*this, [&](Literals cube) { std::ranges::for_each(cube, note); });
  std::ranges::for_each(gates.literals, note);
  note(condition);
  std::ranges::sort(used);
  used.erase(std::unique(used.begin(), used.end()), used.end());
  return used;
}

Formula NumberedFormula::build(std::span<const double> probabilities, Part part) const {
  Formula built(variables + static_cast<std::uint32_t>(gates.size()));
  const std::size_t events = choices.empty() ? probabilities.size() : choices[0].first - 1;
  for (std::size_t i = 0; i < events; ++i) built.set_probability(weighted[i], probabilities[i]);
  for (const NumberedChoice& choice : choices)
    built.add_choice(choice.first, probabilities.subspan(choice.first - 1, choice.size), choice.name);
  for (std::uint32_t i = 0; i < gates.size(); ++i) {
    if (const auto graph = graphs.find(i); graph != graphs.end()) {
      add_graph_gate(built, variables + 1 + i, graph->second, gates[i]);
    } else {
      built.add_gate(variables + 1 + i, least[i], gates[i]);
    }
  }
  if (part == Part::cubes) {
    take_cubes(*this, [&](Literals cube) { built.add_cube(cube); });
  } else if (part == Part::condition) {
    built.add_cube({condition});
  } else {
    std::vector<std::int32_t> both;
    take_cubes(*this, [&](Literals cube) {
      both.assign(cube.begin(), cube.end());
      both.push_back(condition);
      built.add_cube(both);
    });
  }
  return built;
}

}  // namespace dnfcount::python
