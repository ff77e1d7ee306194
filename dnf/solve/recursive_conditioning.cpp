// Recursive conditioning (Darwiche, 2001), as the first step of a small count. Inputs of a gate that share no
// variable are independent, so their probabilities combine at once. Those that do share some are conditioned
// on one of them, P(F) = p P(F given x) + (1 - p) P(F given not x), until they fall apart.
//
// Only a variable that is used more than once can tie inputs together. The others are multiplied out on the
// way in, and a gate that has no other becomes a variable itself. The shared variables that remain are the
// bits of one word, so a step is a few operations on masks, and no formula is ever copied. There is no cache
// either. What needs one, or more bits, is left to the decomposition and the engines.
//
// Each probability is kept beside its complement, and both are sums of products, so nothing cancels.

#include "dnf/solve/recursive_conditioning.hpp"

#include <boost/container/small_vector.hpp>
#include <boost/container/static_vector.hpp>

#include "core/double_double.hpp"

namespace dnfcount::dnf {
namespace {

using core::DoubleDouble;

template <class T, std::size_t kUsual>
using Few = boost::container::small_vector<T, kUsual>;

/// The most variables that an instance may have, and the most literals and cubes, or inputs of gates.
constexpr std::size_t kMostConditionedItems = 2048;

/// The probabilities that an event holds, and that it fails.
struct Chances {
  DoubleDouble holds = {1, 0};
  DoubleDouble fails = {0, 0};

  [[nodiscard]] Chances negated_if(bool condition) const { return condition ? Chances{fails, holds} : *this; }
  [[nodiscard]] bool never_fails() const { return fails.high == 0; }

  /// Makes this the "and" of itself and an independent event.
  void join(const Chances& other) {
    *this = never_fails() ? other : Chances{holds * other.holds, fails + holds * other.fails};
  }
  /// This is the case where an event with these `weights` holds, and `other` that where it fails.
  void mix(const Chances& weights, const Chances& other) {
    holds = weights.holds * holds + (other.never_fails() ? weights.fails : weights.fails * other.holds);
    fails = other.never_fails() ? weights.holds * fails : weights.holds * fails + weights.fails * other.fails;
  }
  [[nodiscard]] bool is_decided() const { return holds.high == 0; }
  /// The same of no events.
  [[nodiscard]] static Chances blank() { return {}; }
};

/// The distribution of the number of failures among some events. For a limit of 1, Chances does the same.
class FailureCounts {
 public:
  /// All numbers from `limit` on count as that.
  explicit FailureCounts(std::size_t limit) : limit_(limit), of_count_(1, {1, 0}) {}

  void join(const Chances& event) { convolve(std::array{event.holds, event.fails}); }
  void join(const FailureCounts& other) { convolve(other.of_count_); }
  void mix(const Chances& weights, const FailureCounts& other) {
    extend_to(other.size());
    for (std::size_t i = 0; i < size(); ++i) {
      of_count_[i] = weights.holds * of_count_[i];
      if (i < other.size()) of_count_[i] = of_count_[i] + weights.fails * other.of_count_[i];
    }
  }
  [[nodiscard]] static bool is_decided() { return false; }
  [[nodiscard]] FailureCounts blank() const { return FailureCounts(limit_); }
  [[nodiscard]] std::size_t size() const { return of_count_.size(); }

  /// Of the event that there are fewer than the limit.
  [[nodiscard]] Chances below_limit() const {
    Chances chances{{0, 0}, size() > limit_ ? of_count_[limit_] : DoubleDouble{0, 0}};
    for (std::size_t i = 0; i < std::min(size(), limit_); ++i) chances.holds = chances.holds + of_count_[i];
    return chances;
  }

 private:
  void extend_to(std::size_t wanted) {
    while (size() < wanted) of_count_.push_back({0, 0});
  }

  // It works in place from the top down, since each entry only adds to itself and to higher ones.
  void convolve(std::span<const DoubleDouble> other) {
    const std::size_t before = size();
    extend_to(std::min(before + other.size() - 1, limit_ + 1));
    for (std::size_t i = std::min(before, limit_); i-- > 0;) {
      const DoubleDouble own = std::exchange(of_count_[i], {0, 0});
      for (std::size_t k = 0; own.high != 0 && k < other.size(); ++k) {
        DoubleDouble& sum = of_count_[std::min(i + k, limit_)];
        if (other[k].high != 0) sum = sum + own * other[k];
      }
    }
  }

  std::size_t limit_;
  core::Buffer<DoubleDouble> of_count_;
};

class RecursiveConditioning {
 public:
  explicit RecursiveConditioning(const Instance& instance)
      : instance_(instance), nodes_(instance.variables) {}

  std::optional<core::Wide> run(Literal output) {
    const bool of_cubes = variable_of(output) == variable_of(Instance::kAnyCube);
    const Cube roots = of_cubes ? Cube(instance_.cubes.literals) : Cube(&output, 1);
    count_uses(roots);
    if (gave_up()) return std::nullopt;
    for (std::size_t place = 0; place < instance_.gates.size(); ++place) add_gate(place);
    const std::uint32_t root = of_cubes ? add_cubes() ^ output % 2 : add_conjunction(roots, false, false);
    const DoubleDouble value = evaluate(root, {}).holds;
    // Every value is a sum of products with at most one factor for each variable. So either none of them can
    // have underflowed, or the result is so large that this did not matter.
    if (gave_up() || (least_exponent_ < kLeastExponent && value.high < std::ldexp(1, kLeastExponent)))
      return std::nullopt;
    return std::min(core::Wide::from_sum(value.high, value.low), core::Wide(1));
  }

 private:
  /// A set of shared variables.
  using Mask = std::uint64_t;

  static constexpr int kLeastExponent = -900;
  static constexpr std::uint32_t kMostHeight = 32;
  /// The work allowed, in visits of an input, which take some tens of nanoseconds each. Within it, this is
  /// quicker than the engines' first turns.
  static constexpr std::int64_t kFreeVisits = 1000;
  static constexpr std::int64_t kVisitsPerInput = 128;
  static constexpr std::int64_t kMostVisits = 16000;
  static constexpr std::uint32_t kNoGate = ~std::uint32_t{0};

  /// A variable of the instance, which may be one of its gates.
  struct Node {
    std::uint32_t gate = kNoGate;  ///< twice a place in gates_, plus 1 for its negation
    std::uint16_t uses = 0;        ///< by the gates that the output depends on
    bool has_many_paths = false;   ///< from the output
    std::uint8_t bit = 0;          ///< its place in a Mask plus 1, once it has one
  };

  /// It holds if `own` does, if the shared variables are as required, and if fewer than `limit` of its inputs
  /// fail. Those are other gates. Only an "and", whose limit is 1, has the first two parts.
  struct Gate {
    Chances own = {};
    Mask required_true = 0;
    Mask required_false = 0;
    Mask support = 0;  ///< the shared variables that it depends on
    std::uint32_t first_input = 0;
    std::uint32_t inputs = 0;
    std::uint32_t limit = 1;
    std::uint32_t height = 0;
  };

  struct Assignment {
    Mask set_true = 0;
    Mask set_false = 0;

    [[nodiscard]] Mask variables() const { return set_true | set_false; }
    [[nodiscard]] Assignment with(const Assignment& more) const {
      return {set_true | more.set_true, set_false | more.set_false};
    }
  };

  /// An input that is still to be joined to the others.
  struct OpenInput {
    Mask support;  ///< without the variables that have been set
    std::uint32_t gate;
  };

  [[nodiscard]] bool gave_up() const { return visits_left_ < 0; }
  void give_up() { visits_left_ = std::numeric_limits<std::int32_t>::min(); }

  void count_uses(Cube roots) {
    const auto use = [&](Cube literals, bool by_many_paths) {
      for (const Literal literal : literals) {
        Node& node = nodes_[variable_of(literal)];
        node.has_many_paths = ++node.uses > 1 || by_many_paths;
      }
      inputs_seen_ += literals.size();
    };
    use(roots, false);
    for (std::size_t place = instance_.gates.size(); place-- > 0;) {
      const GateList::Gate gate = instance_.gates[place];
      if (nodes_[gate.variable].uses == 0) continue;
      if (inputs_seen_ + gate.inputs.size() > kMostConditionedItems) return give_up();
      use(gate.inputs, nodes_[gate.variable].has_many_paths);
    }
    visits_left_ += std::min(kVisitsPerInput * static_cast<std::int64_t>(inputs_seen_), kMostVisits);
  }

  /// Of a free variable, or of a gate without shared variables.
  Chances chances_of(Variable variable) {
    const std::uint32_t gate = nodes_[variable].gate;
    if (gate != kNoGate) return gates_[gate / 2].own.negated_if(gate % 2 == 1);
    if (instance_.gates.has(variable)) give_up();  // it is used before its place, perhaps in a loop
    const auto narrowed = [&](const core::Wide& wide) {
      least_exponent_ += wide.exponent();
      if (wide.exponent() < kLeastExponent) give_up();
      const double scale = std::bit_cast<double>(static_cast<std::uint64_t>(wide.exponent() + 1023) << 52);
      return gave_up() ? DoubleDouble{0, 0}
                       : DoubleDouble{wide.mantissa() * scale, wide.mantissa_rest() * scale};
    };
    if (const Weights::Pair* pair = instance_.weights.stored_probabilities(variable))
      return {narrowed((*pair)[0]), narrowed((*pair)[1])};
    const Weights::Pair pair = instance_.weights.probabilities(variable);
    return {narrowed(pair[0]), narrowed(pair[1])};
  }

  /// Makes a new shared variable, and returns its place in a Mask.
  std::uint8_t share(const Chances& chances) {
    if (shared_.size() == shared_.capacity()) {
      give_up();
    } else {
      shared_.push_back(chances);
    }
    return static_cast<std::uint8_t>(shared_.size() - 1);
  }

  [[nodiscard]] bool is_open_gate(const Node& node) const {
    return node.gate != kNoGate && gates_[node.gate / 2].support != 0;
  }

  void add_input(Gate& gate, std::uint32_t input) {
    inputs_.push_back(input);
    ++gate.inputs;
    gate.support |= gates_[input / 2].support;
    gate.height = std::max(gate.height, gates_[input / 2].height + 1);
    if (gate.height > kMostHeight) give_up();
  }

  /// Ends the last gate, whose inputs are the last of inputs_, and returns its literal.
  std::uint32_t end_gate() {
    Gate& gate = gates_.back();
    gate.first_input = static_cast<std::uint32_t>(inputs_.size()) - gate.inputs;
    if (gate.support == 0 && gate.inputs > 0) gate = {evaluate_inputs(gate, {})};
    return 2 * static_cast<std::uint32_t>(gates_.size() - 1);
  }

  /// The "and" of the literals, or of their negations. If several paths lead to a gate with shared variables,
  /// its other variables are shared too, between those paths. Together they become one.
  std::uint32_t add_conjunction(Cube literals, bool negated, bool has_many_paths) {
    Gate& gate = gates_.emplace_back();
    for (const Literal literal : literals) {
      Node& node = nodes_[variable_of(literal)];
      const bool negative = is_negated(literal) != negated;
      if (is_open_gate(node)) {
        add_input(gate, node.gate ^ (negative ? 1 : 0));
      } else if (node.uses == 1) {
        gate.own.join(chances_of(variable_of(literal)).negated_if(negative));
      } else {
        if (node.bit == 0) node.bit = 1 + share(chances_of(variable_of(literal)));
        (negative ? gate.required_false : gate.required_true) |= Mask{1} << (node.bit - 1);
      }
    }
    gate.support |= gate.required_true | gate.required_false;
    if (has_many_paths && gate.support != 0) share_own(gate);
    return end_gate();
  }

  void share_own(Gate& gate) {
    if (gate.own.never_fails()) return;
    const Mask bit = Mask{1} << share(std::exchange(gate.own, {}));
    gate.required_true |= bit;
    gate.support |= bit;
  }

  // At least k of n hold if fewer than n - k + 1 fail, and unless fewer than k of their negations fail. The
  // lower limit is less work.
  void add_gate(std::size_t place) {
    const auto [variable, least, literals, line] = instance_.gates[place];
    Node& node = nodes_[variable];
    if (node.uses == 0 || instance_.gates.find(variable) != place) return;
    if (least == 0 || least > literals.size()) {
      node.gate = add_conjunction({}, false, false) ^ (least == 0 ? 0 : 1);
      return;
    }
    const auto failures = static_cast<std::uint32_t>(literals.size() - least + 1);
    const bool negated = least < failures;
    const std::uint32_t limit = std::min(least, failures);
    node.gate = limit == 1 ? add_conjunction(literals, negated, node.has_many_paths)
                           : add_threshold(literals, negated, limit, node.has_many_paths);
    node.gate ^= negated ? 1 : 0;
  }

  std::uint32_t add_threshold(Cube literals, bool negated, std::uint32_t limit, bool has_many_paths) {
    Gate gate{.limit = limit};
    const std::size_t first_added = gates_.size();
    for (const Literal& literal : literals) {
      const Node& node = nodes_[variable_of(literal)];
      add_input(gate, is_open_gate(node) ? node.gate ^ (is_negated(literal) != negated ? 1 : 0)
                                         : add_conjunction({&literal, 1}, negated, false));
    }
    for (std::size_t i = first_added; has_many_paths && gate.support != 0 && i < gates_.size(); ++i) {
      share_own(gates_[i]);
      gate.support |= gates_[i].support;
    }
    gates_.push_back(gate);
    return end_gate();
  }

  std::uint32_t add_cubes() {
    const CubeList& cubes = instance_.cubes;
    const auto first = static_cast<std::uint32_t>(gates_.size());
    for (std::size_t i = 0; i < cubes.size(); ++i) add_conjunction(cubes[i], false, false);
    if (cubes.size() == 1) return 2 * first;
    Gate& none = gates_.emplace_back();
    for (std::uint32_t i = 0; i < cubes.size(); ++i) add_input(none, 2 * (first + i) + 1);
    return end_gate() + 1;
  }

  static bool is_ruled_out(const Gate& gate, const Assignment& assignment) {
    return ((gate.required_true & (assignment.set_false | gate.required_false)) |
            (gate.required_false & assignment.set_true)) != 0;
  }

  /// Joins to `all` the values of `required` that the assignment leaves open.
  void join_unset(Chances& all, const Assignment& required, const Assignment& assignment) const {
    for (Mask unset = required.variables() & ~assignment.variables(); unset != 0; unset &= unset - 1)
      all.join(shared_[std::countr_zero(unset)].negated_if((unset & -unset & required.set_false) != 0));
  }

  /// The values without which none of the inputs fails. In cubes, these are the common literals.
  [[nodiscard]] Assignment needed_to_fail(std::span<const OpenInput> inputs) const {
    Assignment common{~Mask{0}, ~Mask{0}};
    for (const OpenInput& input : inputs) {
      if (input.gate % 2 == 0) return {};
      common.set_true &= gates_[input.gate / 2].required_true & input.support;
      common.set_false &= gates_[input.gate / 2].required_false & input.support;
    }
    return common;
  }

  /// The variable that most of the inputs have. The counts are bit-sliced.
  static Mask most_shared(std::span<const OpenInput> inputs) {
    std::array<Mask, std::bit_width(kMostConditionedItems)> digits{};
    for (const OpenInput& input : inputs) {
      Mask carry = input.support;
      for (std::size_t i = 0; carry != 0; ++i) carry &= std::exchange(digits[i], digits[i] ^ carry);
    }
    Mask best = ~Mask{0};
    for (std::size_t i = std::bit_width(inputs.size()); i-- > 0;) {
      if ((best & digits[i]) != 0) best &= digits[i];
    }
    return best & -best;
  }

  /// Moves the open inputs that are connected to the one at `first` up behind it, and returns their end.
  std::size_t gather_component(std::size_t first) {
    Mask reached = open_[first].support;
    std::size_t end = first + 1;
    for (Mask before = 0; std::exchange(before, reached) != reached;) {
      for (std::size_t i = end; i < open_.size(); ++i) {
        if ((open_[i].support & reached) == 0) continue;
        reached |= open_[i].support;
        std::swap(open_[i], open_[end++]);
      }
    }
    return end;
  }

  // NOLINTBEGIN(misc-no-recursion): each level sets one of 64 variables, or descends one of kMostHeight gates

  // The gate's inputs only matter where its variables are as required, so they are evaluated given that.
  Chances evaluate(std::uint32_t literal, const Assignment& assignment) {
    const Gate& gate = gates_[literal / 2];
    if (gave_up() || is_ruled_out(gate, assignment)) return Chances().negated_if(literal % 2 == 0);
    Chances all = gate.own;
    join_unset(all, {gate.required_true, gate.required_false}, assignment);
    if (gate.inputs > 0) {
      all.join(evaluate_inputs(gate, assignment.with({gate.required_true, gate.required_false})));
    }
    return all.negated_if(literal % 2 == 1);
  }

  Chances evaluate_inputs(const Gate& gate, const Assignment& assignment) {
    const std::size_t first = open_.size();
    open_.resize(first + gate.inputs, boost::container::default_init);
    for (std::size_t i = 0; i < gate.inputs; ++i) {
      const std::uint32_t input = inputs_[gate.first_input + i];
      open_[first + i] = {gates_[input / 2].support, input};
    }
    const Chances chances =
        gate.limit == 1 ? joined(Chances(), first, open_.size(), assignment)
                        : joined(FailureCounts(gate.limit), first, open_.size(), assignment).below_limit();
    open_.resize(first, boost::container::default_init);
    return chances;
  }

  /// Joins to `count` the open inputs from `begin` to `end`, given the assignment.
  template <class Count>
  Count joined(Count count, std::size_t begin, std::size_t end, const Assignment& assignment) {
    const std::size_t first = open_.size();
    const Mask unset = ~assignment.variables();
    Mask once = 0;
    Mask twice = 0;
    visits_left_ -= static_cast<std::int64_t>(end - begin);
    for (std::size_t i = begin; i < end; ++i) {
      const OpenInput input{open_[i].support & unset, open_[i].gate};
      if (is_ruled_out(gates_[input.gate / 2], assignment)) {
        if (input.gate % 2 == 0) count.join(Chances().negated_if(true));
        continue;
      }
      twice |= once & input.support;
      once |= input.support;
      open_.push_back(input);
    }
    for (std::size_t next = first; next < open_.size() && !count.is_decided() && !gave_up();) {
      if constexpr (std::is_same_v<Count, FailureCounts>)
        visits_left_ -= static_cast<std::int64_t>(count.size() / 4);
      if ((open_[next].support & twice) == 0) {
        count.join(evaluate(open_[next++].gate, assignment));
      } else {
        const std::size_t component = std::exchange(next, gather_component(next));
        count.join(conditioned(count.blank(), component, next, assignment));
      }
    }
    open_.resize(first, boost::container::default_init);
    return count;
  }

  template <class Count>
  Count conditioned(const Count& blank, std::size_t begin, std::size_t end, const Assignment& assignment) {
    const std::span<const OpenInput> inputs(&open_[begin], end - begin);
    if (const Assignment needed = needed_to_fail(inputs); needed.variables() != 0) {
      Chances weights;
      join_unset(weights, needed, assignment);
      Count count = joined(blank, begin, end, assignment.with(needed));
      count.mix(weights, blank);
      return count;
    }
    const Mask variable = most_shared(inputs);
    Count count = joined(blank, begin, end, assignment.with({variable, 0}));
    count.mix(shared_[std::countr_zero(variable)], joined(blank, begin, end, assignment.with({0, variable})));
    return count;
  }
  // NOLINTEND(misc-no-recursion)

  const Instance& instance_;
  Few<Node, 64> nodes_;
  Few<Gate, 24> gates_;
  Few<std::uint32_t, 64> inputs_;  // of the gates, as their literals
  boost::container::static_vector<Chances, std::numeric_limits<Mask>::digits> shared_;  // by place in a Mask
  Few<OpenInput, 64> open_;  // a stack, with a stretch for each level of the recursion
  std::size_t inputs_seen_ = 0;
  std::int64_t visits_left_ = kFreeVisits;
  std::int64_t least_exponent_ = 0;  // of a product of probabilities of different variables
};

}  // namespace

// A count without weights needs all its digits.
std::optional<core::Wide> solve_by_conditioning(const Instance& instance, Literal output) {
  const std::size_t items = instance.cubes.literals.size() + instance.cubes.size();
  if (std::max<std::size_t>(items, instance.variables) > kMostConditionedItems || instance.weights.empty() ||
      instance.shown)
    return std::nullopt;
  return RecursiveConditioning(instance).run(output);
}

}  // namespace dnfcount::dnf
