#pragma once

#include "dnf/formula/distribution.hpp"

namespace dnfcount::dnf {

/// Cubes over independent variables, as the engines for cubes take them.
class Dnf : public Distribution {
 public:
  Dnf(Distribution distribution, CubeList cubes)
      : Distribution(std::move(distribution)), own_cubes_(std::move(cubes)) {
    find_narrowest();
  }
  /// The cubes are not copied, and must outlive this.
  Dnf(Distribution distribution, const CubeList* cubes)
      : Distribution(std::move(distribution)), cubes_(cubes) {
    find_narrowest();
  }
  Dnf(const Dnf&) = delete;
  Dnf& operator=(const Dnf&) = delete;
  ~Dnf() = default;

  [[nodiscard]] const CubeList& cubes() const { return *cubes_; }
  /// Literals plus cubes.
  [[nodiscard]] double size() const { return static_cast<double>(cubes_->literals.size() + cubes_->size()); }
  /// The least width of a cube; the largest number there is if there are no cubes.
  [[nodiscard]] std::size_t narrowest() const { return narrowest_; }
  /// Whether it has no cube, or an empty one.
  [[nodiscard]] bool is_trivial() const { return cubes_->size() == 0 || narrowest_ == 0; }

 private:
  void find_narrowest() {
    const CubeList& list = cubes();
    std::size_t narrowest = ~std::size_t{0};
    for (std::size_t i = 0; i < list.size(); ++i) narrowest = std::min(narrowest, list.width(i));
    narrowest_ = narrowest;
  }

  CubeList own_cubes_;
  const CubeList* cubes_ = &own_cubes_;
  std::size_t narrowest_ = 0;
};

}  // namespace dnfcount::dnf
