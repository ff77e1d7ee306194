// Runs that are stopped, or share a timeout, and errors as data.

#include <doctest/doctest.h>

#include "dnf/solve/time_sharing.hpp"
#include "perf/calibration/join.hpp"
#include "tests/support/specimen.hpp"

namespace dnfcount::test {

namespace {

/// The lineage of a join that no engine solves in passing, with its probability.
std::pair<Event, double> join_event(double p) {
  std::vector<double> probabilities;
  const perf::SmallJoin join(16, 120, p, 2, probabilities);
  std::vector<Event> rows;
  for (const std::vector<int>& cube : join.cubes) {
    Event& row = rows.emplace_back(Event::certain());
    for (const int variable : cube)
      row &= Event::tuple("r", Key::integer(variable), probabilities[variable - 1]);
  }
  return {Event::at_least(1, rows), join.probability};
}

/// Asks for a stop at the first line of the log that has the phrase.
Runtime stopping_at(std::string_view phrase, std::stop_source& stop) {
  return {.stop = stop.get_token(), .log = [&stop, phrase](std::string_view line) {
            if (line.find(phrase) != std::string_view::npos) stop.request_stop();
          }};
}

TEST_CASE("a stopped conditional probability of events gives what is known") {
  const auto [join, probability] = join_event(0.02);
  Event either = Event::tuple("x", Key::integer(0), 0.01);
  either |= join;
  const double truth = probability / (0.01 + 0.99 * probability);
  for (const std::string_view phrase : {"", "trials succeeded"}) {
    std::stop_source stop;
    if (phrase.empty()) stop.request_stop();
    const Result result = probability_given(join, either, {1e-4, 1e-6}, stopping_at(phrase, stop));
    CHECK(!result.complete);
    CHECK((result.lower.to_double() <= truth && truth <= result.upper.to_double() &&
           result.upper.to_double() <= 1));
  }
}

TEST_CASE("a conditional probability of events meets the epsilon that it states, and is at most 1") {
  const Event join = join_event(0.02).first;
  for (std::uint64_t seed = 1; seed <= 4; ++seed) {
    for (const Method method : {Method::automatic, Method::klm}) {
      const Result result = probability_given(join, join, {0.2, 0.01, seed, method});
      REQUIRE((result.complete && result.epsilon));
      CHECK(result.upper.to_double() == 1);
      CHECK(result.upper.to_double() <= result.count.to_double() * (1 + *result.epsilon));
      CHECK(result.count.to_double() <= result.lower.to_double() * (1 + *result.epsilon));
    }
  }
}

TEST_CASE("stopped importance of an event with alternatives lists every event") {
  const Event join = join_event(0.02).first;
  std::vector<Event> ways;
  for (std::int64_t alternative = 0; alternative < 3; ++alternative) {
    ways.push_back(Event::choice("c", Key::integer(0), Key::integer(alternative), 0.25));
    ways.back() &= alternative == 0 ? join : Event::tuple("x", Key::integer(alternative), 0.001);
  }
  const Event event = Event::at_least(1, ways);
  const std::size_t events = importance(event, {.epsilon = 0.5}).events.size();
  for (const std::string_view phrase : {"", "trials succeeded"}) {
    std::stop_source stop;
    if (phrase.empty()) stop.request_stop();
    const Importance found = importance(event, {.epsilon = 1e-3}, stopping_at(phrase, stop));
    CHECK(!found.answer.result.complete);
    CHECK(found.events.size() == events);
  }
}

TEST_CASE("jobs that share a timeout get further rounds until all have ended") {
  core::Watch watch({}, 1e6, nullptr);
  std::vector<int> rounds_needed = {3, 1, 2};
  std::vector<double> deadlines;
  dnf::share_time(3, 1, watch, [&](std::size_t job, double until) {
    deadlines.push_back(std::round(until / 1e4));
    return --rounds_needed[job] == 0;
  });
  CHECK(deadlines == std::vector<double>{33, 50, 100, 50, 100, 100});
}

// Whether the run is complete depends on the machine. That it does not give up with time left does not.
TEST_CASE("a run with many targets ends only when all is done or the time is up") {
  std::vector<double> probabilities;
  const perf::SmallJoin join(16, 120, 0.02, 2, probabilities);
  Model model;
  std::vector<std::string> names;
  for (const double p : probabilities) model.add_event(names.emplace_back(core::text(names.size() + 1)), p);
  std::vector<std::string> rows;
  for (const std::vector<int>& cube : join.cubes)
    model.add_gate(rows.emplace_back(core::text("row ", rows.size())), 3,
                   {{names[cube[0] - 1]}, {names[cube[1] - 1]}, {names[cube[2] - 1]}});
  std::vector<Model::Input> inputs(rows.size());
  std::transform(rows.begin(), rows.end(), inputs.begin(),
                 [](const std::string& row) { return Model::Input{row}; });
  model.add_gate("join", 1, inputs);
  names.insert(names.begin(), "join");
  names.resize(40);

  constexpr double kTimeout = 0.4;
  const Options options{1e-7, 0.01, 1, Method::sampling};
  const Result counted = quantify(model, names, options, {.timeout = kTimeout})[0].result;
  CHECK((!counted.complete && counted.count_seconds >= kTimeout));
  CHECK((counted.lower.to_double() <= join.probability && join.probability <= counted.upper.to_double()));
  names.resize(1);
  model.add_event("alone", 0.5);
  names.resize(12, "alone");
  const Result ranked = importance(model, names, {1e-5, 0.01}, {.timeout = kTimeout})[0].answer.result;
  CHECK((ranked.complete || ranked.count_seconds >= kTimeout));
}

TEST_CASE("an error has its remedies as data") {
  Formula formula(2);
  formula.set_probability(1, 0.3);
  formula.add_cube({1, 2});
  try {
    count(formula, {1e-13, 0.01, 1, Method::klm});
    FAIL("it was not refused");
  } catch (const Error& error) {
    const Diagnosis& diagnosis = error.diagnosis();
    CHECK(diagnosis.remedies ==
          std::vector{Remedy::raise_epsilon, Remedy::set_timeout, Remedy::use_exact_method});
    CHECK(diagnosis.sentence(command_words) == error.what());
    CHECK(diagnosis.sentence([](Remedy remedy) { return remedy == Remedy::set_timeout ? "wait" : ""; }) ==
          diagnosis.cause + "; wait");
  }
}

}  // namespace

}  // namespace dnfcount::test
