#include "dnf/report/results.hpp"

#include <charconv>

namespace dnfcount {

double Number::to_double() const {
  if (!std::isfinite(mantissa)) return mantissa;
  return std::copysign(detail::to_wide({std::abs(mantissa), exponent}).to_double(), mantissa);
}

double Number::log10() const {
  return std::isfinite(mantissa) && mantissa >= 0 ? detail::to_wide(*this).log10() : std::log10(mantissa);
}

std::string Number::to_string(int digits) const {
  return detail::decimal_of(*this, std::clamp(digits, 1, 17), core::Rounding::nearest);
}

Result Result::unknown(const Options& options) {
  Result result;
  result.method = "bounds";
  result.upper.mantissa = std::numeric_limits<double>::infinity();
  result.delta = options.delta;
  result.seed = options.seed;
  return result;
}

namespace detail {

Number to_number(const core::Wide& value, core::Rounding rounding) {
  const Number nearest{value.mantissa(), value.exponent()};
  const bool down = rounding == core::Rounding::down && value < to_wide(nearest);
  const bool up = rounding == core::Rounding::up && value > to_wide(nearest);
  if (!down && !up) return nearest;
  const core::Wide next(std::nextafter(nearest.mantissa, down ? 0 : 4), nearest.exponent);
  return {next.mantissa(), next.exponent()};
}

core::Wide to_wide(const Number& number) { return core::Wide(number.mantissa, number.exponent); }

std::string decimal_of(const Number& number, int digits, core::Rounding rounding) {
  if (std::isnan(number.mantissa)) return "nan";
  const bool negative = number.mantissa < 0;
  if (std::isinf(number.mantissa)) return negative ? "-inf" : "inf";
  std::string figures = core::to_decimal(core::Wide(std::abs(number.mantissa), number.exponent), digits,
                                         negative ? core::mirrored(rounding) : rounding);
  return negative ? core::text("-", figures) : figures;
}

void conclude(Result& result, const dnf::Bounds& bounds, const core::Wide& scale, const Options& options) {
  // If the proven bounds meet epsilon, the result is certain. A method that only samples never claims that.
  const bool proves = options.method == Method::automatic || options.method == Method::exact ||
                      options.method == Method::diagram;
  const bool is_probabilistic = !proves || !dnf::Tolerance{solver_epsilon(options)}.met_by(bounds.proven);
  const core::Interval& interval = is_probabilistic ? bounds.interval : bounds.proven;
  const dnf::Source source = bounds.exact || is_probabilistic ? bounds.source : dnf::Source::bounds;
  result.method = name_of(options.method == Method::diagram ? dnf::Source::diagram : source);
  result.complete = bounds.settled;
  if (!result.satisfiable && (bounds.exact || !interval.lower.is_zero()))
    result.satisfiable = !(interval.upper * scale).is_zero();
  if (bounds.exact) {
    set_exact(result, *bounds.exact, scale);
    result.epsilon = options.epsilon;
    return;
  }
  // Half of the room for printing covers the rounding of the widths.
  const double tolerance = dnf::without_slack(options.epsilon, kPrintRounding * 0.6);
  if (!bounds.settled || tolerance <= 0 || !core::within_tolerance(interval, tolerance))
    return set_stopped(result, interval, scale);
  // Every safe estimate is within the tolerance of the truth, and one inside the interval is no further off.
  const core::Wide likeliest = bounds.guess.value_or((interval.lower * interval.upper).sqrt());
  set_estimate(result, interval.clamp(core::safe_estimates(interval, tolerance).clamp(likeliest)), interval,
               scale);
  result.epsilon = options.epsilon;
}

void set_estimate(Result& result, const core::Wide& probability, const core::Interval& interval,
                  const core::Wide& scale) {
  result.probability = to_number(probability);
  result.count = to_number(probability * scale);
  // A product is rounded in its last bits, unless the scale only shifts it.
  const bool shifts = scale == core::Wide(1, scale.exponent());
  const core::Interval counts =
      core::widened({interval.lower * scale, interval.upper * scale}, shifts ? 0 : 0x1p-64);
  result.lower = to_number(counts.lower, core::Rounding::down);
  result.upper = to_number(counts.upper, core::Rounding::up);
}

void set_stopped(Result& result, const core::Interval& interval, const core::Wide& scale) {
  constexpr double kPrinting = 1e-10;  // covers the rounding of the count to 12 digits
  set_estimate(result, interval.clamp((interval.lower * interval.upper).sqrt()), interval, scale);
  if (interval.lower.is_zero()) return;
  const double factor = (interval.upper / interval.lower).sqrt().to_double() * (1 + kPrinting);
  if (!std::isfinite(factor)) return;
  const std::string rounded_up = core::to_decimal(core::Wide(factor - 1), 3, core::Rounding::up);
  std::from_chars(rounded_up.data(), rounded_up.data() + rounded_up.size(), result.epsilon.emplace(factor));
}

void set_exact(Result& result, const dnf::Probability& probability, const core::Wide& scale) {
  const core::Wide value = probability.fraction ? probability.fraction->to_wide() : probability.value;
  result.exact = true;
  result.probability = to_number(value);
  result.count = result.lower = result.upper = to_number(value * scale);
  if (!probability.fraction || (value * scale).log10() > dnf::kMaxExactDigits + 1) return;
  result.digits = probability.fraction->shifted(scale.exponent()).digits();
  if (result.digits.size() > dnf::kMaxExactDigits) result.digits.clear();
}

}  // namespace detail
}  // namespace dnfcount
