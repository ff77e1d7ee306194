// The models in one cell. A cell of level f is {c + G y} for y of f bits, so a literal is one equation in y,
// and a cube's models are an affine space. Their union is counted exactly, by the kernels in gf2. Up to level
// 63 an equation is one word, and a doubled cell needs only its new half. Above that it is a matrix for each
// cube.

#include "dnf/engines/elimination/cell_models.hpp"

#include <array>
#include <cmath>
#include <map>
#include <mutex>

#include "core/error.hpp"
#include "dnf/engines/costs.hpp"
#include "gf2/echelon.hpp"

namespace dnfcount::dnf {

using gf2::kConstantBit;
using gf2::kWordBits;
using gf2::kWordUnknowns;
using gf2::Slice;
using gf2::Word;

WidthProfile::WidthProfile(const Dnf& formula) {
  const CubeList& cubes = formula.cubes();
  std::array<std::uint32_t, 128> common{};
  std::map<std::size_t, std::uint32_t> all;
  for (std::size_t i = 0; i < cubes.size(); ++i) {
    ++(cubes.width(i) < common.size() ? common[cubes.width(i)] : all[cubes.width(i)]);
  }
  for (std::size_t width = 0; width < common.size(); ++width) {
    if (common[width] > 0) all[width] = common[width];
  }
  for (const auto& [width, count] : all) {
    classes_.push_back({static_cast<double>(width), static_cast<double>(count)});
    total_ = total_ + core::Wide(count, -static_cast<std::int64_t>(width));
  }
}

double WidthProfile::solve_work(std::int64_t level) const {
  const auto unknowns = static_cast<double>(level);
  double sum = 0;
  for (const Class& c : classes_) {
    sum +=
        c.cubes * (level <= gf2::kWordUnknowns ? cost::narrow_system : cost::wide_system)(c.width, unknowns);
  }
  return sum;
}

double WidthProfile::bytes(unsigned level, unsigned workers) const {
  double sum = 0;
  double spaces = 0;
  for (const Class& c : classes_) {
    const double dimension = std::max(level - c.width, 0.0);
    const double solvable = std::exp2(std::min(level - c.width, 0.0));
    // A thread holds a list for each halving, and a space stays in both halves once for each generator.
    sum +=
        c.cubes * solvable * (8 * (dimension + 1) + sizeof(gf2::WordSpace) * (1 + workers * (dimension + 2)));
    spaces += c.cubes * solvable;
  }
  return sum + workers * gf2::WordUnion::scratch_bytes(spaces);
}

void CellModels::start(std::optional<gf2::Cell> chain) {
  chain_ = chain;
  solved_.reset();
  counted_level_ = -1;
}

/// A row has its constant in bit 63, so the coefficients from the 63rd on stand one place higher.
Word CellModels::row_word(Variable variable, std::size_t word) const {
  if (chain_) return chain_->row_word(variable, word);
  const std::size_t place = variable < kWordUnknowns ? variable : std::size_t{variable} + 1;
  return place / kWordBits == word ? Word{1} << place % kWordBits : 0;
}

std::uint64_t CellModels::count(std::int64_t level, std::int64_t ahead, double progress) {
  if (level > kWordUnknowns) {
    const std::uint64_t models = count_wide(level);
    task_.context.watch().advance(progress);
    return models;
  }
  const auto dimension = static_cast<unsigned>(level);
  const auto wanted = static_cast<unsigned>(std::clamp<std::int64_t>(ahead, level, kWordUnknowns));
  if (counted_level_ >= 0 && counted_level_ == level - 1) {  // only the upper half is new
    counted_ += count_slice({Word{1} << (dimension - 1), dimension - 1}, wanted, progress);
  } else {
    counted_ = count_slice({0, dimension}, wanted, progress);
  }
  counted_level_ = level;
  return counted_;
}

std::uint64_t CellModels::count_slice(Slice slice, unsigned ahead, double progress) {
  // Within this the generators' 32-bit numbers suffice.
  const double memory = std::min(task_.limits.memory, 0x1p35);
  if (!union_) {
    task_.limits.require_memory(2 * profile_.bytes(0, 1), "elimination");
    workers_ = task_.context.threads();
    while (profile_.bytes(0, workers_) > memory / 2 && workers_ > 1) --workers_;
    union_.emplace(task_.context, workers_);
  }
  unsigned fitting = ahead;
  while (fitting > 0 && profile_.bytes(fitting, workers_) > memory) --fitting;

  // Over the memory limit, the slice is split by fixing bits, and the cubes are reduced against each part.
  const unsigned dimension = std::min(slice.dimension, fitting);
  const Word parts = Word{1} << (slice.dimension - dimension);
  if (parts > 1) task_.limits.say("elimination: the memory limit splits a cell into ", parts, " parts");
  task_.require_time(static_cast<double>(parts) * profile_.solve_work(dimension));
  std::uint64_t models = 0;
  for (Word part = 0; part < parts; ++part) {
    const Word prefix = slice.prefix | part << dimension;
    const bool covered =
        solved_ && solved_->dimension >= dimension && (prefix ^ solved_->prefix) >> solved_->dimension == 0;
    if (!covered) solve_slice({prefix >> fitting << fitting, fitting});
    models +=
        union_->count(spaces_, {prefix ^ solved_->prefix, dimension}, progress / static_cast<double>(parts));
  }
  return models;
}

void CellModels::solve_slice(Slice slice) {
  const CubeList& cubes = task_.formula.cubes();
  const Word unknowns = (Word{1} << slice.dimension) - 1;

  std::mutex mutex;
  spaces_.clear();
  const double nanoseconds = profile_.solve_work(slice.dimension) / static_cast<double>(cubes.size());
  task_.context.parallel_ranges(cubes.size(), nanoseconds, [&](std::size_t begin, std::size_t end) {
    gf2::WordSpaces found;
    gf2::WordSolver solver(slice.dimension, task_.context.isa(), found);
    for (std::size_t i = begin; i < end; ++i) {
      const Cube cube = cubes[i];
      const auto equation = [unknowns](Literal literal, Word row, Word constant) {
        return (row & unknowns) | ((constant ^ Word{negation(literal)} << 63) & kConstantBit);
      };
      if (chain_ && slice.prefix == 0) {  // the usual case, with nothing to decide for each literal
        solver.add(cube.size(), [=, cell = *chain_](std::size_t k) {
          const Word row = cell.row_word(variable_of(cube[k]), 0);
          return equation(cube[k], row, row);
        });
      } else {
        solver.add(cube.size(), [&](std::size_t k) {
          const Word row = row_word(variable_of(cube[k]), 0);
          return equation(cube[k], row, gf2::evaluate(row, slice.prefix) << 63);
        });
      }
    }
    solver.flush();
    const std::lock_guard lock(mutex);
    spaces_.append(found);
  });
  solved_ = slice;
}

gf2::BitMatrix CellModels::wide_system(Cube cube, std::size_t level) const {
  gf2::BitMatrix system(cube.size(), level + 1);
  core::Pacer pacer(task_.context.watch());
  for (std::size_t r = 0; r < cube.size(); ++r) {
    const std::span<Word> row = system.row(r).first(gf2::words_for(level + 1));
    for (std::size_t word = 0; word < row.size(); ++word) row[word] = row_word(variable_of(cube[r]), word);
    row.back() &= ~Word{0} >> (row.size() * kWordBits - (level + 1));
    // The right-hand side has to come last. The order of the unknowns does not matter to a count.
    const bool constant = gf2::bit(row, kWordUnknowns);
    gf2::set_bit(row, kWordUnknowns, gf2::bit(row, level));
    gf2::set_bit(row, level, constant == is_negated(cube[r]));
    pacer.step(row.size());
  }
  return system;
}

std::uint64_t CellModels::count_wide(std::size_t level) {
  const CubeList& cubes = task_.formula.cubes();
  const auto row_bytes = static_cast<double>(gf2::BitMatrix::stride_for(level + 1) * sizeof(Word));
  // Half of the memory is for the systems and their solutions, and half for the set of points.
  const double system_bytes = row_bytes * static_cast<double>(level + 2 * kWordBits);
  task_.limits.require_memory(4 * system_bytes, "row-reducing a cube");
  const double nanoseconds = profile_.solve_work(static_cast<std::int64_t>(level));
  task_.require_time(nanoseconds);

  std::mutex mutex;
  std::vector<gf2::AffineSpace> spaces;
  double stored = 0;
  task_.context.parallel(
      cubes.size(), task_.workers(nanoseconds, 4 * system_bytes), [&](std::size_t i, unsigned) {
        std::optional<gf2::AffineSpace> space;
        // A cube far wider than the level nearly always contradicts itself early, so
        // longer parts are tried only if needed.
        for (std::size_t width = std::min(cubes.width(i), level + kWordBits);;
             width = std::min(cubes.width(i), 2 * width)) {
          gf2::BitMatrix system = wide_system(cubes[i].first(width), level);
          space = gf2::solve(system, task_.context.isa(), task_.context.watch());
          if (!space || width == cubes.width(i)) break;
        }
        if (!space) return;
        if (space->dimension() >= kWordUnknowns) {
          throw core::LimitError({"a cell would hold over 2^63 points", {Remedy::raise_epsilon}});
        }
        const std::lock_guard lock(mutex);
        stored += row_bytes * static_cast<double>(space->dimension() + 3);
        task_.limits.require_memory(4 * stored, "holding the wide cubes' solutions");
        spaces.push_back(std::move(*space));
      });
  return gf2::count_wide_union(spaces, task_.limits.memory / 2, task_.context);
}

}  // namespace dnfcount::dnf
