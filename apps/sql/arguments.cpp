#include "apps/sql/arguments.hpp"

#include "dnf/lineage/key.hpp"

namespace dnfcount::sql {

// Text that is wholly a number counts as one, since that is how SQLite imports a CSV file.
double converted_number(const DnfValue& value, std::string_view what) {
  if (value.kind == DNF_INTEGER) return static_cast<double>(value.integer);
  if (value.kind == DNF_NULL) throw core::InputError(core::text(what, " is NULL"));
  std::string_view text = bytes_of(value);
  constexpr std::string_view kBlanks = " \t\n\v\f\r";
  text.remove_prefix(std::min(text.find_first_not_of(kBlanks), text.size()));
  text = text.substr(0, text.find_last_not_of(kBlanks) + 1);
  if (text.starts_with('+')) text.remove_prefix(1);
  double number = 0;
  const auto [stop, fault] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (value.kind == DNF_TEXT && fault == std::errc() && stop == text.data() + text.size()) return number;
  throw core::InputError(core::text(
      what, " ", core::quoted(bytes_of(value)),
      fault == std::errc::result_out_of_range ? " is not a number that a double holds" : " is not a number"));
}

void refuse_null_event() {
  throw core::InputError(
      "an argument is NULL, which is not an event; where a missing row means that the event fails, write "
      "coalesce(event, dnf_or())");
}

detail::SketchState sketch_of(const DnfValue& value) {
  return detail::SketchState::from_bytes(value.kind == DNF_BLOB ? bytes_of(value) : "");
}

std::string key_of(const DnfValue& value) {
  using dnf::KeyKind;
  switch (value.kind) {
    case DNF_NULL:
      break;
    case DNF_INTEGER:
      return dnf::integer_key(value.integer);
    case DNF_REAL:
      return dnf::real_key(value.real);
    case DNF_TEXT:
      return dnf::bytes_key(KeyKind::text, bytes_of(value));
    case DNF_BLOB:
      return dnf::bytes_key(KeyKind::blob, bytes_of(value));
    case DNF_UUID:
      return dnf::bytes_key(KeyKind::uuid, bytes_of(value));
    case DNF_DECIMAL:
      return dnf::decimal_key(bytes_of(value));
    case DNF_DATE:
      return dnf::time_key(KeyKind::date, value.days, value.integer);
    case DNF_INSTANT:
      return dnf::time_key(KeyKind::instant, value.days, value.integer);
    case DNF_CLOCK:
      return dnf::time_key(KeyKind::clock, value.days, value.integer);
    case DNF_SPAN:
      return dnf::time_key(KeyKind::span, value.days, value.integer);
  }
  return {};
}

Options options_of(Arguments values) {
  if (values.empty()) return {};
  if (values.size() != 2) throw core::UsageError("give both epsilon and delta, or neither");
  const Options options{number_of(values[0], "epsilon"), number_of(values[1], "delta")};
  options.check();
  return options;
}

DnfStatus explain(const std::exception& error, std::string& message) noexcept {
  const auto sql_words = [](Remedy remedy) {
    return remedy == Remedy::raise_epsilon          ? "raise epsilon"
           : remedy == Remedy::raise_delta          ? "raise delta"
           : remedy == Remedy::count_without_sketch ? "use dnf_prob"
                                                    : "";
  };
  if (dynamic_cast<const std::bad_alloc*>(&error) != nullptr) return DNF_OUT_OF_MEMORY;
  const auto* known = dynamic_cast<const Error*>(&error);
  try {
    message = known != nullptr ? known->diagnosis().sentence(sql_words) : error.what();
  } catch (const std::bad_alloc&) {
    return DNF_OUT_OF_MEMORY;
  }
  return known != nullptr && known->kind() == Error::Kind::limit ? DNF_PAST_LIMIT : DNF_BAD_ARGUMENT;
}

}  // namespace dnfcount::sql
