#include "apps/sql/sketches.hpp"

#include "dnf/api/access.hpp"
#include "dnf/api/call.hpp"

namespace dnfcount::sql {

void GroupSketch::flush(const Cancellation& cancelled) {
  const Runtime runtime = on_host_thread(cancelled);
  if (state_) state_->flush(detail::Call(runtime).context());
}

void GroupSketch::add_row(const Options& options, std::span<const std::string_view> events,
                          const Cancellation& cancelled) {
  if (!state_) state_ = std::make_unique<detail::SketchState>(options);
  state_->add_row(events);
  if (state_->batch_is_due()) flush(cancelled);
}

void GroupSketch::add_stored(const DnfValue& sketch) {
  if (sketch.kind == DNF_NULL) return;
  detail::SketchState stored =
      detail::SketchState::from_bytes(sketch.kind == DNF_BLOB ? bytes_of(sketch) : "");
  if (state_) return state_->merge(stored);
  state_ = std::make_unique<detail::SketchState>(std::move(stored));
}

void GroupSketch::absorb(GroupSketch& other, const Cancellation& cancelled) {
  if (!state_) std::swap(state_, other.state_);
  other.flush(cancelled);
  if (other.state_) state_->merge(*std::exchange(other.state_, nullptr));
}

DnfValue GroupSketch::value(std::string& buffer, const Cancellation& cancelled) {
  flush(cancelled);
  return state_ ? value_of(DNF_BLOB, buffer = state_->bytes()) : DnfValue();
}

double GroupSketch::probability() {
  try {
    return state_ ? probability_of(state_->estimate()) : 0;
  } catch (const core::LimitError&) {
    return 0;  // the probability is too small for a sketch to estimate, which is far below the least double
  }
}

}  // namespace dnfcount::sql
