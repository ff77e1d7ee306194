#pragma once

#include <memory>

#include "core/context.hpp"
#include "dnf/engines/buckets/plan.hpp"

namespace dnfcount::dnf {

enum class Arithmetic {
  doubles,   ///< pairs of doubles in vectors: the precision of a Wide, but they can underflow
  wide,      ///< one Wide at a time
  fractions  ///< exact, for an integral distribution
};

/// Underflow moves a result in doubles by under 2^-1000, so from this size on it has all its precision.
inline constexpr double kLeastTableResult = 0x1p-900;

/// Carries out the steps of a plan, in turns.
class Tables {
 public:
  using Table = BucketPlan::Table;

  /// All that it is given must outlive it. Fractions are for the forward pass alone. Unless it `keeps` them,
  /// tables are freed after their last use.
  static std::unique_ptr<Tables> make(Arithmetic arithmetic, const BucketPlan& plan,
                                      const Distribution& distribution, core::Context& context,
                                      bool keeps = false);
  Tables(const Tables&) = delete;
  Tables& operator=(const Tables&) = delete;
  virtual ~Tables() = default;

  /// Returns the work done, which may overrun the budget by one step.
  double advance(double budget);
  [[nodiscard]] bool is_done() const { return next_ == costs_.size(); }
  [[nodiscard]] double work_left() const { return work_left_; }
  /// The most that the tables will take at any time.
  [[nodiscard]] double peak_bytes() const { return peak_bytes_; }
  [[nodiscard]] bool has_started() const { return next_ > 0; }

  /// The probabilities that some cube holds, and that none does.
  [[nodiscard]] virtual ProbabilityPair entry(Table table, std::size_t index) const = 0;
  /// Of the formula, once all is done.
  [[nodiscard]] virtual Probability probability() const {
    return {entry(plan_.root(), 0)[plan_.factors().negated ? 1 : 0]};
  }

 protected:
  struct Cost {
    double work;
    double bytes;
  };

  Tables(const BucketPlan& plan, bool keeps) : plan_(plan), keeps_(keeps) {}

  [[nodiscard]] const BucketPlan& plan() const { return plan_; }
  /// Is called for each step that is to be taken, in their order.
  void expect(const Cost& cost);

 private:
  virtual void compute(Table table) = 0;
  virtual void release(Table table) = 0;
  template <class Visit>
  void for_each_used_up(Table table, Visit visit) const;

  const BucketPlan& plan_;
  bool keeps_;
  std::vector<Cost> costs_;  // by step
  Table next_ = 0;
  double work_left_ = 0;
  double expected_bytes_ = 0;
  double peak_bytes_ = 0;
};

}  // namespace dnfcount::dnf
