#pragma once

#include <cstdint>
#include <functional>

#include "core/context.hpp"
#include "dnf/sketch/variable_hash.hpp"
#include "gf2/least_points.hpp"

namespace dnfcount::dnf {

/// The size of a sketch: the number H of points that each chain keeps, and the number of chains. Stored
/// sketches depend on it, so it is part of their format.
struct SketchRule {
  std::uint32_t points;
  std::uint32_t chains;

  /// Throws LimitError if epsilon is too small for any sketch.
  static SketchRule of(double epsilon, double delta);
};

/// A k-minimum-values sketch of the models of all cubes so far. It has several chains, which are independent
/// repetitions with their own hash functions, and it reports their median.
class KmvSketch {
 public:
  /// Receives the nanoseconds that a batch of cubes is expected to take, before it starts. It may throw.
  using Forecast = std::function<void(double nanoseconds)>;

  KmvSketch(const SketchRule& rule, std::uint64_t seed);

  /// No cube has a variable twice. Throws LimitError if the points would not fit the `memory`. After any
  /// exception the chains hold only models, but may lack some.
  void add(const CubeList& cubes, const ThresholdTable& thresholds, double memory, const Forecast& forecast,
           core::Context& context);
  /// `other` must have the same rule and seed.
  void merge(const KmvSketch& other);
  /// Trims each chain to its H least points.
  void cut() { std::ranges::for_each(chains_, &gf2::LeastPoints::cut); }

  /// Whether some cube can hold.
  [[nodiscard]] bool possible() const { return possible_; }
  void note_possible() { possible_ = true; }
  /// Call it after cut(). The estimate is 0 if most chains have fewer than H models among all their points.
  [[nodiscard]] core::Wide estimate() const;
  [[nodiscard]] std::span<const gf2::LeastPoints> chains() const { return chains_; }
  [[nodiscard]] std::span<gf2::LeastPoints> chains() { return chains_; }
  [[nodiscard]] std::size_t bytes() const;

 private:
  struct Batch;

  [[nodiscard]] gf2::LeastPoints search(std::size_t chain, gf2::LeastPoints::Point limit,
                                        const Batch& batch) const;
  void fill(std::size_t chain, const Batch& batch);

  std::uint64_t seed_;
  std::vector<gf2::LeastPoints> chains_;
  bool possible_ = false;
};

/// How find_models shares out its work. It changes no result.
struct SearchPlan {
  unsigned workers;
  std::size_t step;  ///< cubes in one task
  bool narrow;       ///< whether points have at most 63 bits
};

/// The least points up to `limit` that satisfy one of the cubes and are not in `known`, whose own limit is no
/// lower. A cube has no variable twice, and no literal of probability 0 or 1.
gf2::LeastPoints find_models(const CubeList& cubes, const ThresholdTable& thresholds, std::uint64_t salt,
                             const gf2::LeastPoints& known, gf2::LeastPoints::Point limit, SearchPlan plan,
                             core::Context& context);

}  // namespace dnfcount::dnf
