// Bounds from guards. A join of a few unlikely rows with a large table has the lineage g1 F1 + g2 F2 + ...,
// where each guard g is a conjunction and each F is all but certain. Every model then satisfies thousands of
// cubes, which is the worst case for trials, and yet the answer is plain: it is nearly the probability of
// "any guard".
//
// Each cube joins the group of one of its literals, and a group's guard is what all its cubes have in common.
// Some cubes of the group whose other variables are all different give a part F' of F, and are independent of
// the guard and of each other, so P(not F') is a product. The formula implies some guard, and fails under a
// guard only if that guard's F' fails. So for certain
//
//     P(any guard) - sum of P(g) P(not F')  <=  P(formula)  <=  P(any guard).
//
// The guards are few, and the exact search gives the probability of their "or".

#include <bit>
#include <vector>

#include "dnf/engines/costs.hpp"
#include "dnf/engines/factories.hpp"
#include "dnf/engines/search/search.hpp"

namespace dnfcount::dnf {
namespace {

using core::Wide;

/// With fewer cubes to a group, or less overlap than this, trials do well enough.
constexpr std::size_t kLeastGuardGain = 8;

class GuardGroups {
 public:
  GuardGroups(const Dnf& formula, core::Watch& watch)
      : formula_(formula),
        cubes_(formula.cubes()),
        pacer_(watch),
        marks_(2 * std::size_t{formula.variables()}, 0) {}

  /// Returns false if the groups are too many.
  bool form() {
    const core::Buffer<std::uint32_t> costs = literal_costs();
    core::Buffer<std::uint32_t> group_of(marks_.size(), 0);  // by literal, plus 1
    next_.resize(cubes_.size());
    for (auto i = static_cast<std::uint32_t>(cubes_.size()); i-- > 0;) {
      std::uint64_t cheapest = ~std::uint64_t{0};
      for (const Literal literal : cubes_[i])
        cheapest = std::min(cheapest, std::uint64_t{costs[literal]} << 32 | literal);
      std::uint32_t& number = group_of[static_cast<Literal>(cheapest)];
      if (number == 0) {
        if (groups_.size() * kLeastGuardGain > cubes_.size()) return false;
        groups_.push_back({{cubes_[i].begin(), cubes_[i].end()}, kNone});
        number = static_cast<std::uint32_t>(groups_.size());
      }
      join(groups_[number - 1], i);
      pacer_.step(cubes_.width(i));
    }
    return true;
  }

  [[nodiscard]] Subformula guards() const {
    Subformula guards;
    for (const GuardGroup& group : groups_) guards.add(group.guard);
    return guards;
  }

  /// The sum of P(g) P(not F').
  Wide shortfall() {
    std::fill(marks_.begin(), marks_.end(), 0);
    Wide sum;
    std::uint32_t mark = 0;  // for a group's guard, and the next for its chosen cubes
    for (const GuardGroup& group : groups_) {
      mark += 2;
      Wide guard(1);
      for (const Literal literal : group.guard) {
        marks_[variable_of(literal)] = mark;
        guard = guard * formula_.probability(literal);
      }
      sum = sum + guard * failure(group, mark);
    }
    return sum;
  }

 private:
  static constexpr std::uint32_t kNone = ~std::uint32_t{0};
  struct GuardGroup {
    std::vector<Literal> guard;
    std::uint32_t first;  // of its cubes
  };

  /// As in greedy set cover, a literal's probability over the number of its cubes: a double's top bits, which
  /// rise with it.
  core::Buffer<std::uint32_t> literal_costs() {
    core::Buffer<std::uint32_t> costs(marks_.size(), 0);
    for (std::size_t i = 0; i < cubes_.size(); ++i) {
      for (const Literal literal : cubes_[i]) ++costs[literal];
      pacer_.step(cubes_.width(i));
    }
    for (Literal literal = 0; literal < costs.size(); ++literal) {
      const double cost = costs[literal] > 1 ? formula_.probability(literal).to_double() / costs[literal] : 1;
      costs[literal] = static_cast<std::uint32_t>(std::bit_cast<std::uint64_t>(cost) >> 32);
      pacer_.step();
    }
    return costs;
  }

  void join(GuardGroup& group, std::uint32_t cube) {
    next_[cube] = std::exchange(group.first, cube);
    if (group.guard.size() == 1) return;
    for (const Literal literal : cubes_[cube]) marks_[literal] = cube + 1;
    std::erase_if(group.guard, [&](Literal literal) { return marks_[literal] != cube + 1; });
  }

  /// P(not F'), for a greedy choice of cubes. The guard's variables have `mark`.
  Wide failure(const GuardGroup& group, std::uint32_t mark) {
    const Wide negligible(1, -64);
    Wide fails(1);
    for (std::uint32_t i = group.first; i != kNone && fails > negligible; i = next_[i]) {
      const Cube cube = cubes_[i];
      pacer_.step(cube.size());
      const auto is_taken = [&](Literal literal) { return marks_[variable_of(literal)] == mark + 1; };
      if (std::any_of(cube.begin(), cube.end(), is_taken)) continue;
      Wide holds(1);
      for (const Literal literal : cube) {
        if (marks_[variable_of(literal)] == mark) continue;
        marks_[variable_of(literal)] = mark + 1;
        holds = holds * formula_.probability(literal);
      }
      fails = fails * (Wide(1) - holds);
    }
    return fails;
  }

  const Dnf& formula_;
  const CubeList& cubes_;
  core::Pacer pacer_;
  core::Buffer<std::uint32_t> marks_;  // by literal while the groups form, and then by variable
  core::Buffer<std::uint32_t> next_;   // the next cube of each cube's group
  std::vector<GuardGroup> groups_;
};

class GuardBounds final : public Engine {
 public:
  explicit GuardBounds(const Task& task) : task_(task) {}

  [[nodiscard]] std::string_view name() const override { return "the bound by guards"; }

  Forecast forecast() override {
    if (tried_ || !overlaps(task_.cube_weights, task_.bounds)) return {};
    return {.step = cost::kGuardItem * task_.formula.size(), .priority = Priority::medium};
  }

  double advance(const Turn& turn) override {
    tried_ = true;
    const Dnf& formula = task_.formula;
    const double bytes =
        36.0 * formula.variables() + 4 * formula.size() + 16 * static_cast<double>(formula.cubes().size());
    task_.limits.require_memory(bytes, name());
    GuardGroups groups(formula, task_.context.watch());
    if (!groups.form()) return turn.budget;
    const Distribution distribution = formula.without_fractions();
    Search search(distribution, task_.context.watch());
    search.start(groups.guards());
    if (const std::optional<Probability> any = search.run(turn.budget, task_.limits.memory - bytes)) {
      // Each P(not F') is rounded relative to 1, so the error is relative to the sum of under 2^28 guards.
      const Wide error = any->value.shifted(-40);
      task_.bounds.prove({any->value - groups.shortfall() - error, any->value + error});
    }
    return turn.budget + search.work();
  }

 private:
  Task task_;
  bool tried_ = false;
};

}  // namespace

bool overlaps(const CubeWeights& cube_weights, const Bounds& bounds) {
  return bounds.guess && *bounds.guess * kLeastGuardGain < cube_weights.overall(cube_weights.total());
}

std::unique_ptr<Engine> make_guard_bounds(const Task& task) { return std::make_unique<GuardBounds>(task); }

}  // namespace dnfcount::dnf
