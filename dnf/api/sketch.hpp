#pragma once

#include "dnf/api/access.hpp"
#include "dnf/io/text_source.hpp"
#include "dnf/sketch/sketch_state.hpp"

namespace dnfcount {

struct Sketch::Data {
  detail::SketchState state;
};

namespace detail {

struct SketchAccess {
  static Sketch wrap(SketchState state) {
    return Sketch(std::make_unique<Sketch::Data>(Sketch::Data{std::move(state)}));
  }
};

/// The stored sketch in `text`, if that is one.
std::optional<Sketch> load_sketch(dnf::TextSource& text, core::Watch& watch);

}  // namespace detail
}  // namespace dnfcount
