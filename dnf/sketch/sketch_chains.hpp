#pragma once

#include <functional>

#include "core/context.hpp"
#include "dnf/sketch/coins.hpp"
#include "dnf/sketch/sketch_rule.hpp"
#include "gf2/least_points.hpp"

namespace dnfcount::dnf {

/// The least models of all cubes so far, in each of several independent sequences of points.
class SketchChains {
 public:
  /// Is told about how many nanoseconds a batch of cubes is about to spend on their points, and may throw.
  using Forecast = std::function<void(double nanoseconds)>;

  SketchChains(const SketchRule& rule, std::uint64_t seed);

  /// No cube has a variable twice. Throws LimitError if the points would not fit the `memory`. After any
  /// exception the chains hold only models, but may lack some.
  void add(const CubeList& cubes, const Coins& coins, double memory, const Forecast& forecast,
           core::Context& context);
  /// The other has the same rule and seed.
  void merge(const SketchChains& other);
  /// Leaves each chain just its least points.
  void cut();

  /// Whether some cube can hold.
  [[nodiscard]] bool possible() const { return possible_; }
  void note_possible() { possible_ = true; }
  /// After cut(). It is 0 if most chains have too few models among all their points.
  [[nodiscard]] core::Wide estimate() const;
  [[nodiscard]] std::span<const gf2::LeastPoints> chains() const { return chains_; }
  [[nodiscard]] std::span<gf2::LeastPoints> chains() { return chains_; }
  [[nodiscard]] std::size_t bytes() const;

 private:
  /// What one batch needs besides its cubes.
  struct Batch;

  [[nodiscard]] gf2::LeastPoints search(std::size_t chain, gf2::LeastPoints::Point limit,
                                        const Batch& batch) const;
  void fill(std::size_t chain, const Batch& batch);

  std::uint64_t seed_;
  std::vector<gf2::LeastPoints> chains_;
  bool possible_ = false;
};

}  // namespace dnfcount::dnf
