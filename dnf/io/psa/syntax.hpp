#pragma once

// Checked access to XML elements for the Open-PSA reader. Each function throws SourceError with the line.

#include <initializer_list>
#include <string>
#include <vector>

#include "dnf/io/psa/xml.hpp"
#include "dnf/io/unicode.hpp"

namespace dnfcount::dnf::psa {

template <class... Parts>
[[noreturn]] void refuse(const Element& element, const Parts&... parts) {
  refuse_at(element.origin, parts...);
}

/// The tag as a message shows it, such as "<and>".
std::string tag_of(const Element& element);
/// Says that the element is not supported, if the format has it, or else that it does not belong in `place`.
[[noreturn]] void refuse_element(const Element& element, std::string_view place);

/// Checks that the element has no text, and no attributes but these.
void allow(const Element& element, std::initializer_list<std::string_view> attributes);
/// An attribute that is not empty.
std::string_view required(const Element& element, std::string_view attribute);
/// The name of a definition.
std::string_view identifier(const Element& element);
/// An attribute that is a finite number.
double real_number(const Element& element, std::string_view attribute);
std::uint32_t whole_number(const Element& element, std::string_view attribute);
/// Whether it is a <constant> or <bool>, or XFTA's <true/> or <false/>.
bool is_truth_value(const Element& element);
/// The value of such an element.
bool truth_value(const Element& element);

/// The first child, or the next element, that is neither a label nor attributes. Null if there is none.
const Element* first_content(const Element& parent);
const Element* next_content(const Element& child);
std::vector<const Element*> contents(const Element& parent);
/// The only child. `what` names it in messages, as in "formula".
const Element& only_content(const Element& parent, std::string_view what);
inline constexpr std::size_t kAny = ~std::size_t{0};  ///< as `most`, no limit
/// Checks that the element has from `least` to `most` of those children.
void expect_arguments(const Element& element, std::size_t least, std::size_t most);
std::string label_of(const Element& element);

}  // namespace dnfcount::dnf::psa
