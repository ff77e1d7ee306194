// The format's failure models, which give the probability that a component is down at a time t, and its
// deviates, which stand for their means. Probabilities are often tiny, so each formula is arranged not to
// subtract nearly equal numbers.

#include "dnf/io/psa/expressions.hpp"

#include <array>
#include <cmath>

namespace dnfcount::dnf::psa {
namespace {

using Arguments = std::span<const double>;

/// The probability that an event of a constant `rate` happens within `time`.
double within(double rate, double time) { return -std::expm1(-rate * time); }

/// The probability that a repair ends within `time`, and the component then survives to the end of it.
double repaired_and_up(double repair, double failure, double time) {
  const double gap = std::abs(repair - failure) * time;
  return repair * time * std::exp(-std::min(repair, failure) * time) *
         (gap == 0 ? 1 : -std::expm1(-gap) / gap);
}

/// A periodically tested component is a Markov chain with three states: up, failed unnoticed, and under
/// repair. A phase is a transition matrix, with a row for each starting state.
using States = std::array<double, 3>;
using Phase = std::array<States, 3>;
enum State { kUp, kFailed, kInRepair };

States after(const States& before, const Phase& phase) {
  States next{};
  for (std::size_t from = 0; from < 3; ++from) {
    for (std::size_t to = 0; to < 3; ++to) next[to] += before[from] * phase[from][to];
  }
  return next;
}

Phase chained(const Phase& first, const Phase& second) {
  return {after(first[kUp], second), after(first[kFailed], second), after(first[kInRepair], second)};
}

/// The eleven arguments of <periodic-test>, in their order.
struct PeriodicTest {
  double failure;
  double failure_in_test;
  double repair;
  double interval;
  double first_test;
  double failure_by_test;
  double duration;
  double available_in_test;
  double coverage;
  double bad_restart;
  double time;

  [[nodiscard]] States repairing(double span) const {
    const double up = (1 - bad_restart) * repaired_and_up(repair, failure, span);
    return {up, std::max(within(repair, span) - up, 0.0), std::exp(-repair * span)};
  }

  [[nodiscard]] Phase working(double span) const {
    return {States{std::exp(-failure * span), within(failure, span), 0}, States{0, 1, 0}, repairing(span)};
  }

  /// A component that is under repair is not tested.
  [[nodiscard]] Phase testing(double span) const {
    const double fails = failure_by_test + (1 - failure_by_test) * within(failure_in_test, span);
    return {States{1 - fails, fails * (1 - coverage), fails * coverage}, States{0, 1 - coverage, coverage},
            repairing(span)};
  }

  [[nodiscard]] double unavailability() const {
    if (time <= first_test) return within(failure, time);
    const double since_test = std::fmod(time - first_test, interval);
    States states = after({1, 0, 0}, working(first_test));
    Phase periods = chained(testing(duration), working(interval - duration));
    for (double count = std::round((time - first_test - since_test) / interval); count > 0;
         count = std::floor(count / 2)) {
      if (std::fmod(count, 2) == 1) states = after(states, periods);
      periods = chained(periods, periods);
    }
    if (since_test > duration) {
      states = after(after(states, testing(duration)), working(since_test - duration));
    } else {
      const Phase test = testing(since_test);
      // One that is unavailable in a test is up only if it skipped the test, and its repair has ended since.
      if (available_in_test == 0) return 1 - states[kInRepair] * test[kInRepair][kUp];
      states = after(states, test);
    }
    return std::min(states[kFailed] + states[kInRepair], 1.0);
  }
};

struct ArgumentChecker {
  const Element& element;
  Arguments arguments;

  /// `rules` has a letter for each argument: p for positive, n for not negative, u for a probability, and -
  /// for any.
  void expect(std::string_view rules) const {
    expect_arguments(element, rules.size(), rules.size());
    for (std::size_t i = 0; i < rules.size(); ++i) {
      const double value = arguments[i];
      if (rules[i] == '-' || (rules[i] == 'p' ? value > 0 : value >= 0 && (rules[i] == 'n' || value <= 1)))
        continue;
      refuse(element, "argument ", i + 1, " of ", tag_of(element), " must be ",
             rules[i] == 'p'   ? "above 0"
             : rules[i] == 'n' ? "0 or more"
                               : "from 0 to 1",
             ", not ", value);
    }
  }
  void require(bool condition, std::string_view what) const {
    if (!condition) refuse(element, tag_of(element), " needs ", what);
  }
};

double periodic_test(const ArgumentChecker& check, Arguments a) {
  check.require(a.size() == 4 || a.size() == 5 || a.size() == 11, "4, 5 or 11 arguments");
  check.expect(a.size() == 4 ? "npnn" : a.size() == 5 ? "nnpnn" : "nnnpnun-uun");
  const std::size_t interval = a.size() == 4 ? 1 : a.size() == 5 ? 2 : 3;
  check.require(a.back() / a[interval] < 0x1p53, "a longer time between its tests");
  if (a.size() == 4) {  // Repair takes no time. At the moment of a test, the test is yet to come.
    const double since_test = std::fmod(a[3] - a[2], a[1]);
    return within(a[0], a[3] <= a[2] ? a[3] : since_test == 0 ? a[1] : since_test);
  }
  if (a.size() == 5) return PeriodicTest{a[0], 0, a[1], a[2], a[3], 0, 0, 1, 1, 0, a[4]}.unavailability();
  check.require(a[6] <= a[3], "a test that is no longer than the time between tests");
  return PeriodicTest{a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8], a[9], a[10]}.unavailability();
}

/// The lower bound, and then each bin's upper bound and value.
double histogram(const ArgumentChecker& check, Arguments a) {
  double sum = 0;
  for (std::size_t bin = 1; bin < a.size(); bin += 2) {
    const double width = a[bin] - a[bin < 3 ? 0 : bin - 2];
    check.require(width > 0, "bounds that rise");
    sum += width * a[bin + 1];
  }
  return sum / (a[a.size() - 2] - a[0]);
}

std::optional<double> deviate_mean(std::string_view tag, const ArgumentChecker& check, Arguments a) {
  if (tag == "histogram") return histogram(check, a);
  if (tag == "uniform-deviate") {
    check.expect("--");
    check.require(a[0] <= a[1], "its lower bound first");
    return (a[0] + a[1]) / 2;
  }
  if (tag == "normal-deviate") {
    check.expect("-n");
    return a[0];
  }
  if (tag == "lognormal-deviate") {  // mean, error factor and level; or mu and sigma
    check.expect(a.size() == 2 ? "-n" : "ppu");
    return a.size() == 2 ? std::exp(a[0] + a[1] * a[1] / 2) : a[0];
  }
  if (tag != "gamma-deviate" && tag != "beta-deviate") return std::nullopt;
  check.expect("pp");
  return tag == "gamma-deviate" ? a[0] * a[1] : a[0] / (a[0] + a[1]);
}

}  // namespace

std::optional<double> evaluate_model(const Element& element, Arguments a) {
  const ArgumentChecker check{element, a};
  if (element.tag == "exponential") {
    check.expect("nn");
    return within(a[0], a[1]);
  }
  if (element.tag == "GLM") {  // failure on demand, the rates of failure and repair, and the time
    check.expect("unnn");
    const double rate = a[1] + a[2];
    return rate == 0 ? a[0] : std::min(a[1] / rate * within(rate, a[3]) + a[0] * std::exp(-rate * a[3]), 1.0);
  }
  if (element.tag == "Weibull") {  // the scale, the shape, the shift and the time
    check.expect("ppnn");
    return a[3] <= a[2] ? 0 : within(std::pow((a[3] - a[2]) / a[0], a[1]), 1);
  }
  if (element.tag == "periodic-test") return periodic_test(check, a);
  return deviate_mean(element.tag, check, a);
}

}  // namespace dnfcount::dnf::psa
