// A forged sketch is refused, or has just these bytes, merges with itself to them, and gives an estimate.

#include <zlib.h>

#include <cstdlib>
#include <dnfcount/dnfcount.hpp>

#include "dnf/lineage/bytes.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace dnfcount;
  // The checksum is added here, or hardly any input would get past it.
  std::string bytes(reinterpret_cast<const char*>(data), size);
  dnf::put_big_endian(bytes, static_cast<std::uint32_t>(crc32_z(0, data, size)));
  std::optional<Sketch> sketch;
  try {
    sketch = Sketch::from_bytes(bytes);
  } catch (const Error&) {
    return 0;
  }
  sketch->merge(Sketch::from_bytes(bytes));
  if (sketch->bytes() != bytes) std::abort();
  try {
    const Result result = sketch->estimate();
    if (!(result.probability.to_double() <= 1) || result.to_json().empty()) std::abort();
  } catch (const Error& error) {
    if (error.kind() != Error::Kind::limit) std::abort();
  }
  return 0;
}
