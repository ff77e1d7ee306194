#include "apps/duckdb/arguments.hpp"

#include <boost/endian/conversion.hpp>
#include <cstring>
#include <limits>

namespace dnfcount::duckdb {
namespace {

__extension__ using Unsigned128 = unsigned __int128;

constexpr std::int64_t kMostTicks = std::numeric_limits<std::int64_t>::max();

double power_of_ten(std::size_t exponent) {
  double power = 1;
  while (exponent-- > 0) power *= 10;
  return power;
}

DnfValue time_value(DnfKind kind, std::int64_t days, std::int64_t microseconds) {
  return {kind, {.integer = microseconds}, {.days = days}};
}

DnfValue infinite_time(DnfKind kind, bool future) {
  return time_value(kind, future ? kMostTicks : std::numeric_limits<std::int64_t>::min(), 0);
}

/// DuckDB writes infinity as the greatest number of ticks, and minus infinity as its negation.
DnfValue timestamp_value(DnfKind kind, std::int64_t ticks, std::int64_t per_second) {
  constexpr std::int64_t kMicroseconds = 1000000;
  if (ticks == kMostTicks || ticks == -kMostTicks) return infinite_time(kind, ticks > 0);
  if (per_second > kMicroseconds) {
    if (ticks % (per_second / kMicroseconds) != 0)
      throw core::InputError("a key cannot have a fraction of a microsecond; cast it to text");
    return time_value(kind, 0, ticks / (per_second / kMicroseconds));
  }
  const std::int64_t per_day = 86400 * per_second;
  return time_value(kind, ticks / per_day, ticks % per_day * (kMicroseconds / per_second));
}

}  // namespace

struct Column::Whole {
  Unsigned128 magnitude;
  bool negative;
};

Column::Column(Vector vector, Role role)
    : type_(owned(api.vector_get_column_type(vector))),
      id_(api.get_type_id(*type_)),
      stored_(id_),
      role_(role),
      data_(api.vector_get_data(vector)),
      validity_(api.vector_get_validity(vector)) {
  if (id_ == TypeId::enumeration) stored_ = api.enum_internal_type(*type_);
  if (id_ == TypeId::decimal) {
    stored_ = api.decimal_internal_type(*type_);
    scale_ = api.decimal_scale(*type_);
    if (role == Role::number && (stored_ == TypeId::int16 || stored_ == TypeId::int32))
      divisor_ = power_of_ten(scale_);
  }
}

DnfValue Column::converted(Index row) {
  if (role_ == Role::event) return sql::value_of(DNF_TEXT, "");  // which is not an event
  if (id_ == TypeId::enumeration) return label(row);
  if (id_ == TypeId::float32) return sql::value_of(static_cast<double>(at<float>(row)));
  if (id_ == TypeId::bignum) return bignum(at<String>(row).bytes());
  if (const std::optional<Whole> digits = whole(stored_, row)) return decimal(*digits);
  if (role_ == Role::number)
    throw core::InputError("a probability, epsilon, delta or k has a type that is not a number");
  return id_ == TypeId::uuid ? uuid(at<Words128>(row)) : time(row);
}

std::optional<Column::Whole> Column::whole(TypeId stored, Index row) const {
  const auto of = [](auto value) {
    const auto bits = static_cast<Unsigned128>(value);  // NOLINT(bugprone-signed-char-misuse): it is a number
    return std::cmp_less(value, 0) ? Whole{-bits, true} : Whole{bits, false};
  };
  switch (stored) {
    case TypeId::int8:
      return of(at<std::int8_t>(row));
    case TypeId::int16:
      return of(at<std::int16_t>(row));
    case TypeId::int32:
      return of(at<std::int32_t>(row));
    case TypeId::int64:
      return of(at<std::int64_t>(row));
    case TypeId::boolean:
    case TypeId::uint8:
      return of(at<std::uint8_t>(row));
    case TypeId::uint16:
      return of(at<std::uint16_t>(row));
    case TypeId::uint32:
      return of(at<std::uint32_t>(row));
    case TypeId::uint64:
      return of(at<std::uint64_t>(row));
    case TypeId::int128:
    case TypeId::uint128: {
      const auto& words = at<Words128>(row);
      const Unsigned128 bits = Unsigned128{words.high} << 64 | words.low;
      return stored == TypeId::int128 && words.high >> 63 != 0 ? Whole{-bits, true} : Whole{bits, false};
    }
    default:
      return std::nullopt;
  }
}

// A probability has to be the double nearest to its decimal, as on the other hosts, or the events would
// differ. A quotient is that if both of its operands are exact.
DnfValue Column::decimal(const Whole& digits) {
  constexpr std::size_t kExactPowersOfTen = 22;
  if (digits.magnitude <= Unsigned128{1} << 53) {
    const auto magnitude = static_cast<std::int64_t>(digits.magnitude);
    const std::int64_t value = digits.negative ? -magnitude : magnitude;
    if (scale_ == 0) return sql::value_of(value);
    if (role_ == Role::number && scale_ <= kExactPowersOfTen)
      return sql::value_of(static_cast<double>(value) / power_of_ten(scale_));
  }
  text_.clear();
  for (Unsigned128 rest = digits.magnitude; rest != 0 || text_.size() <= scale_; rest /= 10)
    text_ += static_cast<char>('0' + rest % 10);
  if (scale_ > 0) text_.insert(scale_, ".");
  if (digits.negative) text_ += '-';
  std::ranges::reverse(text_);
  return written_number();
}

// Three bytes of header are followed by the magnitude, big-endian. In a negative number all bits are flipped,
// and so the first is 0.
DnfValue Column::bignum(std::string_view bytes) {
  constexpr std::size_t kHeaderBytes = 3;
  const bool negative = (static_cast<unsigned char>(bytes[0]) & 0x80U) == 0;
  text_ = "0";
  for (const char byte : bytes.substr(kHeaderBytes)) {
    unsigned carry = static_cast<unsigned char>(negative ? ~byte : byte);
    for (char& digit : text_) {
      carry += 256 * (digit - '0');
      digit = static_cast<char>('0' + carry % 10);
      carry /= 10;
    }
    for (; carry != 0; carry /= 10) text_ += static_cast<char>('0' + carry % 10);
  }
  if (negative) text_ += '-';
  std::ranges::reverse(text_);
  return written_number();
}

DnfValue Column::written_number() {
  return sql::value_of(role_ == Role::key ? DNF_DECIMAL : DNF_TEXT, text_);
}

// An enum's key is its label, since its number depends on the type.
DnfValue Column::label(Index row) {
  const auto number = static_cast<Index>(whole(stored_, row).value_or(Whole{}).magnitude);
  const std::unique_ptr<char, Release> text(api.enum_dictionary_value(*type_, number), api.free);
  if (!text) throw std::bad_alloc();
  return sql::value_of(DNF_TEXT, text_ = text.get());
}

// DuckDB flips the first bit, so that UUIDs sort as signed numbers do.
DnfValue Column::uuid(Words128 words) {
  const std::array halves = {boost::endian::native_to_big(words.high ^ std::uint64_t{1} << 63),
                             boost::endian::native_to_big(words.low)};
  return sql::value_of(DNF_UUID, text_.assign(reinterpret_cast<const char*>(halves.data()), sizeof halves));
}

DnfValue Column::time(Index row) const {
  switch (id_) {
    case TypeId::date: {
      constexpr std::int32_t kInfinity = std::numeric_limits<std::int32_t>::max();
      const std::int32_t days = at<std::int32_t>(row);
      if (days == kInfinity || days == -kInfinity) return infinite_time(DNF_DATE, days > 0);
      return time_value(DNF_DATE, days, 0);
    }
    case TypeId::timestamp_s:
      return timestamp_value(DNF_DATE, at<std::int64_t>(row), 1);
    case TypeId::timestamp_ms:
      return timestamp_value(DNF_DATE, at<std::int64_t>(row), 1000);
    case TypeId::timestamp:
      return timestamp_value(DNF_DATE, at<std::int64_t>(row), 1000000);
    case TypeId::timestamp_ns:
      return timestamp_value(DNF_DATE, at<std::int64_t>(row), 1000000000);
    case TypeId::timestamp_tz:
      return timestamp_value(DNF_INSTANT, at<std::int64_t>(row), 1000000);
    case TypeId::timestamp_tz_ns:
      return timestamp_value(DNF_INSTANT, at<std::int64_t>(row), 1000000000);
    case TypeId::time:
      return time_value(DNF_CLOCK, 0, at<std::int64_t>(row));
    case TypeId::time_ns:
      return timestamp_value(DNF_CLOCK, at<std::int64_t>(row), 1000000000);
    case TypeId::interval: {  // intervals compare as if a month had 30 days
      const auto& interval = at<Interval>(row);
      return time_value(DNF_SPAN, std::int64_t{30} * interval.months + interval.days, interval.microseconds);
    }
    default:
      throw core::InputError(
          "a key cannot have this type; cast it to text, or pass the parts of a list or a struct to dnf_key");
  }
}

ChunkReader::ChunkReader(Chunk chunk, std::string_view roles)
    : rows_(api.data_chunk_get_size(chunk)), values_(api.data_chunk_get_column_count(chunk)) {
  columns_.reserve(values_.size());
  for (Index i = 0; i < values_.size(); ++i)
    columns_.emplace_back(api.data_chunk_get_vector(chunk, i), role_of(roles, i));
}

}  // namespace dnfcount::duckdb
