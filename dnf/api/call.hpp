#pragma once

#include <dnfcount/dnfcount.hpp>

#include "dnf/formula/instance.hpp"
#include "dnf/solve/request.hpp"

namespace dnfcount::detail {

/// One call of the library: its watch, its threads, and what it asks of the solver.
class Call {
 public:
  /// Throws UsageError for a wrong `runtime`, which must outlive this. `phase` is as in Progress, and `timed`
  /// as for a Watch.
  explicit Call(const Runtime& runtime, std::string_view phase = {}, bool timed = true);

  [[nodiscard]] core::Context& context() { return context_; }
  [[nodiscard]] core::Watch& watch() { return watch_; }
  /// Throws UsageError for wrong `options`.
  [[nodiscard]] dnf::Request request(const Options& options);

 private:
  const Runtime& runtime_;
  core::Watch watch_;
  core::Context context_;
};

/// A result that describes a numbered instance and the options, and knows nothing of the count.
Result blank_result(const dnf::Instance& instance, const Options& options, double read_seconds);

/// The count of one literal of a numbered instance. Throws LimitError if it is refused.
Result count_literal(const dnf::Instance& instance, dnf::Literal literal, const Options& options, Call& call,
                     double read_seconds);

}  // namespace dnfcount::detail
