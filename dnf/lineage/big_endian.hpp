#pragma once

// Stored numbers are big-endian, so that they sort as bytes and read the same on every machine.

#include <array>
#include <boost/endian/conversion.hpp>
#include <string>
#include <string_view>

namespace dnfcount::dnf {

template <class Number>
void put_big_endian(std::string& out, Number value) {
  std::array<unsigned char, sizeof(Number)> bytes{};
  boost::endian::endian_store<Number, sizeof(Number), boost::endian::order::big>(bytes.data(), value);
  out.append(reinterpret_cast<const char*>(bytes.data()), bytes.size());
}

/// From the front of `bytes`, which is long enough.
template <class Number>
Number get_big_endian(std::string_view bytes) {
  return boost::endian::endian_load<Number, sizeof(Number), boost::endian::order::big>(
      reinterpret_cast<const unsigned char*>(bytes.data()));
}

}  // namespace dnfcount::dnf
