// Forged events are refused or give a probability. A lineage survives being passed on,
// and written out, and so does a network whose links are its rows.

#include <cstdlib>

#include "core/error.hpp"
#include "dnf/api/access.hpp"
#include "dnf/lineage/encoding.hpp"
#include "dnf/lineage/links.hpp"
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

/// The events of the rows as links among four nodes, directed and then undirected.
std::array<std::string, 2> networks_of(const dnf::Rows& rows) {
  constexpr std::array<std::string_view, 4> kNodes = {"ta", "tb", "tc", "td"};
  std::vector<dnf::NodePair> ends(rows.cubes().size());
  for (std::size_t row = 0; row < ends.size(); ++row)
    ends[row] = {kNodes.at(row % 4), kNodes.at((row + 1 + row / 4) % 4)};
  core::Watch endless;
  return {dnf::reaches_event(rows, ends, {kNodes[0], kNodes[2]}, endless),
          dnf::connected_event(rows, ends, endless)};
}

void check_networks(const dnf::Rows& rows) {
  core::Watch endless;
  dnf::PartWriter out(0);
  dnf::write_unsorted_part(rows, out, endless);
  const std::array<std::string, 2> events = networks_of(rows);
  if (networks_of(dnf::read_unsorted_part(std::move(out).finish(), endless)) != events) std::abort();
  for (const std::string_view event : events) {
    if (dnf::combine_events({&event, 1}, 1, endless) != event) std::abort();
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  core::Watch watch(std::stop_token(), 1.0, nullptr);
  std::string text;
  std::string passed_on;
  dnf::Rows rows;
  try {
    rows = rows_of(bytes);
    text = dnf::lineage_text(rows, watch);
    dnf::PartWriter out(0);
    dnf::write_part(rows, out, watch);
    passed_on = std::move(out).finish();
  } catch (const std::runtime_error&) {
    return 0;
  }
  check_networks(rows);
  core::Watch endless;
  const std::array<std::string_view, 2> both = {passed_on, passed_on};
  if (dnf::lineage_text(dnf::merge_parts(both, endless), endless) != text) std::abort();
  const Result result = count(Formula::parse(text), {}, {1, "", 0.02});
  if (result.complete && !(result.count.to_double() <= 1 + 1e-15)) std::abort();
  return 0;
}
