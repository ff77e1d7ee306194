// Twins are literals that can be replaced by one. Each is the only literal of its variable in the formula.
//
//   "And" twins are in the same cubes:            a b c + a b d  =  (a b) c + (a b) d.
//   "Or" twins can stand in for each other:       a c + b c + c d  =  (a + b) c + c d.
//
// The bracket becomes a variable of its own, independent of all the others, with the bracket's probability.
// Rounds of this undo the multiplying out that made a lineage or a list of cut sets: they merge a cube's
// private variables, recover a fault tree's modules, and take a read-once formula down to one literal.
//
// Hashes only propose the classes of twins. The pass that rewrites the formula proves them, and a round that
// fails the proof changes nothing, so an exact result never rests on a hash.

#include "dnf/engines/transform/twins.hpp"

#include <bit>

#include "core/random.hpp"

namespace dnfcount::dnf {
namespace {

std::uint64_t hash_of(std::uint64_t number) { return core::Random::mix(number + 1); }

}  // namespace

/// The image of a cube is the cube of its variables' leaders. Classes of "or" twins are right if every image
/// arises from every choice of one twin for each leader. Each choice has a number, with a digit for each
/// leader, and a bit here that says whether the formula has that cube.
class TwinMerger::Images {
 public:
  Images(core::Buffer<Twinning>& twinning, std::size_t cubes, Subformula& merged)
      : twinning_(twinning), merged_(merged), table_(16, Image{}), found_(cubes) {}

  /// Adds the image to the merged formula if it is new. `mark` is above all earlier marks. Returns false if
  /// the classes are wrong.
  bool add(Cube cube, std::span<const Literal> image, std::uint32_t mark) {
    std::uint64_t hash = 0;
    for (const Literal literal : image) hash += hash_of(literal);
    Image* known = &slot(hash);
    if (known->end == 0 && (known = insert(image, hash)) == nullptr) return false;

    const Cube first = merged_.at(known->place);
    std::uint32_t stride = 1;
    for (const Literal literal : first) {
      Twinning& leader = twinning_[variable_of(literal)];
      leader.mark = mark;
      leader.stride = stride;
      leader.literal = literal;
      if (leader.join == Join::any) stride *= leader.size;
    }
    std::size_t choice = known->end - stride;
    for (const Literal literal : image) {  // each takes its mark away, so none can stand twice
      Twinning& leader = twinning_[variable_of(literal)];
      if (std::exchange(leader.mark, 0) != mark || leader.literal != literal) return false;
    }
    for (const Literal literal : cube) {
      const Twinning& twin = twinning_[variable_of(literal)];
      if (twin.join == Join::any) choice += std::size_t{twin.rank} * twinning_[twin.leader].stride;
    }
    distinct_ += found_[choice] ? 0 : 1;
    found_[choice] = true;
    return first.size() == image.size();
  }

  [[nodiscard]] bool complete() const { return distinct_ == choices_; }

 private:
  struct Image {
    std::uint64_t hash;
    std::size_t place;  ///< in the merged formula
    std::size_t end;    ///< of its choices' bits; 0 in an empty slot
  };

  Image& slot(std::uint64_t hash) {
    for (std::size_t at = hash;; ++at) {
      Image& image = table_[at & (table_.size() - 1)];
      if (image.end == 0 || image.hash == hash) return image;
    }
  }

  /// Null if the formula has too few cubes for all the choices.
  Image* insert(std::span<const Literal> image, std::uint64_t hash) {
    std::size_t choices = 1;
    for (const Literal literal : image) {
      const Twinning& leader = twinning_[variable_of(literal)];
      if (leader.join == Join::any) choices *= leader.size;
      if (choices_ + choices > found_.size()) return nullptr;
    }
    if (2 * ++images_ > table_.size()) {
      for (const Image& old : std::exchange(table_, {4 * table_.size(), Image{}})) {
        if (old.end != 0) slot(old.hash) = old;
      }
    }
    Image& fresh = slot(hash) = {hash, merged_.size(), choices_ += choices};
    merged_.add(image);
    return &fresh;
  }

  core::Buffer<Twinning>& twinning_;
  Subformula& merged_;
  core::Buffer<Image> table_;
  std::vector<bool> found_;
  std::size_t images_ = 0;
  std::size_t choices_ = 0;
  std::size_t distinct_ = 0;
};

TwinMerger::TwinMerger(Distribution& distribution, core::Watch& watch)
    : distribution_(distribution),
      pacer_(watch),
      usage_(distribution.variables(), Usage{}),
      twinning_(distribution.variables()) {}

std::optional<Subformula> TwinMerger::merge(const Subformula& formula) {
  survey(formula);
  const bool any_and = form_classes(Join::all, &Usage::cubes_hash);
  const bool any_or = form_classes(Join::any, &Usage::rests_hash);
  std::optional<Subformula> merged;
  if (any_and || any_or) merged = rewrite(formula);
  if (merged) redefine_leaders();
  for (const Variable variable : seen_) usage_[variable] = {};
  return merged;
}

void TwinMerger::survey(const Subformula& formula) {
  seen_.clear();
  formula.for_each([&](Cube cube) {
    std::uint64_t sum = 0;
    for (const Literal literal : cube) sum += hash_of(literal);
    const std::uint64_t whole = hash_of(sum);
    for (const Literal literal : cube) {
      Usage& usage = usage_[variable_of(literal)];
      if (usage.count++ == 0) seen_.push_back(variable_of(literal));
      usage.signs |= 1U << literal % 2;
      usage.cubes_hash += whole;
      usage.rests_hash += hash_of(sum - hash_of(literal));
    }
    pacer_.step(2 * cube.size());
  });
  for (const Variable variable : seen_) twinning_[variable] = {variable, 0, 1, Join::all, 0, 0, 0};
}

/// Puts the variables that have no twin yet into classes by their `hash`. Returns whether any class has two.
bool TwinMerger::form_classes(Join join, std::uint64_t Usage::*hash) {
  constexpr Variable kNone = ~Variable{0};
  constexpr std::uint32_t kBothSigns = 3;
  core::Buffer<Variable> leaders(std::bit_ceil(2 * seen_.size()), kNone);
  bool any = false;
  for (const Variable variable : seen_) {
    pacer_.step(8);
    const Usage& usage = usage_[variable];
    Twinning& twin = twinning_[variable];
    if (usage.signs == kBothSigns || twin.rank > 0 || twin.size > 1) continue;
    std::size_t slot = usage.*hash & (leaders.size() - 1);
    while (leaders[slot] != kNone &&
           (usage_[leaders[slot]].*hash != usage.*hash || usage_[leaders[slot]].count != usage.count)) {
      slot = (slot + 1) & (leaders.size() - 1);
    }
    if (leaders[slot] == kNone) {
      leaders[slot] = variable;
      continue;
    }
    Twinning& leader = twinning_[leaders[slot]];
    twin.leader = leaders[slot];
    twin.rank = leader.size++;
    twin.join = leader.join = join;
    any = true;
  }
  return any;
}

Literal TwinMerger::literal_of(Variable variable) const {
  return make_literal(variable, usage_[variable].signs == 2);
}

/// Whether each "and" twin in the cube has its leader there too. If that holds in all cubes, then a twin and
/// its leader are in the same ones, since they are in equally many.
bool TwinMerger::has_whole_classes(Cube cube, std::uint32_t mark) {
  for (const Literal literal : cube) twinning_[variable_of(literal)].mark = mark;
  return std::all_of(cube.begin(), cube.end(), [&](Literal literal) {
    const Twinning& twin = twinning_[variable_of(literal)];
    return twin.join == Join::any || twinning_[twin.leader].mark == mark;
  });
}

/// The formula over the leaders alone, if the classes are right.
std::optional<Subformula> TwinMerger::rewrite(const Subformula& formula) {
  Subformula merged;
  Images images(twinning_, formula.cubes(), merged);
  std::vector<Literal> image;
  std::uint32_t mark = 0;  // two for each cube, of which there are under 2^31
  bool right = true;
  formula.for_each([&](Cube cube) {
    if (image.size() < cube.size()) image.resize(cube.size());
    std::size_t width = 0;
    bool has_or_twin = false;
    for (const Literal literal : cube) {
      const Twinning& twin = twinning_[variable_of(literal)];
      has_or_twin = has_or_twin || twin.join == Join::any;
      if (twin.rank == 0) {
        image[width++] = literal;
      } else if (twin.join == Join::any) {
        image[width++] = literal_of(twin.leader);
      }
    }
    right = right && (width == cube.size() || has_whole_classes(cube, ++mark));
    if (has_or_twin) {
      right = right && images.add(cube, {image.data(), width}, ++mark);
    } else {
      merged.add({image.data(), width});
    }
    pacer_.step(4 * cube.size());
  });
  return right && images.complete() ? std::optional(std::move(merged)) : std::nullopt;
}

void TwinMerger::redefine_leaders() {
  // Lays each class's literals side by side, from the place that its leader's stride now holds.
  core::Buffer<Literal> members;
  for (const Variable variable : seen_) {
    Twinning& twin = twinning_[variable];
    if (twin.size > 1) {
      twin.stride = static_cast<std::uint32_t>(members.size());
      members.resize(members.size() + twin.size);
    }
    // An "or" is the negation of the "and" of the negations.
    if (twin.size > 1 || twin.rank > 0)
      members[twinning_[twin.leader].stride + twin.rank] =
          literal_of(variable) ^ (twin.join == Join::any ? 1 : 0);
  }
  for (const Variable variable : seen_) {
    const Twinning& leader = twinning_[variable];
    if (leader.size == 1) continue;
    pacer_.step(32);
    distribution_.merge_into_first(leader.size, {&members[leader.stride], leader.size}, pacer_);
  }
}

}  // namespace dnfcount::dnf
