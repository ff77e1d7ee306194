// Tables of cut sets and of their events.

#include "tests/fuzz/models.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  dnfcount::test::fuzz_model({reinterpret_cast<const char*>(data), size});
  return 0;
}
