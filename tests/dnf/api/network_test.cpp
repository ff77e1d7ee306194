#include <doctest/doctest.h>

#include <dnfcount/dnfcount.hpp>

namespace dnfcount::test {
namespace {

double value_of(const Model& model, const std::string& name) {
  return quantify(model, std::array{name}, {.method = Method::exact})[0].result.count.to_double();
}

Model three_events() {
  Model model;
  model.add_event("x", 0.9);
  model.add_event("y", 0.8);
  model.add_event("z", 0.3);
  return model;
}

TEST_CASE("connectivity and reachability are gates of a model") {
  Model model = three_events();
  const std::vector<Model::Link> links = {
      {"a", "b", {{"x"}}}, {"a", "c", {{"y"}}}, {"c", "b", {{"z", true}}}};
  model.add_connected("joined", links, {"b", "a"});
  model.add_connected("whole", links);
  model.add_reaches("there", links, "a", "c");
  model.add_reaches("back", links, "b", "a");
  model.add_gate("partly", 2, {{"joined"}, {"whole", true}});
  CHECK(model.targets() == std::vector<std::string>{"there", "back", "partly"});
  CHECK(value_of(model, "joined") == doctest::Approx(0.956));
  CHECK(value_of(model, "whole") == doctest::Approx(0.902));
  CHECK(value_of(model, "there") == doctest::Approx(0.8));
  CHECK(value_of(model, "back") == 0);
  CHECK(value_of(model, "partly") == doctest::Approx(0.054));
  CHECK_THROWS_WITH_AS(model.add_reaches("lost", links, "a", "d"), doctest::Contains("'d' is not a node"),
                       Error);
  CHECK_THROWS_WITH_AS(model.add_connected("lost", {{"a", "b", {{"w"}}}}), doctest::Contains("'w'"), Error);
  CHECK_THROWS_WITH_AS(model.add_connected("whole", links), doctest::Contains("already"), Error);
}

TEST_CASE("links share causes of failure, as in the manual") {
  Model model;
  for (const char* cause : {"cable cut", "mast down", "storm"}) model.add_event(cause, 0.01);
  model.add_connected("online",
                      {{"Harbour", "Clinic", {{"cable cut", true}}},
                       {"Harbour", "Mast", {{"storm", true}, {"mast down", true}}},
                       {"Mast", "Clinic", {{"storm", true}}}},
                      {"Harbour", "Clinic"});
  model.add_gate("offline", 1, {{"online", true}});
  const Answer offline = quantify(model, model.targets())[0];
  CHECK(offline.result.count.to_double() / 0.000199 == doctest::Approx(1));
}

TEST_CASE("a declared gate closes a loop") {
  Model model = three_events();
  CHECK_THROWS_WITH_AS(model.add_gate("A", 1, {{"x"}, {"B"}}), doctest::Contains("declare"), Error);
  model.declare_gate("B");
  model.add_gate("A", 1, {{"z"}, {"B"}});
  CHECK_THROWS_WITH_AS(value_of(model, "A"), doctest::Contains("'B' is declared, but not defined"), Error);
  model.add_gate("B", 2, {{"y"}, {"A"}});
  CHECK_THROWS_WITH_AS(model.add_gate("B", 1, {{"y"}}), doctest::Contains("already"), Error);
  CHECK(model.targets() == std::vector<std::string>{"A"});
  CHECK(value_of(model, "A") == doctest::Approx(0.3));
  CHECK(value_of(model, "B") == doctest::Approx(0.24));
  model.declare_gate("D");
  model.add_gate("C", 1, {{"D", true}});
  model.add_gate("D", 1, {{"C"}});
  CHECK_THROWS_WITH_AS(value_of(model, "C"), doctest::Contains("'C' -> not 'D' -> 'C'"), Error);
}

TEST_CASE("a network is read as a model, and takes conditions") {
  const std::string_view text = "p g\nT a c\ne a b 0.9\ne a c 0.8\ne c b 0.7\n";
  const Model model = Model::parse({&text, 1}, {.terminals = {"a", "b"}});
  CHECK(model.targets() == std::vector<std::string>{"disconnected"});
  CHECK(value_of(model, "disconnected") == doctest::Approx(0.044));
  const Result given = probability_given(model, {"a--c"}, {"connected", true}, {.method = Method::exact});
  CHECK(given.count.to_double() == doctest::Approx(0.02 / 0.044));
  for (const std::string_view network : {text, std::string_view("from,to,up\na,b,1\n")})
    CHECK_THROWS_WITH_AS(Formula::parse(network), doctest::Contains("this is a network"), Error);
}

}  // namespace
}  // namespace dnfcount::test
