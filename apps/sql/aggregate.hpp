#pragma once

#include "apps/sql/sketches.hpp"
#include "dnf/lineage/rows.hpp"

namespace dnfcount::sql {

/// The state of an aggregate for one group. It works on the host's thread alone. After an exception it may
/// only be destroyed.
class Aggregate {
 public:
  /// Throws if epsilon, delta or k is out of range, or differs from that of another row.
  void add_row(DnfStep step, Arguments arguments, const Cancellation& cancelled);
  /// Takes the oldest row out, as a window moves on. Throws for a sketch.
  void drop_row();
  /// Adds the rows of `other`, which may then only be destroyed.
  void absorb(Aggregate& other, const Cancellation& cancelled);

  std::string serialise(const Cancellation& cancelled);
  static Aggregate deserialise(std::string_view bytes);

  /// The group's value, whose bytes are in `buffer`. More rows may follow.
  DnfValue finish(DnfFinal what, std::string& buffer, const Cancellation& cancelled);
  /// The memory that it holds.
  [[nodiscard]] std::size_t bytes() const {
    return sizeof(*this) + queue_.bytes() + part_bytes_ + sketch_.bytes();
  }

 private:
  /// What all rows have to agree on. A group without rows never learns it.
  struct Parameters {
    double epsilon = 0;  ///< 0 for the default
    double delta = 0;
    double least = -1;  ///< of dnf_at_least, and below 0 for any other

    bool operator==(const Parameters& other) const = default;
  };

  void agree_on(const Parameters& parameters);
  /// Its own rows, or if it has parts, `merged` filled with all. The group keeps only the packed parts, since
  /// those are what the host has accounted for.
  const dnf::Rows& all_rows(std::optional<dnf::Rows>& merged, core::Watch& watch);

  dnf::RowQueue queue_;
  std::vector<core::Buffer<char>> parts_;  // of a parallel query, as dnf/lineage/parts.hpp has them
  std::size_t part_bytes_ = 0;
  GroupSketch sketch_;  // an aggregate uses either this or the rows
  std::size_t dropped_ = 0;
  Parameters parameters_;
};

}  // namespace dnfcount::sql
