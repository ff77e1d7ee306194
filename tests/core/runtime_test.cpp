#include <numeric>
#include <tuple>

#include "core/buffer.hpp"
#include "core/error.hpp"
#include "core/radix_sort.hpp"
#include "core/random.hpp"
#include "tests/support/machine.hpp"

namespace dnfcount::core {
namespace {

TEST_CASE("a buffer keeps its contents as it grows onto huge pages") {
  Buffer<std::uint32_t> buffer;
  for (std::uint32_t i = 0; i < 3000000; ++i) buffer.push_back(i);
  const Buffer<std::uint32_t> copy = buffer;
  CHECK(reinterpret_cast<std::uintptr_t>(buffer.data()) % 64 == 0);
  CHECK(std::adjacent_find(copy.begin(), copy.end(), [](auto a, auto b) { return b != a + 1; }) ==
        copy.end());
  CHECK(copy.back() == 2999999);
}

TEST_CASE("small buffers stay aligned and apart as they are reused, whichever thread releases them") {
  std::vector<Buffer<std::uint32_t>> buffers(300);
  Random random(1);
  const auto replace_some = [&] {
    for (std::uint32_t i = 0; i < buffers.size(); ++i) {
      if (buffers[i].empty() || random.below(2) == 0) buffers[i] = {1 + random.below(600), i};
      buffers[i].push_back(i);
    }
  };
  for (int round = 0; round < 4; ++round) {
    replace_some();
    std::thread(replace_some).join();
  }
  for (std::uint32_t i = 0; i < buffers.size(); ++i) {
    REQUIRE(reinterpret_cast<std::uintptr_t>(buffers[i].data()) % 64 == 0);
    REQUIRE(std::ranges::count(buffers[i], i) == std::ssize(buffers[i]));
  }
}

TEST_CASE("a radix sort agrees with comparing, for keys of any spread") {
  Random random(1);
  Watch endless;
  Pacer pacer(endless);
  Buffer<SortItem> spare;
  const auto rank = [](const SortItem& item) { return std::tuple(item.high, item.low, ~item.index); };
  for (const std::uint32_t count : {0, 1, 16, 17, 200, 300, 9000}) {
    for (const std::uint64_t highs : {0U, 3U, 0x80000101U, ~0U}) {
      for (const int low_bits : {0, 2, 12, 64, -1}) {  // the last has keys of all lengths, which nest deeply
        Buffer<SortItem> items;
        for (std::uint32_t i = 0; i < count; ++i) {
          const std::uint64_t bits = low_bits < 0 ? random.below(65) : low_bits;
          items.push_back(
              {bits == 0 ? 7 : random() >> (64 - bits), static_cast<std::uint32_t>(random() & highs), i});
        }
        if (count == 300)  // in order but for ties
          std::sort(items.begin(), items.end(),
                    [](const SortItem& a, const SortItem& b) { return a.low < b.low; });
        std::vector<decltype(rank({}))> expected(count);
        std::transform(items.begin(), items.end(), expected.begin(), rank);
        std::sort(expected.begin(), expected.end());
        radix_sort(items, spare, std::greater<>(), pacer);
        REQUIRE(std::equal(items.begin(), items.end(), expected.begin(), expected.end(),
                           [&](const SortItem& item, const auto& wanted) { return rank(item) == wanted; }));
      }
    }
  }
}

TEST_CASE("a parallel loop visits each index once, and gives no worker two calls at a time") {
  test::Machine machine(choose_isa(""), 4);
  for (const std::size_t count : {0, 1, 3, 5000}) {
    std::vector<int> visits(count);
    std::vector<std::size_t> calls(3);
    machine.context.parallel(count, 3, [&](std::size_t i, unsigned worker) {
      ++visits[i];
      ++calls.at(worker);
    });
    CHECK(visits == std::vector<int>(count, 1));
    CHECK(std::accumulate(calls.begin(), calls.end(), std::size_t{0}) == count);
  }
}

TEST_CASE("an exception ends the loop, and the pool can be used again") {
  test::Machine machine(choose_isa(""), 3);
  const auto failing = [](std::size_t i, unsigned) {
    if (i == 100) throw InputError("at 100");
  };
  CHECK_THROWS_WITH_AS(machine.context.parallel(std::size_t{1} << 50, 3, failing), "at 100", InputError);
  std::atomic<int> calls = 0;
  machine.context.parallel(10, 3, [&](std::size_t, unsigned) { ++calls; });
  CHECK(calls == 10);
}

TEST_CASE("the observer can stop the workers while the caller only waits") {
  std::stop_source source;
  const std::thread::id caller = std::this_thread::get_id();
  std::atomic<bool> worker_started = false;
  Watch watch(source.get_token(), std::nullopt, [&](std::string_view, double) {
    CHECK(std::this_thread::get_id() == caller);
    if (worker_started) source.request_stop();
  });
  Context context(choose_isa(""), 2, watch);
  const auto body = [&](std::size_t, unsigned worker) {
    if (worker == 0) {
      while (!worker_started) std::this_thread::yield();
      return;
    }
    worker_started = true;
    for (;;) watch.poll();
  };
  CHECK_THROWS_AS(context.parallel(2, 2, body), Stopped);
}

TEST_CASE("an instruction set that is not there is refused by name") {
  CHECK(choose_isa("") == available_isas().back());
  CHECK(choose_isa(name(available_isas().front())) == available_isas().front());
  CHECK_THROWS_AS(choose_isa("mmx"), UsageError);
}

}  // namespace
}  // namespace dnfcount::core
