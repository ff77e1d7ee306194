#pragma once

#include <map>

#include "dnf/engines/derivative_bounds.hpp"
#include "dnf/engines/engine.hpp"
#include "dnf/formula/formula.hpp"
#include "dnf/solve/request.hpp"

namespace dnfcount::dnf {

/// Bounds one derivative at a time, by counting the formula with that variable fixed.
class Conditioning final : public Engine {
 public:
  /// `formula` is the one that the `estimates` are of, and must outlive this. Counting it took `count_work`.
  Conditioning(const Formula& formula, DerivativeBounds& estimates, Request request, double count_work)
      : formula_(formula), estimates_(estimates), request_(std::move(request)), work_(count_work) {}

  [[nodiscard]] std::string_view name() const override { return "conditioning"; }
  Forecast forecast() override;
  double advance(const Turn& turn) override;
  [[nodiscard]] double bytes() const override { return 0; }

 private:
  const Formula& formula_;
  DerivativeBounds& estimates_;
  Request request_;
  double work_;  // of all counts so far
  std::uint64_t counts_ = 1;
  std::map<Variable, double> retries_;  // the epsilon for each variable whose count was not close enough
};

}  // namespace dnfcount::dnf
