// The narrowest frontier that any order has is the network's pathwidth, which is hard to find. So orders are
// built greedily from various starts, and the best is kept. The next node is always the one that widens the
// frontier least. A node that only brings a neighbour nearer to leaving the frontier gets a part of the
// credit for that, which keeps the frontier compact where the widths alone would tie.

#include "dnf/engines/bdd/node_order.hpp"

#include <queue>

#include "dnf/engines/costs.hpp"

namespace dnfcount::dnf {
namespace {

/// Scores are integers, so that all machines choose alike. This is one node more in the frontier.
constexpr int kWholeNode = 1440;

/// What a node of the frontier that has so many neighbours left credits each of them with.
constexpr int credit_for(std::uint32_t left) {
  return left == 0 || left > 4 ? 0 : kWholeNode / static_cast<int>(left * left);
}

}  // namespace

NodeOrder::NodeOrder(const Network& network, core::Watch& watch)
    : pacer_(watch), is_entrance_(network.nodes.size()) {
  std::vector<std::vector<std::uint32_t>> lists(network.nodes.size());
  for (const Network::Link& link : network.links) {
    pacer_.step(16);
    if (link.from == Network::kSource) {
      is_entrance_[entrances_.emplace_back(link.to)] = true;
      continue;
    }
    lists[link.from].push_back(link.to);
    lists[link.to].push_back(link.from);
  }
  for (std::vector<std::uint32_t>& list : lists) {
    std::sort(list.begin(), list.end());
    neighbours_.push_back(Cube(list.begin(), std::unique(list.begin(), list.end())));
    pacer_.step(16 * list.size());
  }
}

double NodeOrder::cost() const {
  return cost::kNodeOrderItem * static_cast<double>(neighbours_.size() + neighbours_.literals.size());
}

// The end of an order lies at the edge of the network, which is a good place for another to start.
std::uint32_t NodeOrder::choose_start() {
  const std::uint64_t kind = best_.empty() ? 0 : random_.below(4);
  if (kind == 0 && !entrances_.empty()) return entrances_[random_.below(entrances_.size())];
  return kind == 1 ? best_.back() : 1 + static_cast<std::uint32_t>(random_.below(neighbours_.size() - 1));
}

bool NodeOrder::try_another() {
  struct Candidate {
    std::uint32_t left;      // its neighbours that have not been taken
    std::uint32_t date = 0;  // when the first was taken, which breaks ties
    int bonus = 0;
    bool taken = false;
  };
  std::vector<Candidate> nodes;
  nodes.reserve(neighbours_.size());
  for (std::size_t node = 0; node < neighbours_.size(); ++node) {
    const int noise = best_.empty() ? 0 : static_cast<int>(random_.below(kWholeNode / 64));
    nodes.push_back({static_cast<std::uint32_t>(neighbours_.width(node)), 0, noise});
  }
  // A score only falls, so an entry that is out of date comes up after its node has been taken.
  using Entry = std::tuple<int, std::uint32_t, std::uint32_t>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  std::uint32_t dates = 0;
  const auto credit_neighbours = [&](std::uint32_t node, int credit) {
    for (const std::uint32_t next : neighbours_[node]) {
      Candidate& own = nodes[next];
      if (own.taken) continue;
      if (own.date == 0) own.date = ++dates;
      own.bonus += credit;
      const int widening =
          own.left == 0 ? 0 : kWholeNode + kWholeNode / 48 * static_cast<int>(std::min(own.left, 16U));
      queue.emplace(widening - own.bonus, own.date, next);
      pacer_.step(32);
    }
  };

  std::vector<std::uint32_t> order;
  double width = 0;
  double price = 0;
  bool entered = false;
  std::uint32_t untaken = 1;
  for (queue.emplace(0, 0, choose_start()); order.size() + 1 < nodes.size() && price < best_price_;) {
    const std::uint32_t node = queue.empty() ? untaken++ : std::get<2>(queue.top());
    if (!queue.empty()) queue.pop();
    if (std::exchange(nodes[node].taken, true)) continue;
    order.push_back(node);
    for (const std::uint32_t next : neighbours_[node]) {
      const std::uint32_t left = --nodes[next].left;
      if (!nodes[next].taken) continue;
      width -= left == 0 ? 1 : 0;
      if (credit_for(left) > 0) credit_neighbours(next, credit_for(left) - credit_for(left + 1));
    }
    credit_neighbours(node, credit_for(nodes[node].left));
    width += nodes[node].left > 0 ? 1 : 0;
    // Before the paths enter, no node is reached, so the states are long and none can end early.
    entered = entered || is_entrance_[node];
    price += width * width * width * width * (entered ? 1 : width > 24 ? 1e6 : 2);
  }
  if (price >= best_price_) return false;
  best_ = std::move(order);
  best_price_ = price;
  return true;
}

}  // namespace dnfcount::dnf
