#include "apps/sql/functions.hpp"
#include "dnf/api/events.hpp"
#include "dnf/lineage/key.hpp"
#include "dnf/lineage/rows.hpp"

namespace dnfcount::sql {
namespace {

/// Evaluates dnf_event or dnf_choice. The key is examined first, since an outer join makes the other columns
/// NULL along with it.
void write_event(Arguments arguments, std::string& event) {
  if (arguments[1].kind == DNF_NULL) {
    event = dnf::kImpossibleEvent;
    return;
  }
  const bool is_choice = arguments.size() == 4;
  if (!is_choice && arguments[0].kind == DNF_TEXT && arguments[0].size <= DNF_LONGEST_NUMBERED_RELATION &&
      arguments[1].kind == DNF_INTEGER && arguments[2].kind == DNF_REAL && arguments[2].real >= 0 &&
      arguments[2].real <= 1) {
    event.resize(arguments[0].size + dnf::kNumberedEventBytes);
    return dnf::store_numbered_event(event.data(), bytes_of(arguments[0]), arguments[1].integer,
                                     arguments[2].real);
  }
  if (is_choice && arguments[2].kind == DNF_NULL) throw core::InputError("the alternative is NULL");
  if (arguments[0].kind == DNF_NULL) throw core::InputError("the relation's name is NULL");
  const std::string alternative = is_choice ? key_of(arguments[2]) : std::string();
  dnf::write_named_event(event, bytes_of(arguments[0]), key_of(arguments[1]),
                         is_choice ? std::optional<std::string_view>(alternative) : std::nullopt,
                         number_of(arguments.back(), "the probability"));
}

DnfValue key_of_columns(Arguments arguments, std::string& buffer) {
  if (arguments.empty()) throw core::UsageError("at least one value is needed");
  boost::container::small_vector<std::string, 4> keys;
  for (const DnfValue& value : arguments) keys.push_back(key_of(value));
  if (std::all_of(keys.begin(), keys.end(), [](const std::string& key) { return key.empty(); })) return {};
  return value_of(DNF_BLOB, buffer = dnf::columns_blob({keys.data(), keys.size()}));
}

double sketch_probability(const DnfValue& value) {
  if (value.kind == DNF_NULL) return 0;
  detail::SketchState sketch = sketch_of(value);
  try {
    return probability_of(sketch.estimate());
  } catch (const core::LimitError&) {
    return 0;  // the probability is too small for a sketch to estimate, which is far below the least double
  }
}

std::string combined(DnfScalar function, Arguments arguments, const Runtime& runtime) {
  const EventViews events = events_of(arguments);
  core::Watch watch = watch_of(runtime);
  if (function == DNF_NOT) return dnf::negate_event(events[0], watch);
  return dnf::combine_events({events.data(), events.size()}, function == DNF_AND ? events.size() : 1, watch);
}

}  // namespace

DnfValue call_scalar(DnfScalar function, Arguments arguments, std::string& buffer, const Runtime& runtime) {
  switch (function) {
    case DNF_EVENT:
      write_event(arguments, buffer);
      return value_of(DNF_BLOB, buffer);
    case DNF_KEY:
      return key_of_columns(arguments, buffer);
    case DNF_PROB_OF: {
      dnf::Rows rows;
      rows.add(std::array{event_of(arguments[0])});
      return value_of(probability_of(detail::count_rows(rows, options_of(arguments.subspan(1)), runtime)));
    }
    case DNF_PROB_GIVEN:
      return value_of(probability_of(detail::count_given(event_of(arguments[0]), event_of(arguments[1]),
                                                         options_of(arguments.subspan(2)), runtime)));
    case DNF_SKETCH_PROB:
      return value_of(sketch_probability(arguments[0]));
    default:
      return value_of(DNF_BLOB, buffer = combined(function, arguments, runtime));
  }
}

}  // namespace dnfcount::sql
