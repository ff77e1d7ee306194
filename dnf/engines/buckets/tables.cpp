// Two tables that are joined have summed out different variables, so their entries are independent. Some cube
// of the two holds if one of the first does, or if none of those does and one of the second does. All of that
// is sums of products, so no digits cancel.

#include "dnf/engines/buckets/tables.hpp"

#include <map>

#include "dnf/engines/buckets/table_kernels.hpp"
#include "dnf/engines/costs.hpp"

namespace dnfcount::dnf {
namespace {

using Table = BucketPlan::Table;

/// Calls `set(index, some, none)` for each entry of a table that is not made from others.
template <class Set>
void write_factor(const BucketPlan& plan, Table table, core::Pacer& pacer, Set set) {
  const std::uint32_t factor = plan[table].factor;
  if (factor == BucketPlan::kNone) return set(0, false, true);
  const Cube literals = plan.factors().literals[factor];
  const bool is_cube = factor < plan.factors().cubes;
  std::array<std::size_t, 2> bits = {};  // of the positive literals, and of the negative ones
  for (const Literal literal : literals.subspan(is_cube ? 0 : 1))
    bits[literal % 2] |= plan.stride(table, variable_of(literal));
  const std::size_t gate = is_cube ? 0 : plan.stride(table, variable_of(literals[0]));
  for (std::size_t index = 0, end = plan.entries(table); index < end; ++index, pacer.step()) {
    const bool all = (index & bits[0]) == bits[0] && (index & bits[1]) == 0;
    set(index, is_cube && all, all == ((index & gate) != 0));
  }
}

/// The products that one entry of a table takes.
double products_for(const BucketPlan& plan, Table table) {
  const double join = plan[table].right == BucketPlan::kNeutral ? 0 : plan.factors().has_gates() ? 3 : 2;
  return plan[table].summed == BucketPlan::kNone ? join : 2 * join + 4;
}

/// The strides start out as 0. All scopes list their variables in one order.
void set_strides(const BucketPlan& plan, Table result, Table table, TableStep::Operand& operand) {
  const std::span<const Variable> scope = plan.scope(result);
  std::size_t bit = 0;
  std::size_t stride = 1;
  for (const Variable variable : plan.scope(table)) {
    if (variable == plan[result].summed) {
      operand.summed_stride = stride;
    } else {
      while (scope[bit] != variable) ++bit;
      operand.strides[bit] = stride;
    }
    stride *= 2;
  }
}

/// Hands out ranges of one block of memory, each in the first gap where it fits, or else at the end.
class FirstFit {
 public:
  std::size_t take(std::size_t size) {
    constexpr int kMostGaps = 64;  // looking at all of them could take quadratic time
    auto gap = gaps_.begin();
    for (int i = 0; i < kMostGaps && gap != gaps_.end(); ++i, ++gap) {
      const auto [begin, end] = *gap;
      if (end - begin < size) continue;
      gaps_.erase(gap);
      if (begin + size < end) gaps_[begin + size] = end;
      return begin;
    }
    size_ = std::max(size_, end_ + size);
    return std::exchange(end_, end_ + size);
  }

  void give_back(std::size_t begin, std::size_t size) {
    std::size_t end = begin + size;
    if (const auto next = gaps_.extract(end)) end = next.mapped();
    if (const auto after = gaps_.lower_bound(begin);
        after != gaps_.begin() && std::prev(after)->second == begin)
      begin = gaps_.extract(std::prev(after)).key();
    if (end == end_) {
      end_ = begin;
    } else {
      gaps_[begin] = end;
    }
  }

  /// What the block needs.
  [[nodiscard]] std::size_t size() const { return size_; }

 private:
  std::map<std::size_t, std::size_t> gaps_;  // their ends, by their beginnings
  std::size_t end_ = 0;                      // of the last range in use
  std::size_t size_ = 0;
};

/// Fresh pages cost more than the arithmetic on them. So the large tables share one block, in which their
/// places are laid out beforehand, and a table overwrites its operand where it can.
class VectorTables final : public Tables {
 public:
  VectorTables(const BucketPlan& plan, const Distribution& distribution, core::Context& context, bool keeps)
      : Tables(plan, keeps),
        distribution_(distribution),
        context_(context),
        pacer_(context.watch()),
        places_(plan.size()),
        small_(plan.size()) {
    lay_out(keeps);
    // The block goes to the account of the first table, which is never freed.
    for (Table table = 0; table < plan.size(); ++table, pacer_.step(4)) {
      const std::size_t doubles =
          (table == 0 ? block_size_ : 0) + (places_[table].start ? 0 : 4 * places_[table].plane);
      expect({cost::kTableStep + work_of(table), static_cast<double>(sizeof(double) * doubles)});
    }
  }

  [[nodiscard]] ProbabilityPair entry(Table table, std::size_t index) const override {
    const Place& place = places_[table];
    const auto part = [&](std::size_t i) { return place.data[i * place.plane + index]; };
    return {core::Wide::from_sum(part(0), part(1)), core::Wide::from_sum(part(2), part(3))};
  }

 private:
  struct Place {
    std::optional<std::size_t> start;  ///< in the block
    std::size_t plane = 0;
    double* data = nullptr;
  };

  void lay_out(bool keeps) {
    constexpr std::size_t kLarge = 1 << 10;
    FirstFit block;
    std::size_t kept = 0;
    for (Table table = 0; table < plan().size(); ++table, pacer_.step(16)) {
      Place& place = places_[table];
      place.plane = plan().entries(table) + TableStep::kPadding;
      const bool is_large = plan().entries(table) >= kLarge;
      if (keeps) {
        if (is_large) place.start = std::exchange(kept, kept + 4 * place.plane);
        continue;
      }
      std::array<Place, 2> freed;
      for (const std::size_t side : {0, 1}) {
        const Table operand = side == 0 ? plan()[table].left : plan()[table].right;
        if (plan()[operand].last_use != table) continue;
        if (is_large && !place.start && can_overwrite(table, operand)) {
          place = places_[operand];
        } else {
          freed[side] = places_[operand];
        }
      }
      if (is_large && !place.start) place.start = block.take(4 * place.plane);
      for (const Place& old : freed) {
        if (old.start) block.give_back(*old.start, 4 * old.plane);
      }
    }
    block_size_ = keeps ? kept : block.size();
  }

  /// Whether each entry of the table is the only one to read the operand's entry of the same index.
  [[nodiscard]] bool can_overwrite(Table table, Table operand) const {
    std::span<const Variable> scope = plan().scope(operand);
    if (!scope.empty() && scope.back() == plan()[table].summed) scope = scope.first(scope.size() - 1);
    return std::ranges::equal(scope, plan().scope(table));
  }

  [[nodiscard]] double work_of(Table table) const {
    return static_cast<double>(plan().entries(table)) *
           (cost::kTableEntry + cost::kTableProduct * products_for(plan(), table));
  }

  /// A gate's definition leaves it one value for each assignment, so both have the weight 1.
  [[nodiscard]] core::DoubleDouble weight(Literal literal) const {
    if (variable_of(literal) >= distribution_.variables()) return {1, 0};
    const core::Wide& value = distribution_.probability(literal);
    const double scale = core::Wide(1, value.exponent()).to_double();
    return {value.mantissa() * scale, value.mantissa_rest() * scale};
  }

  void compute(Table table) override {
    constexpr std::size_t kChunk = 1 << 13;
    const BucketPlan::Step& own = plan()[table];
    if (table == 0) block_ = core::Buffer<double>(block_size_);
    Place& place = places_[table];
    const std::size_t size = place.plane;
    if (!place.start) small_[table] = core::Buffer<double>(4 * size);
    double* data = place.data = place.start ? block_.data() + *place.start : small_[table].data();
    if (own.left == BucketPlan::kNeutral) {
      return write_factor(plan(), table, pacer_, [&](std::size_t index, bool some, bool none) {
        data[index] = some ? 1 : 0;
        data[2 * size + index] = none ? 1 : 0;
        data[size + index] = data[3 * size + index] = 0;
      });
    }
    TableStep step{};
    step.left.data = places_[own.left].data;
    step.left.plane = places_[own.left].plane;
    set_strides(plan(), table, own.left, step.left);
    step.right.data = own.right == BucketPlan::kNeutral ? nullptr : places_[own.right].data;
    step.right.plane = places_[own.right].plane;
    set_strides(plan(), table, own.right, step.right);
    step.result = data;
    step.plane = size;
    step.sums = own.summed != BucketPlan::kNone;
    step.has_gates = plan().factors().has_gates();
    for (const std::size_t side : {0, 1})
      step.weights[side] = step.sums ? weight(make_literal(own.summed, side == 1)) : core::DoubleDouble{};

    const auto combine = core::kernels<TableKernels>(context_.isa()).combine;
    const std::size_t entries = plan().entries(table);
    pacer_.step(64 + entries);
    if (entries <= kChunk) return combine(step, 0, entries);
    context_.parallel(entries / kChunk, context_.workers_for(work_of(table)),
                      [&](std::size_t i, unsigned) { combine(step, i * kChunk, (i + 1) * kChunk); });
  }

  void release(Table table) override { small_[table] = {}; }

  const Distribution& distribution_;
  core::Context& context_;
  core::Pacer pacer_;
  std::vector<Place> places_;
  std::vector<core::Buffer<double>> small_;
  core::Buffer<double> block_;
  std::size_t block_size_ = 0;
};

/// `Real` is Wide or Dyadic.
template <class Real>
class ScalarTables final : public Tables {
 public:
  ScalarTables(const BucketPlan& plan, const Distribution& distribution, core::Watch& watch, bool keeps)
      : Tables(plan, keeps), distribution_(distribution), pacer_(watch), tables_(plan.size()) {
    // A table's fractions are no longer than those of all the variables that it has summed out, together.
    std::vector<double> words(plan.size());
    for (Table table = 0; table < (kIsExact ? plan.root() + 1 : plan.size()); ++table, pacer_.step(16)) {
      const BucketPlan::Step& step = plan[table];
      words[table] = words[step.left] + words[step.right];
      if (kIsExact && step.summed < distribution.variables()) words[table] += words_of(step.summed);
      const double operation =
          kIsExact ? cost::arithmetic(1 + words[step.left], 1 + words[step.right]) : cost::arithmetic(0, 0);
      const auto entries = static_cast<double>(plan.entries(table));
      expect({cost::kTableStep + entries * (cost::kScalarEntry + operation * products_for(plan, table)),
              entries * 2 * (sizeof(Real) + (kIsExact ? 96 + 16 * words[table] : 0))});
    }
  }

  [[nodiscard]] ProbabilityPair entry(Table table, std::size_t index) const override {
    const Entry& own = tables_[table][index];
    if constexpr (kIsExact) {
      return {own[0].to_wide(), own[1].to_wide()};
    } else {
      return own;
    }
  }

  [[nodiscard]] Probability probability() const override {
    Probability value = Tables::probability();
    if constexpr (kIsExact) value.fraction = tables_[plan().root()][0][plan().factors().negated ? 1 : 0];
    return value;
  }

 private:
  using Entry = std::array<Real, 2>;
  static constexpr bool kIsExact = std::is_same_v<Real, core::Dyadic>;

  [[nodiscard]] double words_of(Variable variable) const {
    const Probability own = distribution_.exact_probability(make_literal(variable));
    // The numerator's length is only known in words. Most that have one word are a few bits long.
    return (own.words() > 1 ? own.words() : 0) + static_cast<double>(1 - own.value.exponent()) / 64;
  }

  [[nodiscard]] Real weight(Literal literal) const {
    if (variable_of(literal) >= distribution_.variables()) return Real(1);
    if constexpr (kIsExact) {
      return distribution_.exact_probability(literal).fraction.value();
    } else {
      return distribution_.probability(literal);
    }
  }

  void compute(Table table) override {
    const BucketPlan::Step& own = plan()[table];
    std::vector<Entry>& result = tables_[table];
    result.reserve(plan().entries(table));
    if (own.left == BucketPlan::kNeutral) {
      const std::array values = {Real(), Real(1)};
      return write_factor(plan(), table, pacer_, [&](std::size_t, bool some, bool none) {
        result.push_back({values[some ? 1 : 0], values[none ? 1 : 0]});
      });
    }
    std::array<TableStep::Operand, 2> operands{};
    set_strides(plan(), table, own.left, operands[0]);
    set_strides(plan(), table, own.right, operands[1]);
    const auto joined = [&](std::size_t entry, bool value) -> Entry {
      const auto index_in = [&](const TableStep::Operand& operand) {
        std::size_t index = value ? operand.summed_stride : 0;
        for (std::size_t bits = entry; bits != 0; bits &= bits - 1)
          index += operand.strides[std::countr_zero(bits)];
        return index;
      };
      const Entry& a = tables_[own.left][index_in(operands[0])];
      if (own.right == BucketPlan::kNeutral) return a;
      const Entry& b = tables_[own.right][index_in(operands[1])];
      return {(plan().factors().has_gates() ? a[0] * (b[0] + b[1]) : a[0]) + a[1] * b[0], a[1] * b[1]};
    };
    const bool sums = own.summed != BucketPlan::kNone;
    const Entry weights =
        sums ? Entry{weight(make_literal(own.summed)), weight(make_literal(own.summed, true))} : Entry();
    for (std::size_t entry = 0; entry < plan().entries(table); ++entry, pacer_.step(kIsExact ? 1024 : 32)) {
      Entry& low = result.emplace_back(joined(entry, false));
      if (!sums) continue;
      const Entry high = joined(entry, true);
      for (const std::size_t side : {0, 1}) low[side] = weights[0] * high[side] + weights[1] * low[side];
    }
  }

  void release(Table table) override { tables_[table] = std::vector<Entry>(); }

  const Distribution& distribution_;
  core::Pacer pacer_;
  std::vector<std::vector<Entry>> tables_;
};

}  // namespace

std::unique_ptr<Tables> Tables::make(Arithmetic arithmetic, const BucketPlan& plan,
                                     const Distribution& distribution, core::Context& context, bool keeps) {
  if (arithmetic == Arithmetic::doubles)
    return std::make_unique<VectorTables>(plan, distribution, context, keeps);
  if (arithmetic == Arithmetic::wide)
    return std::make_unique<ScalarTables<core::Wide>>(plan, distribution, context.watch(), keeps);
  return std::make_unique<ScalarTables<core::Dyadic>>(plan, distribution, context.watch(), keeps);
}

template <class Visit>
void Tables::for_each_used_up(Table table, Visit visit) const {
  for (const Table operand : {plan_[table].left, plan_[table].right}) {
    if (!keeps_ && plan_[operand].last_use == table) visit(operand);
  }
}

void Tables::expect(const Cost& cost) {
  costs_.push_back(cost);
  work_left_ += cost.work;
  expected_bytes_ += cost.bytes;
  peak_bytes_ = std::max(peak_bytes_, expected_bytes_);
  for_each_used_up(static_cast<Table>(costs_.size() - 1),
                   [&](Table operand) { expected_bytes_ -= costs_[operand].bytes; });
}

double Tables::advance(double budget) {
  double work = 0;
  for (; !is_done() && work <= budget; ++next_) {
    compute(next_);
    for_each_used_up(next_, [&](Table operand) { release(operand); });
    work += costs_[next_].work;
  }
  work_left_ = is_done() ? 0 : std::max(work_left_ - work, 1.0);
  return work;
}

}  // namespace dnfcount::dnf
