// The models of one cube among the points up to a limit. A literal of probability at most 2^-z needs z
// leading zeros, and those are linear equations in the point. Row reduction gives their solutions as an
// affine space, a Gray walk lists it, and each point is tested on the bits that are left. That tries under
// twice too many points for each literal, and none too many for a fair one.
//
// Each generator of the space has a highest bit of its own, which the offset and the others lack. So the
// space's points ascend as the binary numbers that select their generators, and the walk can end at the
// limit.

#include "dnf/sketch/model_finder.hpp"

#include "gf2/echelon.hpp"

namespace dnfcount::dnf {

using gf2::Word;

ModelFinder::ModelFinder(const Coins& coins, std::uint64_t salt, const LiteralEquations* table,
                         const gf2::LeastPoints& known, gf2::LeastPoints::Point limit, core::Context& context)
    : coins_(coins),
      salt_(salt),
      table_(table),
      known_(known),
      found_(known.wanted(), limit),
      isa_(context.isa()),
      echelon_(core::kernels<gf2::EchelonKernels>(isa_)),
      gray_(core::kernels<gf2::GrayKernels>(isa_)),
      pacer_(context.watch()) {}

/// Calls `put(number, bit, value)` for up to `most` bits that the cube fixes, and returns whether those are
/// all.
template <class Put>
bool ModelFinder::list_equations(Cube cube, std::size_t most, Put put) const {
  for (const Literal literal : cube) {
    const Coin coin = coins_[variable_of(literal)];
    const bool rare = coin.is_rare(literal);
    if (coin.fixed_bits(literal) == 0) continue;
    const HashedNumber number(salt_, coin.name);
    const auto bits = static_cast<std::uint32_t>(std::min<std::size_t>(coin.zeros, most));
    for (std::uint32_t bit = 0; bit < bits; ++bit) put(number, bit, Word{rare ? 0U : 1U});
    if (bits < coin.zeros) return false;
    most -= bits;
  }
  return true;
}

/// The same from the table, into the next lane. Rows go in eights, since a loop that ended with each
/// literal's last would be mispredicted.
bool ModelFinder::copy_equations(Cube cube, Word kept) {
  constexpr std::size_t kStep = LiteralEquations::kSlack;
  const unsigned lane = lanes_;
  const std::size_t most = unknowns_ + kSurplusEquations;
  std::size_t rows = 0;
  for (const Literal* literal = cube.data(); literal != cube.data() + cube.size() && rows <= most;
       ++literal) {
    const std::span<const Word> own = (*table_)[*literal];
    for (std::size_t first = 0; first < own.size() && rows + first < most; first += kStep) {
      for (std::size_t i = first; i < first + kStep; ++i)
        equations_[rows + i].words[lane] = own.data()[i] & kept;
    }
    rows += own.size();
  }
  const std::size_t used = std::min(rows, most);
  for (std::size_t i = 0; i < kStep; ++i) equations_[used + i].words[lane] = 0;
  rows_ = std::max(rows_, used);
  return rows <= most;
}

void ModelFinder::list_residues(Cube cube, bool solved_whole) {
  residues_.clear();
  for (const Literal literal : cube) {
    const Coin coin = coins_[variable_of(literal)];
    const bool rare = coin.is_rare(literal);
    if (solved_whole && (coin.fair() || (rare && coin.last == Coin::kAnyBits))) continue;
    residues_.push_back({{salt_, coin.name}, coin, rare, solved_whole && rare ? coin.zeros : 0});
  }
  pacer_.step(4 * cube.size());
}

template <class Point>
bool ModelFinder::passes(Point point) const {
  // Each bit decides half of the points that are left.
  const auto is_below = [&](const Residue& residue) {
    const Coin& coin = residue.coin;
    for (std::uint32_t bit = residue.first_bit; bit < coin.zeros; ++bit) {
      if (residue.number.at(bit, point)) return false;
    }
    std::uint32_t bit = coin.zeros;
    for (Word last = coin.last; last != Coin::kAnyBits; last = last << 1 | 1, ++bit) {
      const bool allowed = last >> 63 != 0;
      if (residue.number.at(bit, point) != allowed) return allowed;
    }
    return true;
  };
  return std::all_of(residues_.begin(), residues_.end(),
                     [&](const Residue& residue) { return is_below(residue) == residue.rare; });
}

void ModelFinder::add(Cube cube) {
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

void ModelFinder::flush() {
  if (lanes_ == 0) return;
  echelon_.solve_words(equations_.data(), rows_, unknowns_, solved_);
  std::fill_n(equations_.begin(), rows_, core::Block{});
  pacer_.step(64 + rows_ * rows_);
  rows_ = 0;
  for (unsigned lane = 0, lanes = std::exchange(lanes_, 0); lane < lanes; ++lane) {
    const Word pivots = solved_.pivots.words[lane];
    if (pivots >> 63 != 0 || solved_.offsets.words[lane] > found_.limit()[0]) continue;
    std::array<Word, gf2::kWordBits> generators;  // NOLINT(cppcoreguidelines-pro-type-member-init): it is hot
    const std::size_t dimension = unknowns_ - std::popcount(pivots);
    for (std::size_t k = 0; k < dimension; ++k) generators[k] = solved_.generators[k].words[lane];
    list_residues(waiting_[lane], whole_[lane]);
    walk_words(solved_.offsets.words[lane], {generators.data(), dimension});
  }
}

void ModelFinder::walk_words(Word offset, std::span<const Word> generators) {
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
          (!residues_.empty() && (found_.contains({&point, 1}) || !passes(point))))
        continue;
      found_.insert({&point, 1});
    }
    pacer_.step((4 + residues_.size()) << walked);
    const auto carried = static_cast<std::size_t>(std::countr_zero(step));
    if (carried >= later.size()) return;
    for (std::size_t k = 0; k <= carried; ++k) offset ^= later[k];
  }
}

void ModelFinder::add_wide(Cube cube) {
  const std::size_t unknowns = found_.level();
  const std::size_t words = gf2::words_for(unknowns);
  std::size_t rows = 0;
  list_equations(cube, unknowns + kSurplusEquations,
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
  list_residues(cube, whole);
  const std::span<Word> point = space->offset.words().first(words);
  for (Word step = 1; found_.admits(point); ++step) {
    if (!known_.contains(point) && passes<std::span<const Word>>(point)) found_.insert(point);
    pacer_.step((4 + residues_.size()) * words);
    const auto carried = static_cast<std::size_t>(std::countr_zero(step));
    if (carried >= space->dimension()) return;
    for (std::size_t k = 0; k <= carried; ++k) {
      for (std::size_t i = 0; i < words; ++i) point[i] ^= space->basis.row(k)[i];
    }
  }
}

}  // namespace dnfcount::dnf
