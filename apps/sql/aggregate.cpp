#include "apps/sql/aggregate.hpp"

#include <limits>

#include "core/text.hpp"
#include "dnf/api/access.hpp"
#include "dnf/lineage/big_endian.hpp"
#include "dnf/lineage/encoding.hpp"

namespace dnfcount::sql {
namespace {

Runtime on_host_thread(const Cancellation& cancelled) {
  Runtime runtime{1};
  runtime.progress = [&cancelled](const Progress&) {
    if (cancelled()) throw Cancelled();
  };
  return runtime;
}

}  // namespace

void Aggregate::set_tolerance(double epsilon, double delta) {
  if (epsilon_ != 0 && epsilon == epsilon_ && delta == delta_) return;
  detail::check_options({epsilon, delta});
  if (epsilon_ != 0) throw core::UsageError("epsilon and delta must be the same in every row of a group");
  epsilon_ = epsilon;
  delta_ = delta;
}

void Aggregate::add_row(std::span<const std::string_view> events) {
  if (events.empty()) throw core::UsageError("at least one event is needed");
  rows_.add(events);
}

void Aggregate::merge(const Aggregate& other, const Cancellation& cancelled) {
  if (other.epsilon_ != 0) set_tolerance(other.epsilon_, other.delta_);
  const Runtime runtime = on_host_thread(cancelled);
  rows_.merge(other.rows_, detail::Call(runtime).watch());
}

std::string Aggregate::serialise() const {
  std::string bytes = rows_.serialise();
  dnf::put_big_endian(bytes, epsilon_);
  dnf::put_big_endian(bytes, delta_);
  return bytes;
}

Aggregate Aggregate::deserialise(std::string_view bytes) {
  const std::size_t rows = bytes.size() - std::min(bytes.size(), 2 * sizeof(double));
  Aggregate aggregate;
  aggregate.rows_ =
      dnf::Rows::deserialise(bytes.substr(0, rows));  // refuses bytes too short to hold the rest
  const auto epsilon = dnf::get_big_endian<double>(bytes.substr(rows));
  if (epsilon != 0) {
    aggregate.set_tolerance(epsilon, dnf::get_big_endian<double>(bytes.substr(rows + sizeof(double))));
  }
  return aggregate;
}

Result Aggregate::result(const Cancellation& cancelled) const {
  const Runtime runtime = on_host_thread(cancelled);
  detail::Call call(runtime);
  dnf::Problem problem = dnf::encode(rows_, call.watch()).problem;
  const Formula formula = detail::Access::wrap(std::move(problem), call.watch().seconds());
  return count(formula, epsilon_ != 0 ? Options{epsilon_, delta_} : Options(), runtime);
}

double Aggregate::probability(const Cancellation& cancelled) const {
  const Number probability = result(cancelled).probability;
  if (probability.mantissa == 0 || probability.to_double() >= std::numeric_limits<double>::min()) {
    return probability.to_double();
  }
  throw core::LimitError(core::text("the probability, about ", probability.to_string(3),
                                    ", is too small for a double; dnf_report gives it as text"));
}

std::string Aggregate::report(const Cancellation& cancelled) const { return result(cancelled).to_json(); }

std::string Aggregate::lineage(const Cancellation& cancelled) const {
  const Runtime runtime = on_host_thread(cancelled);
  return dnf::lineage_text(rows_, detail::Call(runtime).watch());
}

}  // namespace dnfcount::sql
