#include "dnf/lineage/key.hpp"

#include <boost/algorithm/hex.hpp>
#include <boost/uuid/uuid_io.hpp>
#include <chrono>
#include <cmath>

#include "dnf/io/unicode.hpp"
#include "dnf/lineage/bytes.hpp"

namespace dnfcount::dnf {
namespace {

/// Flipping this bit makes negative numbers sort first.
constexpr std::uint64_t kSignBit = std::uint64_t{1} << 63;
constexpr std::int64_t kMicrosecondsADay = 86400000000;
/// Marks the key of several columns. No other blob is likely to start with these bytes.
constexpr std::string_view kColumnsMark =
    "\xdf\x02"
    "key\xfd";

template <class Number>
std::string number_key(KeyKind kind, Number value) {
  std::array<char, 1 + sizeof(Number)> key{static_cast<char>(kind)};
  store_big_endian(&key[1], value);
  return {key.data(), key.size()};
}

bool is_integer(double value) { return value == std::floor(value) && value >= -0x1p63 && value < 0x1p63; }

/// Normalises a decimal to its digits from the first to the last that is not 0, and a power of ten: -1.50 is
/// "-15e-1".
std::optional<std::string> normal_decimal(std::string_view decimal, std::int64_t exponent) {
  const bool negative = decimal.starts_with('-');
  std::string digits(decimal.substr(negative ? 1 : 0));
  if (const std::size_t point = digits.find('.'); point != std::string::npos) {
    digits.erase(point, 1);
    exponent -= static_cast<std::int64_t>(digits.size() - point);
  }
  if (digits.empty() || digits.find_first_not_of("0123456789") != std::string::npos) return std::nullopt;
  const std::size_t first = digits.find_first_not_of('0');
  if (first == std::string::npos) return "0e0";
  const std::size_t end = digits.find_last_not_of('0') + 1;
  return core::text(negative ? "-" : "", digits.substr(first, end - first), "e",
                    exponent + static_cast<std::int64_t>(digits.size() - end));
}

/// The same for a number with an exponent.
std::optional<std::string> normal_scientific(std::string_view number) {
  const std::size_t mark = number.find('e');
  if (mark == std::string_view::npos) return std::nullopt;
  const std::string_view power = number.substr(mark + (number.substr(mark).starts_with("e+") ? 2 : 1));
  std::int32_t exponent = 0;
  std::from_chars(power.data(), power.data() + power.size(), exponent);
  return normal_decimal(number.substr(0, mark), exponent);
}

}  // namespace

char* KeyView::store_field(char* out) const {
  out = store_big_endian(out, checked_length(size()));
  if (is_null()) return out;
  *out++ = static_cast<char>(kind);
  return copy_bytes(out, value);
}

KeyView bytes_key_view(KeyKind kind, std::string_view bytes) {
  if (kind == KeyKind::blob && bytes.starts_with(kColumnsMark)) {
    std::string_view rest = bytes.substr(kColumnsMark.size());
    const std::optional<std::string_view> first = take_field(rest);
    if (first && rest.empty() && is_key(*first)) return KeyView(*first);
  }
  return {kind, bytes};
}

std::string bytes_key(KeyKind kind, std::string_view bytes) {
  const KeyView key = bytes_key_view(kind, bytes);
  return core::text(static_cast<char>(key.kind), key.value);
}

void store_integer_key(char* out, std::int64_t value) {
  *out = static_cast<char>(KeyKind::integer);
  store_big_endian(out + 1, static_cast<std::uint64_t>(value) ^ kSignBit);
}

std::string integer_key(std::int64_t value) {
  std::string key(kIntegerKeyBytes, '\0');
  store_integer_key(key.data(), value);
  return key;
}

std::string real_key(double value) {
  if (std::isnan(value)) throw core::InputError("a key is NaN, which equals nothing; use a number or text");
  return is_integer(value) ? integer_key(static_cast<std::int64_t>(value)) : number_key(KeyKind::real, value);
}

std::string decimal_key(std::string_view decimal) {
  const char* end = decimal.data() + decimal.size();
  std::int64_t whole = 0;
  const auto [stop, fault] = std::from_chars(decimal.data(), end, whole);
  const std::string_view rest(stop, end - stop);
  if (fault == std::errc() &&
      (rest.empty() || (rest[0] == '.' && rest.find_first_not_of('0', 1) == std::string_view::npos)))
    return integer_key(whole);
  double real = 0;
  std::from_chars(decimal.data(), end, real);
  if (!std::isfinite(real)) return real_key(real);
  const std::optional<std::string> normal = normal_decimal(decimal, 0);
  if (!normal) reject("the key ", core::quoted(decimal), " is not a decimal number");
  std::array<char, 32> shortest{};
  const char* last = std::to_chars(shortest.begin(), shortest.end(), real, std::chars_format::scientific).ptr;
  const bool is_real = !is_integer(real) && normal_scientific({shortest.data(), last}) == normal;
  return is_real ? real_key(real) : bytes_key(KeyKind::decimal, *normal);
}

std::string time_key(KeyKind kind, std::int64_t days, std::int64_t microseconds) {
  const std::int64_t rest = (microseconds % kMicrosecondsADay + kMicrosecondsADay) % kMicrosecondsADay;
  days += microseconds / kMicrosecondsADay - (microseconds % kMicrosecondsADay < 0 ? 1 : 0);
  std::string key = number_key(kind, static_cast<std::uint64_t>(days) ^ kSignBit);
  put_big_endian(key, rest);
  return key;
}

void write_columns_blob(std::string& blob, std::span<const KeyView> keys) {
  std::size_t size = kColumnsMark.size();
  for (const KeyView& key : keys) size += sizeof(FieldLength) + checked_length(key.size());
  blob.resize(size);
  char* out = std::copy(kColumnsMark.begin(), kColumnsMark.end(), blob.data());
  for (const KeyView& key : keys) out = key.store_field(out);
}

std::optional<std::vector<std::string_view>> columns_of(std::string_view blob) {
  if (!blob.starts_with(kColumnsMark)) return std::nullopt;
  std::vector<std::string_view> keys;
  for (blob.remove_prefix(kColumnsMark.size()); !blob.empty();) {
    const std::optional<std::string_view> key = take_field(blob);
    if (!key || (!key->empty() && !is_key(*key))) return std::nullopt;
    keys.push_back(*key);
  }
  return keys;
}

std::int64_t integer_of_key(std::string_view key) {
  return static_cast<std::int64_t>(get_big_endian<std::uint64_t>(key.substr(1)) ^ kSignBit);
}

double real_of_key(std::string_view key) { return get_big_endian<double>(key.substr(1)); }

bool is_key(std::string_view key) {
  if (key.empty()) return false;
  const std::string_view value = key.substr(1);
  switch (kind_of_key(key)) {
    case KeyKind::null:
      return false;
    case KeyKind::integer:
      return value.size() == sizeof(std::int64_t);
    case KeyKind::real:
      return value.size() == sizeof(double) && !std::isnan(real_of_key(key)) && !is_integer(real_of_key(key));
    case KeyKind::uuid:
      return value.size() == 16;
    case KeyKind::text:
    case KeyKind::blob:
      return true;
    case KeyKind::decimal:
      return normal_scientific(value) == value;
    case KeyKind::date:
    case KeyKind::instant:
    case KeyKind::clock:
    case KeyKind::span:
      return value.size() == 2 * sizeof(std::int64_t) &&
             get_big_endian<std::uint64_t>(value.substr(sizeof(std::int64_t))) < kMicrosecondsADay;
  }
  return false;
}

namespace {

using core::text;

std::string padded(std::int64_t number, std::size_t digits) {
  const std::string figures = text(std::abs(number));
  return text(number < 0 ? "-" : "", std::string(digits - std::min(digits, figures.size()), '0'), figures);
}

std::string clock_text(std::int64_t microseconds) {
  const std::int64_t seconds = microseconds / 1000000;
  std::string fraction = text(".", padded(microseconds % 1000000, 6));
  fraction.erase(fraction.find_last_not_of(".0") + 1);
  return text(padded(seconds / 3600, 2), ":", padded(seconds / 60 % 60, 2), ":", padded(seconds % 60, 2),
              fraction);
}

std::string time_text(std::string_view key) {
  constexpr std::int64_t kCycleDays = 146097;  // the calendar repeats every 400 years
  const KeyKind kind = kind_of_key(key);
  const std::int64_t days = integer_of_key(key);
  const auto microseconds = get_big_endian<std::int64_t>(key.substr(1 + sizeof days));
  if (days == INT64_MIN || days == INT64_MAX) return days < 0 ? "-infinity" : "infinity";
  if (kind == KeyKind::clock || kind == KeyKind::span)
    return text(days != 0 ? text(days, " days ") : "", clock_text(microseconds));
  const std::chrono::year_month_day date{std::chrono::sys_days(std::chrono::days(days % kCycleDays))};
  const bool has_time = kind == KeyKind::instant || microseconds != 0;
  return text(padded(static_cast<int>(date.year()) + days / kCycleDays * 400, 4), "-",
              padded(static_cast<unsigned>(date.month()), 2), "-",
              padded(static_cast<unsigned>(date.day()), 2),
              has_time ? text(" ", clock_text(microseconds)) : "", kind == KeyKind::instant ? "+00" : "");
}

std::string hex_text(std::string_view bytes) { return boost::algorithm::hex_lower(std::string(bytes)); }

/// Shows the key of several columns as a plain blob.
std::string scalar_text(std::string_view key) {
  const std::string_view value = key.substr(1);
  switch (kind_of_key(key)) {
    case KeyKind::integer:
      return text(integer_of_key(key));
    case KeyKind::real:
      return std::isinf(real_of_key(key)) ? (real_of_key(key) > 0 ? "1e999" : "-1e999")
                                          : text(real_of_key(key));
    case KeyKind::text:
    case KeyKind::decimal:
      return std::string(value);
    case KeyKind::blob:
      return text("\\x", hex_text(value));
    case KeyKind::uuid: {
      boost::uuids::uuid uuid{};
      std::copy(value.begin(), value.end(), uuid.begin());
      return to_string(uuid);
    }
    default:
      return time_text(key);
  }
}

// NOLINTNEXTLINE(misc-no-recursion): `depth` ends it
std::string json_of_key(std::string_view key, int depth) {
  if (key.empty()) return "null";
  const auto tagged = [&](std::string_view tag) {
    return text("{\"", tag, "\":\"", scalar_text(key), "\"}");
  };
  switch (kind_of_key(key)) {
    case KeyKind::text:
      return json_string(key.substr(1));
    case KeyKind::uuid:
      return tagged("uuid");
    case KeyKind::date:
    case KeyKind::instant:
    case KeyKind::clock:
    case KeyKind::span:
      return tagged("time");
    case KeyKind::blob:
      break;
    default:
      return scalar_text(key);
  }
  const auto columns = depth > 0 ? columns_of(key.substr(1)) : std::nullopt;
  if (!columns) return text(R"({"blob":")", hex_text(key.substr(1)), "\"}");
  std::string json;
  for (const std::string_view column : *columns)
    json += text(json.empty() ? "" : ",", json_of_key(column, depth - 1));
  return text("[", json, "]");
}

}  // namespace

std::string describe_key(std::string_view key) {
  constexpr int kDeepest = 8;
  return json_of_key(key, kDeepest);
}

std::string key_text(std::string_view key) {
  return kind_of_key(key) == KeyKind::blob && columns_of(key.substr(1)) ? describe_key(key)
                                                                        : scalar_text(key);
}

}  // namespace dnfcount::dnf
