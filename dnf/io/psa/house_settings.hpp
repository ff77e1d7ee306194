#pragma once

#include <map>
#include <unordered_map>
#include <vector>

#include "core/watch.hpp"
#include "dnf/io/named_model.hpp"

namespace dnfcount::dnf::psa {

/// The values that the paths of event trees give to house events, and gates as they are under those.
class HouseSettings {
 public:
  /// Names a set of values.
  using Setting = std::size_t;
  static constexpr Setting kNone = 0;

  HouseSettings(NamedModel& model, core::Watch& watch);

  /// `setting` with one value added or changed.
  Setting with(Setting setting, Variable house_event, bool value);
  /// `node` under the setting. The gates that depend on one of its house events are copied.
  Literal under(Setting setting, Literal node);
  /// The nodes that have been visited, and the values that have been stored.
  [[nodiscard]] double work() const { return work_; }

 private:
  using Values = std::map<Variable, bool>;
  struct Flavour {
    const Values* values;
    std::unordered_map<Variable, Literal> nodes = {};  // what each node that was visited becomes
  };

  NamedModel& model_;
  core::Pacer pacer_;
  std::map<Values, Setting> numbers_;
  std::vector<Flavour> flavours_;
  double work_ = 0;
};

}  // namespace dnfcount::dnf::psa
