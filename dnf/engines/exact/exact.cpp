#include "dnf/engines/exact/exact.hpp"

#include <array>
#include <cmath>

#include <numbers>
#include <unordered_map>

#include "dnf/engines/exact/splitter.hpp"

namespace dnfcount::dnf {
namespace {

using core::Dyadic;
using core::Wide;

/// Past this, a test of every pair of cubes costs more than the branches that it saves.
constexpr std::size_t kMostCubesForSubsumption = 512;

double words_of(const Wide& /*number*/) { return 1; }
double words_of(const Dyadic& number) { return 8 + static_cast<double>(number.words()); }

/// A depth-first search with a stack of its own, since a formula may nest as deeply as it is long.
template <class Number>
class Search {
 public:
  Search(const FlatFormula& formula, double budget, const Allowance& allowance, core::Watch& watch)
      : formula_(formula),
        budget_(budget),
        allowance_(allowance),
        watch_(watch),
        pacer_(watch),
        splitter_(formula.variables(), watch) {}

  std::optional<Number> solve(Subformula whole) {
    push(Join::all, {}, 1);
    add_part(std::move(whole));
    for (;;) {
      if (budget_ < 0 || !fits_memory()) return std::nullopt;
      Frame& frame = stack_.back();
      if (!frame.parts.empty()) {
        Subformula part = std::move(frame.parts.back());
        frame.parts.pop_back();
        stack_bytes_ -= bytes_of(part);
        open(std::move(part), frame.share);
        continue;
      }
      Number value = close();
      if (stack_.empty()) return value;
      values_.push_back(std::move(value));
    }
  }

 private:
  enum class Join { all, any, branch };
  struct Frame {
    Join join;
    Splitter::Parts parts;    // still to be solved, the last first
    std::size_t first_value;  // of those solved, in values_
    double share;             // of the whole search, for each part
    Variable variable = 0;
    Subformula key = {};
  };
  struct Hash {
    std::size_t operator()(const Subformula& formula) const { return formula.hash(); }
  };

  static double bytes_of(const Subformula& formula) {
    return 128 + static_cast<double>(formula.size() * sizeof(Literal));
  }

  void spend(double work) {
    budget_ -= work;
    pacer_.step(static_cast<std::size_t>(work));
  }

  bool fits_memory() {
    // Freeing a larger cache would hold up a stop.
    constexpr std::size_t kMostEntries = 1 << 19;
    if (stack_bytes_ + cache_bytes_ > allowance_.memory || cache_.size() > kMostEntries) {
      cache_.clear();
      cache_bytes_ = 0;
    }
    if (std::isinf(budget_)) allowance_.require_memory(stack_bytes_, "the exact search");
    return stack_bytes_ <= allowance_.memory;
  }

  void push(Join join, Splitter::Parts parts, double share) {
    for (const Subformula& part : parts) stack_bytes_ += bytes_of(part);
    spend(40.0 * static_cast<double>(parts.size()));
    const double each = share / static_cast<double>(std::max<std::size_t>(parts.size(), 1));
    stack_.push_back({join, std::move(parts), values_.size(), each});
  }

  void add_part(Subformula part) {
    stack_bytes_ += bytes_of(part);
    stack_.back().parts.push_back(std::move(part));
  }

  void settle(Number value, double share) {
    values_.push_back(std::move(value));
    watch_.set_progress(progress_ += share);
  }

  /// Gives `part` its value, or a frame that will.
  void open(Subformula&& part, double share) {
    const auto size = static_cast<double>(part.size());
    if (part.cubes() == 0 || part.has_empty_cube()) {
      return settle(Number(part.has_empty_cube() ? 1 : 0), share);
    }
    if (part.cubes() == 1) return settle(probability(part.front()), share);
    const auto split = [&](Join join, Splitter::Parts parts, double work) {
      spend(parts.empty() ? work * size : (work + 3) * size);
      if (parts.empty()) return false;
      push(join, std::move(parts), share);
      return true;
    };
    if (split(Join::all, splitter_.common_literals(part), 1)) return;
    if (split(Join::any, splitter_.unit_cubes(part), 1)) return;
    if (split(Join::any, splitter_.components(part), 5)) return;

    // What follows costs many passes and seldom ends soon, so a budget that cannot pay for a few rounds is
    // given up now.
    const double sorting = 4 + 2 * std::log2(static_cast<double>(part.cubes()));
    if (budget_ < 16 * sorting * size) return spend(budget_ + 1);
    const std::size_t cubes = part.cubes();
    part.sort(pacer_);
    if (cubes <= kMostCubesForSubsumption) part.remove_subsumed();
    spend(sorting * size + static_cast<double>(std::min(cubes, kMostCubesForSubsumption) * cubes) / 4);
    if (part.cubes() < cubes) {
      push(Join::all, {}, share);
      return add_part(std::move(part));
    }
    if (const auto known = cache_.find(part); known != cache_.end()) return settle(known->second, share);
    if (!split(Join::all, splitter_.factors(part), 4)) branch(std::move(part), share);
  }

  void branch(Subformula&& part, double share) {
    const Variable variable = splitter_.branch_variable(part);
    Splitter::Parts parts;
    for (const bool negated : {true, false}) {
      parts.push_back(splitter_.given(part, make_literal(variable, negated)));
    }
    spend(200 + 10 * static_cast<double>(part.size()));
    push(Join::branch, std::move(parts), share);
    stack_bytes_ += bytes_of(part);
    stack_.back().variable = variable;
    stack_.back().key = std::move(part);
  }

  /// Joins the values of the top frame, and removes it.
  Number close() {
    Frame& frame = stack_.back();
    const std::span<Number> values(&values_[frame.first_value], values_.size() - frame.first_value);
    if (frame.join == Join::branch) {
      const std::array<Literal, 2> literals = {make_literal(frame.variable),
                                               make_literal(frame.variable, true)};
      values[0] =
          times(values[0], probability({&literals[0], 1})) + times(values[1], probability({&literals[1], 1}));
      stack_bytes_ -= bytes_of(frame.key);
      cache_bytes_ += bytes_of(frame.key) + 8 * words_of(values[0]);
      cache_.emplace(std::move(frame.key), values[0]);
    } else {
      // In a balanced tree, which keeps long integers short. 1 - (1 - a)(1 - b) would lose rare events.
      for (std::size_t step = 1; step < values.size(); step *= 2) {
        for (std::size_t i = 0; i + step < values.size(); i += 2 * step) {
          const Number& a = values[i];
          values[i] = frame.join == Join::all ? times(a, values[i + step])
                                              : a + times(Number(1) - a, values[i + step]);
        }
      }
    }
    Number value = std::move(values[0]);
    values_.resize(frame.first_value);
    stack_.pop_back();
    return value;
  }

  Number times(const Number& a, const Number& b) {
    spend(20 + words_of(a) * words_of(b));
    return a * b;
  }

  Number probability(Cube cube) {
    spend(5 * static_cast<double>(cube.size()));
    if constexpr (std::is_same_v<Number, Dyadic>) {
      return Dyadic(1, -static_cast<std::int64_t>(cube.size()));
    } else {
      return formula_.probability(cube);
    }
  }

  const FlatFormula& formula_;
  double budget_;
  const Allowance& allowance_;
  core::Watch& watch_;
  core::Pacer pacer_;
  Splitter splitter_;
  std::vector<Frame> stack_;
  std::vector<Number> values_;
  std::unordered_map<Subformula, Number, Hash> cache_;
  double stack_bytes_ = 0;
  double cache_bytes_ = 0;
  double progress_ = 0;
};

template <class Number>
std::optional<Estimate> search(const FlatFormula& formula, Subformula whole, double work,
                               const Allowance& allowance, core::Watch& watch) {
  const std::optional<Number> value = Search<Number>(formula, work, allowance, watch).solve(std::move(whole));
  return value ? std::optional(Estimate::exactly(*value)) : std::nullopt;
}

}  // namespace

std::optional<Estimate> count_exactly(const FlatFormula& formula, const ExactBudget& budget,
                                      const Allowance& allowance, core::Watch& watch) {
  const CubeList& cubes = formula.cubes();
  const std::size_t taken = std::min(cubes.size(), budget.cubes);
  Subformula whole;
  whole.reserve(cubes.starts[taken] + taken);
  core::Pacer pacer(watch);
  for (std::size_t i = 0; i < taken; ++i) {
    whole.add(cubes[i]);
    pacer.step(cubes.width(i));
  }
  // The count is at least that of the narrowest cube.
  const double least_bits =
      static_cast<double>(formula.scale().exponent()) - static_cast<double>(formula.narrowest());
  const bool printable = least_bits <= kMaxExactDigits * (std::numbers::ln10 / std::numbers::ln2);
  if (formula.weighted() || !printable || taken < cubes.size()) {
    return search<Wide>(formula, std::move(whole), budget.work, allowance, watch);
  }
  return search<Dyadic>(formula, std::move(whole), budget.work, allowance, watch);
}

}  // namespace dnfcount::dnf
