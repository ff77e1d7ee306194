#include <doctest/doctest.h>

#include <cmath>
#include <utility>

#include "core/isa.hpp"
#include "tests/support/specimen.hpp"

namespace dnfcount {
namespace {

using test::Specimen;

constexpr Options kCoarse = {0.3, 1e-3};  // several chains

/// Weighted or not, projected or not, and with points of one word or several.
Specimen varied_specimen(int round, core::Random& random) {
  if (round % 5 == 4) return Specimen::random({3000, 30, 60, 68}, random);
  Specimen specimen = Specimen::random({60, 40, 3 + round % 4, 9, round % 2 == 0, round % 3 == 0}, random);
  if (round % 10 == 2) {
    specimen.weights[1] = {1e-25, 1};
    for (std::vector<int>& cube : specimen.cubes) cube.push_back(1);
  }
  return specimen;
}

Sketch merged(const std::string& first, const std::string& second) {
  Sketch sketch = Sketch::from_bytes(first);
  sketch.merge(Sketch::from_bytes(second));
  return sketch;
}

std::string fault_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

#define CHECK_FAULT(expression, phrase) \
  CHECK_MESSAGE(fault_of([&] { (void)(expression); }).find(phrase) != std::string::npos, (phrase))

TEST_CASE("merging sketches is commutative, associative and idempotent, and gives the sketch of the whole") {
  core::Random random(1);
  for (int round = 0; round < 40; ++round) {
    CAPTURE(round);
    const Specimen whole = varied_specimen(round, random);
    std::array<Specimen, 3> parts = {whole, whole, whole};
    for (Specimen& part : parts) part.cubes.clear();
    for (const std::vector<int>& cube : whole.cubes) {
      // The last part is sometimes empty, and a cube may come twice.
      for (std::uint64_t copies = 1 + random.below(2); copies > 0; --copies) {
        auto& cubes = parts[random.below(round % 4 == 0 ? 2 : 3)].cubes;
        cubes.insert(cubes.begin() + static_cast<std::ptrdiff_t>(random.below(cubes.size() + 1)), cube);
      }
    }
    const auto bytes_of = [](const Specimen& specimen) {
      return Sketch(specimen.formula(), kCoarse).bytes();
    };
    const std::string a = bytes_of(parts[0]);
    const std::string b = bytes_of(parts[1]);
    const std::string c = bytes_of(parts[2]);
    CHECK((merged(a, a).bytes() == a));
    CHECK((merged(a, b).bytes() == merged(b, a).bytes()));
    const std::string all = merged(merged(a, b).bytes(), c).bytes();
    CHECK((all == merged(a, merged(b, c).bytes()).bytes()));
    CHECK((all == bytes_of(whole)));
  }
}

TEST_CASE("a sketch's bytes do not depend on the instruction set, the threads or the batches") {
  core::Random random(2);
  for (const Specimen::Shape& shape :
       {Specimen::Shape{400, 9000, 14, 18}, {400, 4000, 9, 12, true}, {3000, 300, 64, 70}}) {
    Specimen specimen = Specimen::random(shape, random);
    const Formula formula = specimen.formula();
    const auto cubes = std::exchange(specimen.cubes, {});
    Sketch piecemeal(specimen.formula(), kCoarse);
    for (const std::vector<int>& cube : cubes) piecemeal.add_cube(cube);
    const std::string expected = piecemeal.bytes();
    unsigned threads = 1;
    for (const core::Isa isa : core::available_isas())
      CHECK((Sketch(formula, kCoarse, {threads++, std::string(name(isa))}).bytes() == expected));
  }
}

// A batch that repeats its variables copies their equations from a table, and a short one hashes them.
TEST_CASE("repeating every cube changes no byte, with literals that fix any number of bits") {
  core::Random random(6);
  for (int round = 0; round < 20; ++round) {
    CAPTURE(round);
    Specimen specimen = Specimen::random({60, 30, 2, 4, true}, random);
    for (int variable = 1 + round % 2; variable <= 60; variable += 1 + round % 3)
      specimen.weights[variable] = {std::ldexp(0.7, -static_cast<int>(random.below(1 + 5 * round))), 1};
    const std::string expected = Sketch(specimen.formula(), kCoarse).bytes();
    const auto once = specimen.cubes;
    for (int copy = 0; copy < 20; ++copy)
      specimen.cubes.insert(specimen.cubes.end(), once.begin(), once.end());
    CHECK((Sketch(specimen.formula(), kCoarse).bytes() == expected));
  }
}

TEST_CASE("a sketch's estimate agrees with brute force") {
  core::Random random(3);
  for (int round = 0; round < 60; ++round) {
    CAPTURE(round);
    const Specimen specimen =
        Specimen::random({12, 1 + round % 9, round % 5, 8, round % 2 == 0, round % 3 == 0}, random);
    const Result result = Sketch(specimen.formula(), {0.25, 1e-7}).estimate();
    const double truth = specimen.brute_force();
    CHECK(test::near(result.count.to_double(), truth, 0.25));
    CHECK(result.lower.to_double() <= truth * (1 + 1e-12));
    CHECK(result.upper.to_double() >= truth * (1 - 1e-12));
    CHECK(result.exact == (truth == 0));
  }
}

TEST_CASE("a sketch reaches probabilities far below a double's, and refuses those past its points") {
  const auto rows_of = [](int literals) {
    Sketch sketch(literals < 13 ? Options{0.5, 0.01} : Options{1, 0.4});
    for (int row = 0; row < 2; ++row) {
      Event all = !Event::tuple("sure", Key::integer(0), 0);
      for (int i = 0; i < literals; ++i) all &= Event::tuple("r", Key::integer(row * 100 + i), 1e-200);
      sketch.add_row({all});
      sketch.add_row({Event::tuple("never", Key::integer(row), 0)});
    }
    return sketch;
  };
  CHECK(std::abs(rows_of(2).estimate().probability.log10() - (std::log10(2) - 400)) < std::log10(1.5));
  CHECK_FAULT(rows_of(13).estimate(), "too small for a sketch");
}

TEST_CASE("sketches that do not fit together are refused by their difference, and stay as they were") {
  const Specimen plain{5, {{1, 2}}};
  Sketch sketch(plain.formula(), kCoarse);
  const std::string before = sketch.bytes();
  CHECK_FAULT(sketch.merge(Sketch(plain.formula(), {0.2, 1e-3})), "epsilon 0.3, and the other 0.2");
  CHECK_FAULT(sketch.merge(Sketch(plain.formula(), {0.3, 0.1})), "delta");
  CHECK_FAULT(sketch.merge(Sketch(plain.formula(), {0.3, 1e-3, 2})), "seed");
  CHECK_FAULT(sketch.merge(Sketch(Formula(6), kCoarse)), "5 variables");
  CHECK_FAULT(sketch.merge(Sketch(Specimen{5, {}, {{4, {0.5, 1.5}}}}.formula(), kCoarse)), "weights");
  CHECK_FAULT(sketch.merge(Sketch(Specimen{5, {}, {}, {{1U}}}.formula(), kCoarse)), "projections");
  CHECK_FAULT(sketch.merge(Sketch(kCoarse)), "named events");
  CHECK_FAULT(sketch.add_cube({6}), "variable 6");
  CHECK_FAULT(sketch.add_row({Event::certain()}), "takes cubes");
  CHECK_FAULT(Sketch::from_bytes(before).add_cube({1}), "forgotten its weights");
  CHECK((sketch.bytes() == before));
}

TEST_CASE("a sketch with any bit changed, or cut anywhere, is refused") {
  const std::string bytes = Sketch(Specimen{9, {{1, 2, 3}}}.formula(), {1, 0.3}).bytes();
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    CHECK_FAULT(Sketch::from_bytes(bytes.substr(0, at)), "sketch");
    for (int bit = 0; bit < 8; ++bit) {
      std::string changed = bytes;
      changed[at] = static_cast<char>(changed[at] ^ 1 << bit);
      CHECK_FAULT(Sketch::from_bytes(changed), at < 8 ? "not a sketch" : at < 12 ? "version" : "checksum");
    }
  }
}

}  // namespace
}  // namespace dnfcount
