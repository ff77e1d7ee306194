// Enumerates the points up to a limit that satisfy a cube. A literal of probability at most 2^-z needs z
// leading zeros, and those are linear equations in the point. Row reduction gives their solutions as an
// affine space, a Gray walk lists it, and each point is tested on the bits that are left. Each literal at
// most doubles the number of points that are tried, and a fair one adds none.
//
// Each generator of the space has a highest bit of its own, which the offset and the others lack. So the
// space's points ascend as the binary numbers that select their generators, and the walk can end at the
// limit.

#include <memory>
#include <tuple>

#include "dnf/sketch/kmv_sketch.hpp"
#include "gf2/echelon.hpp"
#include "gf2/echelon_kernels.hpp"
#include "gf2/gray_kernels.hpp"

namespace dnfcount::dnf {
namespace {

/// The equations that each literal puts on a point of up to 63 bits, in one chain. A rare literal has one for
/// each of its leading zeros, and where a batch repeats its variables, copying them is quicker than hashing.
class LiteralEquations {
 public:
  /// This many words past any literal's equations may be read.
  static constexpr std::size_t kPadding = 8;

  /// Tabulates the first `most` equations of each literal, unless that would cost more than it saves.
  static std::optional<LiteralEquations> of(const CubeList& cubes, const ThresholdTable& thresholds,
                                            std::uint64_t salt, std::uint32_t most) {
    constexpr std::size_t kLeastUses = 8;
    constexpr std::size_t kMostRows = 1 << 17;          // a megabyte, which a cache holds
    if (thresholds.table.empty()) return std::nullopt;  // a fair literal is a single hash
    Literal greatest = 0;
    for (const Literal literal : cubes.literals) greatest = std::max(greatest, literal);
    const std::size_t variables = std::size_t{variable_of(greatest)} + 1;
    if (variables > std::min(cubes.literals.size() / kLeastUses, kMostRows)) return std::nullopt;

    LiteralEquations table;
    table.starts_.assign(2 * variables + 1, 0);
    for (Literal literal = 0; literal < 2 * variables; ++literal)
      table.starts_[literal + 1] =
          table.starts_[literal] + std::min(thresholds[variable_of(literal)].fixed_bits(literal), most);
    if (table.starts_.back() > kMostRows) return std::nullopt;
    table.rows_.assign(table.starts_.back() + kPadding, 0);
    for (Literal literal = 0; literal < 2 * variables; ++literal) {
      const HashThreshold threshold = thresholds[variable_of(literal)];
      const HashedNumber number(salt, threshold.name);
      const gf2::Word value = threshold.is_rare(literal) ? 0 : 1;
      for (std::uint32_t bit = 0; bit < table[literal].size(); ++bit)
        table.rows_[table.starts_[literal] + bit] = number.short_row(bit) ^ value << 63;
    }
    return table;
  }

  /// The literal's equations, as words whose top bit is the right-hand side.
  [[nodiscard]] std::span<const gf2::Word> operator[](Literal literal) const {
    return {rows_.data() + starts_[literal], starts_[literal + 1] - starts_[literal]};
  }

 private:
  core::Buffer<std::uint32_t> starts_;
  core::Buffer<gf2::Word> rows_;
};

using gf2::Word;

/// Finds the points of one chain that satisfy cubes, on one thread.
class ModelFinder {
 public:
  /// Equations beyond the number of unknowns. A random system survives them with the probability 2^-6, and
  /// then all its literals are tested.
  static constexpr std::size_t kSurplusEquations = 6;

  /// Searches up to `limit`, and skips the points of `known`, whose limit is no lower. A `table` has more
  /// equations of a literal than any system takes, or all. The arguments must outlive the finder.
  ModelFinder(const ThresholdTable& thresholds, std::uint64_t salt, const LiteralEquations* table,
              const gf2::LeastPoints& known, gf2::LeastPoints::Point limit, core::Context& context)
      : thresholds_(thresholds),
        salt_(salt),
        table_(table),
        known_(known),
        found_(known.wanted(), limit),
        isa_(context.isa()),
        echelon_(core::kernels<gf2::EchelonKernels>(isa_)),
        gray_(core::kernels<gf2::GrayKernels>(isa_)),
        pacer_(context.watch()) {}

  /// The cube has no variable twice, and no literal of probability 0 or 1.
  void add(Cube cube) {
    if (lanes_ == 0) {
      if (found_.saturated()) return;
      if (found_.level() >= gf2::kWordBits) return add_wide(cube);
      unknowns_ = static_cast<unsigned>(found_.level());
    }
    const Word kept = ((Word{1} << unknowns_) - 1) | Word{1} << 63;
    const unsigned lane = lanes_;
    if (table_ != nullptr) {
      whole_[lane] = copy_equations(cube, kept);
    } else {
      core::Block* row = equations_.data();
      whole_[lane] = list_equations(cube, unknowns_ + kSurplusEquations,
                                    [&row, kept, lane](HashedNumber number, std::uint32_t bit, Word value) {
                                      row++->words[lane] = (number.short_row(bit) & kept) ^ value << 63;
                                    });
      rows_ = std::max<std::size_t>(rows_, row - equations_.data());
    }
    waiting_[lane] = cube;
    if (++lanes_ == core::kBlockWords) flush();
  }

  /// Finishes the cubes that wait for a batch.
  void flush() {
    if (lanes_ == 0) return;
    echelon_.solve_words(equations_.data(), rows_, unknowns_, solved_);
    std::fill_n(equations_.begin(), rows_, core::Block{});
    pacer_.step(64 + rows_ * rows_);
    rows_ = 0;
    for (unsigned lane = 0, lanes = std::exchange(lanes_, 0); lane < lanes; ++lane) {
      const Word pivots = solved_.pivots.words[lane];
      if (pivots >> 63 != 0 || solved_.offsets.words[lane] > found_.limit()[0]) continue;
      std::array<Word, gf2::kWordBits> generators;  // not zeroed, since this loop is hot
      const std::size_t dimension = unknowns_ - std::popcount(pivots);
      for (std::size_t k = 0; k < dimension; ++k) generators[k] = solved_.generators[k].words[lane];
      list_tests(waiting_[lane], whole_[lane]);
      walk_words(solved_.offsets.words[lane], {generators.data(), dimension});
    }
  }

  [[nodiscard]] const gf2::LeastPoints& found() const { return found_; }

 private:
  /// The largest space that one Gray walk lists.
  static constexpr unsigned kWalkedDimensions = 8;

  /// The part of one literal that the equations do not enforce, and that is tested at each point.
  struct BitTest {
    HashedNumber number;
    HashThreshold threshold;
    bool rare;
    std::uint32_t first_bit;
  };

  /// Calls `put(number, bit, value)` for up to `most` bits that the cube fixes, and returns whether those are
  /// all.
  template <class Put>
  [[nodiscard]] bool list_equations(Cube cube, std::size_t most, Put put) const {
    for (const Literal literal : cube) {
      const HashThreshold threshold = thresholds_[variable_of(literal)];
      const bool rare = threshold.is_rare(literal);
      if (threshold.fixed_bits(literal) == 0) continue;
      const HashedNumber number(salt_, threshold.name);
      const auto bits = static_cast<std::uint32_t>(std::min<std::size_t>(threshold.zeros, most));
      for (std::uint32_t bit = 0; bit < bits; ++bit) put(number, bit, Word{rare ? 0U : 1U});
      if (bits < threshold.zeros) return false;
      most -= bits;
    }
    return true;
  }

  /// The same from the table, into the next lane. Rows go in eights, since a loop that ended with each
  /// literal's last would be mispredicted.
  bool copy_equations(Cube cube, Word kept) {
    constexpr std::size_t kRowsAtOnce = LiteralEquations::kPadding;
    const unsigned lane = lanes_;
    const std::size_t most = unknowns_ + kSurplusEquations;
    std::size_t rows = 0;
    for (const Literal* literal = cube.data(); literal != cube.data() + cube.size() && rows <= most;
         ++literal) {
      const std::span<const Word> own = (*table_)[*literal];
      for (std::size_t first = 0; first < own.size() && rows + first < most; first += kRowsAtOnce) {
        for (std::size_t i = first; i < first + kRowsAtOnce; ++i)
          equations_[rows + i].words[lane] = own.data()[i] & kept;
      }
      rows += own.size();
    }
    const std::size_t used = std::min(rows, most);
    for (std::size_t i = 0; i < kRowsAtOnce; ++i) equations_[used + i].words[lane] = 0;
    rows_ = std::max(rows_, used);
    return rows <= most;
  }

  void list_tests(Cube cube, bool solved_whole) {
    tests_.clear();
    for (const Literal literal : cube) {
      const HashThreshold threshold = thresholds_[variable_of(literal)];
      const bool rare = threshold.is_rare(literal);
      if (solved_whole && (threshold.fair() || (rare && threshold.last == HashThreshold::kAnyBits))) continue;
      tests_.push_back(
          {{salt_, threshold.name}, threshold, rare, solved_whole && rare ? threshold.zeros : 0});
    }
    pacer_.step(4 * cube.size());
  }

  template <class Point>
  [[nodiscard]] bool passes(Point point) const {
    // Each bit decides half of the points that are left.
    const auto is_below = [&](const BitTest& test) {
      const HashThreshold& threshold = test.threshold;
      for (std::uint32_t bit = test.first_bit; bit < threshold.zeros; ++bit) {
        if (test.number.at(bit, point)) return false;
      }
      std::uint32_t bit = threshold.zeros;
      for (Word last = threshold.last; last != HashThreshold::kAnyBits; last = last << 1 | 1, ++bit) {
        const bool allowed = last >> 63 != 0;
        if (test.number.at(bit, point) != allowed) return allowed;
      }
      return true;
    };
    return std::all_of(tests_.begin(), tests_.end(),
                       [&](const BitTest& test) { return is_below(test) == test.rare; });
  }

  void walk_words(Word offset, std::span<const Word> generators) {
    const auto walked = static_cast<unsigned>(std::min<std::size_t>(generators.size(), kWalkedDimensions));
    const std::span<const Word> later = generators.subspan(walked);
    for (Word step = 1; offset <= found_.limit()[0] && !found_.saturated(); ++step) {
      if (walked >= 3) {
        gray_.walk_words(offset, generators.data(), walked, points_.data());
      } else {
        points_[0] = offset;
        for (unsigned i = 1; i < 1U << walked; ++i)
          points_[i] = points_[i - 1] ^ generators[std::countr_zero(i)];
      }
      for (const Word& point : std::span(points_).first(std::size_t{1} << walked)) {
        if (point > found_.limit()[0]) continue;
        // Where cubes overlap, looking a point up costs less than testing it.
        if (known_.contains({&point, 1}) ||
            (!tests_.empty() && (found_.contains({&point, 1}) || !passes(point))))
          continue;
        found_.insert({&point, 1});
      }
      pacer_.step((4 + tests_.size()) << walked);
      const auto carried = static_cast<std::size_t>(std::countr_zero(step));
      if (carried >= later.size()) return;
      for (std::size_t k = 0; k <= carried; ++k) offset ^= later[k];
    }
  }

  void add_wide(Cube cube) {
    const std::size_t unknowns = found_.level();
    const std::size_t words = gf2::words_for(unknowns);
    std::size_t rows = 0;
    std::ignore = list_equations(cube, unknowns + kSurplusEquations,
                                 [&](const HashedNumber&, std::uint32_t, Word) { ++rows; });
    gf2::BitMatrix system(rows, unknowns + 1);
    rows = 0;
    const bool whole =
        list_equations(cube, system.rows(), [&](const HashedNumber& number, std::uint32_t bit, Word value) {
          const std::span<Word> row = system.row(rows);
          for (std::size_t i = 0; i < words; ++i) row[i] = number.coefficients(bit, i);
          row[words - 1] &= ~Word{0} >> (words * gf2::kWordBits - unknowns);
          system.set(rows++, unknowns, number.constant(bit) != value);
        });
    pacer_.step(rows * words);
    std::optional<gf2::AffineSpace> space = gf2::solve(system, isa_, pacer_.watch());
    if (!space) return;
    list_tests(cube, whole);
    const std::span<Word> point = space->offset.words().first(words);
    for (Word step = 1; found_.admits(point); ++step) {
      if (!known_.contains(point) && passes<std::span<const Word>>(point)) found_.insert(point);
      pacer_.step((4 + tests_.size()) * words);
      const auto carried = static_cast<std::size_t>(std::countr_zero(step));
      if (carried >= space->dimension()) return;
      for (std::size_t k = 0; k <= carried; ++k) {
        for (std::size_t i = 0; i < words; ++i) point[i] ^= space->basis.row(k)[i];
      }
    }
  }

  const ThresholdTable& thresholds_;
  std::uint64_t salt_;
  const LiteralEquations* table_;
  const gf2::LeastPoints& known_;
  gf2::LeastPoints found_;
  core::Isa isa_;
  const gf2::EchelonKernels& echelon_;
  const gf2::GrayKernels& gray_;
  core::Pacer pacer_;
  std::vector<BitTest> tests_;
  // Eight systems are solved at once.
  unsigned lanes_ = 0;
  unsigned unknowns_ = 0;
  std::size_t rows_ = 0;
  std::array<Cube, core::kBlockWords> waiting_;
  std::array<bool, core::kBlockWords> whole_{};
  std::array<core::Block, gf2::kWordBits + kSurplusEquations + LiteralEquations::kPadding> equations_{};
  gf2::SolvedWords solved_{};
  std::array<gf2::Word, std::size_t{1} << kWalkedDimensions> points_{};
};

}  // namespace

gf2::LeastPoints find_models(const CubeList& cubes, const ThresholdTable& thresholds, std::uint64_t salt,
                             const gf2::LeastPoints& known, gf2::LeastPoints::Point limit, SearchPlan plan,
                             core::Context& context) {
  const std::optional<LiteralEquations> table =
      plan.narrow
          ? LiteralEquations::of(cubes, thresholds, salt, gf2::kWordBits + ModelFinder::kSurplusEquations)
          : std::nullopt;
  std::vector<std::unique_ptr<ModelFinder>> finders(plan.workers);
  context.parallel(
      (cubes.size() + plan.step - 1) / plan.step, plan.workers, [&](std::size_t part, unsigned worker) {
        if (!finders[worker])
          finders[worker] = std::make_unique<ModelFinder>(thresholds, salt, table ? &*table : nullptr, known,
                                                          limit, context);
        for (std::size_t i = part * plan.step; i < std::min(cubes.size(), (part + 1) * plan.step); ++i)
          finders[worker]->add(cubes[i]);
        finders[worker]->flush();
      });
  gf2::LeastPoints found(known.wanted(), limit);
  for (const std::unique_ptr<ModelFinder>& finder : finders) {
    if (finder) found.merge(finder->found());
  }
  return found;
}

}  // namespace dnfcount::dnf
