#pragma once

#include <deque>
#include <memory_resource>
#include <optional>
#include <string_view>

#include "core/watch.hpp"
#include "dnf/io/named_model.hpp"
#include "dnf/io/text_source.hpp"

namespace dnfcount::dnf {

/// An element of an XML file. It belongs to an XmlStore, as do its strings.
struct Element {
  struct Attribute {
    std::string_view name;
    std::string_view value;
  };

  std::string_view tag;
  Origin origin;
  std::span<const Attribute> attributes;
  std::string_view text;  ///< without that of its children, and with runs of blanks collapsed
  const Element* first_child = nullptr;
  const Element* next = nullptr;

  [[nodiscard]] std::optional<std::string_view> find(std::string_view name) const {
    for (const Attribute& attribute : attributes) {
      if (attribute.name == name) return attribute.value;
    }
    return std::nullopt;
  }
};

/// Holds the elements of some files. Nothing in it nests, so a deep file costs no stack to build or to free.
class XmlStore {
 public:
  /// Returns the root. `is_utf8` overrides the encoding that the file declares, for one that has been
  /// converted. No external entity is resolved. Throws SourceError, also if this build has no XML library.
  const Element& parse(ByteSource& source, std::uint32_t file, bool is_utf8, core::Watch& watch);

 private:
  class Parser;
  std::deque<Element> elements_;
  std::pmr::monotonic_buffer_resource strings_;
};

}  // namespace dnfcount::dnf
