#include "core/buffer.hpp"

#include <sys/mman.h>

#include <cstdint>
#include <new>

namespace dnfcount::core {
namespace {

constexpr std::align_val_t kVectorAlignment{64};
constexpr std::size_t kHugePage = std::size_t{2} << 20;

bool is_mapped(std::size_t bytes) {
#if defined(DNFCOUNT_SANITIZE)  // sanitizers watch the heap, not mappings
  return bytes == ~std::size_t{0};
#else
  return bytes >= kHugePage;
#endif
}

/// `bytes` is a multiple of the huge page size, and so is the address returned.
void* map_huge(std::size_t bytes) {
  void* area = mmap(nullptr, bytes + kHugePage, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (area == MAP_FAILED) throw std::bad_alloc();
  const std::size_t before = -reinterpret_cast<std::uintptr_t>(area) % kHugePage;
  char* start = static_cast<char*>(area) + before;
  if (before > 0) munmap(area, before);
  munmap(start + bytes, kHugePage - before);
  madvise(start, bytes, MADV_HUGEPAGE);  // only advice: without it the memory is slower, not wrong
  return start;
}

}  // namespace

Allocation::~Allocation() {
  if (is_mapped(bytes_)) {
    munmap(data_, bytes_);
  } else {
    ::operator delete(data_, kVectorAlignment);
  }
}

void Allocation::grow(std::size_t bytes, std::size_t kept) {
  if (is_mapped(bytes)) bytes = (bytes + kHugePage - 1) / kHugePage * kHugePage;
  if (is_mapped(bytes_)) {
    void* moved = mremap(data_, bytes_, bytes, MREMAP_MAYMOVE);
    if (moved == MAP_FAILED) throw std::bad_alloc();
    data_ = moved;
    bytes_ = bytes;
    return;
  }
  Allocation larger;
  larger.data_ = is_mapped(bytes) ? map_huge(bytes) : ::operator new(bytes, kVectorAlignment);
  larger.bytes_ = bytes;
  if (kept > 0) std::memcpy(larger.data_, data_, kept);
  *this = std::move(larger);
}

}  // namespace dnfcount::core
