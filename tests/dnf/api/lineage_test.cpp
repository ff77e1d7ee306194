#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <dnfcount/dnfcount.hpp>
#include <vector>

#include "core/random.hpp"

namespace dnfcount {
namespace {

double probability_of(const Lineage& lineage) { return count(lineage.formula()).probability.to_double(); }

Event pick(int alternative, double p) {
  return Event::choice("c", Key::text("k"), Key::integer(alternative), p);
}

TEST_CASE("any set of a key's alternatives has their sum, and its complement the rest") {
  for (int size = 1; size <= 7; ++size) {
    const auto p = [&](int a) { return a == 2 ? 0 : (a + 1) / (size == 7 ? 25.0 : 32.0); };  // seven sum to 1
    for (unsigned subset = 0; subset >> size == 0; ++subset) {
      Lineage any;
      Lineage none;
      Event all_false = Event::certain();
      double sum = 0;
      for (int a = 0; a < size; ++a) {
        none.add_row({pick(a, p(a)), Event::impossible()});  // known to the lineage, but in no row
        if ((subset >> a & 1) == 0) continue;
        any.add_row({pick(a, p(a))});
        all_false &= !pick(a, p(a));
        sum += p(a);
      }
      none.add_row({all_false});
      REQUIRE(probability_of(any) == doctest::Approx(sum).epsilon(1e-14));
      REQUIRE(probability_of(none) == doctest::Approx(1 - sum).epsilon(1e-14));
      REQUIRE(count(Formula::parse(none.text())).count.to_double() ==
              doctest::Approx(1 - sum).epsilon(1e-14));
    }
  }
}

TEST_CASE("alternatives that miss 1 by the rounding of a softmax in floats leave nothing") {
  const auto rest = [](double shortfall) {
    Lineage none;
    none.add_row({!pick(0, 0.5), !pick(1, 0.25), !pick(2, 0.25 - shortfall)});
    return probability_of(none);
  };
  CHECK(rest(0x3p-24) == 0);
  CHECK(rest(0x8p-24) * 0x1p24 == doctest::Approx(8));
}

TEST_CASE("a formula's choice has the importance of a key's alternatives, and its own derivatives") {
  const std::array p = {0.25, 0.0, 0.0, 0.125, 0.5};
  Formula formula(7);
  formula.add_choice(2, p);
  formula.set_probability(1, 0.5);
  formula.add_gate(7, 1, {2, 4});
  formula.add_cube({1, 7});
  formula.add_cube({-2, -4, -5});
  Event event = pick(0, p[0]);
  event |= pick(2, p[2]);
  event &= Event::tuple("r", Key::integer(1), 0.5);
  event |= Event::at_least(3, std::array{!pick(0, p[0]), !pick(2, p[2]), !pick(3, p[3])});
  CHECK(count(formula).probability.to_double() == doctest::Approx(0.75));
  CHECK(probability_given(formula, -6).count.to_double() == doctest::Approx(0.5));

  const Importance numbered = importance(formula);
  CHECK(numbered.events.size() == 6);
  for (const EventImportance& named : importance(event).events) {
    CHECK(std::ranges::any_of(numbered.events, [&](const EventImportance& own) {
      return own.probability.to_double() == named.probability.to_double() &&
             own.birnbaum.value.to_double() == doctest::Approx(named.birnbaum.value.to_double());
    }));
  }
  const PartialDerivatives found = partial_derivatives(formula);
  const std::array expected = {0.25, -0.5, 0.0, -0.5, -1.0, 0.0, 0.0};
  CHECK(found.result.exact);
  for (std::size_t i = 0; i < expected.size(); ++i)
    CHECK(found.derivatives.at(i).to_double() == doctest::Approx(expected[i]));
  CHECK(found.normalised.at(1).to_double() == doctest::Approx(-0.5));  // since the sum is below 1
  CHECK_FALSE(partial_derivatives(formula, {}, {.timeout = 0}).result.complete);
  for (const std::vector<bool>& model : sample(formula, 50).models) {
    CHECK(std::count(model.begin() + 1, model.end(), true) <= 1);
    CHECK((model[1] ? model[0] : !model[2] && !model[3] && !model[4]));
  }
}

TEST_CASE("a choice takes only free variables, and rules out a projection and a sketch") {
  const std::array halves = {0.5, 0.5};
  Formula formula(4);
  CHECK_THROWS_WITH(formula.add_choice(1, std::array{0.5, 0.75}),
                    doctest::Contains("variable 1 sum to 1.25"));
  CHECK_THROWS_WITH(formula.add_choice(1, std::array{0.5, -0.5}), doctest::Contains("from 0 to 1"));
  CHECK_THROWS_WITH(formula.add_choice(4, halves), doctest::Contains("no variable 5"));
  formula.add_choice(1, halves);
  CHECK_THROWS_WITH(formula.add_choice(2, halves), doctest::Contains("2 has weights already"));
  CHECK_THROWS_WITH(formula.set_probability(2, 0.5), doctest::Contains("2 has weights already"));
  CHECK_THROWS_WITH(formula.add_gate(2, 1, {3}), doctest::Contains("cannot be a gate"));
  CHECK_THROWS_WITH(formula.project_on(std::array{3U}), doctest::Contains("projection"));
  CHECK_THROWS_WITH(Sketch{formula}, doctest::Contains("has alternatives"));
  formula.add_cube({-1, 3});
  CHECK(count(formula).count.to_double() == 1);  // variables 3 and 4 weigh 1 and 1
  const PartialDerivatives found = partial_derivatives(formula);
  CHECK(found.derivatives.at(0).to_double() == -0.5);
  CHECK(found.normalised.at(0).to_double() == -0.25);
}

TEST_CASE("merging partial lineages in any order gives the same formula") {
  core::Random random(1);
  std::vector<std::vector<Event>> rows(200);
  for (std::vector<Event>& row : rows) {
    const Event tuple =
        Event::tuple("r", Key::integer(static_cast<std::int64_t>(random.below(40)) - 20), 0.1);
    row = {random.below(4) == 0 ? !tuple : tuple, pick(static_cast<int>(random.below(9)), 0.1)};
  }
  Lineage whole;
  for (const std::vector<Event>& row : rows) whole.add_row(row);
  std::shuffle(rows.begin(), rows.end(), random);
  std::vector<Lineage> parts(3);
  for (const std::vector<Event>& row : rows) parts[random.below(3)].add_row(row);
  parts[2].merge(parts[0]);
  parts[1].merge(parts[2]);
  parts[1].merge(parts[1]);
  CHECK(parts[1].text() == whole.text());

  Lineage conflicting;
  conflicting.add_row({pick(0, 0.2)});
  CHECK_THROWS_AS(whole.merge(conflicting), Error);
}

TEST_CASE("keys of different kinds differ, and events survive as bytes") {
  const std::array<std::uint8_t, 16> uuid{};
  const std::string zeros(16, '\0');
  Lineage lineage;
  Event all = Event::certain();
  for (const Key& key : {Key::integer(0), Key::real(-0.0), Key::real(0.5), Key::text(zeros), Key::blob(zeros),
                         Key::uuid(uuid)}) {
    all &= Event::from_bytes(Event::tuple("r", key, 0.5).bytes());
  }
  lineage.add_row({all});
  CHECK(probability_of(lineage) == 1.0 / 32);
  CHECK(probability_given(!all, Event::certain()).probability.to_double() == 31.0 / 32);
  const Event one = pick(1, 0.5);
  for (std::size_t size = 0; size < one.bytes().size(); ++size) {
    if (size != Event::certain().bytes().size()) {
      CHECK_THROWS_AS(Event::from_bytes(one.bytes().substr(0, size)), Error);
    }
  }
}

TEST_CASE("a negation has the bytes of the event that De Morgan's laws give") {
  const Event a = Event::tuple("r", Key::integer(2), 0.5);
  const Event b = !Event::tuple("", Key::text(""), 0.25);
  const Event c = pick(1, 0.5);
  const auto any = [](const std::vector<Event>& events) { return Event::at_least(1, events); };
  const auto all = [](const std::vector<Event>& events) { return Event::at_least(events.size(), events); };
  CHECK((!any({a, b, c})).bytes() == all({!a, !b, !c}).bytes());
  CHECK((!all({a, b, c})).bytes() == any({!a, !b, !c}).bytes());
  CHECK((!any({a, all({b, c})})).bytes() == all({!a, any({!b, !c})}).bytes());
  CHECK(Event::at_least(2, std::array{all({a, b}), c, Event::impossible()}).bytes() ==
        all({a, b, c}).bytes());
  CHECK(any({Event::at_least(2, std::array{any({a, b}), c, Event::certain()})}).bytes() ==
        any({a, b, c}).bytes());
  CHECK((!!Event::at_least(2, std::array{a, b, c})).bytes() ==
        Event::at_least(2, std::array{a, b, c}).bytes());
}

TEST_CASE("events nest, and have conditional probabilities and importance") {
  const auto coin = [](int row) {
    return Event::tuple("r", Key::columns(std::array{Key::integer(row), Key::text("x")}), 0.5);
  };
  const Event two = Event::at_least(2, std::array{coin(1), coin(2), coin(3)});
  Event either = !two;
  either |= coin(1);
  either &= two;
  CHECK(Event::from_bytes(either.bytes()).bytes() == either.bytes());
  const Result given = probability_given(either, two);
  CHECK((given.exact && given.probability.to_double() == 0.75));
  const EventImportance first = importance(either).events.at(0);
  CHECK(first.name == R"({"relation":"r","key":[1,"x"]})");
  CHECK(first.birnbaum.value.to_double() == 0.75);
  for (std::size_t size = 0; size < either.bytes().size(); ++size) {
    // A cut at the start of a gate leaves its least where the root should be.
    const std::size_t lost = either.bytes().size() - size;
    if (lost % 4 != 0 || lost > 60) CHECK_THROWS_AS(Event::from_bytes(either.bytes().substr(0, size)), Error);
  }
}

TEST_CASE("a network is an event like any other") {
  const auto coin = [](int key) { return Event::tuple("link", Key::integer(key), 0.5); };
  const auto chance = [](const Event& event) {
    return probability_given(event, Event::certain()).probability.to_double();
  };
  // The bridge: two paths from 0 to 3, and a link between their middles.
  std::vector<Event::Link> links;
  for (const auto& [a, b] : {std::pair{0, 1}, {0, 2}, {1, 3}, {2, 3}, {1, 2}})
    links.push_back({Key::integer(a), Key::integer(b), coin(10 * a + b)});
  const Event connected = Event::connected(links);
  CHECK(chance(connected) == doctest::Approx(14.0 / 32));
  CHECK(chance(Event::reaches(Key::integer(0), Key::integer(3), links)) == doctest::Approx(15.0 / 32));
  CHECK(Event::reaches(Key::integer(3), Key::integer(0), links).bytes() == Event::impossible().bytes());

  links.push_back({Key::integer(2), Key::integer(1), coin(12)});
  std::ranges::reverse(links);
  CHECK(Event::connected(links).bytes() == connected.bytes());
  const Event path = Event::reaches(Key::integer(0), Key::real(3), links);
  Event apart = !connected;
  apart &= path;
  CHECK(chance(apart) == doctest::Approx(2.0 / 32));
  CHECK(probability_given(path, coin(12)).probability.to_double() == doctest::Approx(9.0 / 16));
  CHECK(Event::from_bytes(apart.bytes()).bytes() == apart.bytes());
  CHECK((!!path).bytes() == path.bytes());
  CHECK_THROWS_WITH_AS(Sketch().add_row({path}), doctest::Contains("has a network"), Error);
}

}  // namespace
}  // namespace dnfcount
