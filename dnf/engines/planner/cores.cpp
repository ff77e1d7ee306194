// The shell's value rises with each core's, so the cores' intervals give the formula's, end by end, and hold
// together because all draw on one purse. That is the guarantee. The cores' goals only make sure that the
// formula's goal is met once theirs are: their widths, each taken with its offset, add up to the formula's.

#include "dnf/engines/planner/cores.hpp"

#include "dnf/engines/diagram/diagram.hpp"

namespace dnfcount::dnf {

using core::Wide;

Cores::Cores(Shell shell, FlatContest& whole) : shell_(std::move(shell)), whole_(whole) {
  constexpr std::uint64_t kFirstStream = std::uint64_t{1} << 63;
  const Inquiry& inquiry = whole.inquiry();
  const std::vector<Wide> offsets = shell_.offsets(inquiry.goal.offset);
  for (std::size_t i = 0; i < offsets.size(); ++i) {
    contests_.emplace_back(*shell_.cores()[i], inquiry.resources, Goal{0, offsets[i]},
                           inquiry.random.fork(kFirstStream + i));
  }
  update();
}

double Cores::size() const {
  double sum = 0;
  for (const FlatFormula* core : shell_.cores()) sum += core->size();
  return sum;
}

bool Cores::fair() const {
  return std::all_of(shell_.cores().begin(), shell_.cores().end(),
                     [](const FlatFormula* core) { return core->fair(); });
}

bool Cores::differ_from_whole() const {
  constexpr double kMuch = 7.0 / 8;
  return size() < kMuch * whole_.formula().size() ||
         composed([](const Evidence&) { return Wide(1); }) < Wide(kMuch);
}

/// The formula's probability, if each core's is what `read` makes of its evidence.
template <class Read>
Wide Cores::composed(Read read) const {
  std::vector<Chance> values;
  for (const FlatContest& contest : contests_) values.push_back({read(contest.evidence())});
  return shell_.evaluate(values).value;
}

void Cores::share_tolerance() {
  double left = whole_.inquiry().goal.allowed_width();
  for (FlatContest& contest : contests_) {
    if (contest.evidence().settled) left -= contest.inquiry().goal.width(contest.evidence().interval);
  }
  const double share = 1 / static_cast<double>(open_);
  for (FlatContest& contest : contests_) {
    if (contest.evidence().settled) continue;
    contest.inquiry().goal.epsilon = std::expm1(std::max(left, 0.0) * share / 2);
    contest.inquiry().goal.delta_share = share;
  }
}

void Cores::update() {
  Evidence& whole = whole_.evidence();
  std::vector<Chance> exact;
  std::string_view method = "bounds";
  std::size_t open = 0;
  for (FlatContest& contest : contests_) {
    const Evidence& core = contest.evidence();
    if (core.exact) exact.push_back(*core.exact);
    if (!core.exact && core.method != "bounds") method = core.method;
    open += core.settled ? 0 : 1;
  }
  if (exact.size() == contests_.size()) return whole.know("exact", shell_.evaluate(exact));

  const auto through_shell = [&](core::Interval Evidence::*member) {
    return core::widened({composed([&](const Evidence& core) { return (core.*member).lower; }),
                          composed([&](const Evidence& core) { return (core.*member).upper; })},
                         kWideRounding);
  };
  whole.prove(through_shell(&Evidence::proven));
  whole.narrow(method == "bounds" ? whole.method : method, through_shell(&Evidence::interval));
  const auto has_guess = [](const FlatContest& contest) { return contest.evidence().guess.has_value(); };
  if (std::all_of(contests_.begin(), contests_.end(), has_guess)) {
    whole.guess = composed([](const Evidence& core) { return core.interval.clamp(core.guess.value()); });
  }
  whole.settled = whole.settled || open == 0;
  if (open > 0 && std::exchange(open_, open) != open) share_tolerance();
}

}  // namespace dnfcount::dnf
