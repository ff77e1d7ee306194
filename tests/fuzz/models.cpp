// Open-PSA files, other plant models or networks, by the seeds that it is given. Changing bytes at random
// seldom leaves XML well-formed, so half of the mutations of XML keep it so.

#include <string>

#include "core/random.hpp"
#include "tests/fuzz/models.hpp"

namespace {

using dnfcount::core::Random;

struct Stretch {
  std::size_t begin;
  std::size_t size;
};

/// The whole elements and the quoted values, as far as the text nests.
std::array<std::vector<Stretch>, 2> parts_of(std::string_view text) {
  std::array<std::vector<Stretch>, 2> parts;
  std::vector<std::size_t> open;
  for (std::size_t at = 0; at + 1 < text.size(); ++at) {
    const std::string_view two = text.substr(at, 2);
    const std::size_t end = text.find(two == "=\"" ? '"' : '>', at + (two == "/>" ? 0 : 2));
    if (end == std::string_view::npos) break;
    if (two == "=\"") {
      parts[1].push_back({at + 2, end - at - 2});
    } else if ((two == "</" || two == "/>") && !open.empty()) {
      parts[0].push_back({open.back(), end + 1 - open.back()});
      open.pop_back();
    } else if (two[0] == '<' && two[1] != '?' && two[1] != '!') {
      open.push_back(at);
    }
  }
  return parts;
}

/// Removes a part, or puts a copy of another in its place or before it.
std::string rearranged(std::string text, Random& random) {
  const std::vector<Stretch> parts = parts_of(text).at(random.below(2));
  if (parts.empty()) return text;
  const Stretch to = parts[random.below(parts.size())];
  const Stretch from = parts[random.below(parts.size())];
  const std::uint64_t way = random.below(4);
  return text.replace(to.begin, way == 0 ? 0 : to.size, way == 1 ? "" : text.substr(from.begin, from.size));
}

}  // namespace

extern "C" std::size_t LLVMFuzzerMutate(std::uint8_t* data, std::size_t size, std::size_t most);

extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size, std::size_t most,
                                               unsigned seed) {
  Random random(seed);
  if (size == 0 || data[0] != '<' || random.below(2) == 0) return LLVMFuzzerMutate(data, size, most);
  return rearranged({reinterpret_cast<const char*>(data), size}, random)
      .copy(reinterpret_cast<char*>(data), most);
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  dnfcount::test::fuzz_model({reinterpret_cast<const char*>(data), size});
  return 0;
}
