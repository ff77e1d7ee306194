#include "dnf/io/cube_sink.hpp"

#include <bit>

namespace dnfcount::dnf {

void CubeSink::begin(std::uint32_t variables) {
  constexpr std::size_t kMostSlots = 1 << 14;  // 32 KB, for the first-level cache
  const std::size_t slots = std::min(std::bit_ceil(std::size_t{variables} + 1), kMostSlots);
  if (last_cube_.size() != slots) last_cube_.assign(slots, 0);
  suspects_.clear();
}

// Cubes end at unpredictable places, so the loop does not branch on that.
void CubeSink::take(std::span<const Code> codes, Chunk& chunk) {
  std::size_t literal_count = chunk.literals.size();
  std::size_t cube = chunk.ends.size();
  chunk.literals.resize(literal_count + codes.size());
  chunk.ends.resize(cube + codes.size());
  Literal* literals = chunk.literals.data();
  std::uint32_t* ends = chunk.ends.data();
  std::uint16_t* last_cube = last_cube_.data();
  const std::size_t mask = last_cube_.size() - 1;
  const std::size_t first_number = first_number_;
#pragma GCC unroll 2
  for (const Code code : codes) {
    const auto number = static_cast<std::uint16_t>(first_number + cube);
    std::uint16_t& slot = last_cube[code / 2 & mask];
    if (slot == number) [[unlikely]] {
      if (suspects_.empty() || suspects_.back() != cube) {
        suspects_.push_back(static_cast<std::uint32_t>(cube));
      }
    }
    slot = number;
    literals[literal_count] = static_cast<Literal>(code - 2);
    ends[cube] = static_cast<std::uint32_t>(literal_count);
    const Code is_zero = (code - 1) >> 63;
    literal_count += 1 - is_zero;
    cube += is_zero;
  }
  chunk.literals.resize(literal_count);
  chunk.ends.resize(cube);
}

void CubeSink::end(Chunk& chunk) {
  const std::size_t cubes = chunk.ends.size();
  chunk.zeros = cubes;
  first_number_ += static_cast<std::uint16_t>(cubes + 1);
  if (cubes == 0) return;

  // Cubes are moved down only once one has shrunk.
  std::size_t kept = 1;
  std::uint32_t written = chunk.ends[0];
  std::size_t unread = 1;
  std::uint32_t read = written;
  const auto keep_up_to = [&](std::size_t cube, std::uint32_t literal) {
    if (written != read) {
      std::memmove(&chunk.literals[written], &chunk.literals[read], (literal - read) * sizeof(Literal));
    }
    if (written != read || kept != unread) {
      for (std::size_t i = unread; i < cube; ++i) {
        chunk.ends[kept + i - unread] = chunk.ends[i] - (read - written);
      }
    }
    kept += cube - unread;
    written += literal - read;
  };
  for (const std::uint32_t suspect : suspects_) {
    if (suspect == 0 || suspect == cubes) continue;  // fragments are cleaned when they have been joined
    const std::uint32_t begin = suspect == unread ? read : chunk.ends[suspect - 1];
    const std::uint32_t end = chunk.ends[suspect];
    const std::optional<std::size_t> size = cleaner_.clean({chunk.literals.data() + begin, end - begin});
    if (size) {
      chunk.ends[suspect] = begin + static_cast<std::uint32_t>(*size);
      keep_up_to(suspect + 1, chunk.ends[suspect]);
    } else {
      keep_up_to(suspect, begin);
    }
    unread = suspect + 1;
    read = end;
  }
  keep_up_to(cubes, static_cast<std::uint32_t>(chunk.literals.size()));
  chunk.ends.resize(kept);
  chunk.literals.resize(written);
}

}  // namespace dnfcount::dnf
