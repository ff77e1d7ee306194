#include "dnf/lineage/key.hpp"

#include <boost/uuid/uuid_io.hpp>
#include <cmath>

#include "core/error.hpp"
#include "core/text.hpp"
#include "dnf/io/json_string.hpp"
#include "dnf/lineage/big_endian.hpp"

namespace dnfcount::dnf {
namespace {

/// Flipping it makes negative numbers sort first.
constexpr std::uint64_t kSignBit = std::uint64_t{1} << 63;

template <class Number>
std::string number_key(KeyKind kind, Number value) {
  std::string key(1, static_cast<char>(kind));
  put_big_endian(key, value);
  return key;
}

bool is_integer(double value) { return value == std::floor(value) && value >= -0x1p63 && value < 0x1p63; }

}  // namespace

std::string bytes_key(KeyKind kind, std::string_view bytes) {
  return core::text(static_cast<char>(kind), bytes);
}

std::string integer_key(std::int64_t value) {
  return number_key(KeyKind::integer, static_cast<std::uint64_t>(value) ^ kSignBit);
}

std::string real_key(double value) {
  if (std::isnan(value)) throw core::InputError("a key is NaN, which equals nothing; use a number or text");
  return is_integer(value) ? integer_key(static_cast<std::int64_t>(value)) : number_key(KeyKind::real, value);
}

bool is_key(std::string_view key) {
  if (key.empty()) return false;
  const std::string_view value = key.substr(1);
  switch (static_cast<KeyKind>(key[0])) {
    case KeyKind::integer:
      return value.size() == sizeof(std::int64_t);
    case KeyKind::real:
      return value.size() == sizeof(double) && !std::isnan(get_big_endian<double>(value)) &&
             !is_integer(get_big_endian<double>(value));
    case KeyKind::uuid:
      return value.size() == boost::uuids::uuid::static_size();
    case KeyKind::text:
    case KeyKind::blob:
      return true;
  }
  return false;
}

std::string describe_key(std::string_view key) {
  const std::string_view value = key.substr(1);
  switch (static_cast<KeyKind>(key[0])) {
    case KeyKind::integer:
      return core::text(static_cast<std::int64_t>(get_big_endian<std::uint64_t>(value) ^ kSignBit));
    case KeyKind::real: {
      const auto real = get_big_endian<double>(value);
      return std::isinf(real) ? (real > 0 ? "1e999" : "-1e999") : core::text(real);
    }
    case KeyKind::text:
      return json_string(value);
    case KeyKind::uuid: {
      boost::uuids::uuid uuid{};
      std::copy(value.begin(), value.end(), uuid.begin());
      return core::text(R"({"uuid":")", to_string(uuid), "\"}");
    }
    case KeyKind::blob:
      break;
  }
  std::string hex;
  for (const char byte : value) hex += core::hex_digits(byte);
  return core::text(R"({"blob":")", hex, "\"}");
}

}  // namespace dnfcount::dnf
