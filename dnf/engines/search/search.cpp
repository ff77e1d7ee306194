// Exact search, as a model counter does it (Bayardo and Pehoushek, 2000), or a d-tree (Olteanu, Huang and
// Koch, 2010). A formula is split into independent parts wherever it has them. Where it has none, the search
// branches on a variable x: P(F) = p P(F given x) + (1 - p) P(F given not x). A cache holds the formulas that
// were branched on, since different branches lead to the same ones. It suits formulas that are nearly trees.
//
// The search is depth-first, on a stack of its own, since a formula may nest as deeply as it is long. Each
// frame holds the parts that are still to be solved, and the values of the others stand at the end of
// values_.

#include "dnf/engines/search/search.hpp"

#include "dnf/engines/costs.hpp"
#include "dnf/engines/factories.hpp"

namespace dnfcount::dnf {
namespace {

double bytes_of(const Subformula& formula) {
  return 160 + static_cast<double>(formula.size() * sizeof(Literal));
}

class SearchEngine final : public Engine {
 public:
  SearchEngine(const Dnf& formula, Query& query) : formula_(formula), query_(query) {}

  [[nodiscard]] std::string_view name() const override { return "the exact search"; }

  Forecast forecast() override {
    // A core does not fall apart, so nothing is learnt before a few rounds of branching.
    constexpr double kFirstRounds = 4;
    const double round = formula_.size() * (cost::sort_item(static_cast<double>(formula_.cubes().size())) +
                                            cost::kComponentsItem + cost::kFactorsItem + cost::kBranchItem);
    if (!search_) return {.step = kFirstRounds * round};
    return {.extrapolated = std::min(rate_.steadily(), rate_.gathering_speed()), .step = round};
  }

  double advance(const Turn& turn) override {
    const Limits& limits = query_.resources.limits;
    if (!search_) {
      // A step holds the formula, a sorted copy and both branches.
      limits.require_memory(4 * sizeof(Literal) * formula_.size(), name());
      core::Pacer pacer(query_.watch());
      search_.emplace(formula_, query_.watch(), query_.gradient != nullptr);
      search_->start(Subformula::of(formula_.cubes(), pacer));
    }
    const double before = search_->work();
    const double memory = limits.memory - 3 * sizeof(Literal) * formula_.size();
    if (std::optional<Probability> value = search_->run(before + turn.budget, memory)) {
      if (query_.gradient != nullptr) query_.gradient->trace = search_->take_trace();
      query_.bounds.know(std::move(*value));
    } else if (search_->bytes() > memory) {
      Limits::refuse_memory(name());
    }
    rate_.record(search_->work(), search_->progress());
    return search_->work() - before;
  }

  [[nodiscard]] double bytes() const override { return search_ ? search_->bytes() : 0; }

 private:
  const Dnf& formula_;
  Query& query_;
  std::optional<Search> search_;
  ProgressRate rate_;
};

}  // namespace

Search::Search(const Distribution& distribution, core::Watch& watch, bool tracing)
    : distribution_(distribution), pacer_(watch), splitter_(distribution.variables(), watch) {
  if (tracing) trace_.emplace();
}

void Search::start(Subformula whole) {
  stack_.clear();
  values_.clear();
  steps_.clear();
  if (trace_) trace_.emplace(distribution_.variables());
  if (!cache_.empty()) cache_ = decltype(cache_)();
  stack_bytes_ = cache_bytes_ = progress_ = 0;
  push(Join::all, {}, 1);
  add_part(std::move(whole));
}

std::optional<Probability> Search::run(double until, double memory) {
  while (fits(memory)) {
    Frame& frame = stack_.back();
    if (frame.parts.empty()) {
      Solved solved = close();
      if (stack_.empty()) {
        if (trace_) trace_->set_root(solved.step);
        return std::move(solved.value);
      }
      settle(std::move(solved), 0);
      continue;
    }
    if (work_ >= until) break;
    Subformula part = std::move(frame.parts.back());
    frame.parts.pop_back();
    stack_bytes_ -= bytes_of(part);
    open(std::move(part), frame.share);
  }
  return std::nullopt;
}

void Search::spend(double work) {
  work_ += work;
  pacer_.step(static_cast<std::size_t>(work));
}

bool Search::fits(double memory) {
  // Freeing a larger cache would hold up a stop.
  constexpr std::size_t kMostEntries = 1 << 18;
  if (bytes() > memory || cache_.size() > kMostEntries) {
    cache_.clear();
    cache_bytes_ = 0;
  }
  return bytes() <= memory;
}

void Search::push(std::optional<Join> join, Splitter::Parts parts, double share) {
  for (const Subformula& part : parts) stack_bytes_ += bytes_of(part);
  spend(cost::kPart * static_cast<double>(parts.size()));
  const double each = share / static_cast<double>(std::max<std::size_t>(parts.size(), 1));
  stack_.push_back({join, std::move(parts), values_.size(), each});
}

void Search::add_part(Subformula part) {
  stack_bytes_ += bytes_of(part);
  stack_.back().parts.push_back(std::move(part));
}

void Search::settle(Solved solved, double share) {
  values_.push_back(std::move(solved.value));
  if (trace_) steps_.push_back(solved.step);
  progress_ += share;
}

/// `parts` came from a pass at `cost` an item. Returns whether there are any.
bool Search::split(Join join, Splitter::Parts parts, double cost, double size, double share) {
  spend((parts.empty() ? cost : cost + cost::kCopyItem) * size);
  if (parts.empty()) return false;
  push(join, std::move(parts), share);
  return true;
}

/// Gives `part` its value, or a frame that will.
void Search::open(Subformula&& part, double share) {
  const auto size = static_cast<double>(part.size());
  if (part.cubes() == 0 || part.has_empty_cube()) {
    const bool value = part.has_empty_cube();
    return settle({distribution_.constant(value), trace_ ? trace_->constant(value) : 0}, share);
  }
  if (part.cubes() == 1) {
    spend(cost::kComponentsItem * size);
    return settle({distribution_.exact_probability(part.front(), pacer_),
                   trace_ ? trace_->join(Join::all, part.front()) : 0},
                  share);
  }
  if (split(Join::all, splitter_.common_literals(part), cost::kScanItem, size, share)) return;
  if (split(Join::any, splitter_.unit_cubes(part), cost::kScanItem, size, share)) return;
  if (split(Join::any, splitter_.components(part), cost::kComponentsItem, size, share)) return;

  const std::size_t cubes = part.cubes();
  part.sort(pacer_);
  spend(cost::sort_item(static_cast<double>(cubes)) * size);
  if (cubes <= Subformula::kMostCubesForSubsumption) {
    part.remove_subsumed();
    spend(cost::kSubsumptionPair * static_cast<double>(cubes * cubes));
  }
  if (part.cubes() < cubes) {
    push(Join::all, {}, share);
    return add_part(std::move(part));
  }
  if (const auto known = cache_.find(part); known != cache_.end()) return settle(known->second, share);
  if (!split(Join::all, splitter_.factors(part), cost::kFactorsItem, size, share))
    branch(std::move(part), share);
}

void Search::branch(Subformula&& part, double share) {
  const Variable variable = splitter_.branch_variable(part);
  Splitter::Parts parts;
  for (const bool negated : {true, false}) {
    parts.push_back(splitter_.given(part, make_literal(variable, negated)));
  }
  spend(cost::kBranch + cost::kBranchItem * static_cast<double>(part.size()));
  push(std::nullopt, std::move(parts), share);
  stack_bytes_ += bytes_of(part);
  stack_.back().variable = variable;
  stack_.back().key = std::move(part);
}

/// Joins the values of the top frame, and removes it.
Search::Solved Search::close() {
  Frame& frame = stack_.back();
  const std::span<Probability> values(&values_[frame.first_value], values_.size() - frame.first_value);
  const auto operations = static_cast<double>(frame.join ? values.size() - 1 : 3);
  Solved solved;
  Probability& value = solved.value;
  if (trace_) {
    const std::span<const Trace::Part> steps = std::span(steps_).subspan(frame.first_value);
    solved.step =
        frame.join ? trace_->join(*frame.join, steps) : trace_->choose(frame.variable, steps[0], steps[1]);
    steps_.resize(frame.first_value);
  }
  if (frame.join) {
    value = join_independent(*frame.join, values, pacer_);
  } else {
    value = values[0] * distribution_.exact_probability(make_literal(frame.variable)) +
            values[1] * distribution_.exact_probability(make_literal(frame.variable, true));
    stack_bytes_ -= bytes_of(frame.key);
    cache_bytes_ += bytes_of(frame.key) + (value.fraction ? 64 + 8 * value.words() : 0);
    cache_.emplace(std::move(frame.key), solved);
  }
  spend(operations * cost::arithmetic(value.words(), value.words() / std::max(4 * operations, 1.0)));
  values_.resize(frame.first_value);
  stack_.pop_back();
  return solved;
}

std::unique_ptr<Engine> make_search(const Dnf& formula, Query& query) {
  return std::make_unique<SearchEngine>(formula, query);
}

}  // namespace dnfcount::dnf
