// Derivatives of gates by fault simulation. A block draws 512 assignments, and then flips each open variable
// in turn and sees in which lanes the output changes. That counts how often each of its literals is pivotal,
// whatever the variable's own probability. So nothing is subtracted unless the gates use both literals.
//
// Most variables are seldom pivotal and close after a block or two. Later rounds flip only the others.
//
// This is parallel-pattern single-fault simulation, from the testing of circuits. After a flip, only the
// gates that have a changed input are evaluated again, from the lowest up, and the change usually dies out
// after a few. Wide gates are split into trees first, so that one changed input of a million costs a few
// steps. That does not work for a loop, which could keep itself true, so gates with loops are evaluated
// afresh.

#include <bit>
#include <numeric>
#include <vector>

#include "dnf/engines/costs.hpp"
#include "dnf/engines/factories.hpp"
#include "dnf/engines/gate_kernels.hpp"

namespace dnfcount::dnf {
namespace {

using core::Block;
using core::kLanes;
using core::Signed;
using core::Wide;

constexpr std::size_t kMostInputs = 6;

/// Gates, prepared for finding in 512 assignments at once what flipping one variable does to their output.
class FaultSimulator {
 public:
  /// What flipping one variable has found.
  struct Pivots {
    std::array<std::uint64_t, 2>
        hits{};               ///< how often its positive literal was pivotal, and its negative one
    std::uint64_t gates = 0;  ///< that were evaluated again

    Pivots& operator+=(const Pivots& other) {
      hits = {hits[0] + other.hits[0], hits[1] + other.hits[1]};
      gates += other.gates;
      return *this;
    }
  };
  /// One thread's memory.
  struct Scratch {
    core::Buffer<core::Block> columns;  ///< by node
    std::vector<bool> queued;           ///< by node
    std::vector<Variable> queue;        ///< a heap of the gates to evaluate again, the lowest on top
    std::vector<std::pair<Variable, core::Block>> changed;  ///< with their columns before the flip
  };

  FaultSimulator(const WeightedCircuit& cone, core::Context& context)
      : kernels_(core::kernels<GateKernels>(context.isa())), watch_(context.watch()) {
    const Circuit& circuit = cone.circuit;
    core::Pacer pacer(watch_);
    std::vector<Literal> copies;
    for (Variable variable = 0; variable < circuit.variables(); ++variable, pacer.step(4)) {
      const ProbabilityPair weights = cone.distribution.pair(make_literal(variable));
      variables_.push_back(variable);
      thresholds_.push_back(threshold_of(weights[0].to_double(), weights[1].to_double()));
      copies.push_back(make_literal(variable));
    }
    for (Variable gate = circuit.variables(); gate < circuit.size(); ++gate) {
      if (circuit.has_loops()) {
        gates_.push_back(circuit.inputs(gate));
        copies.push_back(make_literal(gate));
        continue;
      }
      std::vector<Literal> inputs;
      for (const Literal input : circuit.inputs(gate))
        inputs.push_back(copies[variable_of(input)] ^ input % 2);
      pacer.step(8 + 4 * inputs.size());
      copies.push_back(add_gate(std::move(inputs)));
    }
    output_ = copies[variable_of(cone.outputs[0])] ^ cone.outputs[0] % 2;
    for (const Circuit::Loop& loop : circuit.loops()) loops_.emplace_back(circuit, loop);
    list_parents();
    find_signs();
  }

  /// Whether the output can rise when the literal becomes true, as far as the gates' signs tell.
  [[nodiscard]] bool uses(Literal literal) const { return uses_[literal]; }

  /// Draws a block, flips each of the `variables`, and adds what that finds to its entry of `found`.
  void run_block(std::span<const Variable> variables, core::Random random, Scratch& scratch,
                 std::span<Pivots> found) const {
    core::Pacer pacer(watch_);
    scratch.columns.resize(size());
    scratch.queued.resize(size());
    kernels_.draw_all(variables_, thresholds_.data(), random, 0, scratch.columns.data(), pacer);
    evaluate(scratch, pacer);
    const Block output = scratch.columns[variable_of(output_)];
    for (std::size_t i = 0; i < variables.size(); ++i) found[i] += flip(variables[i], output, scratch, pacer);
  }

  /// The cost of a block without its flips.
  [[nodiscard]] double block_cost() const {
    return cost::kSampleBlock + cost::draw_column(false) * static_cast<double>(variables_.size()) +
           cost::kSlicedGate * static_cast<double>(gates_.size()) +
           cost::sliced_literal(static_cast<double>(size())) * static_cast<double>(gates_.literals.size());
  }

  /// The cost of evaluating one gate after a flip. Without a queue, that is far less.
  [[nodiscard]] double gate_cost() const {
    return loops_.empty() ? cost::kFlippedGate
                          : cost::kSlicedGate + 2 * cost::sliced_literal(static_cast<double>(size()));
  }
  /// A guess at how many gates a flip evaluates.
  [[nodiscard]] double usual_gates() const {
    return loops_.empty() ? 16 : 8 * static_cast<double>(gates_.size());
  }

  [[nodiscard]] double bytes() const { return 8 * static_cast<double>(gates_.literals.size() + 3 * size()); }
  [[nodiscard]] double worker_bytes() const { return 2 * sizeof(core::Block) * static_cast<double>(size()); }

 private:
  [[nodiscard]] std::size_t size() const { return variables_.size() + gates_.size(); }

  Literal add_gate(std::vector<Literal> inputs) {
    const auto add = [&](Cube some) {
      gates_.push_back(some);
      return make_literal(static_cast<Variable>(size() - 1));
    };
    while (inputs.size() > kMostInputs) {
      std::size_t kept = 0;
      for (std::size_t at = 0; at < inputs.size(); at += kMostInputs)
        inputs[kept++] = add(Cube(inputs).subspan(at, std::min(kMostInputs, inputs.size() - at)));
      inputs.resize(kept);
    }
    return add(inputs);
  }

  void list_parents() {
    parents_.starts.assign(size() + 2, 0);
    for (const Literal input : gates_.literals) ++parents_.starts[std::size_t{variable_of(input)} + 2];
    std::partial_sum(parents_.starts.begin(), parents_.starts.end(), parents_.starts.begin());
    parents_.literals.resize(gates_.literals.size());
    core::Pacer pacer(watch_);
    for (auto gate = static_cast<Variable>(size()); gate-- > variables_.size(); pacer.step(32)) {
      for (const Literal input : gates_[gate - variables_.size()]) {
        parents_.literals[parents_.starts[std::size_t{variable_of(input)} + 1]++] = gate;
      }
    }
  }

  void find_signs() {
    uses_.resize(2 * size());
    core::Pacer pacer(watch_);
    for (std::vector<Literal> stack = {output_}; !stack.empty(); pacer.step(8)) {
      const Literal literal = stack.back();
      stack.pop_back();
      if (uses_[literal]) continue;
      uses_[literal] = true;
      if (variable_of(literal) < variables_.size()) continue;
      for (const Literal input : gates_[variable_of(literal) - variables_.size()])
        stack.push_back(input ^ literal % 2);
    }
  }

  std::uint64_t evaluate(Scratch& scratch, core::Pacer& pacer) const {
    return kernels_.evaluate_all(gates_, loops_, variables_.size(), scratch.columns.data(), pacer);
  }

  void change(Variable node, const Block& column, Scratch& scratch) const {
    scratch.changed.emplace_back(node, std::exchange(scratch.columns[node], column));
    for (const Variable parent : parents_[node]) {
      if (scratch.queued[parent]) continue;
      scratch.queued[parent] = true;
      scratch.queue.push_back(parent);
      std::push_heap(scratch.queue.begin(), scratch.queue.end(), std::greater<>());
    }
  }

  /// `output` is the column of the output's gate with no variable flipped.
  Pivots flip(Variable variable, const Block& output, Scratch& scratch, core::Pacer& pacer) const {
    Pivots pivots;
    const Block own = scratch.columns[variable];
    Block column = own;
    for (std::uint64_t& word : column.words) word = ~word;
    if (loops_.empty()) {
      change(variable, column, scratch);
    } else {
      scratch.changed.emplace_back(variable, std::exchange(scratch.columns[variable], column));
      pivots.gates = evaluate(scratch, pacer);
    }
    for (std::vector<Variable>& queue = scratch.queue; !queue.empty(); ++pivots.gates, pacer.step(8)) {
      std::pop_heap(queue.begin(), queue.end(), std::greater<>());
      const Variable gate = queue.back();
      queue.pop_back();
      scratch.queued[gate] = false;
      kernels_.evaluate_gates(gates_.literals.data(), &gates_.starts[gate - variables_.size()], 1,
                              scratch.columns.data(), &column);
      if (!std::equal(column.words, column.words + core::kBlockWords, scratch.columns[gate].words))
        change(gate, column, scratch);
    }
    // The pivotal literal is the one that held where the output did, or failed where the output did.
    for (unsigned w = 0; w < core::kBlockWords; ++w) {
      const std::uint64_t turned = output.words[w] ^ scratch.columns[variable_of(output_)].words[w];
      const std::uint64_t against =
          output.words[w] ^ own.words[w] ^ (is_negated(output_) ? ~std::uint64_t{0} : 0);
      pivots.hits[0] += std::popcount(turned & ~against);
      pivots.hits[1] += std::popcount(turned & against);
    }
    for (const auto& [node, before] : scratch.changed) scratch.columns[node] = before;
    scratch.changed.clear();
    return pivots;
  }

  const GateKernels& kernels_;
  core::Watch& watch_;
  std::vector<SweptLoop> loops_;
  core::Buffer<Variable> variables_;  // 0, 1, 2, ...
  core::Buffer<std::uint64_t> thresholds_;
  CubeList gates_;
  CubeList parents_;  // by node: the numbers of the gates that it feeds
  std::vector<bool> uses_;
  Literal output_ = 0;
};

class FaultSimulation final : public Engine {
 public:
  FaultSimulation(const WeightedCircuit& cone, DerivativeBounds& estimates, core::Random random)
      : estimates_(estimates),
        random_(random),
        circuit_(cone, estimates.resources().context),
        histories_(2 * std::size_t{cone.circuit.variables()}),
        costs_(cone.circuit.variables(), circuit_.gate_cost() * circuit_.usual_gates()) {
    for (Variable variable = 0; variable < cone.circuit.variables(); ++variable) {
      const auto most = [&](bool negated) {
        return Signed(Wide(circuit_.uses(make_literal(variable, negated)) ? 1 : 0), negated);
      };
      estimates.narrow_birnbaum(variable, {most(true), most(false)});
    }
  }

  [[nodiscard]] std::string_view name() const override { return "fault simulation"; }

  Forecast forecast() override {
    if (planned_for_ == 0 || 8 * estimates_.open().size() < 7 * planned_for_) plan_round();
    return {.finish = forecast_, .step = std::min(needed_blocks_, 3 * drawn_ + 2) * block_cost_};
  }

  double advance(const Turn& /*turn*/) override {
    const std::vector<Variable> variables = estimates_.open();
    drawn_ = std::ceil(std::min(needed_blocks_, 3 * drawn_ + 2));
    RoundJudge judge(estimates_.delta(), 2 * static_cast<double>(variables.size()));
    std::vector<FaultSimulator::Pivots> found(variables.size());
    const double work = draw(variables, static_cast<std::uint64_t>(drawn_), found);
    core::Pacer pacer(estimates_.watch());
    for (std::size_t i = 0; i < variables.size(); ++i, pacer.step(4096)) {
      std::array<core::Interval, 2> pivotal{};
      std::array<Wide, 2> likeliest;
      for (const std::size_t side : {0, 1}) {
        const Literal literal = make_literal(variables[i], side == 1);
        if (!circuit_.uses(literal)) continue;
        const core::Tally tally{static_cast<double>(found[i].hits[side]), drawn_ * kLanes};
        histories_[literal].record(tally);
        pivotal[side] = judge.interval(tally, estimates_.distribution().variables());
        likeliest[side] = Wide(histories_[literal].pooled.rate());
      }
      estimates_.narrow_birnbaum(variables[i], {Signed::difference(pivotal[0].lower, pivotal[1].upper),
                                                Signed::difference(pivotal[0].upper, pivotal[1].lower)});
      // Without a hit, another engine's guess says more.
      if (!(likeliest[0] + likeliest[1]).is_zero())
        estimates_.guess_birnbaum(variables[i], Signed::difference(likeliest[0], likeliest[1]));
      costs_[variables[i]] = circuit_.gate_cost() * static_cast<double>(found[i].gates) / drawn_;
    }
    estimates_.credit(Source::sampling);
    estimates_.review();
    plan_round();
    return work;
  }

  [[nodiscard]] double bytes() const override { return circuit_.bytes(); }

 private:
  void plan_round() {
    planned_for_ = estimates_.open().size();
    const double alpha = estimates_.delta().left() * kRoundShare / static_cast<double>(2 * planned_for_ + 1);
    forecast_ = 0;
    needed_blocks_ = 1;
    block_cost_ = circuit_.block_cost();
    core::Pacer pacer(estimates_.watch());
    for (const Variable variable : estimates_.open()) {
      pacer.step(256);
      const Literal literal = make_literal(variable);
      const bool has_both = circuit_.uses(literal) && circuit_.uses(negation(literal));
      const double width = estimates_.allowed_width(variable).to_double() * (has_both ? 0.45 : 0.9);
      const double blocks = std::max(histories_[literal].forecast(width, alpha),
                                     histories_[negation(literal)].forecast(width, alpha)) /
                            kLanes;
      needed_blocks_ = std::max(needed_blocks_, blocks);
      forecast_ += std::ceil(blocks) * costs_[variable];
      block_cost_ += costs_[variable];
    }
    forecast_ += needed_blocks_ * circuit_.block_cost();
  }

  /// Returns the work.
  double draw(std::span<const Variable> variables, std::uint64_t blocks,
              std::vector<FaultSimulator::Pivots>& found) {
    const Resources& resources = estimates_.resources();
    const core::Random random = random_.fork(rounds_++);
    const unsigned workers = resources.limits.workers(
        resources.context, static_cast<double>(blocks) * block_cost_, circuit_.worker_bytes());
    std::vector<FaultSimulator::Scratch> scratches(workers);
    std::vector<std::vector<FaultSimulator::Pivots>> tallies(workers, found);
    resources.context.parallel(blocks, workers, [&](std::size_t block, unsigned worker) {
      circuit_.run_block(variables, random.fork(block), scratches[worker], tallies[worker]);
      estimates_.watch().advance(estimates_.progress_per_work() * block_cost_);
    });
    double work = static_cast<double>(blocks) * circuit_.block_cost();
    for (const std::vector<FaultSimulator::Pivots>& own : tallies) {
      for (std::size_t i = 0; i < found.size(); ++i) found[i] += own[i];
    }
    for (const FaultSimulator::Pivots& pivots : found)
      work += circuit_.gate_cost() * static_cast<double>(pivots.gates);
    return work;
  }

  DerivativeBounds& estimates_;
  core::Random random_;
  FaultSimulator circuit_;
  std::vector<RateHistory> histories_;  // by literal
  std::vector<double> costs_;           // of flipping each variable in a block
  double drawn_ = 0;                    // blocks in the last round
  std::uint64_t rounds_ = 0;
  // Of the last plan: the work that it expects to need in all, that of one block, and the open variables.
  double forecast_ = 0;
  double block_cost_ = 0;
  double needed_blocks_ = 1;
  std::size_t planned_for_ = 0;
};

}  // namespace

std::unique_ptr<Engine> make_fault_simulation(const WeightedCircuit& cone, DerivativeBounds& estimates,
                                              core::Random random) {
  return std::make_unique<FaultSimulation>(cone, estimates, random);
}

}  // namespace dnfcount::dnf
