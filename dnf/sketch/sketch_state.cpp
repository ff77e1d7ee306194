#include "dnf/sketch/sketch_state.hpp"

#include <boost/container/small_vector.hpp>

#include "dnf/formula/cube_cleaner.hpp"
#include "dnf/lineage/bytes.hpp"
#include "dnf/lineage/event_reader.hpp"
#include "dnf/report/results.hpp"

namespace dnfcount::detail {
namespace {

using core::Random;
using core::Wide;

dnf::SketchRule checked_rule(const Options& options) {
  options.check();
  return dnf::SketchRule::of(options.epsilon, options.delta);
}

/// Hashes an event's name. This is part of the stored format.
std::uint64_t digest_of(std::string_view name) {
  std::uint64_t digest = name.size();
  for (std::size_t at = 0; at < name.size(); at += sizeof digest) {
    std::array<char, sizeof digest> word{};
    name.copy(word.data(), word.size(), at);
    digest = Random::mix(digest + 0x9e3779b97f4a7c15) ^
             dnf::get_big_endian<std::uint64_t>({word.data(), word.size()});
  }
  return digest;
}

/// Describes the instance's variables, and adds those that are not fair to `thresholds`.
SketchSpace space_of(const dnf::Instance& instance, dnf::ThresholdTable& thresholds) {
  if (!instance.gates.empty())
    throw core::InputError(
        {"a sketch takes only flat cubes, and this is a gate", {Remedy::count_without_sketch}},
        instance.gates[0].line);
  SketchSpace space{false, !instance.weights.empty(), instance.shown.has_value(), instance.variables};
  for (const dnf::Variable variable :
       instance.shown ? instance.shown->variables() : std::vector<dnf::Variable>())
    space.shown += Random::mix(variable + 1);
  std::int64_t unweighted = instance.counted_variables();
  std::vector<Wide> sums;
  thresholds.places.emplace();
  for (const dnf::Weights::Entry& entry : instance.weights.entries()) {
    const auto& weight = instance.weights.pair(entry);
    if (!instance.is_shown(entry.variable)) continue;
    --unweighted;
    if (instance.weights.sum(entry) != Wide(1)) sums.push_back(instance.weights.sum(entry));
    const dnf::HashThreshold threshold = dnf::HashThreshold::of(
        entry.variable + 1,
        instance.weights.sum(entry) == Wide(1) ? weight : instance.weights.probabilities(entry.variable));
    if (threshold.fair()) continue;
    thresholds.places->insert(entry.variable);
    thresholds.table.push_back(threshold);
    space.weights += Random::mix(Random::mix(Random::mix(threshold.name) ^ threshold.last) +
                                 2 * std::uint64_t{threshold.zeros} + (threshold.rare_is_negative ? 1 : 0));
  }
  std::sort(sums.begin(), sums.end());  // so that the order of the lines changes no bit
  Wide scale(1, instance.halves_by_default ? 0 : unweighted);
  for (const Wide& sum : sums) scale = scale * sum;
  space.scale = to_number(scale);
  return space;
}

std::string duration_of(double nanoseconds) {
  const double seconds = nanoseconds / 1e9;
  if (seconds > 1e9) return "years";
  return core::text("about ", seconds < 100    ? core::rounded(seconds, 2) + " seconds"
                              : seconds < 6000 ? core::rounded(seconds / 60, 2) + " minutes"
                                               : core::rounded(std::round(seconds / 3600), 6) + " hours");
}

}  // namespace

SketchState::SketchState(const Options& options)
    : options_(options), kmv_(checked_rule(options), options.seed) {}

SketchState::SketchState(const Options& options, const dnf::Instance& instance) : SketchState(options) {
  thresholds_ = std::make_shared<dnf::ThresholdTable>();
  space_ = space_of(instance, *thresholds_);
  if (instance.shown) shown_ = std::make_shared<const dnf::VariableMap>(*instance.shown);
}

void SketchState::merge(const SketchState& other) {
  const auto require = [](bool same, const auto&... difference) {
    if (!same) throw core::InputError(core::text("the sketches do not fit together: ", difference...));
  };
  const auto require_option = [&](auto own, auto others, std::string_view what) {
    require(own == others, "one has the ", what, " ", own, ", and the other ", others);
  };
  require_option(options_.epsilon, other.options_.epsilon, "epsilon");
  require_option(options_.delta, other.options_.delta, "delta");
  require_option(options_.seed, other.options_.seed, "seed");
  const SketchSpace& space = other.space_;
  require(space_.of_events == space.of_events, "one is of named events, and the other of a numbered formula");
  require(space_.variables == space.variables, "one has ", space_.variables, " variables, and the other ",
          space.variables);
  require(space_.projected == space.projected && space_.shown == space.shown, "their projections differ");
  require(space_.weights == space.weights && space_.scale.mantissa == space.scale.mantissa &&
              space_.scale.exponent == space.scale.exponent,
          "their weights differ; give each part all the weight lines");
  kmv_.merge(other.kmv_);
  space_.weighted = space_.weighted || other.space_.weighted;
  complete_ = complete_ && other.complete_;
  note_read(other.cubes_, other.seconds_);
}

void SketchState::add_cubes(const dnf::CubeList& cubes, double to_come,
                            const std::function<void(std::string_view)>& warning, core::Context& context) {
  constexpr double kSlow = 20e9;
  constexpr double kSlowForOneCube = 1e4;
  constexpr double kTooSlowBatch = 3600e9;
  const auto count = static_cast<double>(cubes.size());
  const auto forecast = [&](double nanoseconds) {
    const double all = nanoseconds * (1 + to_come / count);
    const auto complaint = [&] {
      return core::text("at this rate the sketch takes ", duration_of(all),
                        ", since the cubes overlap heavily or have many likely literals; count without a "
                        "sketch, or raise epsilon");
    };
    if (nanoseconds > kTooSlowBatch && !context.watch().timeout()) throw core::LimitError(complaint());
    if (all > kSlow && nanoseconds > kSlowForOneCube * count && warning && !std::exchange(warned_, true))
      warning(complaint());
  };
  // A cube has no contradiction, so its hidden variables can always be chosen to satisfy it.
  dnf::CubeList projected;
  for (std::size_t i = 0; shown_ && i < cubes.size(); ++i) {
    std::ranges::copy_if(cubes[i], std::back_inserter(projected.literals), [&](dnf::Literal literal) {
      return shown_->find(dnf::variable_of(literal)) != dnf::VariableMap::kAbsent;
    });
    projected.end_cube();
  }
  const bool was_complete = std::exchange(complete_, false);
  kmv_.add(shown_ ? projected : cubes, *thresholds_, static_cast<double>(options_.memory_limit_mib) * 0x1p20,
           forecast, context);
  complete_ = was_complete;
}

void SketchState::add_cube(std::span<const std::int32_t> literals) {
  if (space_.of_events)
    throw core::UsageError("this is a sketch of named events, so it takes rows, not numbered cubes");
  if (!thresholds_)
    throw core::UsageError(
        "a stored sketch has forgotten its weights; make another of the formula, and merge them");
  std::vector<dnf::Literal> cube = dnf::checked_literals(space_.variables, literals);
  core::Watch endless;
  if (const std::optional<std::size_t> size = dnf::CubeCleaner(endless).clean(cube))
    pending_.push_back({cube.data(), *size});
  ++cubes_;
}

void SketchState::add_row(std::span<const std::string_view> events) {
  if (!space_.of_events)
    throw core::UsageError("this is a sketch of a numbered formula, so it takes cubes, not named events");
  boost::container::small_vector<std::pair<std::uint64_t, dnf::Atom>, 8> atoms;
  bool possible = true;
  for (const std::string_view event : events) {
    dnf::EventReader reader(event);
    possible = possible && !reader.impossible();
    if (reader.has_networks()) {
      throw core::InputError(core::diagnose(
          "a sketch takes only conjunctions of tuples and their negations, and this event has a network",
          Remedy::count_without_sketch));
    }
    while (const std::optional<dnf::Atom> atom = reader.next()) {
      if (reader.nested() || atom->name.is_choice()) {
        throw core::InputError(
            core::diagnose("a sketch takes only conjunctions of tuples and their negations, and this is ",
                           reader.nested() ? "a nested event" : "an alternative",
                           core::Advice{reader.nested() ? "give each of its alternatives a row" : ""},
                           Remedy::count_without_sketch));
      }
      atoms.emplace_back(digest_of(atom->name.bytes()), *atom);
    }
  }
  std::sort(atoms.begin(), atoms.end(), [](const auto& a, const auto& b) { return a.first < b.first; });
  for (std::size_t i = 1; i < atoms.size(); ++i) {
    const dnf::Atom& atom = atoms[i].second;
    if (atoms[i].first != atoms[i - 1].first) continue;
    if (atom.probability != atoms[i - 1].second.probability)
      throw core::InputError(
          core::text("the event ", atom.name.describe_briefly(), " has two probabilities"));
    possible = possible && atom.negated == atoms[i - 1].second.negated;
  }
  ++cubes_;
  if (!possible) return;
  // A copy of the sketch shares the table until one of them adds to it.
  if (thresholds_.use_count() != 1)
    thresholds_ = thresholds_ ? std::make_shared<dnf::ThresholdTable>(*thresholds_)
                              : std::make_shared<dnf::ThresholdTable>();
  for (std::size_t i = 0; i < atoms.size(); ++i) {
    const auto& [digest, atom] = atoms[i];
    if (i > 0 && digest == atoms[i - 1].first) continue;
    pending_.literals.push_back(
        dnf::make_literal(static_cast<dnf::Variable>(thresholds_->table.size()), atom.negated));
    thresholds_->table.push_back(dnf::HashThreshold::of(digest, dnf::pair_of(atom.probability)));
  }
  pending_.end_cube();
}

bool SketchState::batch_is_due() const {
  constexpr std::size_t kBatchItems = 1 << 14;
  return pending_.literals.size() + pending_.size() >= kBatchItems;
}

void SketchState::flush(core::Context& context) {
  if (pending_.size() == 0) return;
  add_cubes(pending_, 0, nullptr, context);
  pending_ = {};
  if (space_.of_events) thresholds_.reset();
}

std::size_t SketchState::memory() const {
  return sizeof(*this) + kmv_.bytes() + 12 * pending_.literals.capacity() +
         (thresholds_ ? thresholds_->table.capacity() * sizeof(dnf::HashThreshold) : 0);
}

Result SketchState::estimate() {
  kmv_.cut();
  Result result = Result::unknown(options_);
  result.method = "sketch";
  result.weighted = space_.weighted || space_.of_events;
  result.projected = space_.projected;
  result.variables = space_.variables;
  result.cubes = cubes_;
  result.read_seconds = seconds_;
  result.complete = complete_;
  const Wide scale = to_wide(space_.scale);
  const Wide value = kmv_.estimate();
  if (complete_ || kmv_.possible()) result.satisfiable = kmv_.possible();
  if (!complete_) {
    // Cubes that were not read can only add to it.
    if (cubes_ > 0)
      set_estimate(result, value, {core::around(value, options_.epsilon).lower, Wide(1)}, scale);
    return result;
  }
  result.epsilon = options_.epsilon;
  if (!kmv_.possible()) {
    set_exact(result, {Wide(), result.weighted ? std::nullopt : std::optional(core::Dyadic())}, scale);
    return result;
  }
  if (value.is_zero())
    throw core::LimitError(
        "the probability is below about 1e-2450, which is too small for a sketch; count without one");
  set_estimate(result, value, core::Interval{Wide(), Wide(1)}.narrowed(core::around(value, options_.epsilon)),
               scale);
  return result;
}

}  // namespace dnfcount::detail
