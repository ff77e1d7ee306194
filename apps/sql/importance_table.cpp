#include <cmath>

#include "apps/sql/functions.hpp"
#include "dnf/api/events.hpp"
#include "dnf/lineage/key.hpp"

namespace dnfcount::sql {
namespace {

DnfValue key_cell(std::string_view key, bool as_text, std::string& buffer) {
  using dnf::KeyKind;
  if (key.empty()) return {};
  const KeyKind kind = as_text ? KeyKind::text : dnf::kind_of_key(key);
  if (kind == KeyKind::integer) return value_of(dnf::integer_of_key(key));
  if (kind == KeyKind::real) return value_of(dnf::real_of_key(key));
  if (kind == KeyKind::blob && !dnf::columns_of(key.substr(1))) return value_of(DNF_BLOB, key.substr(1));
  return value_of(DNF_TEXT, buffer = dnf::key_text(key));
}

}  // namespace

ImportanceTable::ImportanceTable(Arguments arguments, const Runtime& runtime) {
  rows_.add(std::array{event_of(arguments[0])});
  events_ = detail::rank_rows(rows_, options_of(arguments.subspan(1)), runtime).events;
}

DnfValue ImportanceTable::cell(std::size_t row, std::size_t column, bool keys_as_text,
                               std::string& buffer) const {
  constexpr std::size_t kFirstMeasure = 4;
  const EventImportance& event = events_.at(row);
  if (column < kFirstMeasure) {
    const std::array<std::string_view, 3> fields = rows_.events().name(event.variable).fields();
    if (column == 0) return value_of(DNF_TEXT, fields[0]);
    return column < fields.size() ? key_cell(fields.at(column), keys_as_text, buffer)
                                  : value_of(rows_.events().probability(event.variable));
  }
  const std::array measures = {&event.birnbaum, &event.criticality, &event.diagnosis, &event.raw, &event.rrw};
  const Measure& measure = *measures.at((column - kFirstMeasure) / 3);
  const double number =
      std::array{measure.value, measure.lower, measure.upper}.at((column - kFirstMeasure) % 3).to_double();
  return std::isnan(number) ? DnfValue() : value_of(number);
}

}  // namespace dnfcount::sql
