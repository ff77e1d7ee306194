#include "dnf/formula/circuit.hpp"

#include "core/error.hpp"
#include "core/paced.hpp"
#include "core/random.hpp"

namespace dnfcount::dnf {

Circuit::Circuit(std::uint32_t variables) : variables_(variables), least_(1, 0), table_(64, 0) {
  gates_.end_cube();
}

void Circuit::enter(std::uint64_t entry) {
  std::size_t at = entry >> 32;
  while (table_[at & (table_.size() - 1)] != 0) ++at;
  table_[at & (table_.size() - 1)] = entry;
}

Literal Circuit::all_of(std::span<Literal> inputs, core::Pacer& pacer) {
  core::sort(inputs, pacer);
  std::size_t kept = 0;
  for (const Literal input : inputs) {
    if (input == constant(false) || (kept > 0 && input == negation(inputs[kept - 1]))) return constant(false);
    if (input != constant(true) && (kept == 0 || input != inputs[kept - 1])) inputs[kept++] = input;
  }
  if (kept <= 1) return kept == 0 ? constant(true) : inputs[0];

  return find_or_add(kept, inputs.first(kept), pacer);
}

Literal Circuit::at_least(std::size_t least, std::span<Literal> inputs, core::Pacer& pacer) {
  least -= std::min<std::size_t>(least, std::count(inputs.begin(), inputs.end(), constant(true)));
  inputs = {inputs.begin(), std::remove_if(inputs.begin(), inputs.end(),
                                           [&](Literal input) { return variable_of(input) == variables_; })};
  if (least == 0 || least > inputs.size()) return constant(least == 0);
  if (least == 1) return any_of(inputs, pacer);
  if (least == inputs.size()) return all_of(inputs, pacer);
  core::sort(inputs, pacer);  // so that equal gates come out equal
  return find_or_add(least, inputs, pacer);
}

Literal Circuit::find_or_add(std::size_t least, Cube gate, core::Pacer& pacer) {
  std::uint64_t hash = 0;
  for (const Literal input : gate) hash = (hash + input + 1) * 0x9e3779b97f4a7c15;
  const std::uint64_t tag = core::Random::mix(hash) << 32;
  for (std::size_t at = tag >> 32; table_[at & (table_.size() - 1)] != 0; ++at) {
    const std::uint64_t known = table_[at & (table_.size() - 1)] ^ tag;
    if (known >> 32 == 0 && least_[known] == least &&
        std::equal(gate.begin(), gate.end(), gates_[known].begin(), gates_[known].end())) {
      return make_literal(variables_ + static_cast<Variable>(known));
    }
  }
  while (2 * gates_.size() > table_.size()) {
    for (const std::uint64_t entry :
         std::exchange(table_, core::filled<std::uint64_t>(2 * table_.size(), 0, pacer))) {
      if (entry != 0) enter(entry);
      pacer.step(2);
    }
  }
  const Literal added = append(least, gate);
  enter(tag | (gates_.size() - 1));
  return added;
}

Literal Circuit::append(std::size_t least, Cube gate) {
  if (size() >= kMaxVariables) throw core::LimitError("there would be over 2^31 - 1 variables and gates");
  gates_.push_back(gate);
  least_.push_back(static_cast<std::uint32_t>(least));
  if (least < gate.size()) threshold_cells_ += static_cast<double>(least * (gate.size() - least + 1));
  return make_literal(size() - 1);
}

Literal Circuit::add_feedback(bool begins_loop) {
  if (begins_loop) loops_.push_back({size(), size(), size()});
  Loop& loop = loops_.back();
  core::ensure(loop.first_inner == size(), "the feedback gates of a loop are in a row");
  loop.end = ++loop.first_inner;
  return append(1, std::array{constant(false)});
}

void Circuit::connect(Literal feedback, Literal input) {
  gates_.literals[gates_.starts[variable_of(feedback) - variables_]] = input;
  Loop& loop = loops_[&loop_of(variable_of(feedback)) - loops_.data()];
  loop.end = std::max(loop.end, variable_of(input) + 1);
}

const Circuit::Loop& Circuit::loop_of(Variable feedback) const {
  return *std::partition_point(loops_.begin(), loops_.end(),
                               [&](const Loop& loop) { return loop.first_inner <= feedback; });
}

std::vector<bool> Circuit::needed_by(Cube outputs, core::Pacer& pacer) const {
  std::vector<bool> needed(size());
  for (const Literal output : outputs) needed[variable_of(output)] = true;
  auto loop = loops_.rbegin();
  for (Variable gate = size(); gate-- > variables_; pacer.step()) {
    if (loop != loops_.rend() && gate + 1 == loop->end) {
      const auto first = needed.begin() + loop->first;
      const auto end = needed.begin() + loop->end;
      if (std::find(first, end, true) != end) std::fill(first, end, true);
      ++loop;
    }
    if (!needed[gate]) continue;
    for (const Literal input : inputs(gate)) needed[variable_of(input)] = true;
    pacer.step(inputs(gate).size());
  }
  return needed;
}

Literal Circuit::any_cube(const CubeList& cubes, core::Watch& watch) {
  core::Pacer pacer(watch);
  std::vector<Literal> each;
  std::vector<Literal> inputs;
  for (std::size_t i = 0; i < cubes.size(); ++i, pacer.step(8)) {
    inputs.assign(cubes[i].begin(), cubes[i].end());
    each.push_back(all_of(inputs, pacer));
  }
  return any_of(each, pacer);
}

Literal Circuit::any_of(std::span<Literal> inputs, core::Pacer& pacer) {
  for (Literal& input : inputs) input = negation(input);
  return negation(all_of(inputs, pacer));
}

}  // namespace dnfcount::dnf
