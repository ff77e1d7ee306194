// Expressions: constants, parameters, arithmetic, comparisons and conditions. They are evaluated with
// explicit stacks of operations and values, since parameters may refer to each other to any depth. Each
// parameter is evaluated once.

#include "dnf/io/psa/expressions.hpp"

#include <array>
#include <cmath>
#include <numbers>
#include <numeric>

#include "dnf/io/reader.hpp"

namespace dnfcount::dnf::psa {
namespace {

/// A function of one argument ignores `b`. One of more is applied from the left.
struct Operator {
  std::string_view tag;
  std::size_t least;
  std::size_t most;
  double (*apply)(double a, double b);
};

constexpr double truth(bool value) { return value ? 1 : 0; }

constexpr std::array<Operator, 36> kOperators = {{
    {"add", 1, kAny, [](double a, double b) { return a + b; }},
    {"sub", 2, kAny, [](double a, double b) { return a - b; }},
    {"mul", 1, kAny, [](double a, double b) { return a * b; }},
    {"div", 2, kAny, [](double a, double b) { return a / b; }},
    {"min", 1, kAny, [](double a, double b) { return std::min(a, b); }},
    {"max", 1, kAny, [](double a, double b) { return std::max(a, b); }},
    {"mean", 1, kAny, [](double a, double b) { return a + b; }},
    {"mod", 2, 2, [](double a, double b) { return std::fmod(std::trunc(a), std::trunc(b)); }},
    {"pow", 2, 2, [](double a, double b) { return std::pow(a, b); }},
    {"and", 2, kAny, [](double a, double b) { return truth(a != 0 && b != 0); }},
    {"or", 2, kAny, [](double a, double b) { return truth(a != 0 || b != 0); }},
    {"eq", 2, 2, [](double a, double b) { return truth(a == b); }},
    {"df", 2, 2, [](double a, double b) { return truth(a != b); }},
    {"lt", 2, 2, [](double a, double b) { return truth(a < b); }},
    {"gt", 2, 2, [](double a, double b) { return truth(a > b); }},
    {"leq", 2, 2, [](double a, double b) { return truth(a <= b); }},
    {"geq", 2, 2, [](double a, double b) { return truth(a >= b); }},
    {"not", 1, 1, [](double a, double) { return truth(a == 0); }},
    {"neg", 1, 1, [](double a, double) { return -a; }},
    {"abs", 1, 1, [](double a, double) { return std::abs(a); }},
    {"acos", 1, 1, [](double a, double) { return std::acos(a); }},
    {"asin", 1, 1, [](double a, double) { return std::asin(a); }},
    {"atan", 1, 1, [](double a, double) { return std::atan(a); }},
    {"cos", 1, 1, [](double a, double) { return std::cos(a); }},
    {"cosh", 1, 1, [](double a, double) { return std::cosh(a); }},
    {"exp", 1, 1, [](double a, double) { return std::exp(a); }},
    {"log", 1, 1, [](double a, double) { return std::log(a); }},
    {"log10", 1, 1, [](double a, double) { return std::log10(a); }},
    {"sin", 1, 1, [](double a, double) { return std::sin(a); }},
    {"sinh", 1, 1, [](double a, double) { return std::sinh(a); }},
    {"tan", 1, 1, [](double a, double) { return std::tan(a); }},
    {"tanh", 1, 1, [](double a, double) { return std::tanh(a); }},
    {"sqrt", 1, 1, [](double a, double) { return std::sqrt(a); }},
    {"ceil", 1, 1, [](double a, double) { return std::ceil(a); }},
    {"floor", 1, 1, [](double a, double) { return std::floor(a); }},
    {"pi", 0, 0, nullptr},
}};

double apply_operator(const Operator& entry, std::span<const double> a) {
  if (a.empty()) return std::numbers::pi;
  if (entry.most == 1) return entry.apply(a[0], 0);
  const double result = std::accumulate(a.begin() + 1, a.end(), a[0], entry.apply);
  return entry.tag == "mean" ? result / static_cast<double>(a.size()) : result;
}

/// A <switch> has <case>s and then a default, and a <histogram> a bound and then <bin>s. A case or a bin may
/// stand nowhere else, and each pushes two values.
void check_pairs(const Element& element) {
  const std::string_view pair = element.tag == "switch" ? "case" : element.tag == "histogram" ? "bin" : "";
  if (!pair.empty()) expect_arguments(element, pair == "bin" ? 2 : 1, kAny);
  if (element.tag == "case" || element.tag == "bin") expect_arguments(element, 2, 2);
  for (const Element* child = first_content(element); child != nullptr; child = next_content(*child)) {
    const bool is_pair = child->tag == "case" || child->tag == "bin";
    const bool wanted =
        !pair.empty() && (pair == "case" ? next_content(*child) != nullptr : child != first_content(element));
    if (wanted ? child->tag != pair : is_pair)
      refuse(*child, tag_of(*child), " cannot stand here in ", tag_of(element));
  }
}

}  // namespace

Evaluator::Evaluator(const SymbolTable& symbols, double mission_time, const SourceWarning& warn,
                     core::Watch& watch)
    : symbols_(symbols),
      mission_time_(mission_time),
      warn_(warn),
      pacer_(watch),
      parameters_(symbols.parameters().size()) {}

Evaluator::Value Evaluator::value_of(const Element& expression, const Scope& scope, const PathTest& path) {
  if (expression.tag == "case" || expression.tag == "bin") refuse_element(expression, "an expression");
  ++calls_;
  enter(expression, scope, path);
  return run(path);
}

double Evaluator::evaluate(const Element& expression, const Scope& scope, const PathTest& path) {
  const Value value = value_of(expression, scope, path);
  if (value.error) std::rethrow_exception(value.error);
  return value.number;
}

void Evaluator::check(const Element& expression, const PathTest& path) {
  const Value value = value_of(expression, symbols_.model_scope(), path);
  if (value.error && !value.tests_path) std::rethrow_exception(value.error);
}

void Evaluator::check_parameters() {
  ++calls_;
  bool warned_of_units = false;
  for (const Symbol& parameter : symbols_.parameters()) {
    const std::string_view unit = parameter.element->find("unit").value_or("");
    if ((unit.starts_with("years") || unit == "fit") && !std::exchange(warned_of_units, true) && warn_) {
      warn_(parameter.element->origin, core::text("the unit ", quoted_name(unit),
                                                  " is not converted, and the mission time is in hours"));
    }
    enter_parameter(parameter, *parameter.element);
    const Value value = run(nullptr);
    if (value.error && !value.tests_path) std::rethrow_exception(value.error);
  }
}

ProbabilityPair Evaluator::probabilities(const Element& expression, const Scope& scope,
                                         std::string_view name) {
  const double p = evaluate(expression, scope);
  if (!(p >= 0 && p <= 1)) {
    refuse(expression, "the probability of ", quoted_name(name), " is ", p, ", which is outside [0, 1]",
           p > 1 ? "; a frequency belongs in a <collect-expression>, and a rate in an <exponential>" : "");
  }
  if (expression.tag != "float" || p == 0) return pair_of(p == 0 ? 0 : p);
  // The decimal text is more precise than the double, above all for the complement.
  const Weight weight = parse_weight(required(expression, "value"));
  return {weight.value, weight.complement.value_or(core::Wide())};
}

/// Evaluates the operations on the stack, and returns the one value that is left.
Evaluator::Value Evaluator::run(const PathTest& path) {
  while (!open_.empty()) {
    pacer_.step(16);
    ++work_;
    if (const Element* argument = open_.back().next_argument) {
      open_.back().next_argument = next_content(*argument);
      enter(*argument, *open_.back().scope, path);
      continue;
    }
    const Operation operation = open_.back();
    open_.pop_back();
    if (operation.element->tag == "case" || operation.element->tag == "bin") continue;
    Value value = finish(operation);
    values_.resize(operation.first_value);
    values_.push_back(std::move(value));
  }
  Value result = std::move(values_.back());
  values_.clear();
  return result;
}

std::optional<double> Evaluator::constant(const Element& element) {
  if (is_truth_value(element)) return truth(truth_value(element));
  if (element.tag == "system-mission-time" || element.tag == "mission-time") {
    allow(element, {"unit"});
    if (element.find("unit").value_or("hours") != "hours")
      refuse(element, "the mission time is in hours; convert it with <div>");
    uses_mission_time_ = true;
    return mission_time_;
  }
  if (element.tag != "float" && element.tag != "int") return std::nullopt;
  allow(element, {"value"});
  return real_number(element, "value");
}

/// Pushes the element's value, or an operation that will compute it.
void Evaluator::enter(const Element& element, const Scope& scope, const PathTest& path) {
  if (const std::optional<double> number = constant(element)) {
    expect_arguments(element, 0, 0);
    values_.push_back({*number});
  } else if (element.tag == "parameter") {
    allow(element, {"name", "unit"});
    expect_arguments(element, 0, 0);
    const Symbol& parameter = symbols_.parameter(element, scope);
    if (element.find("unit") && element.find("unit") != parameter.element->find("unit")) {
      refuse(element, "the parameter ", quoted_name(parameter.name),
             " is defined in another unit, and units are not converted");
    }
    enter_parameter(parameter, element);
  } else if (element.tag == "test-initiating-event" || element.tag == "test-functional-event") {
    allow(element, {"name", "state"});
    if (path) return values_.push_back({truth(path(element)), true});
    const SourceError outside(
        {tag_of(element) + " is supported only in what an event tree's instructions evaluate"},
        element.origin);
    values_.push_back({0, true, std::make_exception_ptr(outside)});
  } else {
    if (element.tag == "extern-function") refuse_element(element, "an expression");
    allow(element, {});
    check_pairs(element);
    open_.push_back({&element, &scope, first_content(element), values_.size(), nullptr});
  }
}

void Evaluator::enter_parameter(const Symbol& parameter, const Element& user) {
  Memo& known = parameters_[parameter.number];
  if (known.open)
    refuse(user, "the parameter ", quoted_name(parameter.shown()), " depends on itself, which is a cycle");
  if (known.call == calls_ || (known.call > 0 && !known.value.tests_path))
    return values_.push_back(known.value);
  known.open = true;
  check_pairs(*parameter.element);
  open_.push_back({parameter.element, parameter.scope, &only_content(*parameter.element, "expression"),
                   values_.size(), &parameter});
}

Evaluator::Value Evaluator::finish(const Operation& operation) {
  const Element& element = *operation.element;
  const std::span<const Value> arguments = std::span(values_).subspan(operation.first_value);
  if (operation.parameter != nullptr)
    return (parameters_[operation.parameter->number] = {arguments[0], false, calls_}).value;

  Value result;
  for (const Value& argument : arguments) result.tests_path = result.tests_path || argument.tests_path;
  if (element.tag == "ite" || element.tag == "switch") {  // conditions with values, then a default
    if (element.tag == "ite") expect_arguments(element, 3, 3);
    std::size_t at = 0;
    while (at + 1 < arguments.size() && !arguments[at].error && arguments[at].number == 0) at += 2;
    const Value& chosen = arguments[at + 1 < arguments.size() && !arguments[at].error ? at + 1 : at];
    return {chosen.number, result.tests_path, chosen.error};
  }
  numbers_.clear();
  for (const Value& argument : arguments) {
    numbers_.push_back(argument.number);
    if (!result.error) result.error = argument.error;
  }
  const Operator* entry = std::ranges::find(kOperators, element.tag, &Operator::tag);
  const bool is_operator = entry != kOperators.end();
  if (is_operator) expect_arguments(element, entry->least, entry->most);
  std::optional<double> number = 0;
  try {
    number = is_operator ? apply_operator(*entry, numbers_) : evaluate_model(element, numbers_);
    if (number && !std::isfinite(*number))
      refuse(element, tag_of(element), " has no finite value for these arguments");
  } catch (const SourceError&) {
    if (!result.error) result.error = std::current_exception();
  }
  if (!number) refuse_element(element, "an expression");
  if (element.tag == "histogram" && !std::exchange(warned_of_histograms_, true) && warn_) {
    warn_(element.origin,
          "a bin's second expression is read as its value, as the format says; SCRAM reads it as a weight");
  }
  result.number = result.error ? 0 : *number;
  return result;
}

}  // namespace dnfcount::dnf::psa
