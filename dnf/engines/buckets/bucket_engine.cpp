#include "dnf/engines/buckets/bucket_engine.hpp"

#include "dnf/engines/costs.hpp"

namespace dnfcount::dnf {
namespace {

/// Better orders are sought until that has cost this share of what the tables would.
constexpr double kOrderShare = 1.0 / 4;
/// Up to this work the engine may lead before its order is final. Past it, the BDDs keep their full shares
/// meanwhile, since one of them may be far cheaper.
constexpr double kCheapTables = 5e7;
/// For each variable and each item of the formula: its factors, and a graph with few edges or a plan.
constexpr double kBucketItemBytes = 128;

}  // namespace

double BucketEngine::likely_work() const { return cost::kBucketEntry * search_->entries(); }

// Tables that are half full are of no use, so all the work that is left is one step.
Forecast BucketEngine::forecast() {
  if (has_retired_) return {};
  if (tables_)
    return {.finish = tables_->work_left(), .step = tables_->work_left(), .priority = Priority::medium};
  if (!search_) return {.step = cost::kOrderItem * formula_.size(), .priority = Priority::medium};
  // The factor 2 allows for further tries, and for a plan that costs more than is likely.
  return {.finish = likely_work() <= kCheapTables ? 2 * likely_work() : HUGE_VAL,
          .extrapolated = likely_work(),
          .step = cost::kLeastTurn,
          .priority = std::isinf(likely_work()) ? Priority::medium : Priority::lowest};
}

double BucketEngine::advance(const Turn& turn) {
  constexpr double kLongestFilling = 5e7;  // a count can be paused only between turns
  if (!tables_) return find_order(turn.budget);
  if (!tables_->has_started() && bytes() + tables_->peak_bytes() > resources_.limits.memory) {
    retire("its tables are over the memory limit");
    return 0;
  }
  const double work = tables_->advance(std::min(turn.budget, kLongestFilling));
  if (tables_->is_done()) finish();
  return work;
}

double BucketEngine::bytes() const {
  if (!factors_) return 0;
  return 8 * formula_.size() + (search_ ? search_->bytes() : 0) +
         (plan_ ? kBucketItemBytes * plan_->size() : 0) +
         (tables_ && tables_->has_started() ? tables_->peak_bytes() : 0);
}

double BucketEngine::find_order(double budget) {
  const double memory = resources_.limits.memory;
  double work = 0;
  if (!search_) {
    work = cost::kCopyItem * formula_.size();
    if (kBucketItemBytes * (formula_.size() + distribution().variables()) <= memory)
      factors_ = factors_of(formula_, watch());
    if (!factors_) {
      retire("the formula does not fit its tables");
      return work;
    }
    search_ = std::make_unique<MinFill>(*factors_);
  }
  work += search_->advance(budget, memory - 8 * formula_.size(), watch());
  order_work_ += work;
  if (!search_->has_ended() && order_work_ < kOrderShare * likely_work()) return work;
  if (std::isinf(search_->entries())) {
    retire("it finds no narrow order");
    return work;
  }
  plan_ = std::make_unique<BucketPlan>(factors_.value(), search_->order(), watch());
  search_.reset();
  begin();
  return work + cost::kPlanStep * plan_->size();
}

void BucketEngine::prepare(Arithmetic arithmetic, bool keeps) {
  constexpr std::array<std::string_view, 3> kNames = {"doubles", "wide numbers", "fractions"};
  tables_ = Tables::make(arithmetic, *plan_, distribution(), resources_.context, keeps);
  resources_.limits.say("bucket elimination: width ", plan_->width(), ", and ",
                        core::rounded(tables_->work_left() / 1e6, 3), " ms of work in ",
                        kNames.at(static_cast<std::size_t>(arithmetic)));
}

void BucketEngine::retire(std::string_view reason) {
  resources_.limits.say("bucket elimination is out: ", reason);
  tables_.reset();
  plan_.reset();
  search_.reset();
  factors_.reset();
  has_retired_ = true;
}

}  // namespace dnfcount::dnf
