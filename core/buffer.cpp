#include "core/buffer.hpp"

#include <sys/mman.h>

#include <cstdint>
#include <new>

namespace dnfcount::core {
namespace {

constexpr std::size_t kVectorAlignment = 64;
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

#if defined(DNFCOUNT_SANITIZE)  // they watch the very ends of an allocation
void* take_aligned(std::size_t bytes) { return ::operator new (bytes, std::align_val_t{kVectorAlignment}); }
void give_back(void* start) { ::operator delete (start, std::align_val_t{kVectorAlignment}); }
#else
/// The aligned operator new passes glibc's cache of small chunks by, which would be a quarter of a small
/// count's time. So this takes more, and notes in the byte before the start how much it has skipped.
void* take_aligned(std::size_t bytes) {
  auto* area = static_cast<unsigned char*>(::operator new(bytes + kVectorAlignment));
  const std::size_t skipped = kVectorAlignment - reinterpret_cast<std::uintptr_t>(area) % kVectorAlignment;
  area[skipped - 1] = static_cast<unsigned char>(skipped);
  return area + skipped;
}

void give_back(void* start) {
  auto* bytes = static_cast<unsigned char*>(start);
  ::operator delete(bytes - bytes[-1]);
}
#endif

}  // namespace

void Allocation::release() noexcept {
  if (is_mapped(bytes_)) {
    munmap(data_, bytes_);
  } else {
    give_back(data_);
  }
}

void Allocation::grow(std::size_t bytes, std::size_t kept) {
  // What has grown this far is likely to go on, and one huge page costs no more than so many small ones.
  if (kept > 0 && is_mapped(4 * bytes)) bytes = std::max(bytes, kHugePage);
  if (is_mapped(bytes)) bytes = (bytes + kHugePage - 1) / kHugePage * kHugePage;
  if (is_mapped(bytes_)) {
    void* moved = mremap(data_, bytes_, bytes, MREMAP_MAYMOVE);
    if (moved == MAP_FAILED) throw std::bad_alloc();
    data_ = moved;
    bytes_ = bytes;
    return;
  }
  Allocation larger;
  larger.data_ = is_mapped(bytes) ? map_huge(bytes) : take_aligned(bytes);
  larger.bytes_ = bytes;
  if (kept > 0) std::memcpy(larger.data_, data_, kept);
  *this = std::move(larger);
}

}  // namespace dnfcount::core
