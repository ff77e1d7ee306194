// Forged events are refused or give a probability. A lineage survives being passed on,
// and written out.

#include <cstdlib>

#include "core/error.hpp"
#include "dnf/api/access.hpp"
#include "dnf/lineage/encoding.hpp"
#include "dnf/lineage/parts.hpp"
#include "dnf/lineage/rows.hpp"

namespace {

using namespace dnfcount;

/// Rows end at line feeds.
dnf::Rows rows_of(std::string_view bytes) {
  dnf::Rows rows;
  while (!bytes.empty()) {
    const std::string_view event = bytes.substr(0, bytes.find('\n'));
    bytes.remove_prefix(std::min(event.size() + 1, bytes.size()));
    core::Watch endless;
    const std::string negated = dnf::negate_event(event, endless);
    const std::string twice = dnf::negate_event(negated, endless);
    const auto canonical = [&](std::string_view any) { return dnf::combine_events({&any, 1}, 1, endless); };
    if (canonical(twice) != canonical(event)) std::abort();
    const std::array<std::string_view, 3> three = {event, twice, negated};
    const std::string row =
        event.size() % 5 == 0 ? dnf::combine_events(three, 2, endless) : std::string(event);
    rows.add(std::array<std::string_view, 1>{row});
  }
  return rows;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  core::Watch watch(std::stop_token(), 1.0, nullptr);
  std::string text;
  std::string passed_on;
  try {
    const dnf::Rows rows = rows_of(bytes);
    text = dnf::lineage_text(rows, watch);
    dnf::PartWriter out(0);
    dnf::write_part(rows, out, watch);
    passed_on = std::move(out).finish();
  } catch (const std::runtime_error&) {
    return 0;
  }
  core::Watch endless;
  const std::array<std::string_view, 2> both = {passed_on, passed_on};
  if (dnf::lineage_text(dnf::merge_parts(both, endless), endless) != text) std::abort();
  const Result result = count(Formula::parse(text), {}, {1, "", 0.02});
  if (result.complete && !(result.count.to_double() <= 1 + 1e-15)) std::abort();
  return 0;
}
