// A table waits in the bucket of its first variable in the order. A bucket's tables are joined, its variable
// is summed out, and the result goes to a later bucket (Dechter, 1999).
//
// So the steps form a tree. The backward pass gives each table of that tree its outside: the table of all the
// other factors, over the same scope. A factor joined with its outside is the whole formula given that
// factor's variables. These are joins and sums again, so both passes are made of the same steps.

#include "dnf/engines/buckets/plan.hpp"

#include <boost/container/static_vector.hpp>
#include <set>

namespace dnfcount::dnf {
namespace {

/// A bucket has its own variable besides those of the table that it leaves.
using BucketScope = boost::container::static_vector<Variable, kMostTableVariables + 1>;

}  // namespace

BucketPlan::BucketPlan(const Factors& factors, std::span<const Variable> order, core::Watch& watch)
    : factors_(factors), ranks_(order.size()) {
  core::Pacer pacer(watch);
  for (std::uint32_t rank = 0; rank < order.size(); ++rank) ranks_[order[rank]] = rank;
  // The last bucket is for tables with no variable.
  std::vector<std::vector<std::uint32_t>> waiting(order.size() + 1);
  std::vector<std::vector<Table>> buckets(order.size() + 1);
  for (std::uint32_t factor = 0; factor < factors.literals.size(); ++factor, pacer.step(16)) {
    std::size_t first = order.size();
    for (const Literal literal : factors.literals[factor])
      first = std::min<std::size_t>(first, ranks_[variable_of(literal)]);
    waiting[first].push_back(factor);
  }
  add({}, {});
  for (std::size_t rank = 0; rank <= order.size(); ++rank, pacer.step()) {
    for (const std::uint32_t factor : waiting[rank]) {
      BucketScope variables;
      for (const Literal literal : factors.literals[factor]) variables.push_back(variable_of(literal));
      std::sort(variables.begin(), variables.end(), lower_bit());
      variables.erase(std::unique(variables.begin(), variables.end()), variables.end());
      buckets[rank].push_back(add({.factor = factor}, {variables.data(), variables.size()}));
      pacer.step(16);
    }
    if (buckets[rank].empty()) continue;
    const Table table = join_bucket(buckets[rank], rank < order.size() ? order[rank] : kNone, pacer);
    buckets[scope(table).empty() ? order.size() : ranks_[scope(table).back()]].push_back(table);
    root_ = table;
  }
}

std::size_t BucketPlan::stride(Table table, Variable variable) const {
  const std::span<const Variable> variables = scope(table);
  const auto at = std::find(variables.begin(), variables.end(), variable);
  return at == variables.end() ? 0 : std::size_t{1} << (at - variables.begin());
}

BucketPlan::Table BucketPlan::add(const Step& step, std::span<const Variable> scope) {
  steps_.push_back(step);
  scopes_.push_back(scope);
  width_ = std::max(width_, scope.size());
  for (const Table operand : {step.left, step.right}) {
    if (operand != kNeutral) steps_[operand].last_use = size() - 1;
  }
  return size() - 1;
}

BucketPlan::Table BucketPlan::join(Table left, Table right, Variable summed) {
  if (left == kNeutral) std::swap(left, right);
  if (right == kNeutral && summed == kNone) return left;
  BucketScope variables;
  std::set_union(scope(left).begin(), scope(left).end(), scope(right).begin(), scope(right).end(),
                 std::back_inserter(variables), lower_bit());
  variables.erase(std::remove(variables.begin(), variables.end(), summed), variables.end());
  return add({.left = left, .right = right, .summed = summed}, {variables.data(), variables.size()});
}

/// The smallest table is joined with the one that makes the least result, again and again. The last join also
/// sums, so the table of the whole bucket is never stored.
BucketPlan::Table BucketPlan::join_bucket(std::span<const Table> tables, Variable variable,
                                          core::Pacer& pacer) {
  constexpr int kMostPartners = 32;
  if (tables.size() <= 2) return join(tables[0], tables.size() == 2 ? tables[1] : kNeutral, variable);
  using Entry = std::tuple<int, std::uint32_t, Table>;  // the size of its scope, and that as bits
  std::set<Entry> open;
  BucketScope seen;
  for (const Table table : tables) {
    std::uint32_t bits = 0;
    for (const Variable each : scope(table)) {
      const auto place = static_cast<std::size_t>(std::find(seen.begin(), seen.end(), each) - seen.begin());
      if (place == seen.size()) seen.push_back(each);
      bits |= 1U << place;
    }
    open.emplace(std::popcount(bits), bits, table);
    pacer.step(32);
  }
  for (;; pacer.step(128)) {
    const Entry least = open.extract(open.begin()).value();
    const auto with = [&](const Entry& other) { return std::get<1>(least) | std::get<1>(other); };
    auto partner = open.begin();
    auto other = partner;
    for (int i = 0; i < kMostPartners && ++other != open.end(); ++i) {
      if (std::popcount(with(*other)) < std::popcount(with(*partner))) partner = other;
    }
    const Entry second = open.extract(partner).value();
    const Table joined = join(std::get<2>(least), std::get<2>(second), open.empty() ? variable : kNone);
    if (open.empty()) return joined;
    open.emplace(std::popcount(with(second)), with(second), joined);
  }
}

/// Joins two tables, and sums out all their variables but the `kept` ones.
BucketPlan::Table BucketPlan::join_onto(Table left, Table right, std::span<const Variable> kept) {
  BucketScope all;
  BucketScope summed;
  std::set_union(scope(left).begin(), scope(left).end(), scope(right).begin(), scope(right).end(),
                 std::back_inserter(all), lower_bit());
  std::set_difference(all.begin(), all.end(), kept.begin(), kept.end(), std::back_inserter(summed),
                      lower_bit());
  if (summed.empty()) return join(left, right, kNone);
  for (; !summed.empty(); summed.pop_back()) left = join(left, std::exchange(right, kNeutral), summed.back());
  return left;
}

void BucketPlan::add_backward_pass(std::uint32_t variables, core::Watch& watch) {
  core::Pacer pacer(watch);
  // Each variable is read off the first factor that has it, and only the way to those needs outsides.
  std::vector<Table> sources(variables, kNone);
  std::vector<bool> needed(root_ + 1);
  for (Table table = 1; table <= root_; ++table, pacer.step(8)) {
    needed[table] = needed[steps_[table].left] || needed[steps_[table].right];
    if (steps_[table].factor == kNone) continue;
    for (const Variable variable : scope(table)) {
      if (variable >= variables || sources[variable] != kNone) continue;
      sources[variable] = table;
      needed[table] = true;
    }
  }
  given_.assign(variables, root_);
  std::vector<Table> outsides(root_ + 1, kNeutral);
  for (Table table = root_; table > kNeutral; --table, pacer.step(128)) {
    const Step step = steps_[table];
    for (const auto& [own, other] : {std::pair(step.left, step.right), std::pair(step.right, step.left)}) {
      if (needed[own]) outsides[own] = join_onto(outsides[table], other, scope(own));
    }
    if (step.factor == kNone) continue;
    for (const Variable variable : BucketScope(scope(table).begin(), scope(table).end())) {
      if (variable < variables && sources[variable] == table)
        given_[variable] = join_onto(outsides[table], table, std::array{variable});
    }
  }
  for (const Table result : given_) steps_[result].last_use = kNone;
}

}  // namespace dnfcount::dnf
