#include "dnf/engines/sampling/sampling_kernels.hpp"

#include "core/watch.hpp"
#include "dnf/engines/sliced.hpp"

namespace dnfcount::dnf {
namespace {

/// Eight xoshiro256++ generators (Blackman and Vigna) side by side.
class RandomLanes {
 public:
  explicit RandomLanes(core::Random seeds) {
    for (Lanes& part : state_) {
      Block block;
      for (Word& word : block.words) word = seeds();
      part = Lanes::load(block);
    }
  }

  DNFCOUNT_INLINE Lanes operator()() {
    const Lanes sum = state_[0] + state_[3];
    const Lanes result = (sum << 23 | sum >> 41) + state_[0];
    const Lanes shifted = state_[1] << 17;
    state_[2] ^= state_[0];
    state_[3] ^= state_[1];
    state_[1] ^= state_[2];
    state_[0] ^= state_[3];
    state_[2] ^= shifted;
    state_[3] = state_[3] << 45 | state_[3] >> 19;
    return result;
  }

  DNFCOUNT_INLINE Lanes column(const Word* thresholds, Variable variable) {
    return less_than(thresholds != nullptr ? thresholds[variable] : kHalf,
                     [this](unsigned) { return (*this)(); });
  }

 private:
  Lanes state_[4];
};

constexpr std::size_t kPollInterval = 1 << 13;

/// Every variable is drawn in advance, and has the column of its own number.
class EagerColumns {
 public:
  EagerColumns(const SampleBlock& block, core::Random seeds)
      : columns_(block.columns), variables_(block.variables) {
    RandomLanes random(seeds);
    const Word* thresholds = block.thresholds;
    for (Variable variable = 0; variable < variables_; ++variable) {
      random.column(thresholds, variable).store(columns_[variable]);
      if (variable % kPollInterval == kPollInterval - 1) block.watch->poll();
    }
  }

  Block& column(Variable variable) { return columns_[variable]; }
  DNFCOUNT_INLINE const Literal* narrow(Lanes& lanes, const Literal* at, const Literal* end,
                                        std::size_t first_test) {
    return satisfy(lanes, at, end, first_test, columns_);
  }
  [[nodiscard]] std::uint32_t finish() const { return variables_; }

 private:
  Block* columns_;
  std::uint32_t variables_;
};

/// A variable is drawn when a live lane first needs it, into the next free column. Its bits are fresh
/// whenever that is, so the assignments have the same distribution.
class LazyColumns {
 public:
  LazyColumns(const SampleBlock& block, core::Random seeds) : block_(block), random_(seeds) {}

  Block& column(Variable variable) {
    const std::uint32_t slot = block_.slots[variable];
    return block_.columns[slot != 0 ? slot : draw(variable)];
  }

  DNFCOUNT_INLINE const Literal* narrow(Lanes& lanes, const Literal* at, const Literal* end,
                                        std::size_t first_test) {
    const std::uint32_t* slots = block_.slots;
    const Block* columns = block_.columns;
    for (std::size_t step = first_test;; step = 4) {
      for (const Literal* stop = static_cast<std::size_t>(end - at) < step ? end : at + step; at != stop;
           ++at) {
        std::uint32_t slot = slots[variable_of(*at)];
        if (slot == 0) [[unlikely]] {
          if (lanes.none()) return at;
          slot = draw(variable_of(*at));
        }
        lanes &= holds(*at, columns[slot]);
      }
      if (at == end || lanes.none()) return at;
    }
  }

  [[nodiscard]] std::uint32_t finish() const {
    for (std::uint32_t slot = 1; slot <= size_; ++slot) block_.slots[block_.drawn[slot]] = 0;
    return size_;
  }

 private:
  DNFCOUNT_INLINE std::uint32_t draw(Variable variable) {
    RandomLanes random = random_;  // a local copy cannot alias the columns, so it stays in registers
    const Lanes column = random.column(block_.thresholds, variable);
    random_ = random;
    column.store(block_.columns[++size_]);
    block_.drawn[size_] = variable;
    return block_.slots[variable] = size_;
  }

  SampleBlock block_;
  RandomLanes random_;
  std::uint32_t size_ = 0;
};

Lanes lanes_below(std::uint32_t lane) {
  static constexpr Word kRamp[17] = {kEveryLane, kEveryLane, kEveryLane, kEveryLane, kEveryLane,
                                     kEveryLane, kEveryLane, kEveryLane, kEveryLane};
  const Word* whole_words = kRamp + 9 - lane / 64;
  return Lanes::load(whole_words) | (Lanes::load(whole_words - 1) & Lanes((Word{1} << lane % 64) - 1));
}

template <class Columns>
class Trials {
 public:
  Trials(const SampleBlock& block, core::Random random) : block_(block), columns_(block, random) {}

  SampleWork run(Block& out) {
    force();
    Lanes open(kEveryLane);
    Lanes survivors(0);
    for (const Run* run = block_.runs; !open.none(); ++run) {
      scan_to(run->position, open);
      const Lanes arrived = open & lanes_below(run->end_lane);
      survivors |= arrived;
      open ^= arrived;
    }
    survivors.store(out);
    work_.variables = columns_.finish();
    return work_;
  }

 private:
  void force() {
    Lanes before(0);
    for (const Run* run = block_.runs; !(~before).none(); ++run) {
      const Lanes own = lanes_below(run->end_lane) ^ before;
      before |= own;
      for (const Literal* at = run->begin; at != run->end; ++at) {
        Block& column = columns_.column(variable_of(*at));
        (Lanes::load(column) ^ (own & ~holds(*at, column))).store(column);
      }
      count_literals(run->end - run->begin);
    }
  }

  /// Closes the lanes that satisfy a cube before `end`.
  DNFCOUNT_INLINE void scan_to(std::uint32_t end, Lanes& open) {
    constexpr std::uint32_t kStretch = 128;  // between two tests of whether any lane is left
    while (position_ < end && !open.none()) {
      if (segment_ == nullptr || position_ == segment_->end) enter_segment(open);
      if ((guarded_ & open).none()) {
        position_ = segment_->end;
        continue;
      }
      std::uint32_t stop = end < segment_->end ? end : segment_->end;
      if (stop - position_ > kStretch) stop = position_ + kStretch;
      open &= ~(segment_->order != nullptr ? scan<true>(stop, guarded_ & open)
                                           : scan<false>(stop, guarded_ & open));
    }
  }

  void enter_segment(const Lanes& open) {
    segment_ = segment_ == nullptr ? block_.segments : segment_ + 1;
    guarded_ = open;
    const Literal* guard = segment_->guard;
    count_literals(columns_.narrow(guarded_, guard, guard + segment_->guard_size, block_.first_test) - guard);
    ++work_.cubes;
  }

  /// The lanes among `live` that satisfy a cube from the current position to `stop`.
  template <bool kOrdered>
  DNFCOUNT_INLINE Lanes scan(std::uint32_t stop, const Lanes& live) {
    constexpr std::uint32_t kAhead = 8;
    const Segment segment = *segment_;
    const std::size_t first_test = block_.first_test;
    Lanes covered(0);
    std::size_t literals = 0;
    for (std::uint32_t position = position_; position < stop; ++position) {
      if (kOrdered && position + 2 * kAhead < segment.end) {
        __builtin_prefetch(segment.starts + segment.order[position + 2 * kAhead]);
        __builtin_prefetch(segment.literals + segment.starts[segment.order[position + kAhead]]);
      }
      const Word* start = segment.starts + (kOrdered ? segment.order[position] : position);
      const Literal* cube = segment.literals + start[0];
      Lanes lanes = live;
      literals += columns_.narrow(lanes, cube, segment.literals + start[1], first_test) - cube;
      covered |= lanes;
    }
    work_.cubes += stop - position_;
    position_ = stop;
    count_literals(literals);
    return covered;
  }

  void count_literals(std::size_t count) {
    const bool due = (work_.literals ^ (work_.literals + count)) >= 8 * kPollInterval;
    work_.literals += count;
    if (due) block_.watch->poll();
  }

  const SampleBlock& block_;
  Columns columns_;
  Lanes guarded_{0};
  const Segment* segment_ = nullptr;
  std::uint32_t position_ = 0;
  SampleWork work_{0, 0, 0};
};

SampleWork sample(const SampleBlock& block, core::Random random, Block& survivors) {
  if (block.slots != nullptr) return Trials<LazyColumns>(block, random).run(survivors);
  return Trials<EagerColumns>(block, random).run(survivors);
}

}  // namespace
}  // namespace dnfcount::dnf

template <>
const dnfcount::dnf::SamplingKernels&
dnfcount::core::kernel_table<dnfcount::dnf::SamplingKernels, dnfcount::core::kIsa>() {
  static constexpr dnf::SamplingKernels kTable{dnf::sample};
  return kTable;
}
