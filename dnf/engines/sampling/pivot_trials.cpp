// Derivatives by Karp-Luby trials. A literal is pivotal in an assignment to the other variables if the
// formula holds with it and fails without it. A variable's derivative is the probability that its positive
// literal is pivotal, less that of its negative one. Where only one of the two occurs, nothing is subtracted.
//
// A literal can be pivotal only if one of its own cubes holds. So a trial draws one of those by its
// probability given the literal, and an assignment that satisfies it. It succeeds if no earlier one of them
// holds, and the formula fails once the literal is made false. The sum of those cubes' probabilities times
// the rate of success is what is wanted, however rare the literal is, and even if it is impossible. Where
// that sum is above 1, a trial draws a plain assignment instead.
//
// The sum alone bounds the derivative. In a large formula, that settles nearly all variables without a trial.
//
// The trials of all requests stand in a row, and every 512 of them are a block. Those of one literal are
// stratified as in sampling: trial t of N takes its cube from the t-th of N equal parts of the literal's
// weight.

#include <functional>
#include <memory>
#include <mutex>
#include <vector>

#include "dnf/engines/costs.hpp"
#include "dnf/engines/factories.hpp"
#include "dnf/engines/sampling/occurrences.hpp"
#include "dnf/engines/sampling/scan_plan.hpp"
#include "gf2/bit_matrix.hpp"

namespace dnfcount::dnf {
namespace {

using core::kLanes;
using core::Signed;
using core::Wide;

/// So many trials for one literal, and how many succeeded.
struct PivotRequest {
  Literal literal;
  std::uint64_t trials;
  std::uint64_t hits = 0;
};

/// Draws the trials, a block at a time.
class PivotBlocks {
 public:
  /// The formula has cubes, and none is empty. Trials ignore light cubes of up to `negligible` probability
  /// together.
  PivotBlocks(const Dnf& formula, const Wide& negligible, const Limits& limits, core::Context& context)
      : formula_(formula),
        limits_(limits),
        context_(context),
        kernels_(core::kernels<SamplingKernels>(context.isa())),
        cube_weights_(formula, CubeWeights::UnitCubes::keep, context),
        occurrences_(formula, cube_weights_.cumulative(), context),
        plan_(std::make_unique<ScanPlan>(formula, cube_weights_.cumulative())),
        block_cost_(cost::kSampleBlock + formula.size()),
        workers_(context.threads()) {
    const CumulativeWeights& cumulative = cube_weights_.cumulative();
    if (cumulative.size() == 0) return;  // every cube is impossible
    first_test_ = first_test(formula, cumulative);
    const std::uint64_t all = cumulative.prefix_sums.back();
    const std::uint64_t tail =
        (std::min(negligible, cube_weights_.total() / 2) / cube_weights_.unit()).floor();
    heavy_ = static_cast<std::uint32_t>(cumulative.find(all - tail - 1, 0) + 1);
    // Each cube is rounded down by less than a unit, and by far less than the factor here before that.
    ignored_ = Wide::from_integer(all - cumulative.prefix_sums[heavy_] + formula.cubes().size()) *
               cube_weights_.unit() * (1 + 0x1p-16);
  }

  [[nodiscard]] const Occurrences& occurrences() const { return occurrences_; }
  /// A literal is pivotal with this probability times the rate of its trials, less up to ignored().
  [[nodiscard]] core::Wide weight(Literal literal) const {
    return std::min(occurrences_.total(literal), core::Wide(1));
  }
  [[nodiscard]] const core::Wide& ignored() const { return ignored_; }

  /// Fills in the requests' hits, and returns the work. It adds `progress` for each unit of that.
  double draw(std::span<PivotRequest> requests, core::Random random, double progress) {
    requests_ = requests;
    ends_.assign(1, 0);
    for (const PivotRequest& request : requests) ends_.push_back(ends_.back() + request.trials);
    const std::uint64_t count = (ends_.back() + kLanes - 1) / kLanes;
    if (count == 0) return 0;
    const double tuning = tune(random.fork(~std::uint64_t{0}));
    const auto blocks = static_cast<double>(count);
    const unsigned workers =
        limits_.workers(context_, blocks * block_cost_, BlockMemory::bytes(formula_.variables()));
    std::mutex mutex;
    BlockTotals all;
    context_.parallel(count, workers, [&](std::size_t block, unsigned worker) {
      const BlockTotals own = run_block(*plan_, block, random.fork(block), workers_[worker], true);
      context_.watch().advance(progress * block_cost_);
      const std::lock_guard lock(mutex);
      all += own;
    });
    block_cost_ = all.block_cost(lazy_, cube_weights_.thresholds() == nullptr);
    return tuning + blocks * block_cost_;
  }

  /// The cost of a block of the last draw, or a guess before the first.
  [[nodiscard]] double block_cost() const { return block_cost_; }

 private:
  struct alignas(128) PivotWorker {
    BlockMemory memory;
    std::vector<Claim> claims;
  };

  /// Chooses how to draw the columns, and groups the cubes if the draw is long enough to repay that. Returns
  /// the work.
  double tune(core::Random random) {
    double work = 0;
    if (!std::exchange(tried_out_, true)) work += block_cost_ = try_out(*plan_, random);
    const GroupingCost cost(formula_, cube_weights_.cumulative(), heavy_);
    const double ahead = static_cast<double>(ends_.back()) / kLanes * block_cost_;
    if (grouping_tried_ || heavy_ == 0 || ahead < 2 * cost.work || cost.bytes > limits_.memory / 4)
      return work;
    grouping_tried_ = true;
    auto grouped = std::make_unique<ScanPlan>(formula_, cube_weights_.cumulative(), heavy_, context_.watch());
    const double plain = try_out(*plan_, random);
    const bool plain_is_lazy = lazy_;
    block_cost_ = try_out(*grouped, random);
    if (block_cost_ < plain) {
      plan_ = std::move(grouped);
    } else {
      lazy_ = plain_is_lazy;
      block_cost_ = plain;
    }
    return work + cost.work;
  }

  /// Runs a few blocks from all over the draw, counts no hits, and returns the cost of one.
  double try_out(const ScanPlan& plan, core::Random random) {
    const std::uint64_t count = (ends_.back() + kLanes - 1) / kLanes;
    const std::uint64_t tried = std::min<std::uint64_t>(4, count / 16 + 1);
    lazy_ = BlockMemory::can_be_lazy(formula_.variables());
    BlockTotals all;
    for (std::uint64_t i = 0; i < tried; ++i) {
      all += run_block(plan, count * (2 * i + 1) / (2 * tried), random.fork(i), workers_[0], false);
    }
    const bool fair = cube_weights_.thresholds() == nullptr;
    const double lazily = all.block_cost(lazy_, fair);
    all.work.variables = tried * formula_.variables();
    const double eagerly = all.block_cost(false, fair);
    lazy_ = lazily < eagerly;
    return std::min(lazily, eagerly);
  }

  [[nodiscard]] Segment segment_of(Literal literal) const {
    const std::span<const std::uint32_t> cubes = occurrences_.cubes(literal);
    return {nullptr,
            0,
            static_cast<std::uint32_t>(cubes.size()),
            formula_.cubes().literals.data(),
            formula_.cubes().starts.data(),
            cubes.data(),
            0};
  }

  /// Gives the next `lanes` to the request's trials from number `first` on.
  void add_claim(const PivotRequest& request, std::uint64_t first, std::uint32_t lanes, core::Random& random,
                 PivotWorker& worker) const {
    std::vector<Run>& runs = worker.memory.runs();
    const std::uint32_t begin = runs.empty() ? 0 : runs.back().end_lane;
    const Segment own = segment_of(request.literal);
    const bool direct = occurrences_.total(request.literal) > Wide(1);
    worker.claims.push_back({request.literal, begin + lanes, static_cast<std::uint32_t>(runs.size()), direct,
                             own, segment_of(negation(request.literal))});
    if (direct) return runs.push_back({&request.literal, &request.literal + 1, own.end, begin + lanes});
    const std::span<const double> prefix_sums = occurrences_.prefix_sums(request.literal);
    const double stratum = prefix_sums.back() / static_cast<double>(request.trials);
    auto chosen = prefix_sums.begin();
    for (std::uint32_t lane = 0; lane < lanes; ++lane) {
      const double point =
          (static_cast<double>(first + lane) + static_cast<double>(random() >> 11) * 0x1p-53) * stratum;
      if (lane == 0 || point >= *chosen) {
        chosen = std::upper_bound(chosen, prefix_sums.end() - 1, point);
        const auto position = static_cast<std::uint32_t>(chosen - prefix_sums.begin());
        const Cube cube = formula_.cubes()[own.order[position]];
        runs.push_back({cube.data(), cube.data() + cube.size(), position, 0});
      }
      runs.back().end_lane = begin + lane + 1;
    }
  }

  BlockTotals run_block(const ScanPlan& plan, std::uint64_t block, core::Random random, PivotWorker& worker,
                        bool counting) {
    const std::uint64_t begin = block * kLanes;
    const std::uint64_t end = std::min(begin + kLanes, ends_.back());
    const auto first =
        static_cast<std::size_t>(std::upper_bound(ends_.begin(), ends_.end(), begin) - ends_.begin() - 1);
    worker.claims.clear();
    worker.memory.runs().clear();
    core::Random choices = random.fork(0);
    for (std::size_t i = first; ends_[i] < end; ++i) {
      const std::uint64_t from = std::max(ends_[i], begin);
      add_claim(requests_[i], from - ends_[i], static_cast<std::uint32_t>(std::min(ends_[i + 1], end) - from),
                choices, worker);
    }
    if (end - begin < kLanes) worker.memory.runs().push_back({nullptr, nullptr, 0, kLanes});
    core::Block hits;
    const auto kernel = [&](const SampleBlock& sample) {
      return kernels_.pivot(sample, worker.claims.data(), worker.claims.size(), heavy_, random.fork(1), hits);
    };
    BlockTotals totals = worker.memory.run(plan.segments().data(), first_test_, cube_weights_.thresholds(),
                                           formula_.variables(), lazy_, context_.watch(), kernel);
    totals.runs *= 2;  // a run costs about twice what it does in a count
    std::uint32_t lane = 0;
    for (std::size_t i = 0; counting && i < worker.claims.size(); ++i) {
      std::uint64_t found = 0;
      for (; lane < worker.claims[i].end_lane; ++lane) found += gf2::bit(hits.words, lane) ? 1 : 0;
      __atomic_fetch_add(&requests_[first + i].hits, found, __ATOMIC_RELAXED);
    }
    return totals;
  }

  const Dnf& formula_;
  const Limits& limits_;
  core::Context& context_;
  const SamplingKernels& kernels_;
  CubeWeights cube_weights_;
  Occurrences occurrences_;
  std::unique_ptr<ScanPlan> plan_;
  std::uint32_t heavy_ = 0;
  std::uint32_t first_test_ = 1;
  core::Wide ignored_;
  double block_cost_;
  bool lazy_ = false;
  bool tried_out_ = false;
  bool grouping_tried_ = false;
  std::vector<PivotWorker> workers_;
  // Of the draw under way.
  std::span<PivotRequest> requests_;
  std::vector<std::uint64_t> ends_;  // the trials up to each request
};

/// The cubes that trials ignore have this share of epsilon times the probability. That is a small part of
/// any interval that is allowed.
constexpr double kIgnoredShare = 1.0 / 32;

// Epsilon may be met by intervals that say nothing about the order of the events. So the first round spreads
// some trials over all literals by how large their measures can be, and gives more to the foremost.
constexpr double kSurveyTrials = 16384;
constexpr std::size_t kForemost = 24;
constexpr std::uint64_t kForemostTrials = 1024;
/// Fewer trials than this are not worth an interval, or a value of their own.
constexpr std::uint64_t kFewTrials = 16;

class PivotTrials final : public Engine {
 public:
  PivotTrials(const Formula& formula, DerivativeBounds& estimates, core::Random random)
      : formula_(formula), size_(formula.dnf_size()), estimates_(estimates), random_(random) {}

  [[nodiscard]] std::string_view name() const override { return "sampling"; }

  Forecast forecast() override {
    if (!blocks_)
      return {
          .finish = cost::kPivotItem * size_, .step = cost::kPivotItem * size_, .priority = Priority::medium};
    // Other engines close variables too.
    if (8 * estimates_.open().size() < 7 * planned_for_) plan_round();
    const double cost = blocks_->block_cost() / core::kLanes;
    return {.finish = (forecast_ + core::kLanes) * cost,
            .step = (next_ + core::kLanes) * cost,
            .priority = Priority::medium};
  }

  double advance(const Turn& /*turn*/) override {
    const bool first = !blocks_;
    if (first) start();
    std::vector<PivotRequest> requests = plan_round();
    if (first) add_survey(requests);
    // The widths that were aimed at have been reached, and have turned out too wide.
    if (requests.empty()) strictness_ /= 2;
    estimates_.credit(Source::sampling);
    const double work = draw_round(std::move(requests));
    estimates_.review();
    plan_round();
    return work + (first ? cost::kPivotItem * size_ : 0);
  }

  [[nodiscard]] double bytes() const override { return bytes_; }

 private:
  /// What is known of the probability that a literal is pivotal.
  struct Pivot {
    core::Interval interval;
    RateHistory history = {};
  };

  void start() {
    const Dnf& formula = formula_.dnf(estimates_.watch());
    if (formula.is_trivial()) throw core::LimitError("the gates are a constant");
    bytes_ = Occurrences::bytes(formula) + 2.0 * sizeof(Pivot) * formula.variables();
    const Resources& resources = estimates_.resources();
    resources.limits.require_memory(bytes_, "sampling importance");
    const Occurrences& occurrences =
        blocks_
            .emplace(formula, estimates_.bounds().interval.lower * (kIgnoredShare * estimates_.epsilon()),
                     resources.limits, resources.context)
            .occurrences();
    core::Pacer pacer(estimates_.watch());
    for (Literal literal = 0; literal < 2 * formula.variables(); ++literal, pacer.step(64)) {
      pivots_.push_back(
          {{Wide(), core::around(blocks_->weight(literal), occurrences.rounding(literal)).upper}});
      if (is_negated(literal)) report(variable_of(literal));
    }
    estimates_.review();
  }

  void add_survey(std::vector<PivotRequest>& requests) const {
    std::vector<std::uint64_t> trials(pivots_.size());
    std::vector<std::pair<Wide, Literal>> stakes;
    for (const bool by_criticality : {false, true}) {
      stakes.clear();
      Wide all;
      for (Literal literal = 0; literal < pivots_.size(); ++literal) {
        const Sensitivity& sensitivity = estimates_.sensitivity(variable_of(literal));
        const Wide& factor =
            by_criticality ? sensitivity.criticality : std::max(sensitivity.raw[0], sensitivity.raw[1]);
        const Wide weight = blocks_.value().weight(literal);
        if (!factor.is_zero() && !weight.is_zero())
          all = all + stakes.emplace_back(factor * weight, literal).first;
      }
      double owed = 0.5;
      for (const auto& [stake, literal] : stakes) {
        owed += kSurveyTrials / 2 * (stake / all).to_double();
        trials[literal] += static_cast<std::uint64_t>(owed);
        owed -= std::floor(owed);
      }
    }
    const auto foremost = stakes.begin() + static_cast<std::ptrdiff_t>(std::min(kForemost, stakes.size()));
    std::partial_sort(stakes.begin(), foremost, stakes.end(), std::greater<>());
    for (auto at = stakes.begin(); at != foremost; ++at)
      trials[at->second] = std::max(trials[at->second], kForemostTrials);
    for (const PivotRequest& request : requests)
      trials[request.literal] = std::max(trials[request.literal], request.trials);
    requests.clear();
    for (Literal literal = 0; literal < trials.size(); ++literal) {
      if (trials[literal] > 0) requests.push_back({literal, trials[literal]});
    }
  }

  /// The requests for the open variables' literals, ascending.
  std::vector<PivotRequest> plan_round() {
    constexpr double kMostTrials = 0x1p40;
    planned_for_ = estimates_.open().size();
    const double alpha = estimates_.delta().left() * kRoundShare /
                         static_cast<double>(2 * planned_for_ + kSurveyTrials / kFewTrials);
    std::vector<PivotRequest> requests;
    forecast_ = next_ = 0;
    core::Pacer pacer(estimates_.watch());
    const auto width_of = [&](Literal literal) {
      return pivots_[literal].interval.upper - pivots_[literal].interval.lower;
    };
    for (const Variable variable : estimates_.open()) {
      pacer.step(256);
      const Wide room = estimates_.allowed_width(variable) * (0.9 * strictness_);
      for (const Literal literal : {make_literal(variable), make_literal(variable, true)}) {
        const Wide aim = std::max(room - width_of(negation(literal)), room / 2);
        if (width_of(literal) <= aim) continue;
        const RateHistory& history = pivots_[literal].history;
        const double needed = history.forecast((aim / blocks_.value().weight(literal)).to_double(), alpha);
        const double trials = std::clamp<double>(history.next_round(needed), kFewTrials, kMostTrials);
        requests.push_back({literal, static_cast<std::uint64_t>(trials)});
        forecast_ += needed;
        next_ += trials;
      }
    }
    return requests;
  }

  double draw_round(std::vector<PivotRequest> requests) {
    if (requests.empty()) return 0;
    PivotBlocks& blocks = blocks_.value();
    const auto is_judged = [](const PivotRequest& request) { return request.trials >= kFewTrials; };
    RoundJudge judge(estimates_.delta(),
                     static_cast<double>(std::count_if(requests.begin(), requests.end(), is_judged)));
    const double work = blocks.draw(requests, random_.fork(rounds_++), estimates_.progress_per_work());
    estimates_.resources().limits.say("sampling: a round for ", requests.size(), " literals, in blocks of ",
                                      core::rounded(blocks.block_cost() / 1e3, 3), " microseconds, took ",
                                      core::rounded(work / 1e6, 3), " ms of work");
    const double variables = estimates_.distribution().variables();
    core::Tally of_few{0.5, 0.5};
    core::Pacer pacer(estimates_.watch());
    for (const PivotRequest& request : requests) {
      Pivot& pivot = pivots_[request.literal];
      const core::Tally tally{static_cast<double>(request.hits), static_cast<double>(request.trials)};
      pivot.history.record(tally);
      // Literals with few trials resemble each other more than they do the foremost.
      of_few += {tally.hits / tally.trials / tally.trials, 1 / tally.trials};
      if (is_judged(request)) {
        const double rounding = blocks.occurrences().rounding(request.literal);
        const core::Interval rate = core::widened(judge.interval(tally, variables, rounding), rounding);
        const Wide weight = blocks.weight(request.literal);
        pivot.interval =
            pivot.interval.narrowed({rate.lower * weight - blocks.ignored(), rate.upper * weight});
        pacer.step(4096);
      }
      report(variable_of(request.literal));
    }
    if (rounds_ > 1) return work;
    typical_rate_ = of_few.rate();
    for (Variable variable = 0; variable < estimates_.distribution().variables(); ++variable, pacer.step(64))
      report(variable);
    return work;
  }

  void report(Variable variable) {
    const auto likeliest = [&](Literal literal) {
      const core::Tally& pooled = pivots_[literal].history.pooled;
      const double missing = std::max(kFewTrials - pooled.trials, 0.0);
      return blocks_.value().weight(literal) *
             ((pooled.hits + missing * typical_rate_) / (pooled.trials + missing));
    };
    const Literal literal = make_literal(variable);
    const core::Interval& gain = pivots_[literal].interval;
    const core::Interval& loss = pivots_[negation(literal)].interval;
    estimates_.narrow_birnbaum(
        variable, {Signed::difference(gain.lower, loss.upper), Signed::difference(gain.upper, loss.lower)});
    estimates_.guess_birnbaum(variable, Signed::difference(likeliest(literal), likeliest(negation(literal))));
  }

  const Formula& formula_;
  double size_;
  DerivativeBounds& estimates_;
  core::Random random_;
  std::optional<PivotBlocks> blocks_;
  std::vector<Pivot> pivots_;  // by literal
  double typical_rate_ = 1;    // stands in for that of a literal with few trials
  double strictness_ = 1;
  std::uint64_t rounds_ = 0;
  double bytes_ = 0;
  // Of the last plan: the trials that it expects to need in all, those of its next round, and the open
  // variables.
  double forecast_ = 0;
  double next_ = 0;
  std::size_t planned_for_ = 0;
};

}  // namespace

std::unique_ptr<Engine> make_pivot_trials(const Formula& formula, DerivativeBounds& estimates,
                                          core::Random random) {
  return std::make_unique<PivotTrials>(formula, estimates, random);
}

}  // namespace dnfcount::dnf
