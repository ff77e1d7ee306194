// Turns Python's cubes and gates into numbers. Whether leaves are names or DIMACS literals follows from `p`:
// a mapping has names, and a sequence numbers. Otherwise the first leaf decides.

#include <algorithm>
#include <numeric>
#include <unordered_map>

#include "apps/python/native/formula.hpp"
#include "apps/python/native/names.hpp"

namespace dnfcount::python {
namespace {

/// Until the variables are counted, gates are numbered down from here, in the order in which they are met.
constexpr std::int32_t kFirstGate = INT32_MAX;

bool is_one_number(nb::handle p) {
  if (PyFloat_Check(p.ptr()) || !is_collection(p)) return true;
  if (PyList_Check(p.ptr()) || PyTuple_Check(p.ptr())) return false;
  if (nb::hasattr(p, "ndim")) return nb::getattr(p, "ndim").equal(nb::int_(0));
  if (PySequence_Check(p.ptr()) == 0)
    refuse_type("p must be a dict, a sequence or a number, not {!r:.80}", p);
  return false;
}

/// Whether `<` is a total order on names of its kind, if it is defined at all. On sets it is not.
bool has_plain_order(nb::handle name) {
  const auto is_plain = [](nb::handle part) {
    return PyUnicode_CheckExact(part.ptr()) || PyLong_CheckExact(part.ptr());
  };
  if (!PyTuple_CheckExact(name.ptr())) return is_plain(name);
  const auto parts = nb::borrow<nb::tuple>(name);
  return std::all_of(parts.begin(), parts.end(), is_plain);
}

Topology topology_of(nb::handle gate, std::size_t inputs) {
  const nb::object fields = nb::getattr(gate, "_topology");
  const auto numbers = [&](const char* name) {
    return nb::cast<std::vector<std::uint32_t>>(fields.attr(name));
  };
  Topology topology{static_cast<std::uint32_t>(nb::len(nb::getattr(fields, "nodes"))), numbers("ends"),
                    nb::cast<bool>(fields.attr("directed")), numbers("terminals"), numbers("unreliable")};
  if (topology.ends.size() / 2 + topology.unreliable.size() != inputs)
    refuse("{!r:.80} needs one operand for each link and each unreliable node", gate);
  return topology;
}

class FormulaReader {
 public:
  FormulaReader(PythonFormula& source, nb::handle p) : source_(source), out_(source.numbered), p_(p) {
    if (p.is_none()) return;
    if (NamedProbabilities::fits(p)) by_name_.emplace(p);
    if (by_name_ || !is_one_number(p)) named_ = by_name_.has_value();
  }

  void read_arrays(const ArrayCubes& arrays) {
    if (by_name_) refuse_type("the variables of an array have no names, so p is an array or a list too");
    named_ = false;
    out_.arrays = arrays;
    greatest_ = arrays.variables;
  }

  void read_cubes(nb::handle cubes) {
    if (is_gate(cubes) || is_negation(cubes) || is_alternative(cubes))
      return out_.cubes.add(std::array{literal_of(cubes)});
    if (!is_collection(cubes))
      refuse_type("a formula is a list of cubes, not {!r:.80}; for a file, use Formula.read", cubes);
    sort_cubes_ = met_set_ = PyAnySet_Check(cubes.ptr());
    out_.cubes.literals.reserve(16);
    out_.cubes.ends.reserve(4);
    for (const nb::handle cube : cubes) {
      check_cube(cube);
      met_set_ = met_set_ || PyAnySet_Check(cube.ptr());
      for (const nb::handle item : cube) out_.cubes.literals.push_back(literal_of(item));
      out_.cubes.ends.push_back(out_.cubes.literals.size());
      if (out_.cubes.size() % 4096 == 0) check_signals();
    }
  }

  void read_condition(nb::handle condition) {
    const std::size_t names = source_.names.size();
    const std::size_t gates = out_.gates.size();
    out_.condition = literal_of(condition);
    if (!by_name_ && source_.names.size() > names && out_.gates.size() == gates)
      new_condition_ = source_.names[names];
  }

  std::int32_t literal_of(nb::handle given) {
    nb::object item = nb::borrow(given);
    const bool negated = strip_negations(item);
    const std::int32_t literal = is_gate(item) ? gate_literal(item) : leaf_literal(std::move(item));
    return negated ? -literal : literal;
  }

  /// `stated` is the number of variables, if the caller gave one.
  void finish(std::optional<std::uint32_t> stated) {
    source_.named = named_.value_or(false);
    if (source_.named && !graph_gates_.empty()) merge_aliases();
    if (new_condition_.is_valid() &&
        !(source_.aliases.is_valid() && nb::borrow<nb::dict>(source_.aliases).contains(new_condition_)))
      refuse("the condition {!r:.80} is not among the formula's names", new_condition_);
    if (!doubtful_.empty())
      nb::module_::import_("dnfcount._names")
          .attr("report")(doubtful_, source_.numbers, by_name_.has_value());
    if (stated && *stated < greatest_) {
      refuse(source_.named ? "the formula has {} names, but only {} variables"
                           : "variable {} is used, but there are only {}; they count from 1",
             greatest_, *stated);
    }
    std::vector<std::int32_t> places = source_.named && met_set_ ? sort_names() : std::vector<std::int32_t>();
    if (met_alternative_) places = group_alternatives(std::move(places));
    out_.variables =
        met_alternative_ ? static_cast<std::uint32_t>(source_.names.size()) : stated.value_or(greatest_);
    if (out_.variables + out_.gates.size() > kFirstGate)
      refuse("there can be at most {} variables and gates", kFirstGate);
    renumber([&](std::int32_t variable) {
      if (static_cast<std::uint32_t>(variable) > greatest_)
        return static_cast<std::int32_t>(out_.variables + gate_places_[kFirstGate - variable] + 1);
      return places.empty() ? variable : places[variable];
    });
    if (met_set_) sort_cubes();
  }

  [[nodiscard]] const std::optional<NamedProbabilities>& by_name() const { return by_name_; }
  /// After finish(), those of the alternatives in the order of their variables, as `p` has them.
  [[nodiscard]] const nb::list& alternatives_probabilities() const { return alternatives_probabilities_; }

 private:
  template <class NewNumber>
  void renumber(NewNumber new_number) {
    const auto replace = [&](std::int32_t& literal) {
      literal = literal < 0 ? -new_number(-literal) : new_number(literal);
    };
    for (LiteralLists* lists : {&out_.cubes, &out_.gates}) std::ranges::for_each(lists->literals, replace);
    replace(out_.condition);
  }

  /// Gives both orders of an undirected link's pair one variable. Either order may have come before the graph
  /// that shows it to be a link, so this waits until all is read.
  void merge_aliases() {
    const auto aliases =
        nb::cast<nb::dict>(Package::get().link_names(graph_gates_, by_name_ ? p_ : nb::none()));
    source_.aliases = aliases;
    source_.numbers.clear();
    std::vector<std::int32_t> places = {0};
    for (const nb::handle written : std::exchange(source_.names, nb::list())) {
      const nb::object name = aliases.get(written, written);
      if (!source_.numbers.contains(name)) {
        source_.names.append(name);
        source_.numbers[name] = source_.names.size();
      }
      places.push_back(nb::cast<std::int32_t>(source_.numbers[name]));
    }
    renumber(
        [&](std::int32_t variable) { return variable < std::ssize(places) ? places[variable] : variable; });
    greatest_ = static_cast<std::uint32_t>(source_.names.size());
  }

  std::int32_t leaf_literal(nb::object leaf) {
    if (!named_) named_ = !integer_of(leaf);
    if (!named_.value()) return number_literal(leaf);
    const bool negated = by_name_ && by_name_->strip_minus(leaf);
    PyObject* const known = PyDict_GetItemWithError(source_.numbers.ptr(), leaf.ptr());
    if (known == nullptr && PyErr_Occurred() != nullptr) {
      PyErr_Clear();
      refuse_type("{!r:.80} is not hashable, so it is no name; combine names with And, Or and Not", leaf);
    }
    if (known == nullptr) {
      check_new_name(leaf);
      source_.numbers[leaf] = ++greatest_;
      source_.names.append(leaf);
    }
    const auto variable = static_cast<std::int32_t>(known != nullptr ? PyLong_AsLong(known) : greatest_);
    return negated ? -variable : variable;
  }

  void check_new_name(nb::handle name) {
    if (is_alternative(name)) {
      if (!by_name_)
        refuse_type(
            "{!r:.80} is an alternative, which needs p as a dict with the probabilities of its choice's "
            "values; there is no plain count with alternatives",
            name);
      met_alternative_ = true;
      return;
    }
    if (!by_name_) check_unlisted_name(name);
    if (const nb::handle part = doubtful_part(name)) doubtful_.append(nb::make_tuple(name, part));
  }

  /// Numbers the events first, and then all the alternatives of each choice, used or not. `places` has the
  /// number that each variable has been given so far, or is empty if that is its own. Returns the new ones.
  std::vector<std::int32_t> group_alternatives(std::vector<std::int32_t> places) {
    const nb::object choices = Package::get().choices_among(source_.numbers, p_);
    const nb::list written = std::exchange(source_.names, nb::list());
    const auto append = [&](nb::handle name) {
      source_.names.append(name);
      source_.numbers[name] = source_.names.size();
    };
    for (const nb::handle name : written) {
      if (!is_alternative(name)) append(name);
    }
    for (const nb::handle choice : choices) {
      const auto alternatives = nb::cast<nb::dict>(choice[1]);
      out_.choices.push_back({static_cast<std::uint32_t>(source_.names.size() + 1),
                              static_cast<std::uint32_t>(alternatives.size()),
                              nb::cast<std::string>(choice[0])});
      for (const auto [alternative, probability] : alternatives) {
        append(alternative);
        alternatives_probabilities_.append(probability);
      }
    }
    if (places.empty()) {
      places.resize(greatest_ + 1);
      std::iota(places.begin(), places.end(), 0);
    }
    for (std::int32_t& place : std::span(places).subspan(1))
      place = nb::cast<std::int32_t>(source_.numbers[written[place - 1]]);
    return places;
  }

  std::int32_t number_literal(nb::handle leaf) {
    const std::optional<std::int64_t> number = integer_of(leaf);
    if (!number) refuse_type("{!r:.80} is not a numbered literal; for names, give p as a dict", leaf);
    if (*number == 0 || std::abs(*number) > kFirstGate)
      refuse("there is no variable {}; they count from 1, and a cube has no closing 0", leaf);
    greatest_ = std::max(greatest_, static_cast<std::uint32_t>(std::abs(*number)));
    return static_cast<std::int32_t>(*number);
  }

  /// Gates may be nested deeper than the stack, and one that is shared or in a loop is numbered once.
  std::int32_t gate_literal(const nb::object& root) {
    struct Visit {
      nb::object gate;
      nb::tuple operands;
      std::vector<std::int32_t> inputs;
    };
    std::vector<Visit> path;
    const auto enter = [&](const nb::object& gate) {
      const std::int32_t number = kFirstGate - static_cast<std::int32_t>(gates_.size());
      if (!gates_.try_emplace(gate.ptr(), gate, number).second) return false;
      gate_places_.emplace_back();
      path.push_back({gate, nb::tuple(nb::getattr(gate, "operands")), {}});
      return true;
    };
    for (enter(root); !path.empty();) {
      Visit& visit = path.back();
      if (visit.inputs.size() == visit.operands.size()) {
        add_gate(visit.gate, visit.inputs);
        path.pop_back();
        continue;
      }
      nb::object item = visit.operands[visit.inputs.size()];
      const bool negated = strip_negations(item);
      if (is_gate(item) && enter(item)) continue;
      const std::int32_t literal = is_gate(item) ? gates_.at(item.ptr()).second : leaf_literal(item);
      visit.inputs.push_back(negated ? -literal : literal);
    }
    return gates_.at(root.ptr()).second;
  }

  void add_gate(nb::handle gate, Literals inputs) {
    gate_places_[kFirstGate - gates_.at(gate.ptr()).second] = static_cast<std::uint32_t>(out_.gates.size());
    std::int64_t least = 0;
    if (has_type(gate, Package::get().graph_gate)) {
      out_.graphs.emplace(out_.gates.size(), topology_of(gate, inputs.size()));
      graph_gates_.push_back(gate);
    } else {
      least = integer_of(nb::getattr(gate, "least")).value();
    }
    out_.least.push_back(
        static_cast<std::uint32_t>(std::clamp<std::int64_t>(least, 0, std::ssize(inputs) + 1)));
    out_.gates.add(inputs);
  }

  /// The order of a set of strings differs from one process to the next, and a seed's result must not. This
  /// sorts the names, and returns each variable's new number.
  std::vector<std::int32_t> sort_names() {
    if (!std::all_of(source_.names.begin(), source_.names.end(), has_plain_order) ||
        PyList_Sort(source_.names.ptr()) != 0) {
      PyErr_Clear();
      source_.names.attr("sort")(nb::arg("key") = nb::module_::import_("dnfcount._logic").attr("spelling"));
    }
    std::vector<std::int32_t> places(greatest_ + 1);
    std::int32_t place = 0;
    for (const nb::handle name : source_.names) {
      places.at(nb::cast<std::size_t>(source_.numbers[name])) = ++place;
      source_.numbers[name] = place;
    }
    return places;
  }

  void sort_cubes() {
    LiteralLists& cubes = out_.cubes;
    for (std::size_t i = 0; i < cubes.size(); ++i)
      std::sort(cubes.literals.data() + cubes.start(i), cubes.literals.data() + cubes.ends[i]);
    if (!sort_cubes_) return;
    std::vector<Literals> order;
    order.reserve(cubes.size());
    for (std::size_t i = 0; i < cubes.size(); ++i) order.push_back(cubes[i]);
    std::ranges::sort(order, std::ranges::lexicographical_compare);
    LiteralLists sorted;
    for (const Literals cube : order) sorted.add(cube);
    cubes = std::move(sorted);
  }

  PythonFormula& source_;
  NumberedFormula& out_;
  nb::handle p_;
  std::optional<NamedProbabilities> by_name_;
  std::optional<bool> named_;  ///< unknown until `p` or the first leaf decides
  nb::list doubtful_;          ///< names, each with its doubtful_part
  nb::object new_condition_;   ///< the condition's name, if neither the formula nor `p` has it
  std::uint32_t greatest_ = 0;
  nb::list alternatives_probabilities_;
  bool met_alternative_ = false;
  bool met_set_ = false;     ///< the order of the input may differ between processes
  bool sort_cubes_ = false;  ///< the cubes themselves came as a set
  /// The literal of each gate. Holding the gate keeps its address unique.
  std::unordered_map<PyObject*, std::pair<nb::object, std::int32_t>> gates_;
  /// For each gate in the order in which they were met, its place in the formula's list.
  std::vector<std::uint32_t> gate_places_;
  std::vector<nb::handle> graph_gates_;
};

/// Whether it is a masked array of NumPy that hides some entry. Its buffer still has a number there.
bool hides_entries(nb::handle p) {
  if (PyList_Check(p.ptr()) || PyDict_Check(p.ptr()) || PyFloat_Check(p.ptr()) ||
      !nb::hasattr(p, "recordmask"))
    return false;
  return nb::cast<bool>(nb::bool_(p.attr("mask").attr("any")()));
}

/// Lists the variables that have probabilities, and reads those.
void weigh(PythonFormula& source, nb::handle p, const FormulaReader& reader, Weighing weighing) {
  NumberedFormula& out = source.numbered;
  // Many small formulas may share one long `p`, so each takes only what it uses. The rest may be masked.
  const bool masked = hides_entries(p);
  if (weighing == Weighing::all || source.named ||
      (!masked && (out.arrays || out.cubes.literals.size() > out.variables))) {
    out.weighted.resize(source.named ? source.names.size() : out.variables);
    std::iota(out.weighted.begin(), out.weighted.end(), 1U);
  } else {
    out.weighted = out.used_variables();
  }
  if (weighing == Weighing::later) return;
  if (masked && !is_one_number(p)) {
    const auto mask = nb::cast<nb::bytes>(p.attr("mask").attr("tobytes")());
    for (const std::uint32_t variable : out.weighted) {
      if (variable <= mask.size() && mask.c_str()[variable - 1] != 0)
        refuse("the probability of {} is masked", variable);
    }
  }
  out.p.reserve(out.weighted.size());
  ArrayCubes::Vector<double> array;
  if (const std::optional<NamedProbabilities>& by_name = reader.by_name()) {
    for (const nb::handle name : source.names) {
      if (!is_alternative(name)) out.p.push_back(by_name->of(name));
    }
    for (const nb::handle value : reader.alternatives_probabilities())
      out.p.push_back(probability_of(value, source.names[out.p.size()]));
  } else if (is_one_number(p)) {
    out.p.assign(out.weighted.size(), probability_of(p, nb::str("every variable")));
  } else if (PyList_Check(p.ptr()) == 0 && nb::try_cast(p, array, false) && array.size() == out.variables) {
    for (const std::uint32_t variable : out.weighted) out.p.push_back(array.data()[variable - 1]);
  } else {
    for (const std::uint32_t variable : out.weighted)
      out.p.push_back(probability_of(p[nb::int_(variable - 1)], nb::int_(variable)));
  }
}

}  // namespace

PythonFormula PythonFormula::read(nb::handle cubes, nb::handle p, std::optional<std::uint32_t> variables,
                                  nb::handle condition, Weighing weighing) {
  PythonFormula source;
  FormulaReader reader(source, p);
  if (nb::isinstance<ArrayCubes>(cubes)) {
    reader.read_arrays(nb::cast<const ArrayCubes&>(cubes));
  } else {
    reader.read_cubes(cubes);
  }
  if (!condition.is_none()) reader.read_condition(condition);
  if (!p.is_none() && !reader.by_name() && !is_one_number(p)) {
    const auto given = static_cast<std::uint32_t>(std::min<std::size_t>(nb::len(p), UINT32_MAX));
    const std::optional<ArrayCubes>& arrays = source.numbered.arrays;
    const std::uint32_t wanted = variables.value_or(arrays && arrays->signs ? arrays->variables : given);
    if (given != wanted) refuse("there are {} variables, but {} probabilities", wanted, given);
    variables = given;
  }
  reader.finish(variables);
  if (!p.is_none()) weigh(source, p, reader, weighing);
  return source;
}

nb::object PythonFormula::name_of(std::uint32_t variable) const {
  if (named) return names[variable - 1];
  return nb::int_(variable);
}

std::uint32_t PythonFormula::variable_of(nb::handle name) const {
  if (aliases.is_valid() && nb::borrow<nb::dict>(aliases).contains(name))
    return nb::cast<std::uint32_t>(numbers[aliases[name]]);
  if (named && numbers.contains(name)) return nb::cast<std::uint32_t>(numbers[name]);
  const std::int64_t number = named ? 0 : integer_of(name).value_or(0);
  if (number < 1 || number > numbered.variables) refuse("the formula has no variable {!r:.80}", name);
  return static_cast<std::uint32_t>(number);
}

}  // namespace dnfcount::python
