#pragma once

#include <dnfcount/dnfcount.hpp>
#include <exception>
#include <functional>

#include "dnf/lineage/rows.hpp"

namespace dnfcount::sql {

/// Asks the host whether the query has been cancelled.
using Cancellation = std::function<bool()>;

struct Cancelled : std::exception {};

/// The state of dnf_prob, dnf_prob_within, dnf_report or dnf_lineage for one group. It works on the host's
/// thread alone. After an exception it may only be destroyed.
class Aggregate {
 public:
  /// Throws if they are out of range, or differ from those of another row.
  void set_tolerance(double epsilon, double delta);
  void add_row(std::span<const std::string_view> events);
  void merge(const Aggregate& other, const Cancellation& cancelled);

  [[nodiscard]] std::string serialise() const;
  static Aggregate deserialise(std::string_view bytes);

  /// Throws rather than round a probability to zero.
  [[nodiscard]] double probability(const Cancellation& cancelled) const;
  [[nodiscard]] std::string report(const Cancellation& cancelled) const;
  [[nodiscard]] std::string lineage(const Cancellation& cancelled) const;

 private:
  [[nodiscard]] Result result(const Cancellation& cancelled) const;

  dnf::Rows rows_;
  double epsilon_ = 0;  // 0 for the default
  double delta_ = 0;
};

}  // namespace dnfcount::sql
