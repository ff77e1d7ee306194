// Encodes a lineage of named events as an Instance. Events and rows are sorted (ordering.hpp), and then each
// row becomes a cube. A plain event is a variable. An alternative is the cube of its path in its key's tree
// (alternatives.hpp), which becomes a gate where a single literal has to stand for it. A network
// becomes a loop of gates.

#include "dnf/lineage/encoding.hpp"

#include <algorithm>
#include <numeric>

#include "dnf/io/unicode.hpp"
#include "dnf/lineage/ordering.hpp"

namespace dnfcount::dnf {
namespace {

class Encoder {
 public:
  Encoder(const Rows& rows, const EncodingStyle& style, core::Watch& watch, Encoding& result)
      : rows_(rows),
        table_(rows.events()),
        style_(style),
        pacer_(watch),
        result_(result),
        choices_(result_.instance, table_.size(), rows.cubes().literals.size(), style.most_cubes, pacer_) {}

  void run() {
    Instance& instance = result_.instance;
    instance.variables = table_.size();
    if (rows_.in_order() && !style_.leading) {
      encode_presorted();
    } else {
      sort_and_encode();
    }
    instance.stated_cubes = instance.cubes.size();
    instance.halves_by_default = true;
  }

 private:
  [[nodiscard]] EventName name_of(Variable variable) const { return table_.name(result_.events[variable]); }

  void encode_presorted() {
    result_.events.resize(table_.size());
    std::iota(result_.events.begin(), result_.events.end(), 0);
    weigh_events();
    const CubeList& rows = rows_.cubes();
    std::size_t possible = rows.size();
    while (possible > 0 && rows.width(possible - 1) == 1 && rows[possible - 1][0] == GateTable::kFalse)
      --possible;
    add_rows(possible, [&](std::size_t row) { return rows[row]; });
  }

  void sort_and_encode() {
    Ordering ordering(rows_, pacer_);
    result_.events = ordering.sort_events();
    weigh_events();
    core::Buffer<Literal> inputs;
    for (const EventGate& gate : ordering.number(result_.events).gates()) {
      inputs.clear();
      for (const Literal input : gate.inputs) inputs.push_back(choices_.literal_for(input));
      choices_.number_gate(gate.topology
                               ? add_reachability(result_.instance, gate.topology->network(inputs), pacer_)
                               : choices_.add_gate(gate.least, inputs));
    }
    for (std::size_t row = 0; style_.rows_are_targets && row < rows_.cubes().size(); ++row) {
      std::optional<std::vector<Literal>> literals = ordering.unsorted_row(row);
      for (Literal& literal : literals ? *literals : std::span<Literal>())
        literal = choices_.literal_for(literal);
      Instance& instance = result_.instance;
      instance.targets.push_back(
          Target::of(literals ? instance.all_of(*literals) : instance.constant(false)));
    }
    if (style_.rows_are_targets) return;
    add_rows(ordering.sort_rows(), [&](std::size_t row) { return ordering.row(row); });
  }

  void weigh_events() {
    constexpr Variable kAhead = 16;
    Weights& weights = result_.instance.weights;
    weights.reserve(table_.size());
    for (Variable first = 0, end = 0; first < table_.size(); first = end, pacer_.step(16)) {
      if (first + kAhead < table_.size()) table_.prefetch(result_.events[first + kAhead]);
      ++end;
      while (table_.has_choices() && end < table_.size() &&
             name_of(end).bytes().starts_with(name_of(first).tuple()))
        ++end;
      if (table_.has_choices() && name_of(first).is_choice()) {
        weigh_key(first, end);
      } else if (end - first > 1) {
        throw core::InputError(name_of(first).describe_briefly() +
                               " is both an event and a key with alternatives; use two relation names");
      } else {
        weights.add_probability(first, table_.probability(result_.events[first]));
      }
    }
  }

  void weigh_key(Variable first, Variable end) {
    const bool led = style_.leading && *style_.leading < end - first;
    if (led) {
      std::swap(result_.events[first], result_.events[first + *style_.leading]);
      result_.leaders.push_back(first);
    }
    core::Buffer<double> probabilities;
    for (Variable variable = first; variable < end; ++variable, pacer_.step(64))
      probabilities.push_back(table_.probability(result_.events[variable]));
    Alternatives key{first, end, led};
    const double sum = key.weigh(probabilities, result_.instance.weights);
    choices_.add_key(key);
    if (sum <= 1 + Alternatives::kTolerance) return;
    reject("the alternatives of ", EventName(name_of(first).tuple()).describe_briefly(), " sum to ",
           core::rounded(sum, 9),
           ", which is more than 1; if they are rounded, divide each by sum(p) OVER (PARTITION BY key)");
  }

  /// Adds rows that are sorted, and leaves out the repeats.
  template <class RowAt>
  void add_rows(std::size_t count, RowAt row_at) {
    if (count > kMaxCubes) throw core::LimitError("a lineage can hold at most 2^31 - 1 rows");
    CubeList& distinct = result_.instance.cubes;
    distinct.literals.reserve(rows_.cubes().literals.size());
    distinct.starts.reserve(count + 1);
    Cube last;
    for (std::size_t i = 0; i < count; ++i) {
      const Cube row = row_at(i);
      pacer_.step(4 * row.size() + 1);
      if (i > 0 && !sorts_before(last, row)) continue;
      distinct.push_back(row);
      last = distinct[distinct.size() - 1];
    }
    // Without keys and networks, the gates have kept their numbers.
    if (choices_.keys().empty() && !rows_.gates().has_networks()) return;
    const CubeList rows = std::exchange(distinct, {});
    for (std::size_t row = 0; row < rows.size(); ++row) choices_.add_row(rows[row]);
  }

  const Rows& rows_;
  const EventTable& table_;
  const EncodingStyle& style_;
  core::Pacer pacer_;
  Encoding& result_;
  ChoiceEncoder choices_;
};

}  // namespace

Encoding encode(const Rows& rows, core::Watch& watch, const EncodingStyle& style) {
  Encoding result;
  Encoder(rows, style, watch, result).run();
  return result;
}

}  // namespace dnfcount::dnf
