#pragma once

#include "apps/sql/arguments.hpp"
#include "dnf/lineage/links.hpp"
#include "dnf/lineage/parts.hpp"

namespace dnfcount::sql {

/// The nodes in the rows of one group of dnf_reaches or dnf_connected, in the order of those rows.
class LinkNodes {
 public:
  /// Takes a row's two ends, after the source and the target if it has those. Throws if another row had
  /// another source or target.
  void add_row(Arguments nodes);
  /// Adds the rows of `other` after its own. Throws as add_row does.
  void append(const LinkNodes& other);
  /// Takes out the oldest rows, if it has any.
  void drop_rows(std::size_t count);

  void write(dnf::PartWriter& out) const;
  static LinkNodes read(dnf::PartReader& in);

  [[nodiscard]] bool empty() const { return ends_.empty(); }
  // These two are valid until the next change.
  [[nodiscard]] std::vector<dnf::NodePair> ends() const;
  /// Both are NULL if there has been no row.
  [[nodiscard]] dnf::NodePair terminals() const;
  [[nodiscard]] std::size_t bytes() const { return terminals_.size() + ends_.capacity(); }

 private:
  void agree_on(std::string_view terminals);

  // Each pair of keys is two fields, as in dnf/lineage/bytes.hpp.
  std::string terminals_;
  std::string ends_;
};

}  // namespace dnfcount::sql
