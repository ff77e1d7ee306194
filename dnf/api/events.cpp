#include "dnf/api/events.hpp"

#include <cmath>
#include <unordered_map>

#include "dnf/api/access.hpp"
#include "dnf/api/measures.hpp"
#include "dnf/api/results.hpp"
#include "dnf/lineage/encoding.hpp"

namespace dnfcount::detail {
namespace {

using core::Wide;

/// Gives the later steps of a call what is left of its timeout.
class Deadline {
 public:
  explicit Deadline(const Runtime& runtime) : runtime_(runtime), call_(runtime) {}

  [[nodiscard]] core::Watch& watch() { return call_.watch(); }
  /// For one of so many `steps` that are left.
  Runtime share(double steps) {
    Runtime runtime = runtime_;
    if (runtime.timeout) runtime.timeout = std::max(*runtime.timeout - watch().seconds(), 0.0) / steps;
    return runtime;
  }

 private:
  const Runtime& runtime_;
  Call call_;
};

/// The most alternatives that one key has.
std::size_t most_alternatives(const dnf::EventTable& events) {
  std::unordered_map<std::string_view, std::size_t> counts;
  std::size_t most = 0;
  for (std::uint32_t id = 0; events.has_choices() && id < events.size(); ++id) {
    if (events.name(id).is_choice()) most = std::max(most, ++counts[events.name(id).tuple()]);
  }
  return most;
}

Result count_encoded(dnf::Encoding encoding, Call& call, const Options& options, const Runtime& runtime) {
  encoding.events = {};
  return count(Access::wrap(std::move(encoding.problem), call.watch().seconds()), options, runtime);
}

}  // namespace

Result count_rows(const dnf::Rows& rows, const Options& options, const Runtime& runtime) {
  Call call(runtime);
  return count_encoded(dnf::encode(rows, call.watch()), call, options, runtime);
}

Result count_rows(dnf::Rows&& rows, const Options& options, const Runtime& runtime) {
  Call call(runtime);
  dnf::Encoding encoding = dnf::encode(rows, call.watch());
  rows = {};
  return count_encoded(std::move(encoding), call, options, runtime);
}

// If both terms of the ratio are within the square root of the factor, the ratio is within the factor.
Result count_given(std::string_view event, std::string_view condition, const Options& options,
                   const Runtime& runtime) {
  check_options(options);
  Deadline deadline(runtime);
  Options each = options;
  each.epsilon = std::expm1(std::log1p(options.epsilon) / 2);
  each.delta = options.delta / 2;
  // Both lineages know all the alternatives, so that they weigh them alike.
  dnf::Rows rows;
  rows.add(std::array{event, dnf::kImpossibleEvent});
  rows.add({&condition, 1});
  const Result below = count_rows(rows, each, deadline.share(2));
  if (below.upper.mantissa == 0)
    throw core::InputError("the condition is impossible, so nothing has a probability given it");
  rows = {};
  rows.add(std::array{event, condition});
  Result result = count_rows(rows, each, deadline.share(1));

  const auto over = [](const Number& a, const Number& b) {
    if (a.mantissa == 0 || std::isinf(b.mantissa)) return Wide();
    return b.mantissa == 0 || std::isinf(a.mantissa) ? Wide(1) : std::min(to_wide(a) / to_wide(b), Wide(1));
  };
  result.exact = result.exact && (below.exact || result.count.mantissa == 0);
  result.complete = result.complete && below.complete;
  if (!result.exact && result.method == "exact") result.method = below.method;
  result.digits.clear();
  const Wide ratio = over(result.count, below.count);
  // An exact term has been rounded to a double.
  const core::Interval interval =
      core::widened({over(result.lower, below.upper), over(result.upper, below.lower)}, 0x1p-51);
  result.epsilon.reset();
  result.delta = options.delta;
  if (!result.complete) {
    set_stopped(result, interval, Wide(1));
    return result;
  }
  set_estimate(result, ratio, result.exact ? core::Interval{ratio, ratio} : interval, Wide(1));
  if (result.exact) result.lower = result.upper = result.count;
  result.epsilon = options.epsilon;
  return result;
}

// An alternative is not one of the independent variables, unless its key's tree starts with it. So there is a
// pass for each rank, in which the alternatives of that rank do.
Importance rank_rows(const dnf::Rows& rows, const Options& options, const Runtime& runtime) {
  check_options(options);
  const dnf::EventTable& table = rows.events();
  Deadline deadline(runtime);
  const std::size_t passes = std::max<std::size_t>(most_alternatives(table), 1);
  Options each = options;
  each.delta /= static_cast<double>(passes);
  Importance all;
  for (std::size_t pass = 0; pass < passes; ++pass) {
    dnf::Encoding encoding = dnf::encode(rows, deadline.watch(), {.leading = pass});
    std::vector<bool> wanted(table.size());
    for (dnf::Variable variable = 0; pass == 0 && variable < wanted.size(); ++variable)
      wanted[variable] = !table.name(encoding.events[variable]).is_choice();
    for (const dnf::Variable leader : encoding.leaders) wanted[leader] = true;
    const Formula formula = Access::wrap(std::move(encoding.problem));
    Importance found = importance(formula, each, deadline.share(static_cast<double>(passes - pass)));
    for (EventImportance& event : found.events) {
      if (!wanted[event.variable - 1]) continue;
      wanted[event.variable - 1] = false;
      event.variable = encoding.events[event.variable - 1];
      all.events.push_back(std::move(event));
    }
    const Result& result = found.answer.result;
    for (dnf::Variable variable = 0; result.complete && variable < wanted.size(); ++variable) {
      if (!wanted[variable]) continue;
      const dnf::ChancePair odds = Access::problem(formula).weights.probabilities(variable);
      const Wide whole(result.upper.mantissa == 0 ? 0 : 1);
      all.events.push_back(measures_of(dnf::Influence::exactly(variable, odds, {{whole, whole}, {}}, whole),
                                       odds[0], Wide(1)));
      all.events.back().variable = encoding.events[variable];
    }
    if (pass == 0 || !result.complete || (all.answer.result.exact && !result.exact))
      all.answer.result = result;
  }
  all.answer.result.delta = options.delta;
  sort_by_criticality(all.events);
  return all;
}

}  // namespace dnfcount::detail
