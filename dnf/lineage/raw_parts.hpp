#pragma once

// Arrays as bytes, for another process of the same build on the same machine. They are never stored.

#include <cstring>
#include <string>

#include "core/buffer.hpp"
#include "core/error.hpp"

namespace dnfcount::dnf {

template <class T>
void put_raw(std::string& out, std::span<const T> values) {
  const std::size_t count = values.size();
  out.append(reinterpret_cast<const char*>(&count), sizeof count);
  if (count > 0) out.append(reinterpret_cast<const char*>(values.data()), values.size_bytes());
}

/// Takes them off the front of `bytes`.
template <class T>
core::Buffer<T> take_raw(std::string_view& bytes) {
  std::size_t count = 0;
  const std::size_t read = bytes.copy(reinterpret_cast<char*>(&count), sizeof count);
  if (read < sizeof count || count > (bytes.size() - read) / sizeof(T))
    throw core::InputError("a partial lineage is cut short");
  core::Buffer<T> values(count);
  if (count > 0) std::memcpy(values.data(), bytes.data() + read, count * sizeof(T));
  bytes.remove_prefix(read + count * sizeof(T));
  return values;
}

}  // namespace dnfcount::dnf
