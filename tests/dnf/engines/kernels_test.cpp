#include <cmath>

#include "dnf/engines/sampling/sampling_kernels.hpp"
#include "dnf/engines/symbolic/symbolic_kernels.hpp"
#include "dnf/formula/cube_list.hpp"
#include "gf2/bit_matrix.hpp"
#include "tests/support/machine.hpp"

namespace dnfcount::dnf {
namespace {

using core::Block;
using core::kLanes;

constexpr std::uint32_t kVariables = 40;

CubeList random_cubes(std::size_t count, std::uint64_t narrowest, std::uint64_t widest,
                      core::Random& random) {
  CubeList cubes;
  for (std::size_t i = 0; i < count; ++i) {
    const std::uint64_t first = random.below(kVariables);
    for (std::uint64_t k = narrowest + random.below(widest - narrowest + 1); k > 0; --k) {
      cubes.literals.push_back(make_literal((first + 7 * k) % kVariables, random.below(3) == 0));
    }
    cubes.end_cube();
  }
  return cubes;
}

/// `value(variable)` gives one assignment.
template <class Value>
bool satisfies(Cube cube, Value value) {
  return std::all_of(cube.begin(), cube.end(),
                     [&](Literal literal) { return value(variable_of(literal)) != is_negated(literal); });
}

std::vector<std::uint64_t> random_thresholds(core::Random& random) {
  std::vector<std::uint64_t> thresholds = {0, ~std::uint64_t{0}, std::uint64_t{1} << 63,
                                           std::uint64_t{3} << 61, 1};
  while (thresholds.size() < kVariables) thresholds.push_back(random() >> random.below(3));
  return thresholds;
}

TEST_CASE("hashed columns compare each point's bits with the thresholds") {
  core::Random random(1);
  const gf2::Cell cell(random.fork(0));
  const gf2::SlicedCell sliced;
  const std::vector<std::uint64_t> thresholds = random_thresholds(random);
  for (const PointLayout& layout :
       {PointLayout{kVariables, 1, nullptr}, PointLayout{kVariables, 64, thresholds.data()}}) {
    test::on_every_isa([&](core::Isa isa) {
      std::vector<Block> columns(kVariables);
      core::kernels<SymbolicKernels>(isa).hash_columns({cell, &sliced, 77, layout, columns.data(), nullptr},
                                                       0, kVariables);
      int wrong = 0;
      for (unsigned lane = 0; lane < kLanes; ++lane) {
        const std::uint64_t y = gf2::SlicedCell::block_code(77) | gf2::word_walk_code(lane);
        for (Variable v = 0; v < kVariables; ++v) {
          std::uint64_t number = 0;
          for (unsigned k = 0; k < layout.bits; ++k) {
            number |= gf2::evaluate(cell.row(v * layout.bits + k), y) << (63 - k);
          }
          wrong += gf2::bit(columns[v].words, lane) ==
                           (number < (layout.bits == 1 ? thresholds[2] : thresholds[v]))
                       ? 0
                       : 1;
        }
      }
      CHECK(wrong == 0);
    });
  }
}

TEST_CASE(
    "bit-sliced coverage equals a count lane by lane, whether columns are hashed at once or on demand") {
  core::Random random(2);
  const gf2::SlicedCell sliced;
  std::vector<Block> columns(kVariables);
  const HashedBlock eager{gf2::Cell(random.fork(0)), &sliced,        3,
                          {kVariables, 1, nullptr},  columns.data(), nullptr};
  core::kernels<SymbolicKernels>(core::choose_isa("")).hash_columns(eager, 0, kVariables);
  for (const std::size_t count : {0, 1, 15, 16, 17, 33, 700}) {
    for (const std::size_t first_test : {1, 4, 13}) {
      const CubeList cubes = random_cubes(count, 1, first_test == 4 ? 3 : 22, random);
      test::on_every_isa([&](core::Isa isa) {
        CoverageCounts counts{};
        std::vector<Block> on_demand(kVariables);
        std::array<bool, kVariables> hashed{};
        const HashedBlock lazy{eager.cell,   &sliced,          eager.number,
                               eager.layout, on_demand.data(), hashed.data()};
        const HashedBlock& block = count % 2 == 0 ? eager : lazy;
        const CubeStretch stretch{cubes.literals.data(), cubes.starts.data(), count, first_test,
                                  first_test == 4};
        core::kernels<SymbolicKernels>(isa).count_coverage(stretch, block, counts);
        Block models{};
        core::kernels<SymbolicKernels>(isa).mark_models(stretch, block, models);
        int wrong = 0;
        for (unsigned lane = 0; lane < kLanes; ++lane) {
          std::uint64_t difference = 0;
          for (std::size_t i = 0; i < count; ++i) {
            difference +=
                satisfies(cubes[i], [&](Variable v) { return gf2::bit(columns[v].words, lane); }) ? 1 : 0;
          }
          wrong += gf2::bit(models.words, lane) == (difference > 0) ? 0 : 1;
          for (unsigned k = 0; k < 32; ++k) {
            difference -= static_cast<std::uint64_t>(gf2::bit(counts.planes[k].words, lane)) << k;
          }
          wrong += difference == 0 ? 0 : 1;
        }
        CHECK(wrong == 0);
      });
    }
  }
}

/// A block whose first half of cubes stands under a guard, and whose second half is scanned through an order.
struct SampleFixture {
  SampleFixture(std::uint32_t width, core::Random& random)
      : cubes(random_cubes(300, width == 0 ? 5 : width, width == 0 ? 16 : width, random)),
        order(cubes.size()) {
    for (std::uint32_t i = 0; i < order.size(); ++i) order[i] = i < 150 ? i : 449 - i;
    segments = {{&guard, 1, 150, cubes.literals.data(), cubes.starts.data(), nullptr, width},
                {nullptr, 0, 300, cubes.literals.data(), cubes.starts.data(), order.data(), 0}};
    std::uint32_t position = 0;
    for (const std::uint32_t end : {1, 63, 64, 65, 128, 300, 511, 512}) {
      position += width == 0 || width > 4 ? random.below(70) % 38 : random.below(4);
      runs.push_back({cubes[position].data(), cubes[position].data() + cubes.width(position), position, end});
    }
    runs.back().position = 300;
  }

  /// Checks the survivors against the assignments that the kernel left in the columns.
  Block run(core::Isa isa, const std::uint64_t* thresholds, bool lazy) {
    constexpr std::uint32_t kLastSlot = 1000;
    std::vector<Block> columns(kVariables + kSpareColumns);
    std::vector<std::uint32_t> slots(kVariables, kLastSlot);
    core::Watch watch;
    Block survivors{};
    core::kernels<SamplingKernels>(isa).sample(
        {segments.data(), 6, runs.data(), thresholds, kVariables, columns.data(),
         lazy ? slots.data() : nullptr, kLastSlot, &watch},
        core::Random(9), survivors);
    int wrong = 0;
    const Run* own = runs.data();
    for (unsigned lane = 0; lane < kLanes; ++lane) {
      own += lane == own->end_lane ? 1 : 0;
      // A variable that was never drawn cannot have mattered, so any value will do.
      const auto value = [&](Variable v) {
        return gf2::bit(columns[lazy ? slots[v] - kLastSlot : v].words, lane);
      };
      bool covered = false;
      for (std::uint32_t p = 0; p < own->position; ++p) {
        covered =
            covered || ((p >= 150 || satisfies({&guard, 1}, value)) && satisfies(cubes[order[p]], value));
      }
      wrong += satisfies({own->begin, own->end}, value) && gf2::bit(survivors.words, lane) != covered ? 0 : 1;
    }
    CHECK(wrong == 0);
    return survivors;
  }

  CubeList cubes;
  std::vector<std::uint32_t> order;
  Literal guard = make_literal(17, true);
  std::vector<Segment> segments;
  std::vector<Run> runs;
};

TEST_CASE("a block's survivors are the lanes that satisfy no earlier cube, alike on every instruction set") {
  core::Random random(3);
  const std::vector<std::uint64_t> biased = random_thresholds(random);
  for (const std::uint32_t width : {0, 1, 2, 3, 4, 5, 6, 7}) {
    SampleFixture fixture(width, random);
    for (const std::uint64_t* thresholds : {static_cast<const std::uint64_t*>(nullptr), biased.data()}) {
      for (const bool lazy : {false, true}) {
        const Block first = fixture.run(core::available_isas().front(), thresholds, lazy);
        test::on_every_isa([&](core::Isa isa) {
          CHECK(std::equal(first.words, first.words + core::kBlockWords,
                           fixture.run(isa, thresholds, lazy).words));
        });
      }
    }
  }
}

TEST_CASE("a biased variable is true as often as its threshold says") {
  const CubeList cubes = [] {
    CubeList one;
    one.literals.push_back(make_literal(0));
    one.end_cube();
    return one;
  }();
  const Segment segment{nullptr, 0, 1, cubes.literals.data(), cubes.starts.data(), nullptr, 0};
  const Run run{nullptr, nullptr, 1, kLanes};
  std::vector<Block> columns(1 + kSpareColumns);
  core::Watch watch;
  for (const double p : {0.5, 0.3, 0.999, 1e-4}) {
    const auto threshold = static_cast<std::uint64_t>(p * 0x1p64);
    constexpr double kTrials = 4000.0 * kLanes;
    double ones = kTrials;
    for (std::uint64_t seed = 0; seed < 4000; ++seed) {
      Block survivors{};
      core::kernels<SamplingKernels>(core::choose_isa(""))
          .sample({&segment, 1, &run, &threshold, 1, columns.data(), nullptr, 0, &watch}, core::Random(seed),
                  survivors);
      for (const std::uint64_t word : survivors.words) ones -= __builtin_popcountll(word);
    }
    CHECK(std::abs(ones - p * kTrials) < 5 * std::sqrt(p * (1 - p) * kTrials));
  }
}

}  // namespace
}  // namespace dnfcount::dnf
