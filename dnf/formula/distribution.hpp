#pragma once

#include <array>
#include <forward_list>
#include <memory>
#include <span>

#include "core/buffer.hpp"
#include "dnf/formula/modules.hpp"
#include "dnf/formula/probability.hpp"

namespace dnfcount::dnf {

/// Independent variables, and the probability of each literal. Every variable starts out fair.
///
/// A variable only points to its probabilities, so that a million weights need not be copied. Copies and
/// restrictions of a distribution share what it holds.
class Distribution {
 public:
  using Pair = ProbabilityPair;

  /// With `integral`, exact results keep their fractions.
  explicit Distribution(std::uint32_t variables = 0, bool integral = false)
      : variables_(variables), integral_(integral) {}

  [[nodiscard]] std::uint32_t variables() const { return variables_; }
  /// Whether every variable is true with probability 1/2.
  [[nodiscard]] bool fair() const { return pairs_.empty(); }
  /// Whether the probabilities are binary fractions that stand for a count, which is to be printed in full.
  [[nodiscard]] bool integral() const { return integral_; }

  [[nodiscard]] const core::Wide& probability(Literal literal) const {
    return fair() ? half_ : (*pairs_[variable_of(literal)])[literal % 2];
  }
  /// Of the literal, and of its negation.
  [[nodiscard]] Pair pair(Literal literal) const {
    return {probability(literal), probability(negation(literal))};
  }
  [[nodiscard]] Probability exact_probability(Literal literal) const;
  /// Of a conjunction of literals of different variables. It is 1 for none.
  [[nodiscard]] Probability exact_probability(std::span<const Literal> cube, core::Pacer& pacer) const;
  /// 0 or 1, with a fraction if the distribution is integral.
  [[nodiscard]] Probability constant(bool value) const;

  /// `pair` must outlive the distribution and its copies.
  void borrow(Variable variable, const Pair& pair);
  void set(Variable variable, const Pair& pair);

  /// Makes the first of these literals, of different variables, stand for "at least `least` of them hold".
  void merge_into_first(std::size_t least, std::span<const Literal> literals, core::Pacer& pacer);

  /// Makes its variables the leaves of `modules`, which are empty. From now on this distribution, its copies
  /// and its restrictions record their merges there.
  void record_in(Modules& modules);
  void stop_recording() { modules_ = nullptr; }
  /// What a literal stands for in the record.
  [[nodiscard]] Literal module_of(Literal literal) const {
    return names_[variable_of(literal)] ^ literal % 2;
  }

  /// A copy for results that need no fractions.
  [[nodiscard]] Distribution without_fractions() const {
    Distribution copy = *this;
    copy.integral_ = false;
    copy.fractions_.clear();
    return copy;
  }
  /// The distribution of these variables, numbered by their places.
  [[nodiscard]] Distribution restricted(std::span<const Variable> kept) const;

 private:
  [[nodiscard]] const core::Dyadic* fraction_of(Variable variable) const;
  core::Dyadic merged_fraction(std::size_t least, std::span<const Literal> literals,
                               core::Pacer& pacer) const;
  const Pair& hold(const Pair& pair);

  std::uint32_t variables_;
  bool integral_;
  core::Wide half_{0.5};
  const Pair* halves_ = nullptr;
  core::Buffer<const Pair*> pairs_;      // empty if every variable is fair
  std::vector<core::Dyadic> fractions_;  // of the positive literals; empty, or zero, for fair variables
  std::shared_ptr<std::forward_list<Pair>> held_;
  Modules* modules_ = nullptr;
  core::Buffer<Literal> names_;  // by variable, in modules_
};

}  // namespace dnfcount::dnf
