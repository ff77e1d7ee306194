#include "gf2/word_spaces.hpp"

#include <bit>

namespace dnfcount::gf2 {
namespace {

/// Keeps the points at which `equation` is 0, and returns whether there are any.
bool constrain(WordSpace& space, Word* generators, Word equation) {
  const auto flips = [&](Word generator) { return std::popcount(equation & generator) % 2 == 1; };
  // Adding the last generator that flips the equation leaves the highest bits of the earlier ones as they
  // are.
  std::uint32_t last = space.dimension;
  while (last > 0 && !flips(generators[last - 1])) --last;
  if (last == 0) return evaluate(equation, space.offset) == 0;
  const Word spent = generators[last - 1];
  if (evaluate(equation, space.offset) == 1) space.offset ^= spent;
  for (std::uint32_t k = 0; k + 1 < last; ++k) generators[k] ^= flips(generators[k]) ? spent : 0;
  std::copy(generators + last, generators + space.dimension, generators + last - 1);
  --space.dimension;
  return true;
}

}  // namespace

void WordSpaces::append(const WordSpaces& other) {
  const std::size_t old_spaces = spaces.size();
  const std::size_t shift = used();
  generators.resize(shift);
  generators.append(other.generators);
  spaces.append(other.spaces);
  for (std::size_t i = old_spaces; i < spaces.size(); ++i) {
    spaces[i].first += static_cast<std::uint32_t>(shift);
  }
}

void WordSpaces::clear() {
  spaces.clear();
  generators.assign(kOverread, 0);
}

void WordSolver::flush() {
  if (lanes_ == 0) return;
  kernels_.solve_words(equations_.data(), rows_, unknowns_, solved_);
  for (unsigned lane = 0; lane < lanes_; ++lane) {
    if ((solved_.pivots.words[lane] & kConstantBit) == 0) emit(lane);
    surplus_[lane].clear();
  }
  lanes_ = 0;
  rows_ = 0;
}

void WordSolver::emit(unsigned lane) {
  const std::size_t first = out_.used();
  WordSpace space{solved_.offsets.words[lane], static_cast<std::uint32_t>(first),
                  unknowns_ - std::popcount(solved_.pivots.words[lane])};
  out_.generators.resize(out_.generators.size() + space.dimension);
  Word* generators = &out_.generators[first];
  for (std::uint32_t k = 0; k < space.dimension; ++k) {
    generators[k] = solved_.generators[space.dimension - 1 - k].words[lane];
  }
  const bool solvable = std::all_of(surplus_[lane].begin(), surplus_[lane].end(),
                                    [&](Word equation) { return constrain(space, generators, equation); });
  if (solvable) out_.spaces.push_back(space);
  out_.generators.resize(first + (solvable ? space.dimension : 0) + WordSpaces::kOverread);
  std::fill_n(&out_.generators[out_.used()], WordSpaces::kOverread, 0);
}

}  // namespace dnfcount::gf2
