// Counts, importance, samples and gradients of formulas.

#include <cmath>
#include <deque>
#include <numbers>

#include "apps/python/native/batch.hpp"
#include "apps/python/native/bindings.hpp"
#include "apps/python/native/results.hpp"

namespace dnfcount::python {
namespace {

template <class Scalar, int kDimensions>
using Tensor = nb::ndarray<Scalar, nb::ndim<kDimensions>, nb::c_contig, nb::device::cpu>;

Prepared prepare(nb::handle cubes, nb::handle p, std::optional<std::uint32_t> variables, bool weigh_all,
                 nb::handle weights, nb::handle shown) {
  Posed posed = Posed::read(cubes, p, variables, nb::none(), weigh_all);
  Statement& statement = posed.statement;
  std::optional<WithoutGil> released;
  if (statement.arrays || statement.cubes.size() > 1000) released.emplace();
  Formula formula = statement.formula(statement.p);
  released.reset();
  statement.cubes = statement.gates = {};
  statement.arrays.reset();
  if (!weights.is_none()) {
    for (const nb::handle name : weights) {
      std::vector<double> pair;
      if (!nb::try_cast(weights[name], pair) || pair.size() != 2)
        refuse_type("the weights of {!r:.80} must be two numbers: if it is true, and if it is false", name);
      formula.set_weights(posed.variable_of(name), pair[0], pair[1]);
    }
  }
  if (!shown.is_none()) {
    std::vector<std::uint32_t> numbers;
    for (const nb::handle name : shown) numbers.push_back(posed.variable_of(name));
    formula.project_on(numbers);
  }
  return {std::move(posed), std::move(formula)};
}

Prepared parse_formula(const nb::bytes& text, bool as_dnf, bool ignore_header, const nb::list& warnings) {
  const ReadOptions reading = reading_options(as_dnf, ignore_header, warnings);
  const std::string_view contents = view_of(text);
  return {{}, PythonCall(nb::dict()).run([&](const Options&, const Runtime& runtime) {
            return Formula::parse(contents, reading, runtime);
          })};
}

nb::object count_one(const Prepared& prepared, bool probability, const nb::dict& keywords) {
  const Result result = PythonCall(keywords).run([&](const Options& options, const Runtime& runtime) {
    return count(prepared.formula, options, runtime);
  });
  return probability ? object_of(as_probability(result)) : object_of(result);
}

/// Each of `all` is a Prepared, or else cubes. The workers make those into formulas, and let go of them at
/// once.
nb::list count_many(nb::handle all, nb::handle p, const nb::dict& keywords) {
  const PythonCall call(keywords);
  std::deque<std::variant<const Formula*, Statement>> formulas;
  nb::list held;
  for (const nb::handle one : all) {
    if (nb::isinstance<Prepared>(one)) {
      held.append(one);
      formulas.emplace_back(&nb::cast<const Prepared&>(one).formula);
      continue;
    }
    try {
      formulas.emplace_back(Posed::read(one, p, std::nullopt, nb::none(), false).statement);
    } catch (const Error& error) {
      refuse("formula {}: {}", formulas.size(), error.what());
    }
    check_signals();
  }
  std::vector<Result> results(formulas.size());
  for_each_item(call, formulas.size(), "formula", [&](std::size_t i, const Runtime& runtime) {
    const Statement* statement = std::get_if<Statement>(&formulas[i]);
    results[i] = as_probability(statement != nullptr
                                    ? count(statement->formula(statement->p), call.options(), runtime)
                                    : count(*std::get<const Formula*>(formulas[i]), call.options(), runtime));
  });
  nb::list objects;
  for (const Result& result : results) objects.append(object_of(result));
  return objects;
}

nb::object count_given(nb::handle cubes, nb::handle p, nb::handle condition, const nb::dict& keywords) {
  const Posed posed = Posed::read(cubes, p, std::nullopt, condition, false);
  return object_of(PythonCall(keywords).run([&](const Options& options, const Runtime& runtime) {
    const Statement& statement = posed.statement;
    return probability_given(statement.formula(statement.p), statement.condition, options, runtime);
  }));
}

/// The result, the events that the library lists, and the probabilities of the others.
nb::tuple rank_formula(const Prepared& prepared, const nb::dict& keywords) {
  const Importance found = PythonCall(keywords).run([&](const Options& options, const Runtime& runtime) {
    return importance(prepared.formula, options, runtime);
  });
  const Posed& posed = prepared.posed;
  const nb::dict events;
  for (const EventImportance& event : found.events) events[posed.name_of(event.variable)] = fields_of(event);
  const nb::dict others;
  for (std::size_t i = 0; i < posed.statement.p.size(); ++i) {
    const nb::object name = posed.name_of(posed.statement.weighted[i]);
    if (!events.contains(name)) others[name] = posed.statement.p[i];
  }
  return nb::make_tuple(object_of(as_probability(found.answer.result)), events, others);
}

nb::list sample_formula(const Prepared& prepared, std::uint64_t wanted, const nb::dict& keywords) {
  const Samples samples = PythonCall(keywords).run([&](const Options& options, const Runtime& runtime) {
    return sample(prepared.formula, wanted, options, runtime);
  });
  nb::list names;
  for (const std::uint32_t variable : samples.variables) names.append(prepared.posed.name_of(variable));
  return worlds_of(samples, names);
}

nb::bytes sketch_formula(const Prepared& prepared, const nb::dict& keywords) {
  if (prepared.posed.named) refuse_type("a sketch of names needs p as a dict");
  const std::string bytes = PythonCall(keywords).run([&](const Options& options, const Runtime& runtime) {
    return Sketch(prepared.formula, options, runtime).bytes(runtime);
  });
  return nb::bytes(bytes.data(), bytes.size());
}

/// For each row of `p`, writes the probability or its logarithm, and if `slopes` are wanted its gradient.
/// `columns` maps each name to its column, or is None for numbered variables.
void differentiate(const Posed& posed, nb::handle columns, const Tensor<const double, 2>& p, bool logarithm,
                   const Tensor<double, 1>& values, const std::optional<Tensor<double, 2>>& slopes,
                   const nb::dict& keywords) {
  const PythonCall call(keywords);
  const std::size_t width = p.shape(1);
  if (values.size() != p.shape(0) || (slopes && slopes->size() != p.size())) refuse("the shapes differ");
  const std::vector<std::uint32_t>& weighted = posed.statement.weighted;
  std::vector<std::size_t> column_of(posed.statement.variables + 1);
  for (const std::uint32_t variable : weighted) {
    column_of[variable] =
        posed.named ? nb::cast<std::size_t>(columns[posed.name_of(variable)]) : variable - 1;
    if (column_of[variable] >= width) refuse("there are more variables than columns");
  }
  for_each_item(call, p.shape(0), "row", [&](std::size_t row, const Runtime& runtime) {
    std::vector<double> chances;
    for (const std::uint32_t variable : weighted) {
      const double chance = chances.emplace_back(p.data()[row * width + column_of[variable]]);
      if (!(chance >= 0 && chance <= 1)) {
        throw Error(Error::Kind::input, "a probability must be from 0 to 1, and that in column " +
                                            std::to_string(column_of[variable]) + " is not");
      }
    }
    const Formula formula = posed.statement.formula(chances);
    const Importance found = slopes ? importance(formula, call.options(), runtime)
                                    : Importance{{"", "", count(formula, call.options(), runtime)}};
    if (!found.answer.result.complete) throw Error(Error::Kind::stopped, "stopped");
    const Number& whole = found.answer.result.probability;
    values.data()[row] = logarithm ? whole.log10() * std::numbers::ln10 : whole.to_double();
    for (const EventImportance& event : found.events) {
      const Number& slope = event.birnbaum.value;
      slopes.value().data()[row * width + column_of[event.variable]] =
          (logarithm ? Number{slope.mantissa / whole.mantissa, slope.exponent - whole.exponent} : slope)
              .to_double();
    }
  });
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
  const nb::class_<Posed> posed(module, "Posed");
  module.def("prepare", &prepare, "cubes"_a.none(), "p"_a.none(), "variables"_a = nb::none(),
             "weigh_all"_a = false, "weights"_a = nb::none(), "shown"_a = nb::none());
  module.def("parse_formula", &parse_formula);
  module.def("count", &count_one);
  module.def("count_many", &count_many, "formulas"_a, "p"_a.none(), "options"_a);
  module.def("count_given", &count_given);
  module.def("rank", &rank_formula);
  module.def("sample", &sample_formula);
  module.def("sketch", &sketch_formula);
  module.def("pose", [](nb::handle cubes, nb::handle p) {
    return Posed::read(cubes, p, std::nullopt, nb::none(), false);
  });
  module.def("differentiate", &differentiate, "posed"_a, "columns"_a.none(), "p"_a, "logarithm"_a,
             "values"_a.noconvert(), "slopes"_a.noconvert().none(), "options"_a);
}

}  // namespace dnfcount::python
