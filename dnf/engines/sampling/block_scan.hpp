#pragma once

// Scanning flat cubes on 512 assignments. A cube's literals are "and"ed over all lanes at once, and the lanes
// that satisfy it are closed. A scan ends when no lane is open. Like sliced.hpp, this is for kernel files
// alone.

#include "core/watch.hpp"
#include "dnf/engines/sampling/sampling_kernels.hpp"
#include "dnf/engines/sliced.hpp"

namespace dnfcount::dnf {
namespace {  // NOLINT(google-build-namespaces): each instruction set needs its own copy

constexpr std::size_t kPollInterval = 1 << 13;
/// The slots of so many variables take 2 MB, and those of more do not stay in a core's own cache.
constexpr std::uint32_t kCachedSlots = 1 << 19;

/// Every variable is drawn in advance, and has the column of its own number.
class EagerColumns {
 public:
  static constexpr bool kEager = true;  ///< so a column can be indexed by its variable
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
  [[nodiscard]] std::uint32_t used() const { return variables_; }

 private:
  Block* columns_;
  std::uint32_t variables_;
};

/// A variable gets the next free column when it is first needed. That column's bits have not been looked at,
/// so the assignments have the same distribution as when all are drawn in advance.
///
/// Fair columns are all alike. They are drawn a batch ahead, and handed out without a branch, which would be
/// mispredicted. A biased column costs more than that, and is not drawn unless a lane is left.
template <bool kFair>
class LazyColumns {
 public:
  static constexpr bool kEager = false;

  LazyColumns(const SampleBlock& block, core::Random seeds)
      : random_(seeds),
        thresholds_(block.thresholds),
        columns_(block.columns),
        slots_(block.slots),
        base_(block.last_slot),
        last_(base_) {}

  Block& column(Variable variable) {
    draw_ahead();
    return columns_[slot_of(variable) - base_];
  }

  const Literal* narrow(Lanes& lanes, const Literal* at, const Literal* end, std::size_t first_test) {
    for (std::size_t step = first_test < kAhead ? first_test : kAhead;; step = 4) {
      draw_ahead();
      for (const Literal* stop = static_cast<std::size_t>(end - at) < step ? end : at + step; at != stop;
           ++at) {
        if (!kFair && slots_[variable_of(*at)] <= base_ && die_before_drawing(lanes, at, end)) return at;
        lanes &= holds(*at, columns_[slot_of(variable_of(*at)) - base_]);
      }
      if (at == end || lanes.none()) return at;
    }
  }

  [[nodiscard]] std::uint32_t used() const { return last_ - base_; }

 private:
  static constexpr std::uint32_t kAhead = 32;
  static_assert(3 * kAhead < kSpareColumns);

  void draw_ahead() {
    if (!kFair || used() + kAhead <= drawn_) return;
    for (std::uint32_t i = 0; i < 2 * kAhead; ++i) random_().store(columns_[++drawn_]);
  }

  /// Whether no lane is left, once the next few literals that have their columns already are taken out of
  /// turn. In a join, those of the small tables close nearly all lanes, and the large table's need no column.
  bool die_before_drawing(Lanes& lanes, const Literal* at, const Literal* end) const {
    if (lanes.none()) return true;
    for (const Literal* stop = end - at < 4 ? end : at + 4; ++at != stop;) {
      const std::uint32_t slot = slots_[variable_of(*at)];
      if (slot > base_) lanes &= holds(*at, columns_[slot - base_]);
    }
    return lanes.none();
  }

  std::uint32_t slot_of(Variable variable) {
    const std::uint32_t slot = slots_[variable];
    if constexpr (kFair) {
      const std::uint32_t is_new = slot <= base_ ? 1 : 0;
      last_ += is_new;
      return slots_[variable] = slot + ((last_ - slot) & -is_new);
    }
    if (slot > base_) [[likely]]
      return slot;
    random_.column(thresholds_, variable).store(columns_[++last_ - base_]);
    return slots_[variable] = last_;
  }

  RandomLanes random_;
  const Word* thresholds_;
  Block* columns_;
  std::uint32_t* slots_;
  // Wider than a slot, so that a store to one cannot be taken to change them.
  Word base_;
  Word last_;
  Word drawn_ = 0;
};

inline Lanes lanes_below(std::uint32_t lane) {
  static constexpr Word kRamp[17] = {kEveryLane, kEveryLane, kEveryLane, kEveryLane, kEveryLane,
                                     kEveryLane, kEveryLane, kEveryLane, kEveryLane};
  const Word* whole_words = kRamp + 9 - lane / 64;
  return Lanes::load(whole_words) | (Lanes::load(whole_words - 1) & Lanes((Word{1} << lane % 64) - 1));
}

template <class Columns>
class BlockScan {
 public:
  BlockScan(const SampleBlock& block, core::Random random) : block_(block), columns_(block, random) {}

  /// Makes each of the block's runs satisfy its literals.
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

  /// The lanes among `open` that satisfy no cube of the segments before the position of their run.
  DNFCOUNT_INLINE Lanes survivors(const Segment* segments, const Run* run, Lanes open) {
    rewind(segments);
    Lanes found(0);
    for (; !open.none(); ++run) {
      scan_to(run->position, open);
      const Lanes arrived = open & lanes_below(run->end_lane);
      found |= arrived;
      open ^= arrived;
    }
    return found;
  }

  /// The same for one position.
  DNFCOUNT_INLINE Lanes failing(const Segment* segments, std::uint32_t end, Lanes open) {
    rewind(segments);
    scan_to(end, open);
    return open;
  }

  void flip(Variable variable, const Lanes& lanes) {
    Block& column = columns_.column(variable);
    (Lanes::load(column) ^ lanes).store(column);
  }

  [[nodiscard]] SampleWork work() const { return {work_.cubes, work_.literals, columns_.used()}; }

 private:
  void rewind(const Segment* segments) {
    segments_ = segments;
    segment_ = nullptr;
    position_ = 0;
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
      open &= ~scan(stop, guarded_ & open);
      work_.cubes += stop - position_;
      position_ = stop;
    }
  }

  void enter_segment(const Lanes& open) {
    segment_ = segment_ == nullptr ? segments_ : segment_ + 1;
    guarded_ = open;
    const Literal* guard = segment_->guard;
    count_literals(columns_.narrow(guarded_, guard, guard + segment_->guard_size, block_.first_test) - guard);
    ++work_.cubes;
    if (segment_->guard_size == 0 || guarded_.none()) {
      first_test_ = block_.first_test;
      return;
    }
    // Each literal about halves the open lanes, and closing n of them takes about log2(n) + 4 halvings. That
    // is 13 for the full block that first_test assumes, so with fewer lanes the first test comes sooner.
    first_test_ = (block_.first_test * (35 - __builtin_clz(guarded_.count())) + 12) / 13;
  }

  /// The lanes among `live` that satisfy a cube from the current position to `stop`.
  Lanes scan(std::uint32_t stop, const Lanes& live) {
    if (Columns::kEager && segment_->width <= block_.first_test + 2) {
      switch (segment_->width) {
        case 1:
          return live & scan_width<1>(stop);
        case 2:
          return live & scan_width<2>(stop);
        case 3:
          return live & scan_width<3>(stop);
        case 4:
          return live & scan_width<4>(stop);
        case 5:
          return live & scan_width<5>(stop);
        case 6:
          return live & scan_width<6>(stop);
        default:
          break;
      }
    }
    return segment_->order != nullptr ? scan_any<true>(stop, live) : scan_any<false>(stop, live);
  }

  template <std::size_t kWidth>
  Lanes scan_width(std::uint32_t stop) {
    const Block* columns = block_.columns;
    const Literal* at = segment_->literals + segment_->starts[position_];
    const Literal* end = at + (stop - position_) * kWidth;
    count_literals(end - at);
    Lanes covered(0);
    for (; at != end; at += kWidth) {
      Lanes lanes = holds(at[0], columns[variable_of(at[0])]);
#pragma GCC unroll 8
      for (std::size_t k = 1; k < kWidth; ++k) lanes &= holds(at[k], columns[variable_of(at[k])]);
      covered |= lanes;
    }
    return covered;
  }

  template <bool kOrdered>
  Lanes scan_any(std::uint32_t stop, const Lanes& live) {
    constexpr std::uint32_t kAhead = 16;
    const Segment segment = *segment_;
    const std::size_t first_test = first_test_;
    Lanes covered(0);
    std::size_t literals = 0;
    for (std::uint32_t position = position_; position < stop; ++position) {
      if (kOrdered && position + 2 * kAhead < segment.end) {
        __builtin_prefetch(segment.starts + segment.order[position + 2 * kAhead]);
        __builtin_prefetch(segment.literals + segment.starts[segment.order[position + kAhead]]);
        if (!Columns::kEager && block_.variables > kCachedSlots)
          prefetch_slots(segment, segment.order[position + kAhead / 2]);
      }
      const Word* start = segment.starts + (kOrdered ? segment.order[position] : position);
      const Literal* cube = segment.literals + start[0];
      Lanes lanes = live;
      literals += columns_.narrow(lanes, cube, segment.literals + start[1], first_test) - cube;
      covered |= lanes;
    }
    count_literals(literals);
    return covered;
  }

  /// Prefetches the slots of the cube's first literals, which are all that most scans read.
  DNFCOUNT_INLINE void prefetch_slots(const Segment& segment, std::uint32_t cube) const {
    const Word end = segment.starts[cube + 1];
    for (Word at = segment.starts[cube], left = 3; at < end && left > 0; ++at, --left)
      __builtin_prefetch(block_.slots + variable_of(segment.literals[at]));
  }

  void count_literals(std::size_t count) {
    const bool due = (work_.literals ^ (work_.literals + count)) >= 8 * kPollInterval;
    work_.literals += count;
    if (due) block_.watch->poll();
  }

  const SampleBlock& block_;
  Columns columns_;
  Lanes guarded_{0};
  const Segment* segments_ = nullptr;
  const Segment* segment_ = nullptr;
  std::uint32_t position_ = 0;
  std::uint32_t first_test_ = 0;
  SampleWork work_{0, 0, 0};
};

}  // namespace
}  // namespace dnfcount::dnf
