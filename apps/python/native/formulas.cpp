// Counts, importance, samples and sketches of formulas.

#include <algorithm>
#include <cmath>
#include <deque>

#include "apps/python/native/bindings.hpp"
#include "apps/python/native/formula.hpp"

namespace dnfcount::python {
namespace {

/// A formula that is ready to be counted. It never changes, so threads may share it.
struct Prepared {
  PythonFormula source;  ///< without its cubes and gates, and empty for a file
  Formula formula;
  bool has_graphs = false;
};

Prepared prepare(nb::handle cubes, nb::handle p, std::optional<std::uint32_t> variables, bool weigh_all,
                 nb::handle weights, nb::handle shown, nb::handle given) {
  PythonFormula source =
      PythonFormula::read(cubes, p, variables, given, weigh_all ? Weighing::all : Weighing::used);
  NumberedFormula& numbered = source.numbered;
  std::optional<WithoutGil> released;
  if (numbered.arrays || numbered.cubes.size() > 1000 || numbered.gates.literals.size() > 10000)
    released.emplace();
  Formula formula = numbered.build(numbered.p);
  released.reset();
  numbered.cubes = numbered.gates = {};
  const bool has_graphs = !std::exchange(numbered.graphs, {}).empty();
  numbered.arrays.reset();
  if (!weights.is_none()) {
    for (const nb::handle name : weights) {
      std::vector<double> pair;
      if (!nb::try_cast(weights[name], pair) || pair.size() != 2)
        refuse_type("the weights of {!r:.80} must be two numbers: if it is true, and if it is false", name);
      formula.set_weights(source.variable_of(name), pair[0], pair[1]);
    }
  }
  if (!shown.is_none()) {
    std::vector<std::uint32_t> numbers;
    for (const nb::handle name : shown) numbers.push_back(source.variable_of(name));
    formula.project_on(numbers);
  }
  return {std::move(source), std::move(formula), has_graphs};
}

Prepared parse_formula(const nb::bytes& text, bool as_dnf, bool ignore_header, const nb::list& warnings) {
  const ReadOptions reading = reading_options(as_dnf, ignore_header, warnings);
  const std::string_view contents = view_of(text);
  return {{}, PythonCall(nb::dict()).run([&](const Options&, const Runtime& runtime) {
            return Formula::parse(contents, reading, runtime);
          })};
}

nb::object count_one(const Prepared& prepared, bool probability, const nb::dict& keywords) {
  const std::int32_t condition = prepared.source.numbered.condition;
  const Result result = PythonCall(keywords).run([&](const Options& options, const Runtime& runtime) {
    if (condition != 0) return probability_given(prepared.formula, condition, options, runtime);
    return count(prepared.formula, options, runtime);
  });
  return object_of(probability && condition == 0 ? as_probability(result) : result);
}

/// Each of `all` is a Prepared, or else cubes. A worker builds the Formula of such cubes, and frees it at
/// once.
nb::list count_many(nb::handle all, nb::handle p, const nb::dict& keywords) {
  const PythonCall call(keywords);
  std::deque<std::variant<const Formula*, NumberedFormula>> formulas;
  nb::list held;
  for (const nb::handle one : all) {
    if (nb::isinstance<Prepared>(one)) {
      held.append(one);
      formulas.emplace_back(&nb::cast<const Prepared&>(one).formula);
      continue;
    }
    try {
      formulas.emplace_back(PythonFormula::read(one, p).numbered);
    } catch (const Error& error) {
      refuse("formula {}: {}", formulas.size(), error.what());
    }
    check_signals();
  }
  std::vector<Result> results(formulas.size());
  call.for_each(formulas.size(), "formula", [&](std::size_t i, const Runtime& runtime) {
    const NumberedFormula* numbered = std::get_if<NumberedFormula>(&formulas[i]);
    results[i] = as_probability(numbered != nullptr
                                    ? count(numbered->build(numbered->p), call.options(), runtime)
                                    : count(*std::get<const Formula*>(formulas[i]), call.options(), runtime));
  });
  nb::list objects;
  for (const Result& result : results) objects.append(object_of(result));
  return objects;
}

/// A link's event is that it works, so its criticality for a disconnection is negative, and the library lists
/// the links that matter most last. This ranks such an event by the criticality of its negation.
void rank_by_failures(std::vector<EventImportance>& events) {
  std::ranges::stable_sort(events, std::greater(), [](const EventImportance& event) {
    const Number& derivative = event.birnbaum.value;
    const double p = event.probability.to_double();
    const double key = Number{std::abs(derivative.mantissa), derivative.exponent}.log10() +
                       std::log10(derivative.mantissa < 0 ? 1 - p : p);
    return std::isnan(key) ? -HUGE_VAL : key;
  });
}

/// Returns the result, the events that the library lists, and the probabilities of those without influence.
nb::tuple rank_formula(const Prepared& prepared, const nb::dict& keywords) {
  Importance found = PythonCall(keywords).run([&](const Options& options, const Runtime& runtime) {
    return importance(prepared.formula, options, runtime);
  });
  if (prepared.has_graphs) rank_by_failures(found.events);
  const PythonFormula& source = prepared.source;
  const nb::dict events;
  for (const EventImportance& event : found.events) events[source.name_of(event.variable)] = fields_of(event);
  const nb::dict others;
  for (std::size_t i = 0; i < source.numbered.p.size(); ++i) {
    const nb::object name = source.name_of(source.numbered.weighted[i]);
    if (!events.contains(name)) others[name] = source.numbered.p[i];
  }
  return nb::make_tuple(object_of(as_probability(found.answer.result)), events, others);
}

nb::list sample_formula(const Prepared& prepared, std::uint64_t wanted, const nb::dict& keywords) {
  const Samples samples = PythonCall(keywords).run([&](const Options& options, const Runtime& runtime) {
    return sample(prepared.formula, wanted, options, runtime);
  });
  nb::list names;
  for (const std::uint32_t variable : samples.variables) names.append(prepared.source.name_of(variable));
  return sets_of(samples, names);
}

nb::bytes sketch_formula(const Prepared& prepared, const nb::dict& keywords) {
  if (prepared.source.named) refuse_type("a sketch of names needs p as a dict");
  return bytes_of(PythonCall(keywords).run([&](const Options& options, const Runtime& runtime) {
    return Sketch(prepared.formula, options, runtime).bytes(runtime);
  }));
}

}  // namespace

void bind_formulas(nb::module_& module) {
  using namespace nb::literals;
  nb::class_<ArrayCubes>(module, "ArrayCubes")
      .def(
          "__init__",
          [](ArrayCubes* self, const ArrayCubes::Vector<>& values,
             const ArrayCubes::Vector<std::int64_t>& starts,
             const std::optional<ArrayCubes::Vector<std::int8_t>>& signs, std::uint32_t variables) {
            if (values.dtype() != nb::dtype<std::int32_t>() && values.dtype() != nb::dtype<std::int64_t>())
              refuse_type("literals have 32 or 64 bits");
            new (self) ArrayCubes{values, starts, signs, variables};
          },
          "values"_a, "starts"_a, "signs"_a.none(), "variables"_a);
  const nb::class_<Prepared> prepared(module, "Prepared");
  module.def("prepare", &prepare, "cubes"_a.none(), "p"_a.none(), "variables"_a = nb::none(),
             "weigh_all"_a = false, "weights"_a = nb::none(), "shown"_a = nb::none(), "given"_a = nb::none());
  module.def("parse_formula", &parse_formula);
  module.def("count", &count_one);
  module.def("count_many", &count_many, "formulas"_a, "p"_a.none(), "options"_a);
  module.def("rank", &rank_formula);
  module.def("sample", &sample_formula);
  module.def("sketch", &sketch_formula);
}

}  // namespace dnfcount::python
