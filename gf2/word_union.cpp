// The size of a union of affine spaces. The spaces overlap, so their points have to be listed and told apart,
// and there may be billions. Fixing the highest bit cuts each space in half, or sends it whole to one side,
// and points on different sides differ. So the spaces are halved until each part's points fit the cache, and
// the parts' counts add.

#include "gf2/word_union.hpp"

#include <array>
#include <atomic>
#include <bit>
#include <cmath>

#include "gf2/point_counter.hpp"

namespace dnfcount::gf2 {
namespace {

/// Spaces inside one slice.
struct Part {
  WordSpace* spaces;
  std::size_t size = 0;
  std::uint64_t points = 0;  ///< counting repeats; exact below 2^32
  std::uint32_t largest = 0;

  /// Appends `space` if `keep` is 1. There must be room for it either way.
  void add_if(Word keep, const WordSpace& space) {
    spaces[size] = space;
    size += keep;
    points += keep << std::min(space.dimension, 32U);
    largest = std::max(largest, space.dimension & -static_cast<std::uint32_t>(keep));
  }
};

/// If `space` spans the highest bit of its slice, `top`, takes the generator that does so from it. Else gives
/// 0.
Word take_generator(WordSpace& space, const Word* generators, unsigned top) {
  const Word leading = generators[space.first];
  const auto spans = static_cast<std::uint32_t>(leading >> top) & (space.dimension != 0 ? 1U : 0U);
  space.dimension -= spans;
  space.first = space.dimension != 0 ? space.first + spans : 0;  // a point need not fetch anything
  return leading & -Word{spans};
}

}  // namespace

class WordUnion::Worker {
 public:
  explicit Worker(core::Context& context)
      : watch_(context.watch()), pacer_(watch_), counter_(context.isa(), watch_) {}

  std::uint64_t count(const WordSpaces& all, Slice slice, double progress) {
    generators_ = all.generators.data();
    lists_.back().resize(all.spaces.size() + 1);
    Part part{lists_.back().data()};
    for (WordSpace space : all.spaces) {
      Word stray = (space.offset ^ slice.prefix) >> slice.dimension << slice.dimension;
      for (; space.dimension > 0 && generators_[space.first] >> slice.dimension != 0;
           ++space.first, --space.dimension) {
        const Word generator = generators_[space.first];
        const Word change = (stray & std::bit_floor(generator)) != 0 ? generator : 0;
        space.offset ^= change;
        stray ^= change;
      }
      part.add_if(stray >> slice.dimension == 0 ? 1 : 0, space);
      pacer_.step(4);
    }
    return descend(part, slice.dimension, progress);
  }

 private:
  // The recursion is at most 63 deep.
  std::uint64_t descend(const Part& part, unsigned dimension, double progress) {  // NOLINT(misc-no-recursion)
    const std::optional<std::uint64_t> counted = count_directly(part, dimension);
    if (counted) {
      watch_.advance(progress);
      return *counted;
    }
    const unsigned top = dimension - 1;
    lists_[top].resize(part.size + 1);
    Part low{part.spaces};  // overwrites what has been read
    Part high{lists_[top].data()};
    const Word* generators = generators_;
    const std::span<const WordSpace> list(part.spaces, part.size);
    for (std::size_t begin = 0; begin < part.size; begin += kPollSpaces) {
      for (std::size_t i = begin, end = std::min(part.size, begin + kPollSpaces); i < end; ++i) {
        prefetch_generators(list, i, generators);
        WordSpace space = list[i];
        const Word generator = take_generator(space, generators, top);
        space.offset ^= generator & -(space.offset >> top & 1);
        low.add_if(~space.offset >> top & 1, space);
        space.offset ^= generator;
        high.add_if(space.offset >> top & 1, space);
      }
      pacer_.step(std::min(part.size, kPollSpaces));
    }
    return descend(Part(low), top, progress / 2) + descend(Part(high), top, progress / 2);
  }

  std::optional<std::uint64_t> count_directly(const Part& part, unsigned dimension) {
    // Up to here a bitmap fits the first-level cache. Halving further pays only while spaces are large.
    constexpr unsigned kSmallBitmap = 18;
    constexpr std::uint64_t kLargeSpace = 128;
    if (part.size == 0) return 0;
    if (part.size == 1 || part.largest == dimension) return std::uint64_t{1} << part.largest;
    const bool in_bitmap =
        dimension <= PointCounter::kBitmapDimension && PointCounter::dense(part.points, dimension);
    const bool ready = in_bitmap
                           ? dimension <= kSmallBitmap || part.points < kLargeSpace * part.size
                           : part.points <= std::clamp(kPointsPerSpace * part.size, kFewPoints, kMostPoints);
    if (!ready) return std::nullopt;
    return counter_.count({part.spaces, part.size}, generators_, dimension, part.points);
  }

  static constexpr std::size_t kPollSpaces = 1 << 16;

  core::Watch& watch_;
  core::Pacer pacer_;
  PointCounter counter_;
  const Word* generators_ = nullptr;
  std::array<core::Buffer<WordSpace>, kWordUnknowns + 1> lists_;  // by dimension
};

WordUnion::WordUnion(core::Context& context, unsigned workers) : context_(context), workers_(workers) {}

WordUnion::~WordUnion() = default;

std::uint64_t WordUnion::count(const WordSpaces& spaces, Slice slice, double progress) {
  // A sample of the spaces tells how much work there is.
  const std::size_t step = spaces.spaces.size() / 1024 + 1;
  double points = 0;
  for (std::size_t i = 0; i < spaces.spaces.size(); i += step) {
    const WordSpace& space = spaces.spaces[i];
    const Word* own = &spaces.generators[space.first];
    const auto inside =
        std::count_if(own, own + space.dimension, [&](Word g) { return g >> slice.dimension == 0; });
    points += std::ldexp(static_cast<double>(step), static_cast<int>(inside));
  }
  const unsigned workers = std::min<unsigned>(context_.workers_for(2 * points), workers_.size());
  // Each task reads every space, so tasks beyond one a thread must have many points for each space.
  const double affordable = points / (16 * static_cast<double>(spaces.spaces.size() + 1));
  const auto wanted = static_cast<unsigned>(std::clamp<double>(affordable, workers, 4 * workers));
  const unsigned split = workers == 1 ? 0 : std::min<unsigned>(std::bit_width(wanted - 1), slice.dimension);
  const unsigned dimension = slice.dimension - split;
  std::atomic<std::uint64_t> total = 0;
  context_.parallel(std::size_t{1} << split, workers, [&](std::size_t task, unsigned worker) {
    if (!workers_[worker]) workers_[worker] = std::make_unique<Worker>(context_);
    total += workers_[worker]->count(spaces, {slice.prefix | Word{task} << dimension, dimension},
                                     std::ldexp(progress, -static_cast<int>(split)));
  });
  return total;
}

}  // namespace dnfcount::gf2
