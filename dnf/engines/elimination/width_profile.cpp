#include "dnf/engines/elimination/width_profile.hpp"

#include <array>
#include <cmath>
#include <map>

#include "dnf/engines/costs.hpp"
#include "gf2/word_union.hpp"

namespace dnfcount::dnf {

WidthProfile::WidthProfile(const Dnf& formula) {
  const CubeList& cubes = formula.cubes();
  std::array<std::uint32_t, 128> common{};
  std::map<std::size_t, std::uint32_t> all;
  for (std::size_t i = 0; i < cubes.size(); ++i) {
    ++(cubes.width(i) < common.size() ? common[cubes.width(i)] : all[cubes.width(i)]);
  }
  for (std::size_t width = 0; width < common.size(); ++width) {
    if (common[width] > 0) all[width] = common[width];
  }
  for (const auto& [width, count] : all) {
    classes_.push_back({static_cast<double>(width), static_cast<double>(count)});
    total_ = total_ + core::Wide(count, -static_cast<std::int64_t>(width));
  }
}

double WidthProfile::solve_nanoseconds(std::int64_t level) const {
  const auto unknowns = static_cast<double>(level);
  double sum = 0;
  for (const Class& c : classes_) {
    sum +=
        c.cubes * (level <= gf2::kWordUnknowns ? cost::narrow_system : cost::wide_system)(c.width, unknowns);
  }
  return sum;
}

double WidthProfile::bytes(unsigned level, unsigned workers) const {
  double sum = 0;
  double spaces = 0;
  for (const Class& c : classes_) {
    const double dimension = std::max(level - c.width, 0.0);
    const double solvable = std::exp2(std::min(level - c.width, 0.0));
    // A thread holds a list for each halving, and a space stays in both halves once for each generator.
    sum +=
        c.cubes * solvable * (8 * (dimension + 1) + sizeof(gf2::WordSpace) * (1 + workers * (dimension + 2)));
    spaces += c.cubes * solvable;
  }
  return sum + workers * gf2::WordUnion::scratch_bytes(spaces);
}

}  // namespace dnfcount::dnf
