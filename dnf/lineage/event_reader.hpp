#pragma once

// Every row of a query passes through here, once for each of its events. So the reading of an atom is inline,
// and keeps its state in registers.

#include <bit>

#include "dnf/lineage/event.hpp"
#include "dnf/lineage/key.hpp"

namespace dnfcount::dnf {

/// Reads bytes that a user may have forged. Throws InputError unless they are an event.
class EventReader {
 public:
  __attribute__((always_inline)) explicit EventReader(std::string_view event) : rest_(event) {
    const std::string_view header = take(kCertainEvent.size());
    if (header == kCertainEvent) return;
    version_1_ = event == kImpossibleEvent;
    impossible_ = version_1_;
    nested_ = header == kNestedEvent;
    if (!impossible_ && !nested_ && header != kConjunctionOfVersion2) refuse_header(header);
    if (nested_) atoms_left_ = take_word();
  }

  [[nodiscard]] bool impossible() const { return impossible_; }
  /// If not, the event is the conjunction of its atoms.
  [[nodiscard]] bool nested() const { return nested_; }

  /// Nothing after the last.
  __attribute__((always_inline)) std::optional<Atom> next() {
    if (nested_ ? atoms_left_ == 0 : rest_.empty()) return std::nullopt;
    --atoms_left_;
    ++nodes_;
    const std::string_view head = take(Atom::kHeadBytes);
    const auto flags = static_cast<unsigned char>(head[0]);
    // As bits, whatever is negative or NaN is above 1 too.
    const auto bits = get_big_endian<std::uint64_t>(head.substr(1));
    if (flags > (Atom::kNegated | Atom::kChoice) || bits > std::bit_cast<std::uint64_t>(1.0)) refuse();
    const char* name = rest_.data();
    take(take_word());
    take_key();
    if ((flags & Atom::kChoice) != 0) take_key();
    return Atom{EventName({name, rest_.data()}), std::bit_cast<double>(bits), (flags & Atom::kNegated) != 0};
  }

  /// After its atoms, a nested event has its gates and then its root. A literal is twice the number of an
  /// atom or an earlier gate, plus 1 for its negation. This gives a gate's least, or nothing after the last.
  std::optional<std::uint32_t> next_gate(std::vector<std::uint32_t>& inputs);
  std::uint32_t root();

 private:
  static constexpr std::string_view kConjunctionOfVersion2{"\xdf\x02\x01", 3};

  [[noreturn]] static void refuse();
  [[noreturn]] static void refuse_header(std::string_view header);
  static void check_key(std::string_view key, bool version_1);

  std::string_view take(std::size_t bytes) {
    if (bytes > rest_.size()) refuse();
    const std::string_view taken(rest_.data(), bytes);
    rest_.remove_prefix(bytes);
    return taken;
  }
  std::uint32_t take_word() { return get_big_endian<std::uint32_t>(take(sizeof(std::uint32_t))); }
  void take_key() {
    const std::string_view key = take(take_word());
    if (key.size() != kIntegerKeyBytes || kind_of_key(key) != KeyKind::integer) check_key(key, version_1_);
  }
  std::uint32_t take_literal();

  std::string_view rest_;
  bool impossible_ = false;
  bool nested_ = false;
  bool version_1_ = true;
  std::uint32_t atoms_left_ = 0;  // of a nested event
  std::uint64_t nodes_ = 0;       // read so far
};

}  // namespace dnfcount::dnf
