#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include "core/buffer.hpp"
#include "dnf/formula/literal.hpp"

namespace dnfcount::dnf {

/// Numbers variables 0, 1, 2, ... as they are first seen. Its memory follows how many there are, not how
/// large.
class VariableMap {
 public:
  static constexpr std::uint32_t kAbsent = ~std::uint32_t{0};

  /// Variables below `direct` are looked up in a plain array from the start.
  explicit VariableMap(std::size_t direct = 0) : direct_(direct, kAbsent) {}

  [[nodiscard]] std::uint32_t size() const { return size_; }

  [[nodiscard]] std::uint32_t find(Variable variable) const {
    if (variable < direct_.size() && direct_[variable] != kAbsent) return direct_[variable];
    if (scattered_.empty()) return kAbsent;
    const auto found = scattered_.find(variable);
    return found == scattered_.end() ? kAbsent : found->second;
  }

  /// The variable's number, which equals the old size() if it is new.
  std::uint32_t insert(Variable variable) {
    if (variable >= direct_.size() || !scattered_.empty()) return insert_anywhere(variable);
    if (direct_[variable] == kAbsent) direct_[variable] = size_++;
    return direct_[variable];
  }

  /// By number.
  [[nodiscard]] std::vector<Variable> variables() const {
    std::vector<Variable> listed(size_);
    for (Variable variable = 0; variable < direct_.size(); ++variable) {
      if (direct_[variable] != kAbsent) listed[direct_[variable]] = variable;
    }
    for (const auto& [variable, number] : scattered_) listed[number] = variable;
    return listed;
  }

 private:
  __attribute__((noinline)) std::uint32_t insert_anywhere(Variable variable) {
    const std::uint32_t known = find(variable);
    if (known != kAbsent) return known;
    if (variable >= direct_.size() && variable < 16 * std::size_t{size_} + 1024) {
      const std::size_t old = direct_.size();
      direct_.resize(2 * std::size_t{variable} + 32);
      std::fill(direct_.begin() + old, direct_.end(), kAbsent);
    }
    (variable < direct_.size() ? direct_[variable] : scattered_[variable]) = size_;
    return size_++;
  }

  core::Buffer<std::uint32_t> direct_;
  std::unordered_map<Variable, std::uint32_t> scattered_;
  std::uint32_t size_ = 0;
};

}  // namespace dnfcount::dnf
