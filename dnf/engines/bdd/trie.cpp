// From cubes to gates. Joining cubes into a BDD one by one passes through BDDs that are far larger than the
// last. So the cubes first become a trie: with their literals in the BDD's order, those that begin alike
// share a path. A node of the trie is the gate "the literals of my path, and any of my children". The circuit
// merges equal gates, so equal subtrees, of which cut sets have many, are built once.

#include "dnf/engines/bdd/ordering.hpp"

#include <numeric>
#include <vector>

#include "core/paced.hpp"

namespace dnfcount::dnf {
namespace {

class Trie {
 public:
  Trie(const Dnf& formula, const VariableOrder& order, core::Watch& watch)
      : starts_(formula.cubes().starts),
        order_(order),
        pacer_(watch),
        circuit_(formula.variables()),
        ranked_(formula.cubes().literals.size()),
        members_(formula.cubes().size()),
        moved_(members_.size()),
        counts_(2 * order.variables.size(), 0) {
    const CubeList& cubes = formula.cubes();
    for (std::size_t i = 0; i < cubes.size(); ++i) {
      Literal* out = &ranked_[starts_[i]];
      for (const Literal literal : cubes[i])
        *out++ = make_literal(order.levels[variable_of(literal)], is_negated(literal));
      core::sort<Literal>({&ranked_[starts_[i]], out}, pacer_);
    }
    std::iota(members_.begin(), members_.end(), 0);
  }

  PreparedGates build(const Distribution& distribution) {
    stack_.push_back({0, static_cast<std::uint32_t>(members_.size()), 0});
    while (!stack_.empty()) {
      if (stack_.back().first_child == kUnopened) {
        open();
      } else {
        close();
      }
    }
    return {circuit_, {&gates_.back(), 1}, distribution, pacer_.watch()};
  }

 private:
  static constexpr std::size_t kUnopened = ~std::size_t{0};
  /// The members from `begin` to `end` agree in their first `from` literals, which belong to the node's
  /// ancestors. Its own path goes on to the depth `to`.
  struct Fork {
    std::uint32_t begin;
    std::uint32_t end;
    std::uint32_t from;
    std::uint32_t to = 0;
    std::size_t first_child = kUnopened;  // in gates_
  };

  [[nodiscard]] Cube cube(std::uint32_t member) const {
    return {&ranked_[starts_[member]], starts_[member + 1] - starts_[member]};
  }

  /// Follows the top node's path to where its cubes part, and stacks its children.
  void open() {
    Fork& fork = stack_.back();
    fork.first_child = gates_.size();
    const std::span<std::uint32_t> members(&members_[fork.begin], fork.end - fork.begin);
    const Cube first = cube(members[0]);
    std::size_t shared = first.size();
    std::size_t shortest = first.size();
    for (const std::uint32_t member : members.subspan(1)) {
      const Cube other = cube(member);
      shortest = std::min(shortest, other.size());
      shared = std::mismatch(first.begin() + fork.from, first.begin() + std::min(shared, shortest),
                             other.begin() + fork.from)
                   .first -
               first.begin();
      pacer_.step(4 + shared - fork.from);
    }
    fork.to = static_cast<std::uint32_t>(shared);
    if (shortest > shared)
      part(members, fork.begin, fork.to);  // else a cube ends here, and absorbs the others
  }

  /// A counting sort by the literal at `depth`.
  void part(std::span<std::uint32_t> members, std::uint32_t begin, std::uint32_t depth) {
    seen_.clear();
    for (const std::uint32_t member : members) {
      if (counts_[cube(member)[depth]]++ == 0) seen_.push_back(cube(member)[depth]);
      pacer_.step(4);
    }
    std::uint32_t place = 0;
    for (const Literal literal : seen_) {
      const std::uint32_t size = std::exchange(counts_[literal], place);
      stack_.push_back({begin + place, begin + place + size, depth});
      place += size;
    }
    for (const std::uint32_t member : members) {
      moved_[counts_[cube(member)[depth]]++] = member;
      pacer_.step(4);
    }
    std::copy_n(moved_.begin(), members.size(), members.begin());
    for (const Literal literal : seen_) counts_[literal] = 0;
  }

  /// Replaces the gates of the top node's children by its own.
  void close() {
    const Fork fork = stack_.back();
    stack_.pop_back();
    const auto inputs = [&] { return std::span(gates_).subspan(fork.first_child); };
    const auto replace = [&](Literal gate) {
      gates_.resize(fork.first_child);
      gates_.push_back(gate);
    };
    if (!inputs().empty()) replace(circuit_.any_of(inputs(), pacer_));
    for (const Literal ranked : cube(members_[fork.begin]).subspan(fork.from, fork.to - fork.from)) {
      gates_.push_back(make_literal(order_.variables[variable_of(ranked)], is_negated(ranked)));
    }
    replace(circuit_.all_of(inputs(), pacer_));
  }

  const core::Buffer<std::uint64_t>& starts_;
  const VariableOrder& order_;
  core::Pacer pacer_;
  Circuit circuit_;
  core::Buffer<Literal> ranked_;  // the cubes' literals with levels for variables, each cube in order
  core::Buffer<std::uint32_t> members_;
  core::Buffer<std::uint32_t> moved_;
  core::Buffer<std::uint32_t> counts_;  // by ranked literal; zero between calls
  std::vector<Literal> seen_;
  std::vector<Fork> stack_;
  std::vector<Literal> gates_;  // of the finished children of the open nodes
};

}  // namespace

PreparedGates factor_cubes(const Dnf& formula, const VariableOrder& order, core::Watch& watch) {
  return Trie(formula, order, watch).build(formula);
}

}  // namespace dnfcount::dnf
