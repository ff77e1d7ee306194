#include "core/decimal.hpp"
#include "core/text.hpp"
#include "dnf/lineage/encoding.hpp"

namespace dnfcount::dnf {

std::string lineage_text(const Rows& rows, core::Watch& watch) {
  // Other programs read only flat cubes.
  constexpr double kMostCubesOfRow = 1 << 16;
  const Encoding encoding = encode(rows, watch, {.most_cubes = kMostCubesOfRow});
  const Instance& instance = encoding.instance;
  core::Pacer pacer(watch);
  std::string out = core::text("p dnf ", instance.variables, " ", instance.stated_cubes, "\n");
  for (const Weights::Entry& entry : instance.weights.entries()) {
    const auto& weight = instance.weights.pair(entry);
    const std::int64_t number = to_dimacs(make_literal(entry.variable));
    const EventName name = rows.events().name(encoding.events[entry.variable]);
    if (name.is_choice()) {
      // The lighter literal is given, since the other's weight may be too close to 1 for 17 digits.
      const bool negative = weight[1] < weight[0];
      const bool is_fork = entry.variable > 0 &&
                           rows.events().name(encoding.events[entry.variable - 1]).tuple() == name.tuple();
      out +=
          core::text(is_fork ? "c before " : "c any-from ", number, " ", name.describe(), "\nw ",
                     negative ? -number : number, " ", core::to_decimal(weight[negative ? 1 : 0], 17), "\n");
    } else {
      out += core::text("c event ", number, " ", name.describe(), "\nw ", number, " ", weight[0].to_double(),
                        "\n");
    }
    pacer.step(100);
  }
  const auto put = [&](Cube literals) {
    for (const Literal literal : literals) out += core::text(to_dimacs(literal), " ");
    out += "0\n";
    pacer.step(8 * literals.size());
  };
  for (std::size_t i = 0; i < instance.gates.size(); ++i) {
    out += core::text("g ", instance.gates[i].variable + 1, " ", instance.gates[i].least, " ");
    put(instance.gates[i].inputs);
  }
  for (std::size_t i = 0; i < instance.cubes.size(); ++i) put(instance.cubes[i]);
  return out;
}

}  // namespace dnfcount::dnf
