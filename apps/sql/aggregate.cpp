#include <cmath>

#include "apps/sql/functions.hpp"
#include "dnf/api/call.hpp"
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

void Aggregate::merge_sketch(detail::SketchState sketch) {
  if (sketch_) return sketch_->merge(sketch);
  sketch_ = std::make_unique<detail::SketchState>(std::move(sketch));
}

void Aggregate::add_row(DnfStep step, Arguments arguments, const Runtime& runtime) {
  if (step == DNF_STORED_SKETCH) {
    if (arguments[0].kind != DNF_NULL) merge_sketch(sketch_of(arguments[0]));
    return;
  }
  if (step == DNF_ROW_WITHIN || step == DNF_ROW_SKETCHED) {
    const Parameters given{number_of(arguments[0], "epsilon"), number_of(arguments[1], "delta")};
    if (given != parameters_ || given.epsilon == 0) {
      Options{given.epsilon, given.delta}.check();
      agree_on(given);
    }
  } else if (step == DNF_ROW_AT_LEAST) {
    const double least = number_of(arguments[0], "k");
    if (least != std::floor(least))
      throw core::UsageError(core::text("k must be a whole number, not ", least));
    agree_on({.least = std::clamp(least, 0.0, 0x1p40)});
  } else if (step == DNF_ARC || step == DNF_EDGE) {
    nodes_.add_row(arguments.first(leading_arguments(step)));
  }
  const EventViews events = events_of(arguments.subspan(leading_arguments(step)));
  if (step != DNF_ROW_SKETCHED) return queue_.add({events.data(), events.size()});
  if (!sketch_) merge_sketch(detail::SketchState(Options{parameters_.epsilon, parameters_.delta}));
  sketch_->add_row({events.data(), events.size()});
  if (sketch_->batch_is_due()) sketch_->flush(detail::Call(runtime).context());
}

void Aggregate::drop_row() {
  if (sketch_)
    throw core::UsageError(
        "a sketch cannot forget a row, so on SQLite its window has to start at UNBOUNDED PRECEDING; join the "
        "rows of each range instead");
  ++dropped_;
}

void Aggregate::absorb(Aggregate& other, const Runtime& runtime) {
  if (other.parameters_ != Parameters()) agree_on(other.parameters_);
  if (!sketch_) std::swap(sketch_, other.sketch_);
  if (other.sketch_) {
    other.sketch_->flush(detail::Call(runtime).context());
    sketch_->merge(*std::exchange(other.sketch_, nullptr));
  }
  for (core::Buffer<char>& part : std::exchange(other.parts_, {})) parts_.push_back(std::move(part));
  part_bytes_ += std::exchange(other.part_bytes_, 0);
  nodes_.append(other.nodes_);
  dnf::Rows& rows = other.queue_.rows();
  // The smaller table is merged into the larger, unless the rows' order matters, as that of links does.
  const bool may_swap = queue_.rows().cubes().size() == 0 || (nodes_.empty() && dropped_ == 0);
  if (may_swap && rows.cubes().size() > queue_.rows().cubes().size()) std::swap(rows, queue_.rows());
  core::Watch watch = watch_of(runtime);
  if (rows.cubes().size() > 0) queue_.rows().merge(rows, watch);
}

Aggregate Aggregate::deserialise(std::string_view bytes, const Runtime& runtime) {
  Aggregate aggregate;
  dnf::PartReader in(bytes);
  aggregate.parameters_ = in.raw<Parameters>();
  const std::string_view sketch = in.bytes(in.number());
  if (!sketch.empty()) aggregate.merge_sketch(detail::SketchState::from_bytes(sketch));
  aggregate.nodes_ = LinkNodes::read(in);
  if (!aggregate.nodes_.empty()) {
    core::Watch watch = watch_of(runtime);
    aggregate.queue_.rows() = dnf::read_unsorted_part(in.rest(), watch);
  } else if (!in.rest().empty()) {
    aggregate.parts_.emplace_back().append(in.rest());
    aggregate.part_bytes_ = in.rest().size();
  }
  return aggregate;
}

const dnf::Rows& Aggregate::all_rows(std::unique_ptr<dnf::Rows>& merged, core::Watch& watch) {
  dnf::Rows& rows = queue_.rows();
  rows.rest();
  if (parts_.empty()) return rows;
  std::vector<std::string_view> parts;
  parts.reserve(parts_.size());
  for (const core::Buffer<char>& part : parts_) parts.emplace_back(part.data(), part.size());
  merged = std::make_unique<dnf::Rows>(dnf::merge_parts(parts, watch));
  if (rows.cubes().size() > 0) merged->merge(rows, watch);
  return *merged;
}

DnfValue Aggregate::finish(DnfFinal what, std::string& buffer, const Runtime& runtime) {
  core::Watch watch = watch_of(runtime);
  if (sketch_) sketch_->flush(detail::Call(runtime).context());
  if (dropped_ > 0 && what != DNF_SKETCH) {
    const dnf::Rows all = std::exchange(queue_.rows(), {});
    nodes_.drop_rows(dropped_);
    queue_.rows().merge(all, watch, std::exchange(dropped_, 0));
  }
  std::unique_ptr<dnf::Rows> merged;
  const dnf::Rows& rows = all_rows(merged, watch);
  const auto options = [&] {
    return parameters_.epsilon != 0 ? Options{parameters_.epsilon, parameters_.delta} : Options();
  };
  switch (what) {
    case DNF_ALL:
      return value_of(DNF_BLOB, buffer = dnf::event_of_rows(rows, rows.cubes().size(), watch));
    case DNF_ANY: {
      const std::size_t least = parameters_.least < 0 ? 1 : static_cast<std::size_t>(parameters_.least);
      return value_of(DNF_BLOB, buffer = dnf::event_of_rows(rows, least, watch));
    }
    case DNF_REACHES:
      return value_of(DNF_BLOB, buffer = dnf::reaches_event(rows, nodes_.ends(), nodes_.terminals(), watch));
    case DNF_CONNECTED:
      return value_of(DNF_BLOB, buffer = dnf::connected_event(rows, nodes_.ends(), watch));
    case DNF_SKETCH:  // like a sum, it is NULL for a group without rows
      return sketch_ ? value_of(DNF_BLOB, buffer = sketch_->bytes()) : DnfValue();
    case DNF_STATE: {
      const std::string sketch = sketch_ ? sketch_->bytes() : std::string();
      dnf::PartWriter out(rows.bytes() / 2);
      out.raw(parameters_);
      out.number(sketch.size());
      out.bytes(sketch);
      nodes_.write(out);
      if (rows.cubes().size() > 0)
        (nodes_.empty() ? dnf::write_part : dnf::write_unsorted_part)(rows, out, watch);
      return value_of(DNF_BLOB, buffer = std::move(out).finish());
    }
    case DNF_LINEAGE:
      return value_of(DNF_TEXT, buffer = dnf::lineage_text(rows, watch));
    case DNF_REPORT: {
      Result found = detail::count_rows(rows, options(), runtime, merged.get());
      // A group without rows was given no epsilon or delta, and its probability is exactly 0.
      if (parameters_.epsilon == 0) found.epsilon = found.delta = 0;
      return value_of(DNF_TEXT, buffer = found.to_json());
    }
    default:
      return value_of(detail::probability_of_rows(rows, options(), runtime, merged.get()));
  }
}

}  // namespace dnfcount::sql
