#include "dnf/io/psa/syntax.hpp"

#include <array>
#include <charconv>
#include <cmath>

namespace dnfcount::dnf::psa {
namespace {

/// An element of the format that this reader does not support, and what the user can do instead.
struct Unsupported {
  std::string_view tag;
  std::string_view advice;
};

constexpr std::string_view kExtern = "put the value that it computes in a <float>";
constexpr std::string_view kSetting = "switch between alternatives with a house event";
constexpr std::string_view kConsequence =
    "outside a group of consequences, link the event trees with <event-tree> in a sequence";

constexpr std::array<Unsupported, 9> kUnsupported = {{
    {"define-extern-library", kExtern},
    {"define-extern-function", kExtern},
    {"extern-function", kExtern},
    {"set-gate", kSetting},
    {"set-basic-event", kSetting},
    {"set-parameter", kSetting},
    {"define-initiating-event-group", "name the event tree in each initiating event"},
    {"consequence", kConsequence},
    {"consequence-group", kConsequence},
}};

const Element* skip_annotations(const Element* element) {
  while (element != nullptr && (element->tag == "label" || element->tag == "attributes"))
    element = element->next;
  return element;
}

}  // namespace

std::string tag_of(const Element& element) {
  return core::text("<", printable(element.tag.substr(0, 60)), ">");
}

void refuse_element(const Element& element, std::string_view place) {
  const std::string unsupported = tag_of(element) + " is not supported";
  if (element.tag == "include" || element.tag == "xi:include") refuse(element, unsupported, Remedy::add_file);
  for (const Unsupported& known : kUnsupported) {
    if (known.tag == element.tag) refuse(element, unsupported, core::Advice{known.advice});
  }
  refuse(element, tag_of(element), " is not known in ", place,
         " of the Open-PSA format; correct or remove it");
}

void allow(const Element& element, std::initializer_list<std::string_view> attributes) {
  if (!element.text.empty()) {
    refuse(element, tag_of(element), " holds the text ", quoted_name(element.text),
           "; move it into a <label> or a comment");
  }
  for (const Element::Attribute& attribute : element.attributes) {
    if (attribute.name.starts_with("xmlns") ||
        std::ranges::find(attributes, attribute.name) != attributes.end())
      continue;
    refuse(element, tag_of(element), " has the unknown attribute ", quoted_name(attribute.name),
           "; correct or remove it");
  }
}

std::string_view required(const Element& element, std::string_view attribute) {
  const std::string_view value = element.find(attribute).value_or("");
  if (value.empty()) refuse(element, tag_of(element), " needs the attribute '", attribute, "'");
  return value;
}

std::string_view identifier(const Element& element) { return required(element, "name"); }

double real_number(const Element& element, std::string_view attribute) {
  const std::string_view text = required(element, attribute);
  double value = 0;
  const auto [end, error] =
      std::from_chars(text.begin() + (text.starts_with('+') ? 1 : 0), text.end(), value);
  const bool is_whole = element.tag == "int";
  if (error != std::errc() || end != text.end() || !std::isfinite(value) ||
      (is_whole && value != std::trunc(value))) {
    refuse(element, tag_of(element), " needs a ",
           is_whole ? "whole number" : "number in a double's range, such as 1.5e-3", ", not ",
           quoted_name(text));
  }
  return value;
}

std::uint32_t whole_number(const Element& element, std::string_view attribute) {
  const std::string_view text = required(element, attribute);
  std::uint32_t value = 0;
  const auto [end, fault] =
      std::from_chars(text.begin() + (text.starts_with('+') ? 1 : 0), text.end(), value);
  if (fault != std::errc() || end != text.end()) {
    refuse(element, "'", attribute, "' of ", tag_of(element), " must be a whole number, 0 or more, not ",
           quoted_name(text));
  }
  return value;
}

bool is_truth_value(const Element& element) {
  return element.tag == "constant" || element.tag == "bool" || element.tag == "true" ||
         element.tag == "false";
}

bool truth_value(const Element& element) {
  if (!is_truth_value(element)) refuse_element(element, "a house event's value");
  const bool is_bare = element.tag == "true" || element.tag == "false";
  allow(element, {is_bare ? "" : "value"});
  expect_arguments(element, 0, 0);
  const std::string_view value = is_bare ? element.tag : required(element, "value");
  if (value != "true" && value != "1" && value != "false" && value != "0") {
    refuse(element, tag_of(element), " must be true or false, not ", quoted_name(value));
  }
  return value == "true" || value == "1";
}

const Element* first_content(const Element& parent) { return skip_annotations(parent.first_child); }

const Element* next_content(const Element& child) { return skip_annotations(child.next); }

std::vector<const Element*> contents(const Element& parent) {
  std::vector<const Element*> all;
  for (const Element* child = first_content(parent); child != nullptr; child = next_content(*child))
    all.push_back(child);
  return all;
}

const Element& only_content(const Element& parent, std::string_view what) {
  const Element* child = first_content(parent);
  if (child == nullptr) refuse(parent, tag_of(parent), " has no ", what, "; add one");
  if (const Element* extra = next_content(*child)) {
    refuse(*extra, tag_of(parent), " takes one ", what, ", but ", tag_of(*extra),
           " follows it; join or remove them");
  }
  return *child;
}

void expect_arguments(const Element& element, std::size_t least, std::size_t most) {
  std::size_t count = 0;
  for (const Element* child = first_content(element); child != nullptr; child = next_content(*child)) ++count;
  if (count >= least && count <= most) return;
  refuse(element, tag_of(element), " takes ",
         least == most   ? ""
         : count < least ? "at least "
                         : "at most ",
         count < least ? least : most, (count < least ? least : most) == 1 ? " argument" : " arguments",
         ", but has ", count);
}

std::string label_of(const Element& element) {
  for (const Element* child = element.first_child; child != nullptr; child = child->next) {
    if (child->tag == "label") return std::string(child->text);
  }
  return {};
}

}  // namespace dnfcount::dnf::psa
