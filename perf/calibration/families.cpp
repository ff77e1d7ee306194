#include "perf/calibration/families.hpp"

#include <bit>
#include <cmath>
#include <map>

#include "perf/calibration/gated_joins.hpp"

namespace dnfcount::perf {
namespace {

using Cube = std::vector<std::int32_t>;

class Builder {
 public:
  explicit Builder(int core) : variables_(core) {}

  int fresh() { return ++variables_; }
  void weigh(int variable, double probability) { probabilities_[variable] = probability; }

  /// Adds the cube as two, split on a new variable. That keeps the function, but stops a method from trying
  /// the whole space or seeing through the structure.
  void add(Cube cube) {
    cube.push_back(fresh());
    cubes_.push_back(cube);
    cube.back() = -cube.back();
    cubes_.push_back(cube);
  }

  /// Adds every cube of `least` of the first `core` variables, each with `extra`.
  void add_threshold(int core, int least, const Cube& extra = {}) {
    for (unsigned subset = 0; subset >> core == 0; ++subset) {
      if (std::popcount(subset) != least) continue;
      Cube cube = extra;
      for (unsigned rest = subset; rest != 0; rest &= rest - 1) cube.push_back(std::countr_zero(rest) + 1);
      add(cube);
    }
  }

  /// The probability that at least `least` of the first `core` variables are true.
  [[nodiscard]] double at_least(int core, int least) const {
    std::vector<double> exactly(core + 1);
    exactly[0] = 1;
    for (int v = 1; v <= core; ++v) {
      const double p = probabilities_.contains(v) ? probabilities_.at(v) : 0.5;
      for (int k = v; k >= 0; --k) exactly[k] = exactly[k] * (1 - p) + (k > 0 ? exactly[k - 1] * p : 0);
    }
    double sum = 0;
    for (int k = least; k <= core; ++k) sum += exactly[k];
    return sum;
  }

  [[nodiscard]] Family finish(const std::string& name, double probability) const {
    Family family{name, Formula(variables_), probability, !probabilities_.empty()};
    for (const Cube& cube : cubes_) family.formula.add_cube(cube);
    for (const auto& [variable, p] : probabilities_) family.formula.set_probability(variable, p);
    return family;
  }

 private:
  int variables_;
  std::vector<Cube> cubes_;
  std::map<int, double> probabilities_;
};

/// One cube has most of the mass, and all the others overlap it and each other.
Family dominant_cube(int core) {
  Builder builder(core);
  const int a = builder.fresh();
  const int b = builder.fresh();
  builder.add({a, b});
  builder.add_threshold(core, core / 2 + 2, {a, builder.fresh()});
  return builder.finish("dominant cube", 0.25 + 0.125 * builder.at_least(core, core / 2 + 2));
}

/// A model satisfies from one to hundreds of cubes.
Family heavy_overlap(int core) {
  Builder builder(core);
  builder.add_threshold(core, core / 2 + 1);
  return builder.finish("heavy overlap", builder.at_least(core, core / 2 + 1));
}

/// Even parity and six fixed variables. A hash cell meets an affine set in a power of two or not at all,
/// which is the worst case for hashing. Cubes are repeated unevenly, so that coverage varies.
Family affine_set(int core) {
  Builder builder(core + 4);
  for (unsigned x = 0; x >> (core - 2) == 0; ++x) {
    Cube cube;
    for (int v = 1; v <= core + 4; ++v) cube.push_back((x >> (v - 1) & 1) != 0 ? v : -v);
    for (unsigned copies = std::popcount(x) % 2 == 0 ? 1 + x % 3 : 0; copies > 0; --copies) builder.add(cube);
  }
  return builder.finish("affine set", 0x1p-7);
}

/// Probabilities from 0.95 down to 1e-7.
Family skewed_weights(int core) {
  Builder builder(core);
  for (int v = 1; v <= core; ++v) {
    builder.weigh(v, 0.95 * std::pow(1e-7, std::pow((v - 1.0) / (core - 1), 3)));
  }
  builder.add_threshold(core, core / 2 + 1);
  return builder.finish("skewed weights", builder.at_least(core, core / 2 + 1));
}

/// Either of two events of about 1e-100, together with a likely condition.
Family rare_events(int core) {
  Builder builder(core);
  for (int v = 1; v <= core; ++v) builder.weigh(v, 0.45);
  for (const double p : {1e-100, 3e-100}) {
    const int event = builder.fresh();
    builder.weigh(event, p);
    builder.add_threshold(core, core / 2 + 2, {event});
  }
  return builder.finish("rare events", 4e-100 * builder.at_least(core, core / 2 + 2));
}

Family family_of(const std::string& name, const std::vector<Cube>& cubes,
                 const std::vector<double>& probabilities, double probability) {
  Family family{name, Formula(probabilities.size()), probability, true};
  for (const Cube& cube : cubes) family.formula.add_cube(cube);
  for (std::size_t v = 0; v < probabilities.size(); ++v)
    family.formula.set_probability(v + 1, probabilities[v]);
  return family;
}

/// With `negated`, every other variable changes its sign and its probability, which keeps the formula's.
Family one_join(const std::string& name, double p, bool negated) {
  std::vector<double> probabilities;
  SmallJoin join(12, 14, p, 1, probabilities);
  for (std::size_t v = 0; negated && v < probabilities.size(); v += 2)
    probabilities[v] = 1 - probabilities[v];
  for (Cube& cube : join.cubes) {
    for (std::int32_t& literal : cube) literal *= negated && literal % 2 == 1 ? -1 : 1;
  }
  return family_of(name, join.cubes, probabilities, join.probability);
}

/// "a, or b and both joins", where a has the probability `settled`.
Family two_joins(const std::string& name, double p, double q, double settled) {
  std::vector<double> probabilities = {settled, 0.4};
  // Narrower joins would be solved by bucket elimination.
  const SmallJoin left(18, 18, p, 2, probabilities);
  const SmallJoin right(18, 18, q, 3, probabilities);
  std::vector<Cube> cubes = {{1}};
  for (const Cube& a : left.cubes) {
    for (const Cube& b : right.cubes) cubes.push_back({2, a[0], a[1], a[2], b[0], b[1], b[2]});
  }
  return family_of(name, cubes, probabilities,
                   settled + (1 - settled) * 0.4 * left.probability * right.probability);
}

/// A few gates above three joins, of which the last is likely.
Family gated_joins(SmallFormula above, double p) {
  const GatedJoins gated(std::move(above), {{18, 30, p}, {18, 30, p}, {12, 14, 0.4}});
  return {gated.whole.name, gated.whole.formula(), gated.probability(), true};
}

}  // namespace

std::vector<Family> gate_families() {
  std::vector<Family> families;
  families.push_back(gated_joins({"two of three joins", {0, 0, 0}, {{2, {1, 2, -3}}}, {{4}}}, 0.05));
  families.push_back(gated_joins({"two joins and not a third", {0, 0, 0}, {}, {{1, 2, -3}}}, 0.25));
  families.push_back(gated_joins({"a join of both signs", {0, 0, 0, 0.3}, {}, {{1, 3, 4}, {2, -3}}}, 0.1));
  return families;
}

std::vector<Family> join_families() {
  std::vector<Family> families;
  families.push_back(one_join("rare join", 0.02, false));
  families.push_back(one_join("likely join", 0.25, false));
  families.push_back(one_join("join with negations", 0.08, true));
  return families;
}

std::vector<Family> product_families() {
  std::vector<Family> families;
  families.push_back(two_joins("product of joins", 0.3, 0.3, 1e-6));
  families.push_back(two_joins("uneven product with easy parts", 0.5, 0.15, 0.03));
  return families;
}

std::vector<Family> hard_families(int core) {
  std::vector<Family> families;
  for (const auto make : {dominant_cube, heavy_overlap, affine_set, skewed_weights, rare_events}) {
    families.push_back(make(core));
  }
  return families;
}

}  // namespace dnfcount::perf
