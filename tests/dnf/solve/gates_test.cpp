#include <doctest/doctest.h>

#include "core/text.hpp"
#include "dnf/api/access.hpp"
#include "dnf/solve/recursive_conditioning.hpp"
#include "tests/support/machine.hpp"
#include "tests/support/specimen.hpp"

namespace dnfcount::test {
namespace {

/// Random voting gates with negations and repeated inputs. Nodes count from 1, the events first.
struct VotingGates {
  struct Gate {
    std::uint32_t least;
    std::vector<int> inputs;
  };

  VotingGates(int events, int count, bool weighted, core::Random& random) {
    for (int i = 0; i < events; ++i)
      p.push_back(weighted ? std::array{0.5, 0.3, 0.9, 0.02, 1e-9, 0.0, 1.0}[random.below(i < 2 ? 7 : 5)]
                           : 0.5);
    for (int node = events + 1; node <= events + count; ++node) {
      Gate& gate = gates.emplace_back();
      for (std::uint64_t k = 2 + random.below(4); k > 0; --k) {
        const int input = k == 1 ? node - 1 : 1 + static_cast<int>(random.below(node - 1));
        gate.inputs.push_back(random.below(4) == 0 ? -input : input);
      }
      gate.least = random.below(30) == 0 ? 9 * random.below(2)
                                         : 1 + random.below(gate.inputs.size() - random.below(2));
    }
  }

  [[nodiscard]] int top() const { return static_cast<int>(p.size() + gates.size()); }

  /// That all these literals hold.
  [[nodiscard]] double brute_force(const std::vector<int>& literals) const {
    double sum = 0;
    for (std::size_t x = 0; x >> p.size() == 0; ++x) {
      std::vector<bool> values;
      double weight = 1;
      for (std::size_t i = 0; i < p.size(); ++i) {
        values.push_back((x >> i & 1) != 0);
        weight *= values.back() ? p[i] : 1 - p[i];
      }
      const auto holds = [&](int literal) { return values[std::abs(literal) - 1] == (literal > 0); };
      for (const Gate& gate : gates)
        values.push_back(std::count_if(gate.inputs.begin(), gate.inputs.end(), holds) >= gate.least);
      if (std::all_of(literals.begin(), literals.end(), holds)) sum += weight;
    }
    return sum;
  }

  [[nodiscard]] Formula formula(bool weighted) const {
    Formula formula(top());
    for (std::size_t i = 0; weighted && i < p.size(); ++i) formula.set_probability(i + 1, p[i]);
    for (std::size_t i = 0; i < gates.size(); ++i)
      formula.add_gate(p.size() + i + 1, gates[i].least, gates[i].inputs);
    formula.add_cube({top()});
    return formula;
  }

  [[nodiscard]] Model model() const {
    Model model;
    std::vector<std::string> names;
    for (int node = 1; node <= top(); ++node) names.push_back(std::to_string(node));
    for (std::size_t i = 0; i < p.size(); ++i) model.add_event(names[i], p[i]);
    for (std::size_t i = 0; i < gates.size(); ++i) {
      std::vector<Model::Input> inputs;
      for (const int input : gates[i].inputs) inputs.push_back({names[std::abs(input) - 1], input < 0});
      model.add_gate(names[p.size() + i], gates[i].least, inputs);
    }
    return model;
  }

  std::vector<double> p;
  std::vector<Gate> gates;
};

bool holds_truth(const Result& result, double truth, double epsilon) {
  return result.complete && near(result.count.to_double(), truth, result.exact ? 1e-12 : epsilon) &&
         result.lower.to_double() <= truth * (1 + 1e-12) && truth <= result.upper.to_double() * (1 + 1e-12);
}

/// "hard" is a join of `size` by `size` events, and "vote" is that two of three such joins hold.
Model joins(int size, double p) {
  Model model;
  core::Random random(1);
  for (const char* join : {"hard", "second", "third"}) {
    std::vector<std::string> rows;
    for (int i = 0; i < 2 * size; ++i) model.add_event(core::text(join, i), p);
    for (int i = 0; i < 4 * size; ++i) {
      rows.push_back(core::text(join, " row ", i));
      model.add_gate(rows.back(), 2,
                     {{core::text(join, random.below(size))}, {core::text(join, size + random.below(size))}});
    }
    std::vector<Model::Input> inputs(rows.size());
    std::transform(rows.begin(), rows.end(), inputs.begin(),
                   [](const std::string& row) { return Model::Input{row}; });
    model.add_gate(join, 1, inputs);
  }
  model.add_gate("vote", 2, {{"hard"}, {"second"}, {"third", true}});
  model.add_gate("tangled", 3, {{"hard"}, {"second"}, {"third", true}, {"hard0"}, {"second0"}, {"third0"}});
  model.add_gate("easy", 2, {{"hard0"}, {"second0"}});
  return model;
}

std::optional<core::Wide> by_conditioning(const Formula& formula, bool negated = false) {
  return dnf::solve_by_conditioning(detail::Access::instance(formula),
                                    dnf::Instance::kAnyCube ^ (negated ? 1 : 0));
}

TEST_CASE("recursive conditioning gives small gates and their negations the probability of brute force") {
  core::Random random(2);
  constexpr int kRounds = 1500;
  int solved = 0;
  for (int round = 0; round < kRounds; ++round) {
    const VotingGates gates(2 + round % 9, 1 + round % 7, true, random);
    const bool negated = round % 2 == 1;
    CAPTURE(round);
    const std::optional<core::Wide> value = by_conditioning(gates.formula(true), negated);
    if (!value) continue;
    REQUIRE(near(value->to_double(), gates.brute_force({negated ? -gates.top() : gates.top()}), 1e-12));
    ++solved;
  }
  CHECK(solved > 0.9 * kRounds);
}

TEST_CASE("recursive conditioning gives small cubes the same double as the search") {
  core::Random random(3);
  for (int round = 0; round < 300; ++round) {
    const Formula formula = Specimen::random({3 + round % 20, round % 13, 1, 4, true}, random).formula();
    CAPTURE(round);
    REQUIRE(by_conditioning(formula).value().to_double() ==
            count(formula, {.method = Method::exact}).probability.to_double());
  }
}

TEST_CASE("recursive conditioning leaves alone what it has too few bits or too little range for") {
  const auto pairs = [](int shared) {
    Formula formula(3 * shared);
    formula.set_probability(1, 0.25);
    for (int i = 1; i <= 2 * shared; ++i) formula.add_cube({(i + 1) / 2, shared + i});
    return formula;
  };
  CHECK(near(by_conditioning(pairs(64), true).value().to_double(), 0.8125 * std::pow(0.625, 63), 1e-12));
  CHECK(!by_conditioning(pairs(65)));

  Formula rare(3);
  for (const int variable : {1, 2, 3}) rare.set_probability(variable, 1e-200);
  rare.add_cube({1, 2});
  CHECK(!by_conditioning(rare));
  CHECK(count(rare).probability.log10() == doctest::Approx(-400));
  rare.add_cube({3});
  CHECK(by_conditioning(rare).value().to_double() == 1e-200);
}

TEST_CASE("every method counts random gates as brute force does, or refuses them by name") {
  core::Random random(1);
  int refused = 0;
  int estimated = 0;
  for (int round = 0; round < 420; ++round) {
    const Method method = all_methods()[round % all_methods().size()];
    const bool weighted = round % 2 == 0 && method != Method::elimination;
    const VotingGates gates(10, round % 5 == 0 ? 60 : 5, weighted, random);
    CAPTURE(round);
    const double truth = gates.brute_force({gates.top()}) * (weighted ? 1 : 1024);
    try {
      const Result result = count(gates.formula(weighted), {0.2, 1e-6, 1, method, false, 16});
      REQUIRE(holds_truth(result, truth, 0.2));
      REQUIRE(result.satisfiable == (truth > 0));
      if (result.exact && !weighted) REQUIRE(result.digits == core::text(static_cast<int>(truth)));
      estimated += result.exact ? 0 : 1;
    } catch (const Error& error) {
      REQUIRE(std::string_view(error.what()).find("these gates") != std::string_view::npos);
      REQUIRE((method != Method::automatic && method != Method::exact && method != Method::diagram));
      ++refused;
    }
  }
  CHECK(refused > 5);
  CHECK(estimated > 20);
}

TEST_CASE("the targets of one model, and conditional probabilities, are those of brute force") {
  core::Random random(2);
  int impossible = 0;
  for (int round = 0; round < 100; ++round) {
    const VotingGates gates(9, 14, true, random);
    const Model model = gates.model();
    std::vector<std::string> names;
    for (int node = 1; node <= gates.top(); node += 1 + static_cast<int>(random.below(3)))
      names.push_back(std::to_string(node));
    const Options options{0.1, 1e-6, 1, round % 3 == 0 ? Method::diagram : Method::automatic};
    for (const Answer& answer : quantify(model, names, options)) {
      REQUIRE(holds_truth(answer.result, gates.brute_force({std::stoi(answer.target)}), 0.1));
    }
    const int condition = gates.top() - 1 - static_cast<int>(random.below(10));
    const auto ask = [&] {
      return probability_given(model, {std::to_string(gates.top())}, {std::to_string(condition), true},
                               options);
    };
    if (const double given = gates.brute_force({-condition}); given > 0) {
      REQUIRE(holds_truth(ask(), gates.brute_force({gates.top(), -condition}) / given, 0.1));
    } else {
      CHECK_THROWS_WITH_AS(ask(), doctest::Contains("impossible"), Error);
      ++impossible;
    }
  }
  CHECK(impossible > 0);
}

TEST_CASE("an estimated conditional probability has the guarantee on the ratio") {
  const Model model = joins(kSanitized ? 10 : 14, 0.1);
  const double truth =
      probability_given(model, {"hard0"}, {"hard"}, {.method = Method::exact}).count.to_double();
  for (std::uint64_t seed = 1; seed <= (kSanitized ? 2 : 20); ++seed) {
    const Result result = probability_given(model, {"hard0"}, {"hard"}, {0.05, 1e-6, seed, Method::klm});
    REQUIRE((!result.exact && holds_truth(result, truth, 0.05)));
    REQUIRE(result.upper.to_double() <= 1.05 * 1.05 * result.lower.to_double());
  }
}

TEST_CASE("gates that no BDD solves are estimated, alike on any number of threads") {
  const Model model = joins(60, 0.05);
  const std::vector<std::string> names = {"hard", "second", "third", "vote"};
  const std::vector<Answer> one = quantify(model, names, {0.02, 1e-6}, {1});
  const auto value = [&](std::size_t i) { return one[i].result.count.to_double(); };
  const std::array p = {value(0), value(1), 1 - value(2)};
  CHECK(!one[3].result.exact);
  CHECK(near(value(3), p[0] * p[1] + p[0] * p[2] + p[1] * p[2] - 2 * p[0] * p[1] * p[2], 0.07));
  CHECK(quantify(model, names, {0.02, 1e-6}, {3})[3].result.count.to_double() == value(3));
}

TEST_CASE("a target that is refused or stopped does not cost the others their results") {
  const Model model = joins(200, 0.05);
  const std::vector<std::string> names = {"tangled", "easy"};
  const std::vector<Answer> refused =
      quantify(model, names, {.method = Method::exact, .memory_limit_mib = 4});
  CHECK(refused[0].refusal.find("--memory-limit") != std::string::npos);
  CHECK(!refused[0].result.complete);
  CHECK(holds_truth(refused[1].result, 0.05 * 0.05, 0));

  std::stop_source stop;
  const auto stop_at_half = [&](const Progress& progress) {
    progress.fraction >= 0.5 && stop.request_stop();
  };
  const std::vector<Answer> stopped =
      quantify(model, names, {.method = Method::exact}, {.stop = stop.get_token(), .progress = stop_at_half});
  CHECK((!stopped[0].result.complete && stopped[0].refusal.empty()));
  CHECK(holds_truth(stopped[1].result, 0.05 * 0.05, 0));
}

TEST_CASE("gates nest far deeper than a stack") {
  // Each level is the majority of the last and two of three shared events, and starts from the fourth.
  constexpr int kDepth = 100000;
  Formula formula(4 + kDepth);
  for (int gate = 5; gate <= 4 + kDepth; ++gate)
    formula.add_gate(gate, 2, {gate - 1, 1 + gate % 3, 1 + (gate + 1) % 3});
  formula.add_cube({4 + kDepth});
  CHECK(count(formula).digits == "8");
}

TEST_CASE("the probability of a negation keeps its precision next to certainty") {
  Model model;
  for (const char* name : {"a", "b", "c"}) model.add_event(name, 1e-200);
  model.add_gate("fine", 2, {{"a", true}, {"b", true}, {"c", true}});
  model.add_gate("fails", 1, {{"fine", true}});
  REQUIRE(model.targets() == std::vector<std::string>{"fails"});
  CHECK(quantify(model, model.targets())[0].result.count.to_string(6) == "3e-400");
}

TEST_CASE("wrong gates are refused, and leave the formula or the model as it was") {
  Formula formula(4);
  formula.set_probability(1, 0.25);
  formula.add_gate(3, 1, {1, 2});
  CHECK_THROWS_WITH_AS(formula.add_gate(3, 1, {1}), doctest::Contains("twice"), Error);
  CHECK_THROWS_WITH_AS(formula.add_gate(4, 1, {5}), doctest::Contains("no variable 5"), Error);
  CHECK_THROWS_WITH_AS(formula.add_gate(1, 1, {2}), doctest::Contains("weights"), Error);
  CHECK_THROWS_WITH_AS(formula.set_probability(3, 0.5), doctest::Contains("gate"), Error);
  CHECK_THROWS_WITH_AS(formula.project_on({}), doctest::Contains("projection"), Error);
  formula.add_cube({-3});
  CHECK(count(formula).count.to_double() == 1.5);

  Model model;
  model.add_event("a", 0.5);
  CHECK_THROWS_WITH_AS(model.add_event("a", 0.5), doctest::Contains("already"), Error);
  CHECK_THROWS_WITH_AS(model.add_event("b", 1.5), doctest::Contains("from 0 to 1"), Error);
  CHECK_THROWS_WITH_AS(model.add_gate("g", 1, {{"b"}}), doctest::Contains("'b'"), Error);
  CHECK_THROWS_WITH_AS(model.set_probability("g", 1), doctest::Contains("'g'"), Error);
  CHECK(model.targets().empty());
}

}  // namespace
}  // namespace dnfcount::test
