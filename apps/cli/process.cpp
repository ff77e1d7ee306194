#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdint>
#include <cstdlib>

#include "apps/cli/command.hpp"

namespace dnfcount::cli {
namespace {

std::atomic<bool> signalled = false;
static_assert(std::atomic<bool>::is_always_lock_free);

extern "C" void note_signal(int /*number*/) { signalled = true; }

/// In a virtual machine a page fault can take ten microseconds, and on a small file the faults then outweigh
/// the count. One huge page costs as much as about twenty of them.
void put_heap_on_huge_pages() {
#if defined(__GLIBC__) && !defined(DNFCOUNT_SANITIZE)
  constexpr int kHugePage = 2 << 20;
  constexpr int kHeap = 32 << 20;
  // NOLINTBEGIN(concurrency-mt-unsafe): no other thread exists yet
  mallopt(M_ARENA_MAX, 1);
  mallopt(M_MMAP_THRESHOLD, kHeap);
  mallopt(M_TRIM_THRESHOLD, 4 * kHeap);
  mallopt(M_TOP_PAD, kHeap);
  // NOLINTEND(concurrency-mt-unsafe)
  // This block is never touched or freed. It grows the heap, and uses up the part below the first huge page.
  const auto end = reinterpret_cast<std::uintptr_t>(sbrk(0));
  static void* volatile filler = std::malloc(kHugePage + (-end % kHugePage));
  char* first = static_cast<char*>(filler) + -reinterpret_cast<std::uintptr_t>(filler) % kHugePage;
  if (filler != nullptr && first < sbrk(0)) {
    madvise(first, static_cast<char*>(sbrk(0)) - first, MADV_HUGEPAGE);
  }
#endif
}

}  // namespace

void prepare_process() {
  put_heap_on_huge_pages();
  for (const int number : {SIGPIPE, SIGXFSZ}) static_cast<void>(std::signal(number, SIG_IGN));
  struct sigaction action {};
  action.sa_handler = note_signal;
  action.sa_flags = SA_RESTART;
  for (const int number : {SIGINT, SIGTERM}) sigaction(number, &action, nullptr);
}

bool interrupted() { return signalled; }

}  // namespace dnfcount::cli
