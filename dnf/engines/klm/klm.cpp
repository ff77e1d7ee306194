// The self-adjusting coverage algorithm of Karp, Luby and Madras (1989): the scalar baseline. A trial picks a
// cube by its probability and an assignment that satisfies it, and then probes random cubes until one is
// satisfied. If L of the m cubes are, that takes m / L probes on average, and the mean of 1 / L is the
// formula's probability over the sum of its cubes'. The number of probes is fixed in advance, and not that of
// the trials, so the run adjusts itself: where trials are short and say little, there are many.

#include <bit>
#include <cmath>

#include "dnf/engines/costs.hpp"
#include "dnf/engines/task.hpp"

namespace dnfcount::dnf {
namespace {

using core::Random;

/// The published budget is kBudget (1 + gap) m ln(2 / delta) / gap^2 probes, for an error of 1 plus or minus
/// gap.
constexpr double kBudget = 8;

double probes_for(double gap, double cubes, double delta) {
  return std::ceil(kBudget * (1 + gap) * cubes * std::log(2 / delta) / (gap * gap));
}

/// The inverse of probes_for.
double gap_after(double probes, double cubes, double delta) {
  const double c = kBudget * cubes * std::log(2 / delta) / probes;
  return (c + std::sqrt(c * c + 4 * c)) / 2;
}

/// An assignment that is drawn whole, a bit for each variable. Best where trials are long.
class EagerAssignment {
 public:
  explicit EagerAssignment(const Task& task)
      : thresholds_(task.cube_weights.thresholds()),
        variables_(task.formula.variables()),
        bits_(variables_ / 64 + 1, 0) {}

  /// The cost of draw(), in probes.
  [[nodiscard]] double cost() const { return variables_ / (thresholds_ != nullptr ? 8.0 : 256.0); }

  void draw(Cube cube, Random& random) {
    for (std::size_t w = 0; w < bits_.size(); ++w) {
      std::uint64_t word = thresholds_ == nullptr ? random() : 0;
      for (std::size_t v = 64 * w; thresholds_ != nullptr && v < std::min(variables_, 64 * w + 64); ++v) {
        word |= static_cast<std::uint64_t>(random() < thresholds_[v]) << v % 64;
      }
      bits_[w] = word;
    }
    for (const Literal literal : cube) {
      bits_[literal / 128] ^= (~value(literal) & 1) << variable_of(literal) % 64;
    }
  }
  /// The lowest bit says whether the literal holds.
  [[nodiscard]] std::uint64_t value(Literal literal) const {
    return bits_[literal / 128] >> variable_of(literal) % 64 ^ literal;
  }

 private:
  const std::uint64_t* thresholds_;
  std::size_t variables_;
  core::Buffer<std::uint64_t> bits_;
};

/// An assignment that computes a variable from the trial's key when it is looked at. Best where trials are
/// short.
class LazyAssignment {
 public:
  explicit LazyAssignment(const Task& task)
      : thresholds_(task.cube_weights.thresholds()), forced_(task.formula.variables(), 0) {}

  void draw(Cube cube, Random& random) {
    for (const Literal literal : cube_) forced_[variable_of(literal)] = 0;
    for (const Literal literal : cube) forced_[variable_of(literal)] = is_negated(literal) ? 2 : 3;
    cube_ = cube;
    key_ = Random(random());
  }
  [[nodiscard]] std::uint64_t value(Literal literal) const {
    const Variable variable = variable_of(literal);
    const std::uint64_t threshold = thresholds_ != nullptr ? thresholds_[variable] : std::uint64_t{1} << 63;
    const std::uint64_t forced = forced_[variable];
    const auto drawn = static_cast<std::uint64_t>(key_.at(variable) < threshold);
    return ((drawn & ~forced >> 1) | forced) ^ literal;
  }

 private:
  const std::uint64_t* thresholds_;
  core::Buffer<std::uint8_t> forced_;  // 2 plus the value, or 0
  Cube cube_;
  Random key_{0};
};

class Coverage {
 public:
  explicit Coverage(const Task& task)
      : cubes_(task.formula.cubes()),
        select_(task.cube_weights.cumulative()),
        random_(task.random),
        eager_(task),
        lazy_(task),
        prefix_(prefix_for(first_test(task.formula, task.cube_weights.cumulative()))),
        pacer_(task.context.watch()) {
    const std::size_t literals = cubes_.size() * prefix_;
    task.limits.require_memory(
        static_cast<double>(literals * sizeof(Literal)) + 2.0 * task.formula.variables(), "klm");
    prefixes_.resize(literals);
    for (std::size_t i = 0; i < cubes_.size(); ++i) {
      for (std::size_t k = 0; k < prefix_; ++k) {
        prefixes_[i * prefix_ + k] = cubes_[i][std::min(k, cubes_.width(i) - 1)];
      }
      pacer_.step();
    }
  }

  /// Goes on until `end` probes have been made in all.
  void probe_until(std::uint64_t end) {
    while (probes_ < end) {
      const std::uint64_t until = std::min<std::uint64_t>(end, probes_ + (1 << 14));
      if (!in_trial_) {
        // Both assignments have the same distribution, so the choice may follow the trials so far.
        is_eager_ = eager_.cost() * static_cast<double>(trials_ + 1) < static_cast<double>(probes_ + 1);
        const Cube cube = cubes_[select_(random_())];
        is_eager_ ? eager_.draw(cube, random_) : lazy_.draw(cube, random_);
        pacer_.step(cube.size());
      }
      const std::uint64_t before = probes_;
      in_trial_ = !(is_eager_ ? probe(eager_, until) : probe(lazy_, until));
      trials_ += in_trial_ ? 0 : 1;
      pacer_.step(probes_ - before);
    }
  }
  [[nodiscard]] double trials() const { return static_cast<double>(trials_); }

 private:
  /// The first literals of each cube are stored apart and tested without a branch. There are enough of them
  /// that about one cube in sixteen gets past, so the one branch is well predicted.
  static std::size_t prefix_for(std::uint32_t literals_to_empty_block) {
    return std::bit_ceil(std::min<std::size_t>((literals_to_empty_block + 2) / 3, 4));
  }

  /// Returns whether a satisfied cube was found.
  template <class Assignment>
  bool probe(const Assignment& assignment, std::uint64_t until) {
    return prefix_ == 1   ? probe<1>(assignment, until)
           : prefix_ == 2 ? probe<2>(assignment, until)
                          : probe<4>(assignment, until);
  }

  template <std::size_t kPrefix, class Assignment>
  bool probe(const Assignment& assignment, std::uint64_t until) {
    Random random = random_;
    const std::size_t count = cubes_.size();
    bool found = false;
    std::uint64_t probes = probes_;
    for (; !found && probes < until; ++probes) {
      const std::size_t i = random.below(count);
      if (!holds<kPrefix>(assignment, &prefixes_[i * kPrefix])) continue;
      const Cube cube = cubes_[i];
      found = true;
      for (std::size_t k = kPrefix; found && k < cube.size(); k += kPrefix) {
        found = holds<kPrefix>(assignment, &cube[std::min(k, cube.size() - kPrefix)]);
        pacer_.step();
      }
    }
    probes_ = probes;
    random_ = random;
    return found;
  }

  template <std::size_t kCount, class Assignment>
  static bool holds(const Assignment& assignment, const Literal* literals) {
    std::uint64_t all = 1;
    for (std::size_t k = 0; k < kCount; ++k) all &= assignment.value(literals[k]);
    return all != 0;
  }

  const CubeList& cubes_;
  CubeSelector select_;
  Random random_;
  EagerAssignment eager_;
  LazyAssignment lazy_;
  std::size_t prefix_;
  core::Buffer<Literal> prefixes_;
  core::Pacer pacer_;
  bool is_eager_ = false;
  bool in_trial_ = false;
  std::uint64_t probes_ = 0;
  std::uint64_t trials_ = 0;
};

}  // namespace

Estimate count_by_klm(const Task& task) {
  constexpr int kCheckpoints = 256;
  const auto cubes = static_cast<double>(task.formula.cubes().size());
  const double budget = probes_for(task.epsilon / (1 + task.epsilon), cubes, task.delta);
  task.require_time(cost::kKlmProbe * budget);
  task.limits.say("klm: ", core::rounded(budget, 3), " probes");

  Coverage coverage(task);
  core::Wide value;
  // The run up to each checkpoint is a run of the algorithm with a smaller budget. The checkpoints grow by a
  // fifth, so there are fewer than kCheckpoints below 2^63, and they share the anytime delta.
  for (double probes = 0; probes < budget;) {
    probes = std::min({budget, std::ceil(std::max(1.2 * probes, 16 * cubes)), 0x1p63});
    coverage.probe_until(static_cast<std::uint64_t>(probes));
    value = task.cube_weights.total() * (probes / cubes / std::max(coverage.trials(), 1.0));
    const double gap = gap_after(probes, cubes, task.anytime_delta / kCheckpoints);
    if (gap < 1) task.report({value / (1 + gap), value / (1 - gap)});
    task.context.watch().set_progress(probes / budget);
  }
  return {value, core::around(value, task.epsilon)};
}

}  // namespace dnfcount::dnf
