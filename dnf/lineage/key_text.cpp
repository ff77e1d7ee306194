#include "dnf/lineage/key_text.hpp"

#include <boost/uuid/uuid_io.hpp>
#include <chrono>
#include <cmath>

#include "core/text.hpp"
#include "dnf/io/json_string.hpp"
#include "dnf/lineage/big_endian.hpp"
#include "dnf/lineage/key.hpp"

namespace dnfcount::dnf {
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

std::string hex_text(std::string_view bytes) {
  std::string hex;
  for (const char byte : bytes) hex += core::hex_digits(byte);
  return hex;
}

/// Takes a key of several columns for a plain blob.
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
