#pragma once

#include "apps/sql/arguments.hpp"
#include "dnf/sketch/sketch_state.hpp"

namespace dnfcount::sql {

/// The sketch of one group. Like a sum, it is NULL until the group has a row.
class GroupSketch {
 public:
  /// The options are the same for every row.
  void add_row(const Options& options, std::span<const std::string_view> events,
               const Cancellation& cancelled);
  /// Passes over NULL.
  void add_stored(const DnfValue& sketch);
  /// Takes the rows of `other` from it.
  void absorb(GroupSketch& other, const Cancellation& cancelled);

  /// Its bytes are in `buffer`.
  DnfValue value(std::string& buffer, const Cancellation& cancelled);
  /// It is 0 for NULL.
  [[nodiscard]] double probability();
  [[nodiscard]] std::size_t bytes() const { return state_ ? state_->memory() : 0; }

 private:
  void flush(const Cancellation& cancelled);

  std::unique_ptr<detail::SketchState> state_;
};

}  // namespace dnfcount::sql
