#include <set>

#include "core/random.hpp"
#include "tests/dnf/io/reading.hpp"
#include "tests/support/machine.hpp"

namespace dnfcount::dnf {
namespace {

/// A file laid out at random, and what it means.
struct Sample {
  std::string file;
  std::string meaning;
};

Sample random_sample(core::Random& random, std::uint64_t cubes, bool zeros) {
  const auto pick = [&](std::initializer_list<const char*> choices) {
    return choices.begin()[random.below(choices.size())];
  };
  const auto variables = std::stoull(pick({"3", "40", "70000", "9999999", "2147483647"}));
  const std::string eol = pick({"\n", "\n", "\r\n", "\r", "\xe2\x80\xa9"});
  const std::uint64_t disorder = 1 + random.below(60);
  Sample sample{core::text("c start", eol, "p dnf ", variables, " ", cubes, eol),
                core::text(variables, " variables, ", cubes, " cubes:")};
  const auto gap = [&]() -> std::string {
    if (random.below(disorder) > 0) return " ";
    const std::string comment = eol + "c 1 2 0" + std::string(random.below(200), 'x') + eol;
    return zeros && random.below(2) == 0 ? (random.below(2) == 0 ? eol : comment)
                                         : pick({"\t", "   ", " \xc2\xa0"});
  };
  for (std::uint64_t i = 0; i < cubes; ++i) {
    std::string kept;
    std::set<std::int64_t> seen;
    bool contradictory = false;
    for (std::uint64_t k = random.below(random.below(9) == 0 ? 50 : 5) + (zeros ? 0 : 1); k > 0; --k) {
      const auto variable = static_cast<std::int64_t>(1 + (random.below(variables) >> random.below(30)));
      const std::int64_t literal = random.below(3) == 0 ? -variable : variable;
      sample.file += core::text(literal, gap());
      contradictory = contradictory || seen.contains(-literal);
      if (seen.insert(literal).second) kept += core::text(" ", literal);
    }
    sample.file += !zeros ? eol : "0" + (random.below(disorder) == 0 ? " " : eol);
    if (!contradictory) sample.meaning += kept + ";";
  }
  if (!zeros) sample.meaning += " warning at 2";
  return sample;
}

ReadSettings in_pieces(std::size_t bytes) {
  ReadSettings settings;
  settings.piece_bytes = bytes;
  settings.long_line = 64;
  return settings;
}

ReadSettings plainly() {
  ReadSettings settings;
  settings.plain = true;
  return settings;
}

TEST_CASE("a file reads the same wherever its pieces and windows end") {
  core::Random random(1);
  test::Machine machine(core::choose_isa(""), 2);
  for (int round = 0; round < 60; ++round) {
    const Sample sample = random_sample(random, 2 + random.below(25), round % 5 != 0);
    INFO(sample.file);
    REQUIRE(test::outcome(sample.file, plainly(), machine.context) == sample.meaning);
    for (std::size_t bytes = 1; bytes <= 70; ++bytes) {
      INFO("pieces of ", bytes);
      REQUIRE(test::outcome(sample.file, in_pieces(bytes), machine.context) == sample.meaning);
    }
  }
}

TEST_CASE("text far after the end of a file is noticed whatever the window") {
  test::Machine machine;
  const std::string file = "p dnf 9 0\n\x1a" + std::string(500, '\n') + "w 1 0.5\n";
  CHECK(test::outcome(file, in_pieces(1), machine.context) == "9 variables, 0 cubes: warning at 2");
}

TEST_CASE("the vector scanner reads large files rightly on any instruction set and any number of threads") {
  core::Random random(2);
  for (int round = 0; round < 12; ++round) {
    const Sample sample = random_sample(random, round == 0 ? 150000 : 3000, round != 1);
    test::on_every_isa([&](core::Isa isa) {
      test::Machine machine(isa, 1 + round % 3 + (round == 0 ? 2 : 0));
      const bool same = test::outcome(sample.file, {}, machine.context) == sample.meaning;
      REQUIRE(same);
    });
  }
}

TEST_CASE("one damaged byte has the same outcome, to the line, with the scanner as without") {
  core::Random random(3);
  for (int round = 0; round < 1500; ++round) {
    std::string file = random_sample(random, 40, true).file;
    file[30 + random.below(file.size() - 30)] = "x-9 \n\r/:\x80+"[random.below(10)];
    INFO(file);
    test::on_every_isa([&](core::Isa isa) {
      test::Machine machine(isa);
      ReadSettings settings;
      settings.ignore_header = true;
      settings.piece_bytes = 100 + random.below(400);
      ReadSettings plain = plainly();
      plain.ignore_header = true;
      REQUIRE(test::outcome(file, settings, machine.context) == test::outcome(file, plain, machine.context));
    });
  }
}

}  // namespace
}  // namespace dnfcount::dnf
