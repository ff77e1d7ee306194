#include "apps/sql/aggregate.hpp"

#include <cmath>

#include "dnf/api/access.hpp"
#include "dnf/api/events.hpp"
#include "dnf/lineage/encoding.hpp"
#include "dnf/lineage/parts.hpp"
#include "dnf/lineage/rows.hpp"

namespace dnfcount::sql {

void Aggregate::agree_on(const Parameters& parameters) {
  if (parameters_ != Parameters() && parameters != parameters_) {
    throw core::UsageError(core::text(parameters.least < 0 ? "epsilon and delta" : "k",
                                      " must be the same in every row of a group"));
  }
  parameters_ = parameters;
}

void Aggregate::add_row(DnfStep step, Arguments arguments, const Cancellation& cancelled) {
  if (step == DNF_STORED_SKETCH) return sketch_.add_stored(arguments[0]);
  if (step == DNF_ROW_WITHIN || step == DNF_ROW_SKETCHED) {
    const Parameters given{number_of(arguments[0], "epsilon"), number_of(arguments[1], "delta")};
    if (given != parameters_ || given.epsilon == 0) {
      Options{given.epsilon, given.delta}.check();
      agree_on(given);
    }
    arguments = arguments.subspan(2);
  } else if (step == DNF_ROW_AT_LEAST) {
    const double least = number_of(arguments[0], "k");
    if (least != std::floor(least))
      throw core::UsageError(core::text("k must be a whole number, not ", least));
    agree_on({.least = std::clamp(least, 0.0, 0x1p40)});
    arguments = arguments.subspan(1);
  }
  const EventViews events = events_of(arguments);
  if (step == DNF_ROW_SKETCHED)
    return sketch_.add_row({parameters_.epsilon, parameters_.delta}, {events.data(), events.size()},
                           cancelled);
  queue_.add({events.data(), events.size()});
}

void Aggregate::drop_row() {
  if (sketch_.bytes() > 0)
    throw core::UsageError(
        "a sketch cannot forget a row, so on SQLite its window has to start at UNBOUNDED PRECEDING; join the "
        "rows of each range instead");
  ++dropped_;
}

void Aggregate::absorb(Aggregate& other, const Cancellation& cancelled) {
  if (other.parameters_ != Parameters()) agree_on(other.parameters_);
  sketch_.absorb(other.sketch_, cancelled);
  for (core::Buffer<char>& part : std::exchange(other.parts_, {})) parts_.push_back(std::move(part));
  part_bytes_ += std::exchange(other.part_bytes_, 0);
  const dnf::Rows& rows = other.queue_.rows();
  core::Watch watch = watch_on_host(cancelled);
  if (rows.cubes().size() > 0) queue_.rows().merge(rows, watch);
}

std::string Aggregate::serialise(const Cancellation& cancelled) {
  core::Watch watch = watch_on_host(cancelled);
  std::optional<dnf::Rows> merged;
  const dnf::Rows& rows = all_rows(merged, watch);
  std::string sketch;
  sketch_.value(sketch, cancelled);
  dnf::PartWriter out(rows.bytes() / 2);
  out.raw(parameters_);
  out.number(sketch.size());
  out.bytes(sketch);
  if (rows.cubes().size() > 0) dnf::write_part(rows, out, watch);
  return std::move(out).finish();
}

Aggregate Aggregate::deserialise(std::string_view bytes) {
  Aggregate aggregate;
  dnf::PartReader in(bytes);
  aggregate.parameters_ = in.raw<Parameters>();
  const std::string_view sketch = in.bytes(in.number());
  if (!sketch.empty()) aggregate.sketch_.add_stored(value_of(DNF_BLOB, sketch));
  if (!in.rest().empty()) aggregate.parts_.emplace_back().append(in.rest());
  aggregate.part_bytes_ = in.rest().size();
  return aggregate;
}

const dnf::Rows& Aggregate::all_rows(std::optional<dnf::Rows>& merged, core::Watch& watch) {
  dnf::Rows& rows = queue_.rows();
  rows.rest();
  if (parts_.empty()) return rows;
  std::vector<std::string_view> parts;
  parts.reserve(parts_.size());
  for (const core::Buffer<char>& part : parts_) parts.emplace_back(part.data(), part.size());
  dnf::Rows& all = merged.emplace(dnf::merge_parts(parts, watch));
  if (rows.cubes().size() > 0) all.merge(rows, watch);
  return all;
}

DnfValue Aggregate::finish(DnfFinal what, std::string& buffer, const Cancellation& cancelled) {
  core::Watch watch = watch_on_host(cancelled);
  if (dropped_ > 0 && what != DNF_SKETCH) {
    const dnf::Rows all = std::exchange(queue_.rows(), {});
    queue_.rows().merge(all, watch, std::exchange(dropped_, 0));
  }
  std::optional<dnf::Rows> merged;
  const dnf::Rows& rows = all_rows(merged, watch);
  const auto result = [&] {
    const Options options =
        parameters_.epsilon != 0 ? Options{parameters_.epsilon, parameters_.delta} : Options();
    return detail::count_rows(merged ? *merged : rows, options, on_host_thread(cancelled),
                              merged ? &*merged : nullptr);
  };
  switch (what) {
    case DNF_ALL:
      return value_of(DNF_BLOB, buffer = dnf::event_of_rows(rows, rows.cubes().size(), watch));
    case DNF_ANY:
      return value_of(
          DNF_BLOB,
          buffer = dnf::event_of_rows(
              rows, parameters_.least < 0 ? 1 : static_cast<std::size_t>(parameters_.least), watch));
    case DNF_SKETCH:
      return sketch_.value(buffer, cancelled);
    case DNF_LINEAGE:
      return value_of(DNF_TEXT, buffer = dnf::lineage_text(rows, watch));
    case DNF_REPORT: {
      Result found = result();
      // No row has told it the tolerance, and it is exactly 0 anyway.
      if (parameters_.epsilon == 0) found.epsilon = found.delta = 0;
      return value_of(DNF_TEXT, buffer = found.to_json());
    }
    default:
      return value_of(probability_of(result()));
  }
}

}  // namespace dnfcount::sql
