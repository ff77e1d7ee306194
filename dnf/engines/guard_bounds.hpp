#pragma once

#include "dnf/engines/contender.hpp"
#include "dnf/engines/task.hpp"

namespace dnfcount::dnf {

/// Whether the likeliest probability is a small part of the sum of the cubes' probabilities.
bool overlaps(const Masses& masses, const Evidence& evidence);

/// Proves close bounds, in a few passes, for a formula that is a few guards on parts that are all but
/// certain.
class GuardBounds final : public Contender {
 public:
  explicit GuardBounds(const Task& task) : task_(task) {}

  [[nodiscard]] std::string_view name() const override { return "the bound by guards"; }
  Outlook outlook() override;
  double advance(const Turn& turn) override;
  [[nodiscard]] double bytes() const override { return 0; }

 private:
  Task task_;
  bool tried_ = false;
};

}  // namespace dnfcount::dnf
