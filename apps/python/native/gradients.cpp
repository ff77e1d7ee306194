// Probabilities and their gradients for the rows of a batch, for dnfcount/torch.py.

#include <cmath>
#include <numbers>
#include <unordered_map>

#include "apps/python/native/bindings.hpp"
#include "apps/python/native/formula.hpp"

namespace dnfcount::python {
namespace {

template <class Scalar, int kDimensions>
using Tensor = nb::ndarray<Scalar, nb::ndim<kDimensions>, nb::c_contig, nb::device::cpu>;

using Part = NumberedFormula::Part;

Number ratio_of(const Number& above, const Number& below) {
  return {above.mantissa / below.mantissa, above.exponent - below.exponent};
}

/// The column of each variable that has a probability.
std::vector<std::size_t> columns_of(const PythonFormula& source, nb::handle columns, std::size_t width) {
  std::vector<std::size_t> found;
  for (const std::uint32_t variable : source.numbered.weighted) {
    const nb::object name = source.name_of(variable);
    if (source.named && !nb::borrow<nb::dict>(columns).contains(name))
      refuse("{!r:.80} has no probability", name);
    found.push_back(source.named ? nb::cast<std::size_t>(columns[name]) : variable - 1);
    if (found.back() >= width) refuse("there are more variables than columns");
  }
  return found;
}

/// A formula with the probabilities of one row.
struct BatchRow {
  const NumberedFormula& formula;
  std::span<const std::size_t> columns;
  double most_offset;  ///< see drop_large_offsets()
  std::vector<double> probabilities = {};

  void read(const PythonFormula& source, const double* row) {
    for (const std::size_t column : columns) {
      const double probability = probabilities.emplace_back(row[column]);
      if (probability >= 0 && probability <= 1) continue;
      const WithGil acquired;
      if (!source.named) refuse("a probability must be from 0 to 1, and that in column {} is not", column);
      refuse("a probability must be from 0 to 1, and that of {!r:.80} is {:.6g}",
             source.name_of(formula.weighted[probabilities.size() - 1]), probability);
    }
  }

  [[nodiscard]] PartialDerivatives solve(Part part, bool with_gradient, const Options& options,
                                         const Runtime& runtime) const {
    const Formula built = formula.build(probabilities, part);
    PartialDerivatives found = with_gradient ? partial_derivatives(built, options, runtime)
                                             : PartialDerivatives{count(built, options, runtime)};
    if (!found.result.complete) throw Error(Error::Kind::stopped, "stopped");
    if (with_gradient) drop_large_offsets(found);
    return found;
  }

  /// The derivatives by a choice's alternatives share an offset: the probability if none of them holds. A
  /// softmax cancels it, but only as far as its floats have digits. So where the choice sums to 1 and the
  /// offset is over `most_offset` times the probability, this takes the derivatives that keep the sum at 1,
  /// which lack it.
  void drop_large_offsets(PartialDerivatives& found) const {
    const Number& whole = found.result.probability;
    if (whole.mantissa == 0) return;
    for (const NumberedChoice& choice : formula.choices) {
      const std::span derivatives = std::span(found.derivatives).subspan(choice.first - 1, choice.size);
      const std::span normalised = std::span(found.normalised).subspan(choice.first - 1, choice.size);
      // That of the likeliest alternative has little else in it.
      const std::span own = std::span(probabilities).subspan(choice.first - 1, choice.size);
      const auto likeliest = static_cast<std::size_t>(std::ranges::max_element(own) - own.begin());
      if (-ratio_of(derivatives[likeliest], whole).to_double() > most_offset)
        std::ranges::copy(normalised, derivatives.begin());
    }
  }

  /// Returns the probability or its logarithm, and writes its `gradient` by column unless that is null.
  ///
  /// With a condition, the probability is that of both over that of the condition. Each is then found within
  /// the square root of 1 + epsilon, and with half of delta, so that their ratio has the guarantee.
  double evaluate(bool logarithm, double* gradient, Options options, const Runtime& runtime) const {
    const bool has_condition = formula.condition != 0;
    PartialDerivatives below;
    below.result.probability = {1, 0};
    if (has_condition) {
      options.epsilon = std::expm1(std::log1p(options.epsilon) / 2);
      options.delta /= 2;
      below = solve(Part::condition, gradient != nullptr, options, runtime);
    }
    const Number& divisor = below.result.probability;
    if (divisor.mantissa == 0)
      throw Error(Error::Kind::input, "the condition is impossible, so nothing has a probability given it");
    const PartialDerivatives above =
        solve(has_condition ? Part::both : Part::cubes, gradient != nullptr, options, runtime);
    const Number value = ratio_of(above.result.probability, divisor);
    for (std::size_t i = 0; gradient != nullptr && i < columns.size(); ++i) {
      const std::size_t variable = formula.weighted[i] - 1;
      const Number& derivative = above.derivatives[variable];
      // Even the logarithm of 0 does not depend on a variable that the probability does not depend on.
      double& out = gradient[columns[i]];
      if (derivative.mantissa != 0)
        out = ratio_of(derivative, logarithm ? above.result.probability : divisor).to_double();
      if (!has_condition) continue;
      const Number relative = ratio_of(below.derivatives[variable], divisor);
      out -= (logarithm ? relative
                        : Number{relative.mantissa * value.mantissa, relative.exponent + value.exponent})
                 .to_double();
    }
    return logarithm ? std::min(value.log10() * std::numbers::ln10, 0.0) : std::min(value.to_double(), 1.0);
  }
};

/// For each row of `p`, writes the probability or its logarithm, and its gradient over zeros if that is
/// wanted. The rows take the `sources` in turn. `columns` maps each name to its column, or is None for
/// numbered variables.
/// `precision` is the step of the floats that the gradient will pass through, which may lose half of their
/// digits.
void differentiate(const std::vector<const PythonFormula*>& sources, nb::handle columns,
                   const Tensor<const double, 2>& p, bool logarithm, double precision,
                   const Tensor<double, 1>& values, const std::optional<Tensor<double, 2>>& gradients,
                   const nb::dict& keywords) {
  const PythonCall call(keywords);
  const std::size_t width = p.shape(1);
  if (values.size() != p.shape(0) || (gradients && gradients->size() != p.size()) ||
      (sources.empty() && p.shape(0) > 0))
    refuse("the shapes differ");
  std::unordered_map<const PythonFormula*, std::vector<std::size_t>> known_columns;
  for (const PythonFormula* source : sources) {
    if (!known_columns.contains(source)) known_columns[source] = columns_of(*source, columns, width);
  }
  call.for_each(p.shape(0), "row", [&](std::size_t i, const Runtime& runtime) {
    const PythonFormula* source = sources[i % sources.size()];
    BatchRow row{source->numbered, known_columns.at(source), 1 / std::sqrt(precision)};
    row.read(*source, p.data() + i * width);
    values.data()[i] =
        row.evaluate(logarithm, gradients ? gradients->data() + i * width : nullptr, call.options(), runtime);
  });
}

}  // namespace

void bind_gradients(nb::module_& module) {
  using namespace nb::literals;
  nb::class_<PythonFormula>(module, "PythonFormula").def_ro("names", &PythonFormula::names);
  module.def(
      "read_formula",
      [](nb::handle cubes, nb::handle p, nb::handle given) {
        return PythonFormula::read(cubes, p, {}, given, Weighing::later);
      },
      "cubes"_a, "p"_a, "given"_a.none());
  module.def("differentiate", &differentiate, "sources"_a, "columns"_a.none(), "p"_a, "logarithm"_a,
             "precision"_a, "values"_a.noconvert(), "gradients"_a.noconvert().none(), "options"_a);
}

}  // namespace dnfcount::python
