#pragma once

#include "dnf/engines/buckets/min_fill.hpp"
#include "dnf/engines/buckets/tables.hpp"
#include "dnf/engines/engine.hpp"
#include "dnf/engines/query.hpp"

namespace dnfcount::dnf {

/// What counting and sampling by bucket elimination share: finding an order, and filling the tables.
///
/// A formula that is too wide is no error and says nothing about how to go on. So the engine then leaves the
/// portfolio by having no forecast, and the reasons of the other engines stand.
class BucketEngine : public Engine {
 public:
  [[nodiscard]] std::string_view name() const final { return "bucket elimination"; }
  Forecast forecast() override;
  double advance(const Turn& turn) override;
  [[nodiscard]] double bytes() const final;

 protected:
  BucketEngine(const Formula& formula, const Resources& resources)
      : formula_(formula), resources_(resources) {}

  [[nodiscard]] const Distribution& distribution() const { return formula_.distribution(); }
  [[nodiscard]] core::Watch& watch() const { return resources_.context.watch(); }
  [[nodiscard]] BucketPlan& plan() { return *plan_; }
  /// Null while there is no plan.
  [[nodiscard]] const Tables* tables() const { return tables_.get(); }
  /// Replaces the tables by new ones, which later turns fill.
  void prepare(Arithmetic arithmetic, bool keeps = false);
  /// Frees all, and takes no more turns.
  void retire(std::string_view reason);

 private:
  /// Is called once there is a plan, and has to call prepare().
  virtual void begin() = 0;
  /// Is called when the tables are full.
  virtual void finish() = 0;

  double find_order(double budget);
  /// What the tables of the best order so far are likely to cost in doubles.
  [[nodiscard]] double likely_work() const;

  const Formula& formula_;
  const Resources& resources_;
  std::optional<Factors> factors_;
  std::unique_ptr<MinFill> search_;
  std::unique_ptr<BucketPlan> plan_;
  std::unique_ptr<Tables> tables_;
  double order_work_ = 0;
  bool has_retired_ = false;
};

}  // namespace dnfcount::dnf
