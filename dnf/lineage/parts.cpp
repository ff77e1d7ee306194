// A part has its events, its gates and its rows, all in the order and the numbers of ordering.hpp.
//
// Merging the events gives each a new number, and those keep their order. So a part's rows are still sorted
// once they are renumbered, and merging them sorts them all. Gates have no such order across parts, so a
// lineage with gates is sorted again when it is encoded.

#include "dnf/lineage/parts.hpp"

#include "dnf/lineage/bytes.hpp"
#include "dnf/lineage/ordering.hpp"

namespace dnfcount::dnf {
namespace {

/// The literal that last stood at each place in a row, which is often near the next.
class LastRow {
 public:
  Literal& operator[](std::size_t place) { return literals_[std::min(place, literals_.size() - 1)]; }

 private:
  std::array<Literal, 8> literals_{};
};

/// How many bytes two names start with alike. It counts whole words, and then the bytes of the one that
/// differs.
std::size_t common_prefix(std::string_view a, std::string_view b) {
  const std::size_t most = std::min(a.size(), b.size());
  for (std::size_t at = 0;; at = std::min(at + kWordBytes, most - kWordBytes)) {
    const std::uint64_t differing = boost::endian::native_to_little(word_in(a, at) ^ word_in(b, at));
    if (differing != 0) return at + std::countr_zero(differing) / 8;
    if (at + kWordBytes == most) return most;
  }
}

// Names are front-coded: each is the length of the prefix that it shares with the one before, and the rest.
void write_events(const EventTable& table, std::span<const std::uint32_t> ids, PartWriter& out,
                  core::Pacer& pacer) {
  constexpr std::size_t kAhead = 8;
  std::string_view before;
  for (std::size_t i = 0; i < ids.size(); ++i, pacer.step(8)) {
    if (i + 2 * kAhead < ids.size()) {
      table.prefetch(ids[i + 2 * kAhead]);
      __builtin_prefetch(table.name(ids[i + kAhead]).bytes().data());
    }
    const std::string_view own = table.name(ids[i]).bytes();
    const std::size_t shared = i == 0 ? 0 : common_prefix(before, own);
    out.number(shared);
    out.number(own.size() - shared);
    out.bytes(own.substr(shared));
    out.raw(table.probability(ids[i]));
    before = own;
  }
}

/// Whether a gate is a network, and which.
enum GateForm : std::uint8_t { kThresholdForm, kUndirectedForm, kDirectedForm };

/// Writes one part in order: its events and gates, and then its rows.
class PartOutput {
 public:
  PartOutput(const Rows& rows, Ordering& ordering, PartWriter& out, core::Pacer& pacer)
      : out_(out), pacer_(pacer) {
    const core::Buffer<std::uint32_t> ids = ordering.sort_events();
    out.number(ids.size());
    out.number(rows.cubes().literals.size());
    write_events(rows.events(), ids, out, pacer);
    const std::vector<EventGate>& gates = ordering.number(ids).gates();
    out.number(gates.size());
    for (const EventGate& gate : gates) put_gate(gate);
    never_ = make_literal(static_cast<Variable>(ids.size() + gates.size()), true);
  }

  DNFCOUNT_INLINE void put(Cube literals) {
    out_.number(literals.size());
    for (std::size_t i = 0; i < literals.size(); ++i)
      out_.step(std::exchange(last_[i], literals[i]), literals[i]);
    pacer_.step(4 * literals.size() + 1);
  }
  /// A row that is impossible. The number after the last gate's stands for "true".
  [[nodiscard]] Cube impossible_row() const { return {&never_, 1}; }

 private:
  void put_gate(const EventGate& gate) {
    put(gate.inputs);
    out_.number(!gate.topology ? kThresholdForm : gate.topology->directed ? kDirectedForm : kUndirectedForm);
    if (!gate.topology) return out_.number(gate.least);
    out_.number(gate.topology->nodes);
    out_.number(gate.topology->links.size());
    for (const Topology::Ends ends : gate.topology->links) out_.raw(ends);
  }

  PartWriter& out_;
  core::Pacer& pacer_;
  LastRow last_;
  Literal never_ = 0;
};

/// Reads one part in order: its events, then its gates, and then its rows.
class PartCursor {
 public:
  explicit PartCursor(std::string_view part) : in_(part), events_(in_.number()), literals_(in_.number()) {
    nodes_.reserve(events_ + 1);
  }

  /// The part's rows have at most so many literals.
  [[nodiscard]] std::size_t literals() const { return literals_; }

  /// Call it once move_event_to has taken the one before.
  bool next_event() {
    if (nodes_.size() == events_) return false;
    const std::size_t shared = in_.number();
    const std::string_view rest = in_.bytes(in_.number());
    probability_ = in_.raw<double>();
    name_.resize(shared + rest.size());
    copy_bytes(name_.data() + shared, rest);
    hint_ = name().sort_hint();
    return true;
  }
  [[nodiscard]] bool event_is_before(const PartCursor& other) const {
    return hint_ != other.hint_ ? hint_ < other.hint_ : name().bytes() < other.name().bytes();
  }
  void move_event_to(EventTable& table) {
    nodes_.push_back(make_literal(table.intern_in_order(name(), probability_)));
  }

  /// Call it after the last event.
  void move_gates_to(GateTable& gates, core::Pacer& pacer) {
    std::vector<Literal> inputs;
    for (std::size_t left = in_.number(); left > 0; --left) {
      read_batch(1);
      inputs.assign(row().begin(), row().end());
      const std::uint64_t form = in_.number();
      nodes_.push_back(form == kThresholdForm ? gates.at_least(in_.number(), inputs)
                                              : gates.network(read_topology(form == kDirectedForm), inputs));
      pacer.step(32 + 8 * inputs.size());
    }
    nodes_.push_back(GateTable::kTrue);
    impossible_ = in_.number();
    rows_left_ = in_.number();
  }

  [[nodiscard]] std::size_t impossible_rows() const { return impossible_; }
  [[nodiscard]] std::size_t rows_left() const { return rows_left_; }
  bool next_row() {
    if (++at_ >= batch_.size() && !read_rows()) return false;
    const Cube own = row();
    const auto code = [&](std::size_t place) {
      return place < own.size() ? std::uint64_t{own[place]} + 1 : 0;
    };
    row_start_ = code(0) << 32 | code(1);
    return true;
  }
  [[nodiscard]] bool row_is_before(const PartCursor& other) const {
    return row_start_ != other.row_start_ ? row_start_ < other.row_start_ : sorts_before(row(), other.row());
  }
  [[nodiscard]] Cube row() const { return batch_[at_]; }

 private:
  [[nodiscard]] EventName name() const { return EventName({name_.data(), name_.size()}); }

  Topology read_topology(bool directed) {
    Topology topology{directed, static_cast<std::uint32_t>(in_.number())};
    topology.links.resize(in_.number());
    for (Topology::Ends& ends : topology.links) ends = in_.raw<Topology::Ends>();
    return topology;
  }

  /// Reads several rows at a time, so that the cache misses of their new numbers overlap.
  bool read_rows() {
    constexpr std::size_t kBatchRows = 64;
    const std::size_t count = std::min(rows_left_, kBatchRows);
    rows_left_ -= count;
    read_batch(count);
    return count > 0;
  }

  void read_batch(std::size_t count) {
    at_ = 0;
    batch_.literals.clear();
    batch_.starts.resize(count + 1);
    PartReader in = in_;  // a copy stays in registers
    for (std::size_t row = 0, end = 0; row < count; batch_.starts[++row] = end) {
      const std::size_t width = in.number();
      batch_.literals.resize(end + width);
      for (std::size_t i = 0; i < width; ++i) batch_.literals[end++] = last_[i] = in.step(last_[i]);
    }
    in_ = in;
    for (Literal& literal : batch_.literals) literal = nodes_[variable_of(literal)] ^ literal % 2;
  }

  PartReader in_;
  std::size_t events_;
  std::size_t literals_;
  core::Buffer<Literal> nodes_;  // what the part's events and gates have become
  core::Buffer<char> name_;
  std::pair<std::uint32_t, std::uint64_t> hint_;
  double probability_ = 0;
  std::size_t impossible_ = 0;
  std::size_t rows_left_ = 0;
  LastRow last_;
  CubeList batch_;
  std::size_t at_ = 0;
  std::uint64_t row_start_ = 0;  // the row's first two literals, each plus 1
};

/// A k-way merge. Calls `take` for the least of the cursors and moves that one on, until `next` fails for
/// all.
template <class Next, class Before, class Take>
void merge_cursors(std::span<PartCursor> cursors, Next next, Before before, Take take) {
  std::vector<PartCursor*> heap;
  for (PartCursor& cursor : cursors) {
    if (next(cursor)) heap.push_back(&cursor);
  }
  std::sort(heap.begin(), heap.end(), [&](PartCursor* a, PartCursor* b) { return before(*a, *b); });
  while (!heap.empty()) {
    take(*heap[0]);
    if (!next(*heap[0])) {
      heap[0] = heap.back();
      heap.pop_back();
    }
    // The standard heap cannot replace its top, and would compare twice as often.
    for (std::size_t at = 0, child = 1; child < heap.size(); at = child, child = 2 * at + 1) {
      if (child + 1 < heap.size() && before(*heap[child + 1], *heap[child])) ++child;
      if (!before(*heap[child], *heap[at])) break;
      std::swap(heap[at], heap[child]);
    }
  }
}

/// The rows of a single part keep their order, whether or not they are sorted.
Rows read_parts(std::span<const std::string_view> parts, bool are_sorted, core::Watch& watch) {
  core::Pacer pacer(watch);
  std::vector<PartCursor> cursors(parts.begin(), parts.end());
  EventTable events;
  merge_cursors(
      cursors, [](PartCursor& cursor) { return cursor.next_event(); },
      [](const PartCursor& a, const PartCursor& b) { return a.event_is_before(b); },
      [&](PartCursor& cursor) {
        cursor.move_event_to(events);
        pacer.step(8);
      });

  GateTable gates;
  std::size_t impossible = 0;
  std::size_t possible = 0;
  std::size_t literals = 0;
  for (PartCursor& cursor : cursors) {
    cursor.move_gates_to(gates, pacer);
    impossible += cursor.impossible_rows();
    possible += cursor.rows_left();
    literals += cursor.literals();
  }
  CubeList cubes;
  cubes.literals.reserve(literals);
  cubes.starts.reserve(possible + impossible + 1);
  merge_cursors(
      cursors, [](PartCursor& cursor) { return cursor.next_row(); },
      [](const PartCursor& a, const PartCursor& b) { return a.row_is_before(b); },
      [&](const PartCursor& cursor) {
        cubes.push_back(cursor.row());
        pacer.step(4 * cursor.row().size() + 1);
      });
  for (; impossible > 0; --impossible, pacer.step()) cubes.push_back({&GateTable::kFalse, 1});
  const bool in_order = are_sorted && gates.size() == 0;
  return {std::move(events), std::move(gates), std::move(cubes), in_order};
}

}  // namespace

void write_part(const Rows& rows, PartWriter& out, core::Watch& watch) {
  core::Pacer pacer(watch);
  Ordering ordering(rows, pacer);
  PartOutput part(rows, ordering, out, pacer);
  const std::size_t possible = ordering.sort_rows();
  out.number(rows.cubes().size() - possible);
  out.number(possible);
  for (std::size_t row = 0; row < possible; ++row) part.put(ordering.row(row));
}

void write_unsorted_part(const Rows& rows, PartWriter& out, core::Watch& watch) {
  core::Pacer pacer(watch);
  Ordering ordering(rows, pacer);
  PartOutput part(rows, ordering, out, pacer);
  out.number(0);  // the impossible rows are listed in their places, and not just counted
  out.number(rows.cubes().size());
  for (std::size_t row = 0; row < rows.cubes().size(); ++row) {
    const std::optional<std::vector<Literal>> literals = ordering.unsorted_row(row);
    part.put(literals ? Cube(*literals) : part.impossible_row());
  }
}

Rows read_unsorted_part(std::string_view part, core::Watch& watch) {
  return read_parts({&part, 1}, false, watch);
}

Rows merge_parts(std::span<const std::string_view> parts, core::Watch& watch) {
  return read_parts(parts, true, watch);
}

}  // namespace dnfcount::dnf
