#include <doctest/doctest.h>

#include <bit>
#include <cmath>
#include <numeric>

#include "apps/cnfcount/circuit.hpp"
#include "apps/cnfcount/count.hpp"
#include "dnf/api/access.hpp"
#include "tests/support/specimen.hpp"

namespace dnfcount::test {
namespace {

/// Its lines are read as clauses.
Specimen clauses(int round, core::Random& random) {
  return Specimen::random(
      {12 + round % 5, 8 + round % 7 * 3, round % 6 == 5 ? 1 : 3, 5, false, round % 3 == 0}, random);
}

TEST_CASE("every CNF method agrees with brute force") {
  core::Random random(1);
  int estimates = 0;
  for (int round = 0; round < 18; ++round) {
    const Specimen specimen = clauses(round, random);
    const double truth = specimen.brute_force(true);
    const auto seed = static_cast<std::uint64_t>(round);
    std::vector<cnf::CnfRequest> requests = {{"dense", {0.5, 0.01, seed}}, {"sparse", {0.5, 0.01, seed}}};
    for (const char* method : {"dense", "sparse"}) {
      if (round % 6 == 1) requests.push_back({method, {1, 0.9, seed, Method::automatic, true}});
    }
    if (round % 3 == 0) requests.push_back({"sparsecount2", {1, 0.3, seed}});
    for (const cnf::CnfRequest& request : requests) {
      INFO(std::string(request.method), " on ", specimen.text("cnf"));
      const Result result = cnf::count(specimen.formula(), request);
      REQUIRE(near(result.count.to_double(), truth, result.exact ? 0 : request.options.epsilon));
      REQUIRE(result.satisfiable == (truth > 0));
      estimates += result.exact ? 0 : 1;
    }
  }
  CHECK(estimates > 20);
}

TEST_CASE("bounds hold the count, and there is an upper one only where its variance condition does") {
  core::Random random(2);
  for (int round = 1; round < 5; ++round) {
    Specimen specimen = clauses(round, random);
    for (int v = 1; v <= 4; ++v) specimen.cubes.push_back({v, v + 4});
    specimen.cubes.insert(specimen.cubes.end(), {{9}, {10}, {11}});
    const double truth = specimen.brute_force(true);
    const double all =
        std::ldexp(1, specimen.shown ? static_cast<int>(specimen.shown->size()) : specimen.variables);
    const Result reduced = cnf::count(specimen.formula(), {"bounds", {1, 0.05}});
    CHECK((truth / 32 <= reduced.lower.to_double() && reduced.lower.to_double() <= truth));
    CHECK((truth <= reduced.upper.to_double() && reduced.upper.to_double() <= 16 * truth));
    const Result plain = cnf::count(specimen.formula(), {"bounds", {1, 0.05}, false, {1, false}});
    CHECK(plain.lower.to_double() <= truth);
    CHECK(plain.upper.to_double() == (truth > 0 ? all : 0));
  }
}

TEST_CASE("a DNF formula's models and non-models add up to all assignments") {
  core::Random random(3);
  for (int round = 0; round < 20; ++round) {
    const Specimen specimen =
        Specimen::random({8 + round, 3 * round, round % 7 == 6 ? 0 : 2, 5, false, round % 3 == 0}, random);
    const Formula formula = specimen.formula();
    const double all =
        std::ldexp(1, specimen.shown ? static_cast<int>(specimen.shown->size()) : specimen.variables);
    const double rest = all - count(formula, {1, 0.5, 1, Method::exact}).count.to_double();
    const Result complement = cnf::count(formula, {"sparse", {0.5, 0.01}, true});
    REQUIRE(near(complement.count.to_double(), rest, complement.exact ? 0 : 0.5));
  }
}

/// Random gates of many kinds in Tseitin's encoding, with their variables and clauses in a random order.
class Encoder {
 public:
  Encoder(int inputs, int gates, core::Random& random) : random_(random), names_(inputs + gates) {
    std::iota(names_.begin(), names_.end(), 1);
    shuffle(names_);
    specimen.variables = inputs + gates;
    for (int gate = inputs; gate < inputs + gates; ++gate) add_gate(gate);
    shuffle(specimen.cubes);
  }

  /// The number of the variable that was made at this place. The inputs come first.
  [[nodiscard]] int name(int place) const { return names_[place]; }
  int below(int end) { return static_cast<int>(random_.below(end)); }
  int literal(int place) { return below(2) == 0 ? name(place) : -name(place); }

  Specimen specimen;

 private:
  template <class T>
  void shuffle(std::vector<T>& values) {
    for (int i = static_cast<int>(values.size()); i > 1; --i) std::swap(values[i - 1], values[below(i)]);
  }

  void add_gate(int place) {
    std::vector<int> in(place);
    std::iota(in.begin(), in.end(), 0);
    shuffle(in);
    in.resize(4);
    for (int& input : in) input = literal(input);
    const int g = literal(place);
    const int a = in[0];
    const int b = in[1];
    const int c = in[2];
    const int d = in[3];
    std::vector<std::vector<int>>& to = specimen.cubes;
    const int kind = below(7);
    if (kind <= 1) {  // an "and" of one to four inputs
      std::vector<int> all = {g};
      for (const int input : std::span(in).first(1 + below(4))) {
        to.push_back({-g, input});
        all.push_back(-input);
      }
      to.push_back(all);
    } else if (kind == 2) {  // if-then-else, perhaps with its two redundant clauses
      to.insert(to.end(), {{-a, -b, g}, {-a, b, -g}, {a, -c, g}, {a, c, -g}});
      if (below(2) == 0) to.insert(to.end(), {{-b, -c, g}, {b, c, -g}});
    } else if (kind == 3) {  // majority
      to.insert(to.end(), {{-a, -b, g}, {-a, -c, g}, {-b, -c, g}, {a, b, -g}, {a, c, -g}, {b, c, -g}});
    } else if (kind == 4) {  // a & b | c & d
      to.insert(to.end(), {{-a, -b, g}, {-c, -d, g}, {a, c, -g}, {a, d, -g}, {b, c, -g}, {b, d, -g}});
    } else {  // a parity or any other function that is not constant, row by row
      const int width = 2 + below(2);
      const unsigned table = 1 + below((1 << (1 << width)) - 2);
      for (unsigned row = 0; row < 1U << width; ++row) {
        to.push_back({(kind == 5 ? std::popcount(row) : table >> row) % 2 == 1 ? g : -g});
        for (int i = 0; i < width; ++i) to.back().push_back((row >> i & 1) != 0 ? -in[i] : in[i]);
      }
    }
  }

  core::Random& random_;
  std::vector<int> names_;
};

cnf::Circuit recovered(const Specimen& specimen) {
  core::Watch watch;
  const Formula formula = specimen.formula();
  return cnf::Circuit::recover(cnf::Cnf::of_clauses(detail::Access::instance(formula), watch), {1e9}, watch);
}

TEST_CASE("encoded circuits with constraints, projections and weights agree with brute force") {
  core::Random random(5);
  int open = 0;
  for (int round = 0; round < 240; ++round) {
    const int inputs = 4 + round % 3;
    const int all = 12;
    Encoder encoder(inputs, all - inputs, random);
    Specimen& specimen = encoder.specimen;
    for (int halved = round % 7 < 3 ? 3 : 0; halved > 0; --halved) {  // these gates keep one direction only
      const int lost = encoder.literal(all - 1 - encoder.below(4));
      std::erase_if(specimen.cubes, [&](const auto& clause) { return std::ranges::count(clause, lost) > 0; });
    }
    if (round % 7 == 3) specimen.cubes.pop_back();
    for (int extra = encoder.below(4); extra > 0; --extra) {
      specimen.cubes.emplace_back(1 + encoder.below(3));
      for (int& literal : specimen.cubes.back()) literal = encoder.literal(encoder.below(all));
    }
    const int projection = round % 4;  // none, the inputs, the inputs and some gates, or anything
    if (projection > 0) specimen.shown.emplace();
    for (int place = 0; place < all; ++place) {
      const bool shown = place < inputs && projection < 3 ? true : projection > 1 && encoder.below(2) == 0;
      if (specimen.shown && shown) specimen.shown->push_back(encoder.name(place));
      if (round % 5 < 3 && encoder.below(2) == 0) {
        specimen.weights[encoder.name(place)] = {encoder.below(12) / 8.0, (1 + encoder.below(8)) / 4.0};
      }
    }
    INFO(specimen.text("cnf"));
    const double truth = specimen.brute_force(true);
    const Result result = cnf::count(specimen.formula(), {"auto", {0.01, 1e-4}});
    REQUIRE(near(result.count.to_double(), truth, result.exact ? 1e-12 : 0.01));
    REQUIRE(result.satisfiable == (truth > 0));
    const double scale = detail::Access::instance(specimen.formula()).scale().to_double();
    REQUIRE(near(result.probability.to_double() * scale, result.count.to_double(), 1e-12));
    open += recovered(specimen).is_closed ? 0 : 1;
  }
  CHECK((open > 20 && open < 120));
}

TEST_CASE("the gates that nothing constrains are all dropped, and the inputs determine the others") {
  core::Random random(6);
  for (int round = 0; round < 10; ++round) {
    Encoder encoder(30, 200, random);
    const cnf::Circuit free = recovered(encoder.specimen);
    CHECK(free.cnf.lines() == 0);
    CHECK(free.factor == core::Wide(1, -200));

    encoder.specimen.shown.emplace();
    for (int place = 0; place < 30; ++place) encoder.specimen.shown->push_back(encoder.name(place));
    for (int place = 200; place < 230; place += 2) {
      encoder.specimen.cubes.push_back({encoder.literal(place), encoder.literal(place + 1)});
    }
    CHECK(recovered(encoder.specimen).is_closed);
  }
}

TEST_CASE("simulation tells a circuit that is often satisfied from a rare one") {
  core::Watch watch;
  for (const int outputs : {4, 40}) {
    Specimen specimen{6 * outputs};
    for (int g = 1; g < 6 * outputs; g += 3) {
      specimen.cubes.insert(specimen.cubes.end(), {{-g, g + 1}, {-g, g + 2}, {g, -g - 1, -g - 2}});
      if (g % 2 == 0) specimen.cubes.push_back({g, g - 3});  // it holds with probability 7/16
    }
    CHECK(recovered(specimen).is_often_satisfied(core::Random(1), watch) == (outputs == 4));
  }
}

TEST_CASE("chain formulas give each model copies in proportion to its weight") {
  core::Watch watch;
  cnf::Interrupter interrupter;
  for (const double p : {0.3, 0.5, 0.9, 0.123456, 0.499, 0.004}) {
    for (const bool negated : {false, true}) {
      cnf::Cnf weighted{{}, 1, 1, {}, {dnf::pair_of(p)}};
      weighted.clauses.push_back(std::array{dnf::make_literal(0, negated)});
      const cnf::Unweighted plain = cnf::Unweighted::of(weighted, 0.01, watch);
      const auto copies = static_cast<double>(cnf::Oracle(plain.cnf, interrupter, watch).count(0, 0, 1000));
      CHECK(plain.error <= 0.01);
      CHECK(near(copies * plain.unit.to_double(), negated ? 1 - p : p, plain.error + 1e-15));
    }
  }
}

TEST_CASE("a CNF result does not depend on the threads") {
  core::Random random(4);
  const Formula formula = Specimen::random({24, 30, 3, 4}, random).formula();
  for (const cnf::CnfMethod& method : cnf::kMethods) {
    const cnf::CnfRequest request{method.name, {1, method.name.ends_with('e') ? 0.001 : 0.4}};
    CHECK(cnf::count(formula, request, {1}).lower.to_string(17) ==
          cnf::count(formula, request, {3}).lower.to_string(17));
  }
}

}  // namespace
}  // namespace dnfcount::test
