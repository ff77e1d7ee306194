// The order in which trials scan the cubes, with the cubes grouped under guards. If a group's guard holds in
// no lane of a block, the scan skips all its cubes with one test. Each cube joins the literal that would rule
// out most cubes, and each group is divided again, a few levels deep. The order of the cubes changes the cost
// of a trial, and never its probability of success.

#include "dnf/engines/sampling/scan_plan.hpp"

#include <numeric>

namespace dnfcount::dnf {
namespace {

/// The members from `begin` to `end`, all of whose cubes have the literals of a guard.
struct Group {
  std::size_t guard;
  std::size_t begin;
  std::size_t end;
  double mean_units;
};

struct Grouping {
  core::Buffer<std::uint32_t> members;  ///< positions in the cumulative weights
  std::vector<Group> groups;            ///< heaviest cubes first
  CubeList guards;
  std::vector<bool> shared;  ///< by literal: whether more than two of the cubes have it
};

constexpr unsigned kLevels = 3;
/// A smaller group does not repay the mispredicted branch on its guard.
constexpr std::uint32_t kSmallestGroup = 8;
constexpr Literal kNoLiteral = ~Literal{0};

class Grouper {
 public:
  Grouper(const Dnf& formula, const CumulativeWeights& cumulative, std::size_t heavy, core::Watch& watch)
      : formula_(formula),
        cumulative_(cumulative),
        pacer_(watch),
        counts_(2 * std::size_t{formula.variables()}, 0),
        keys_(heavy),
        sorted_(heavy) {
    result_.members.resize(heavy);
    std::iota(result_.members.begin(), result_.members.end(), 0);
    result_.shared.resize(counts_.size());
  }

  Grouping run() {
    divide(0, result_.members.size(), 0);
    std::stable_sort(result_.groups.begin(), result_.groups.end(),
                     [](const Group& a, const Group& b) { return a.mean_units > b.mean_units; });
    return std::move(result_);
  }

 private:
  [[nodiscard]] Cube cube(std::size_t member) const {
    return formula_.cubes()[cumulative_.cube(result_.members[member])];
  }

  // NOLINTNEXTLINE(misc-no-recursion): kLevels deep
  void divide(std::size_t begin, std::size_t end, unsigned level) {
    const auto size = static_cast<std::uint32_t>(end - begin);
    count_literals(begin, end);
    const std::size_t guard = result_.guards.size();
    double guard_probability = 1;
    for (const Literal literal : cube(begin)) {
      if (counts_[literal] != size) continue;
      result_.guards.literals.push_back(literal);
      guard_probability *= formula_.probability(literal).to_double();
    }
    result_.guards.end_cube();
    // A guard that holds in few blocks has done all that a guard can.
    const bool deeper =
        level < kLevels && guard_probability * core::kLanes > 0.125 && score_literals(size, level == 0);
    if (deeper) choose_keys(begin, end);
    clear_counts();

    std::size_t loose = begin;
    if (deeper) {
      for (const std::size_t next : sort_by_key(begin, end)) {
        divide(std::exchange(loose, next), next, level + 1);
      }
    }
    if (loose == end) return;
    double units = 0;
    for (std::size_t i = loose; i < end; ++i)
      units += static_cast<double>(cumulative_.units(result_.members[i]));
    result_.groups.push_back({guard, loose, end, units / static_cast<double>(end - loose)});
  }

  void count_literals(std::size_t begin, std::size_t end) {
    constexpr std::size_t kAhead = 8;
    for (std::size_t member = begin; member < end; ++member) {
      __builtin_prefetch(cube(std::min(member + kAhead, end - 1)).data());
      const Cube literals = cube(member);
      std::size_t size = seen_.size();
      seen_.resize(size + literals.size());
      for (const Literal literal : literals) {
        seen_[size] = literal;
        size += counts_[literal]++ == 0 ? 1 : 0;
      }
      seen_.resize(size);
      pacer_.step(literals.size());
    }
  }

  void clear_counts() {
    for (const Literal literal : seen_) counts_[literal] = 0;
    seen_.clear();
  }

  /// Turns each count into how many cubes the literal rules out on average, and returns whether any is of
  /// use.
  bool score_literals(std::uint32_t size, bool top) {
    bool useful = false;
    for (const Literal literal : seen_) {
      std::uint32_t& count = counts_[literal];
      if (top) result_.shared[literal] = count > 2;
      const bool splits = count >= kSmallestGroup && count < size;
      count =
          splits
              ? static_cast<std::uint32_t>(2.0 * count * formula_.probability(negation(literal)).to_double())
              : 0;
      useful = useful || count > 0;
      pacer_.step();
    }
    return useful;
  }

  void choose_keys(std::size_t begin, std::size_t end) {
    for (std::size_t member = begin; member < end; ++member) {
      std::uint64_t best = kNoLiteral;
      for (const Literal literal : cube(member)) {
        best = std::max(best, std::uint64_t{counts_[literal]} << 32 | literal);
      }
      keys_[member] = static_cast<Literal>(best);
      pacer_.step(cube(member).size());
    }
  }

  /// Moves the groups that are large enough to the front, keeping each in its order, and returns where they
  /// end.
  std::vector<std::size_t> sort_by_key(std::size_t begin, std::size_t end) {
    const std::span<Literal> keys(&keys_[begin], end - begin);
    for (const Literal key : keys) {
      if (key != kNoLiteral && counts_[key]++ == 0) seen_.push_back(key);
    }
    std::vector<std::size_t> ends;
    std::size_t loose = begin;
    for (const Literal key : seen_) {
      const std::uint32_t size = std::exchange(counts_[key], 0);
      if (size < kSmallestGroup) continue;
      counts_[key] = static_cast<std::uint32_t>(loose + 1);
      ends.push_back(loose += size);
    }
    for (std::size_t i = 0; i < keys.size(); ++i) {
      const bool grouped = keys[i] != kNoLiteral && counts_[keys[i]] != 0;
      sorted_[grouped ? counts_[keys[i]]++ - 1 : loose++] = result_.members[begin + i];
      pacer_.step();
    }
    std::copy_n(&sorted_[begin], keys.size(), &result_.members[begin]);
    clear_counts();
    return ends;
  }

  const Dnf& formula_;
  const CumulativeWeights& cumulative_;
  core::Pacer pacer_;
  core::Buffer<std::uint32_t> counts_;  // by literal; zero except for those in seen_
  core::Buffer<Literal> seen_;
  core::Buffer<Literal> keys_;  // by member
  core::Buffer<std::uint32_t> sorted_;
  Grouping result_;
};

/// The width of the cubes from `first` on if they all have the same, else 0.
std::uint32_t common_width(const CubeList& cubes, std::size_t first) {
  for (std::size_t i = first + 1; i < cubes.size(); ++i) {
    if (cubes.width(i) != cubes.width(first)) return 0;
  }
  return static_cast<std::uint32_t>(cubes.width(first));
}

}  // namespace

GroupingCost::GroupingCost(const Dnf& formula, const CumulativeWeights& cumulative, std::size_t heavy) {
  const double literals = static_cast<double>(heavy) * formula.cubes().mean_width();
  const auto cubes = static_cast<double>(cumulative.size());
  work = cost::kGroupLiteral * literals + cost::kGroupCube * cubes;
  bytes = 4 * literals + 32 * cubes + 16.0 * formula.variables();
}

ScanPlan::ScanPlan(const Dnf& formula, const CumulativeWeights& cumulative) : cumulative_(&cumulative) {
  add_plain_segment(formula.cubes());
}

ScanPlan::ScanPlan(const Dnf& formula, const CumulativeWeights& cumulative, std::size_t heavy,
                   core::Watch& watch)
    : cumulative_(&regrouped_) {
  Grouping grouping = Grouper(formula, cumulative, heavy, watch).run();
  guards_ = std::move(grouping.guards);
  core::Pacer pacer(watch);
  regrouped_.order.reserve(cumulative.size());
  regrouped_.prefix_sums.reserve(cumulative.size() + 1);
  regrouped_.prefix_sums.push_back(0);
  const auto place = [&](std::size_t position) {
    regrouped_.order.push_back(static_cast<std::uint32_t>(cumulative.cube(position)));
    regrouped_.prefix_sums.push_back(regrouped_.prefix_sums.back() + cumulative.units(position));
    pacer.step();
  };

  std::vector<bool> in_guard(2 * std::size_t{formula.variables()});
  remainders_.starts.reserve(heavy + 1);
  for (const Group& group : grouping.groups) {
    const Cube guard = guards_[group.guard];
    for (const Literal literal : guard) in_guard[literal] = true;
    for (std::size_t member = group.begin; member < group.end; ++member) {
      place(grouping.members[member]);
      const Cube cube = formula.cubes()[regrouped_.order.back()];
      const std::size_t begin = remainders_.literals.size();
      remainders_.literals.resize(begin + cube.size());
      Literal* out = &remainders_.literals[begin];
      // A literal of this cube alone comes last, so that it is seldom drawn.
      for (const bool shared : {true, false}) {
        out = std::copy_if(cube.begin(), cube.end(), out,
                           [&](Literal l) { return !in_guard[l] && grouping.shared[l] == shared; });
      }
      remainders_.literals.resize(out - remainders_.literals.data());
      remainders_.end_cube();
      pacer.step(cube.size());
    }
    for (const Literal literal : guard) in_guard[literal] = false;
    segments_.push_back({guard.data(), static_cast<std::uint32_t>(guard.size()),
                         static_cast<std::uint32_t>(remainders_.size()), nullptr, nullptr, nullptr,
                         common_width(remainders_, remainders_.size() - (group.end - group.begin))});
  }
  for (Segment& segment : segments_) {
    segment.literals = remainders_.literals.data();
    segment.starts = remainders_.starts.data();
  }
  for (std::size_t position = heavy; position < cumulative.size(); ++position) place(position);
  add_plain_segment(formula.cubes());
}

void ScanPlan::add_plain_segment(const CubeList& cubes) {
  segments_.push_back({nullptr, 0, static_cast<std::uint32_t>(cumulative_->size()), cubes.literals.data(),
                       cubes.starts.data(), cumulative_->order.empty() ? nullptr : cumulative_->order.data(),
                       cumulative_->order.empty() ? common_width(cubes, 0) : 0});
}

}  // namespace dnfcount::dnf
