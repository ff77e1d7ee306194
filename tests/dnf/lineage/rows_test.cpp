// Rows give one lineage however they arrive: directly, through the queue, or in the parts of a parallel
// query.

#include <doctest/doctest.h>

#include <dnfcount/dnfcount.hpp>

#include "core/random.hpp"
#include "dnf/lineage/encoding.hpp"
#include "dnf/lineage/links.hpp"
#include "dnf/lineage/parts.hpp"
#include "dnf/lineage/rows.hpp"

namespace dnfcount {
namespace {

using RowEvents = std::vector<Event>;

/// One of a few times `keys` events, with names of many lengths and kinds.
Event some_atom(core::Random& random, std::uint64_t keys) {
  const auto number = static_cast<std::int64_t>(random.below(keys)) - 3;
  const double p = static_cast<double>((number + 3) * 7919 % 3001) / 4000;
  const std::string text(static_cast<std::size_t>(number + 3) % 70, 'k');
  const std::array events = {
      Event::tuple("r", Key::integer(number), p),
      Event::tuple("relation b", Key::integer(number), p),
      Event::tuple("relation a", Key::integer(number), p),
      Event::tuple("", Key::text(text), 0.5),
      Event::tuple(text, Key::columns(std::array{Key::integer(number), Key::text("x")}), p),
      Event::choice("c", Key::integer(number), Key::integer(static_cast<std::int64_t>(random.below(3))),
                    0.25)};
  const Event& event = events.at(random.below(events.size()));
  return random.below(5) == 0 ? !event : event;
}

/// Has parallel links, and some that always work.
Event some_network(core::Random& random, std::uint64_t keys) {
  const auto node = [&] { return Key::integer(static_cast<std::int64_t>(random.below(3))); };
  std::vector<Event::Link> links;
  while (links.size() < 8)
    links.push_back({node(), node(), random.below(9) == 0 ? Event::certain() : some_atom(random, keys)});
  return random.below(2) == 0 ? Event::connected(links)
                              : Event::reaches(Key::integer(0), Key::integer(1), links);
}

std::vector<RowEvents> some_rows(core::Random& random, std::size_t count, std::uint64_t keys, bool nested) {
  std::vector<RowEvents> rows(count);
  for (RowEvents& row : rows) {
    for (std::uint64_t width = 1 + random.below(6); width > 0; --width)
      row.push_back(some_atom(random, keys));
    const std::uint64_t oddity = random.below(40);
    if (oddity == 0) row.push_back(Event::impossible());
    if (oddity == 1) row.push_back(Event::certain());
    if (oddity == 2) row[0] &= some_atom(random, keys);
    if (oddity == 3) row.push_back(Event::tuple("long", Key::text(std::string(4000, 'k')), 0.5));
    if (oddity == 4 && &row != rows.data()) row = (&row)[-1];
    if (oddity > 26 && oddity < 34 && nested) row[0] = some_network(random, keys);
    if (oddity > 30 && nested) row[0] |= some_atom(random, keys);
  }
  return rows;
}

template <class Target>
void add_to(Target& target, const RowEvents& row) {
  std::vector<std::string_view> events;
  for (const Event& event : row) events.push_back(event.bytes());
  target.add(events);
}

dnf::Rows through_parts(const std::vector<dnf::Rows>& shares) {
  core::Watch endless;
  std::vector<std::string> parts;
  for (const dnf::Rows& share : shares) {
    dnf::PartWriter out(0);
    dnf::write_part(share, out, endless);
    parts.push_back(std::move(out).finish());
  }
  return dnf::merge_parts(std::vector<std::string_view>(parts.begin(), parts.end()), endless);
}

TEST_CASE("parts merge to the lineage of all their rows, with its repeats and impossible rows") {
  core::Random random(1);
  core::Watch endless;
  for (int round = 0; round < 48; ++round) {
    const bool nested = round % 2 == 1;
    std::vector<RowEvents> rows =
        some_rows(random, round < 24 ? 1 + round : 400, round % 3 == 0 ? 2 : 90, nested);
    dnf::Rows whole;
    for (const RowEvents& row : rows) add_to(whole, row);
    std::shuffle(rows.begin(), rows.end(), random);
    std::vector<dnf::Rows> shares(1 + random.below(9));
    for (const RowEvents& row : rows) add_to(shares[random.below(shares.size())], row);

    dnf::Rows merged = through_parts(shares);
    CAPTURE(round);
    REQUIRE((nested || merged.in_order()));
    REQUIRE(merged.cubes().size() == rows.size());
    REQUIRE(dnf::lineage_text(merged, endless) == dnf::lineage_text(whole, endless));
    for (const std::size_t least : {std::size_t{1}, std::size_t{2}, rows.size()})
      REQUIRE(dnf::event_of_rows(merged, least, endless) == dnf::event_of_rows(whole, least, endless));

    const RowEvents later = {Event::tuple("a", Key::integer(0), 0.5), some_atom(random, 2)};
    add_to(merged, later);
    add_to(whole, later);
    REQUIRE(dnf::lineage_text(merged, endless) == dnf::lineage_text(whole, endless));
  }
}

TEST_CASE("an unsorted part keeps each row in its place") {
  core::Random random(3);
  core::Watch endless;
  dnf::Rows rows;
  for (const RowEvents& row : some_rows(random, 300, 4, true)) add_to(rows, row);
  dnf::PartWriter out(0);
  dnf::write_unsorted_part(rows, out, endless);
  const dnf::Rows passed = dnf::read_unsorted_part(std::move(out).finish(), endless);
  // Each row is a link of its own, and there are enough that the impossible ones leave the nodes connected.
  std::vector<std::string> nodes;
  while (nodes.size() < 20) nodes.push_back(dnf::integer_key(static_cast<std::int64_t>(nodes.size())));
  std::vector<dnf::NodePair> ends(rows.cubes().size());
  for (std::size_t row = 0; row < ends.size(); ++row) ends[row] = {nodes[row / 20], nodes[row % 20]};
  const std::string event = dnf::connected_event(rows, ends, endless);
  CHECK(event.starts_with(dnf::kNetworkEvent));
  CHECK(dnf::connected_event(passed, ends, endless) == event);
}

/// An event that no function writes: the atoms of `events`, and then these words for its gates and its root.
std::string forged(const RowEvents& events, const std::vector<std::uint32_t>& words) {
  std::string bytes(dnf::kNestedEvent);
  dnf::put_big_endian(bytes, static_cast<std::uint32_t>(events.size()));
  for (const Event& event : events) bytes += event.bytes().substr(dnf::kCertainEvent.size());
  for (const std::uint32_t word : words) dnf::put_big_endian(bytes, word);
  return bytes;
}

TEST_CASE("events in an odd form are negated and passed on like any other") {
  core::Watch endless;
  const auto tuple = [](int key, double p = 0.5) { return Event::tuple("r", Key::integer(key), p); };
  const std::string repeated = forged({tuple(1)}, {3, 3, 0, 0, 0, 3});
  CHECK(dnf::negate_event(repeated, endless) == tuple(1).bytes());
  CHECK_THROWS_AS(dnf::negate_event(forged({tuple(1), tuple(1, 0.25)}, {2, 2, 0, 2, 4}), endless),
                  core::InputError);

  // (1 and 2) and 3, with the negation of (1 and 2).
  const std::string stacked = forged({tuple(1), tuple(2), tuple(3)}, {2, 2, 0, 2, 2, 2, 4, 6, 8});
  const std::string opposite = forged({tuple(1), tuple(2)}, {2, 2, 0, 2, 5});
  std::vector<dnf::Rows> one(1);
  one[0].add(std::array<std::string_view, 2>{stacked, opposite});
  CHECK(dnf::event_of_rows(one[0], 1, endless) == dnf::kImpossibleEvent);
  CHECK(dnf::event_of_rows(through_parts(one), 1, endless) == dnf::kImpossibleEvent);
}

TEST_CASE("parts that disagree on a probability are refused, even in an impossible row") {
  std::vector<dnf::Rows> shares(2);
  add_to(shares[0], {Event::tuple("r", Key::integer(1), 0.5)});
  add_to(shares[1], {Event::tuple("r", Key::integer(1), 0.25), Event::impossible()});
  CHECK_THROWS_WITH_AS(through_parts(shares), doctest::Contains("two probabilities, 0.25 and 0.5"),
                       core::InputError);
}

TEST_CASE("the queue keeps every row and its place, and each event its probability") {
  core::Random random(2);
  core::Watch endless;
  dnf::Rows direct;
  dnf::RowQueue queue;
  for (const RowEvents& row : some_rows(random, 5000, 4000, true)) {
    add_to(direct, row);
    add_to(queue, row);
  }
  const dnf::Rows& queued = queue.rows();
  REQUIRE(queued.events().size() > 8000);
  CHECK(std::ranges::equal(queued.cubes().starts, direct.cubes().starts));
  CHECK(std::ranges::equal(queued.cubes().literals, direct.cubes().literals));

  const dnf::Encoding encoding = dnf::encode(queued, endless);
  std::size_t wrong = 0;
  for (dnf::Variable variable = 0; variable < encoding.events.size(); ++variable) {
    const std::uint32_t id = encoding.events[variable];
    const double weight = encoding.instance.weights.probabilities(variable)[0].to_double();
    wrong += !direct.events().name(id).is_choice() && weight != direct.events().probability(id) ? 1 : 0;
  }
  CHECK(wrong == 0);

  add_to(queue, {Event::tuple("new", Key::integer(1), 0.5)});
  add_to(queue, {Event::tuple("new", Key::integer(1), 0.25)});
  CHECK_THROWS_AS(queue.rows(), core::InputError);
}

TEST_CASE("the queue refuses the same damaged events as the reader") {
  const auto refuses = [](auto act) {
    try {
      act();
      return false;
    } catch (const core::InputError&) {
      return true;
    }
  };
  dnf::RowQueue queue;
  for (int key = 0; key < 5000; ++key) add_to(queue, {Event::tuple("filler", Key::integer(key), 0.5)});
  int refused = 0;
  int relation = 1000;
  for (std::size_t at = 0; at < dnf::kNumberedEventBytes + 4; ++at) {
    for (const int flipped : {0, 1, 2, 3, 4, 0x40, 0x80}) {  // with none, it is cut short there
      std::string event(Event::tuple(std::to_string(relation), Key::integer(relation), 1).bytes());
      ++relation;
      event[at] = static_cast<char>(event[at] ^ flipped);
      if (flipped == 0) event.resize(at);
      const std::array<std::string_view, 1> row = {event};
      const bool expected = refuses([&] { dnf::Rows().add(row); });
      CAPTURE(at);
      REQUIRE(refuses([&] { queue.add(row); }) == expected);
      refused += expected ? 1 : 0;
    }
  }
  CHECK(refused > 100);
}

}  // namespace
}  // namespace dnfcount
