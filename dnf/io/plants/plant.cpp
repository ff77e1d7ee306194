#include "dnf/io/plants/plant.hpp"

#include "dnf/io/reader.hpp"
#include "dnf/io/unicode.hpp"

namespace dnfcount::dnf::plants {
namespace {

std::vector<Literal> sorted_inputs(const Gate& gate) {
  std::vector<Literal> inputs = gate.inputs;
  std::ranges::sort(inputs);
  return inputs;
}

void check_vote(const Gate& gate, std::string_view name, Origin origin) {
  const std::size_t size = gate.inputs.size();
  if (gate.among != 0 && gate.among != size) {
    refuse_at(origin, "the gate ", quoted_name(name), " votes among ", gate.among, " inputs, but has ", size,
              "; correct its type or its inputs");
  }
  if (gate.least == 0 || gate.least > size) {
    refuse_at(origin, "the gate ", quoted_name(name), " asks for ", gate.least, " of its ", size,
              " inputs; correct its type or its inputs");
  }
  // A repeated input would count twice, which nobody means.
  const std::vector<Literal> inputs = sorted_inputs(gate);
  if (std::ranges::adjacent_find(inputs) != inputs.end())
    refuse_at(origin, "the gate ", quoted_name(name), " votes on one input twice; remove one");
}

}  // namespace

Variable Plant::node(std::string_view name, Origin origin) {
  if (const auto found = numbers.find(name); found != numbers.end()) return found->second;
  if (name.empty()) refuse_at(origin, "a name is missing");
  const auto number = static_cast<Variable>(nodes.size());
  nodes.push_back({std::string(name), origin});
  numbers.emplace(nodes.back().name, number);
  return number;
}

Literal Plant::literal(std::string_view word, char negation, Origin origin) {
  const bool is_negated = word.starts_with(negation);
  return make_literal(node(word.substr(is_negated ? 1 : 0), origin), is_negated);
}

void Plant::define(Variable node, Gate gate, Origin origin) {
  Node& defined = nodes[node];
  if (gate.inputs.empty()) refuse_at(origin, "the gate ", quoted_name(defined.name), " has no inputs");
  if (gate.kind == Gate::Kind::vote) check_vote(gate, defined.name, origin);
  if (!defined.gate) {
    defined.gate = std::move(gate);
    defined.origin = origin;
  } else if (defined.gate->threshold() != gate.threshold() || defined.gate->is_negated != gate.is_negated ||
             sorted_inputs(*defined.gate) != sorted_inputs(gate)) {
    refuse_at(origin, quoted_name(defined.name), " is defined already, and differently; keep one");
  }
}

void Plant::set_value(Variable node, const Weight& value, Origin origin) {
  Node& event = nodes[node];
  if (event.value && event.value->value != value.value)
    refuse_at(origin, quoted_name(event.name), " has another value already; keep one");
  event.value = value;
  if (!event.gate) event.origin = origin;
}

Variable Plant::add_sequence(std::string_view name, Variable initiator, std::vector<Literal> outcomes,
                             Origin origin) {
  if (nodes[initiator].gate) {
    refuse_at(origin, "the initiator ", quoted_name(nodes[initiator].name),
              " is a gate too; an initiator needs a frequency, and no logic");
  }
  const Variable sequence = node(name, origin);
  if (!nodes[sequence].is_sequence) targets.push_back(sequence);
  nodes[sequence].is_sequence = nodes[initiator].is_initiator = true;
  outcomes.push_back(make_literal(initiator));
  define(sequence, {.kind = Gate::Kind::all, .inputs = std::move(outcomes)}, origin);
  return sequence;
}

std::optional<Weight> parse_value(std::string_view word, std::string_view name, Origin origin) {
  const std::string number = to_ascii(word);
  const bool is_negative = number.starts_with('-');
  try {
    const Weight value = parse_weight(std::string_view(number).substr(is_negative ? 1 : 0));
    if (!is_negative || value.value == core::Wide()) return value;
    if (value.value == core::Wide(1)) return std::nullopt;
  } catch (const core::InputError&) {
    // Its message speaks of weights.
  }
  refuse_at(origin, "the value of ", quoted_name(name), " must be a number, 0 or more, not ",
            quoted_name(word));
}

std::optional<std::uint32_t> parse_count(std::string_view word) {
  std::uint32_t count = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), count);
  return error == std::errc() && end == word.data() + word.size() ? std::optional(count) : std::nullopt;
}

std::optional<Gate> parse_gate_type(std::string_view word, std::string_view between) {
  if (is_word(word, "and")) return Gate{Gate::Kind::all};
  if (is_word(word, "or")) return Gate{Gate::Kind::any};
  const std::size_t digits = std::min(word.find_first_not_of("0123456789"), word.size());
  if (!is_word(word.substr(digits, between.size()), between)) return std::nullopt;
  const std::optional<std::uint32_t> least = parse_count(word.substr(0, digits));
  const std::optional<std::uint32_t> among = parse_count(word.substr(digits + between.size()));
  if (!least || !among || *among == 0) return std::nullopt;
  return Gate{Gate::Kind::vote, *least, *among};
}

}  // namespace dnfcount::dnf::plants
