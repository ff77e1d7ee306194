#include "dnf/lineage/ordering.hpp"

#include "core/error.hpp"

namespace dnfcount::dnf {
namespace {

/// Sorts the literals and drops their repeats. Returns nothing if two are complementary.
std::optional<Cube> sorted_if_consistent(std::span<Literal> literals) {
  constexpr std::size_t kShortRow = 8;
  if (literals.size() > kShortRow) {
    boost::sort::pdqsort(literals.begin(), literals.end());
  } else {
    for (std::size_t i = 1; i < literals.size(); ++i) {
      for (std::size_t k = i; k > 0 && literals[k] < literals[k - 1]; --k)
        std::swap(literals[k], literals[k - 1]);
    }
  }
  const Cube sorted(literals.begin(), std::unique(literals.begin(), literals.end()));
  return has_complementary_pair(sorted) ? std::nullopt : std::optional(sorted);
}

bool has_false(Cube row) {
  bool found = false;
  for (const Literal literal : row) found = found || literal == GateTable::kFalse;
  return found;
}

}  // namespace

core::Buffer<std::uint32_t> Ordering::sort_events() {
  const EventTable& table = rows_.events();
  items_.resize(table.size());
  for (std::uint32_t id = 0; id < table.size(); ++id, pacer_.step(8)) {
    const auto [relation, key] = table.name(id).sort_hint();
    items_[id] = {key, relation, id};
  }
  const auto before = [&](std::uint32_t a, std::uint32_t b) {
    return table.name(a).bytes() < table.name(b).bytes();
  };
  core::radix_sort(items_, spare_, before, pacer_);
  core::Buffer<std::uint32_t> ids(table.size());
  std::ranges::transform(items_, ids.begin(), &core::SortItem::index);
  return ids;
}

const GateOrder& Ordering::number(std::span<const std::uint32_t> events) {
  numbers_.resize(events.size());
  for (Variable number = 0; number < events.size(); ++number) numbers_[events[number]] = number;
  // A part does not pass on what its impossible rows have, so their gates must not take numbers.
  core::Buffer<Literal> roots;
  for (std::size_t i = 0; rows_.gates().size() > 0 && i < rows_.cubes().size(); ++i) {
    row_.assign(rows_.cubes()[i].begin(), rows_.cubes()[i].end());
    pacer_.step(8 * row_.size() + 1);
    if (!has_false(rows_.cubes()[i]) && sorted_if_consistent({row_.data(), row_.size()}))
      roots.append(rows_.cubes()[i]);
  }
  return gates_.emplace(rows_.gates(), roots, numbers_, rows_.events().size(), pacer_);
}

std::optional<std::vector<Literal>> Ordering::unsorted_row(std::size_t place) {
  const Cube row = rows_.cubes()[place];
  std::vector<Literal> literals(row.begin(), row.end());
  const std::optional<Cube> consistent = has_false(row) ? std::nullopt : sorted_if_consistent(literals);
  if (!consistent) return std::nullopt;
  literals.resize(consistent->size());
  for (Literal& literal : literals) literal = gates_.value().renumbered(literal);
  return literals;
}

std::size_t Ordering::sort_rows() {
  const CubeList& rows = rows_.cubes();
  if (rows.size() > kMaxCubes) throw core::LimitError("a lineage can hold at most 2^31 - 1 rows");
  items_.clear();
  items_.reserve(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const Cube cube = rows[i];
    pacer_.step(8 * cube.size() + 1);
    if (row_.size() < cube.size() + kInlineLiterals)
      row_.resize(cube.size() + kInlineLiterals, boost::container::default_init);
    if (has_false(cube)) continue;
    const std::span<Literal> own(row_.data(), cube.size());
    bool ascending = true;
    for (std::size_t k = 0; k < own.size(); ++k) {
      own[k] = gates_->renumbered(cube[k]);
      ascending = ascending && (k == 0 || variable_of(own[k - 1]) < variable_of(own[k]));
    }
    const std::optional<Cube> consistent = ascending ? Cube(own) : sorted_if_consistent(own);
    if (!consistent) continue;
    const Cube sorted = *consistent;
    const auto code = [&](std::size_t place) { return place < sorted.size() ? sorted[place] + 1 : 0; };
    const bool has_tail = sorted.size() > kInlineLiterals;
    if (has_tail && !tails_) tails_.emplace().end_cube();
    items_.push_back({std::uint64_t{code(1)} << 32 | code(2), code(0),
                      has_tail ? static_cast<std::uint32_t>(tails_->size()) : 0});
    if (has_tail) tails_->push_back(sorted.subspan(kInlineLiterals));
  }
  core::radix_sort(
      items_, spare_,
      [&](std::uint32_t a, std::uint32_t b) { return a != b && sorts_before((*tails_)[a], (*tails_)[b]); },
      pacer_);
  spare_ = {};
  return items_.size();
}

}  // namespace dnfcount::dnf
