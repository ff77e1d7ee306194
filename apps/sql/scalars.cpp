#include <forward_list>

#include "apps/sql/functions.hpp"
#include "dnf/api/events.hpp"
#include "dnf/lineage/key.hpp"
#include "dnf/lineage/rows.hpp"

namespace dnfcount::sql {
namespace {

/// Views the keys of values. Those of the usual kinds need no allocation.
class KeyViews {
 public:
  /// The view lasts as long as this object and the value's bytes.
  dnf::KeyView of(const DnfValue& value) {
    if (value.kind == DNF_TEXT) return {dnf::KeyKind::text, bytes_of(value)};
    if (value.kind == DNF_BLOB) return dnf::bytes_key_view(dnf::KeyKind::blob, bytes_of(value));
    if (value.kind != DNF_INTEGER || used_ == integers_.size())
      return dnf::KeyView(others_.emplace_front(key_of(value)));
    char* key = integers_[used_++].data();
    dnf::store_integer_key(key, value.integer);
    return {dnf::KeyKind::integer, {key + 1, dnf::kIntegerKeyBytes - 1}};
  }

 private:
  std::array<std::array<char, dnf::kIntegerKeyBytes>, 8> integers_;
  std::size_t used_ = 0;
  std::forward_list<std::string> others_;
};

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
  KeyViews keys;
  dnf::write_named_event(event, bytes_of(arguments[0]), keys.of(arguments[1]),
                         is_choice ? keys.of(arguments[2]) : dnf::KeyView(),
                         number_of(arguments.back(), "the probability"));
}

DnfValue key_of_columns(Arguments arguments, std::string& buffer) {
  if (arguments.empty()) throw core::UsageError("at least one value is needed");
  if (std::ranges::all_of(arguments, [](const DnfValue& value) { return value.kind == DNF_NULL; })) return {};
  KeyViews keys;
  boost::container::small_vector<dnf::KeyView, 4> columns;
  for (const DnfValue& value : arguments) columns.push_back(keys.of(value));
  dnf::write_columns_blob(buffer, {columns.data(), columns.size()});
  return value_of(DNF_BLOB, buffer);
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
      return value_of(detail::probability_of_rows(rows, options_of(arguments.subspan(1)), runtime));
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
