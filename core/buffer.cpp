#include "core/buffer.hpp"

#include <sys/mman.h>

#include <array>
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

/// The small blocks that a thread has released, in a free list for each size.
///
/// A query of many small groups takes and releases the same few dozen blocks for each, and malloc and free
/// would be a quarter of its time. Each block is an allocation of its own, so any thread may release it.
class FreeLists {
 public:
  /// Small blocks have a multiple of this size.
  static constexpr std::size_t kStep = 128;
#if defined(DNFCOUNT_SANITIZE)  // they have to see every release
  static constexpr std::size_t kLargest = 0;
#else
  static constexpr std::size_t kLargest = 16 * kStep;
#endif

  void* take(std::size_t bytes) {
    List& list = lists_[bytes / kStep];
    if (list.first == nullptr) return take_aligned(bytes);
    ++list.room;
    return std::exchange(list.first, list.first->next);
  }

  void keep(void* block, std::size_t bytes) noexcept {
    List& list = lists_[bytes / kStep];
    if (list.room == 0) return open_and_free(block);
    --list.room;
    list.first = new (block) Link{list.first};
  }

 private:
  static constexpr std::size_t kMostBlocks = 32;  // in each list, which makes 544 KiB in all

  struct Link {
    Link* next;
  };
  struct List {
    Link* first = nullptr;
    std::size_t room = 0;
  };

  /// The lists have room from the thread's first release until its end. They have no destructor themselves,
  /// so a buffer that is released after that still finds them.
  __attribute__((noinline)) void open_and_free(void* block) noexcept {
    struct Closer {
      FreeLists& owner;

      ~Closer() {
        for (List& list : owner.lists_) {
          while (list.first != nullptr) give_back(std::exchange(list.first, list.first->next));
          list.room = 0;
        }
      }
    };
    give_back(block);
    if (std::exchange(opened_, true)) return;
    thread_local const Closer closer{*this};
    for (List& list : lists_) list.room = kMostBlocks;
  }

  std::array<List, kLargest / kStep + 1> lists_ = {};
  bool opened_ = false;
};

constinit thread_local FreeLists free_lists;

}  // namespace

void Allocation::release() noexcept {
  if (bytes_ <= FreeLists::kLargest) {
    free_lists.keep(data_, bytes_);
  } else if (is_mapped(bytes_)) {
    munmap(data_, bytes_);
  } else {
    give_back(data_);
  }
}

// NOLINTBEGIN(misc-no-recursion): reallocate calls grow only where that does not call it back
void Allocation::grow(std::size_t bytes, std::size_t kept) {
  if (data_ != nullptr || bytes > FreeLists::kLargest) return reallocate(bytes, kept);
  bytes = (bytes + FreeLists::kStep - 1) / FreeLists::kStep * FreeLists::kStep;
  data_ = free_lists.take(bytes);
  bytes_ = bytes;
}

__attribute__((noinline)) void Allocation::reallocate(std::size_t bytes, std::size_t kept) {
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
  if (bytes <= FreeLists::kLargest) {
    larger.grow(bytes, 0);
  } else {
    larger.data_ = is_mapped(bytes) ? map_huge(bytes) : take_aligned(bytes);
    larger.bytes_ = bytes;
  }
  if (kept > 0) std::memcpy(larger.data_, data_, kept);
  *this = std::move(larger);
}
// NOLINTEND(misc-no-recursion)

}  // namespace dnfcount::core
