// Derivatives of gates by fault simulation. A block draws 512 assignments, and then flips each open variable
// in turn and sees in which lanes the output changes. That counts how often each of its literals is pivotal,
// whatever the variable's own probability. So nothing is subtracted unless the gates use both literals.
//
// Most variables are seldom pivotal and close after a block or two. Later rounds flip only the others.
//
// This is parallel-pattern fault simulation, from the testing of circuits. A node is observed in the lanes
// where flipping it changes the output. A node with one parent is observed where that parent is and the
// parent's other inputs hold, which is critical path tracing. So only the stems, which have several parents,
// are really flipped. Then only the gates that have a changed input are evaluated again, from the lowest up.
// Wide gates are split into trees first, so that one changed input of a million costs a few steps. None of
// that works for a loop, which could keep itself true, so gates with loops are evaluated afresh for each
// variable.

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
  /// The variables to flip, and the nodes to observe for that.
  struct Plan {
    std::vector<Variable> variables;
    std::vector<Variable> nodes;  ///< descending, so that a parent comes first
  };
  /// What the flips of a plan have found.
  struct Pivots {
    explicit Pivots(const Plan& plan) : hits(plan.variables.size()), gates(plan.nodes.size()) {}

    /// By variable of the plan: how often its positive literal was pivotal, and its negative one.
    std::vector<std::array<std::uint64_t, 2>> hits;
    std::vector<std::uint64_t> gates;  ///< by node of the plan: how many were evaluated for it

    void add(const Pivots& other) {
      for (std::size_t i = 0; i < hits.size(); ++i)
        hits[i] = {hits[i][0] + other.hits[i][0], hits[i][1] + other.hits[i][1]};
      for (std::size_t i = 0; i < gates.size(); ++i) gates[i] += other.gates[i];
    }
  };
  /// One thread's memory; see FaultCircuit.
  struct Scratch {
    core::Buffer<Block> columns;
    core::Buffer<Block> observed;
    std::vector<std::uint64_t> queue;
    std::vector<std::uint64_t> queued_words;
    core::Buffer<Variable> changed;
    core::Buffer<Block> before;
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

  [[nodiscard]] Plan plan_for(std::span<const Variable> variables) const {
    Plan plan{{variables.begin(), variables.end()}, {}};
    std::vector<bool> needed(size());
    for (const Variable variable : variables) needed[variable] = true;
    core::Pacer pacer(watch_);
    for (Variable node = 0; node < size(); ++node, pacer.step()) {
      if (!needed[node]) continue;
      plan.nodes.push_back(node);
      if (is_traced(node)) needed[parents_[node][0]] = true;
    }
    std::ranges::reverse(plan.nodes);
    return plan;
  }

  /// Draws a block, and adds what flipping the plan's variables finds.
  void run_block(const Plan& plan, core::Random random, Scratch& scratch, Pivots& found) const {
    core::Pacer pacer(watch_);
    const FaultCircuit circuit = circuit_in(scratch);
    kernels_.draw_all(variables_, thresholds_.data(), random, 0, circuit.columns, pacer);
    evaluate(circuit, pacer);
    const Block output = circuit.columns[circuit.output];
    for (std::size_t i = 0; i < plan.nodes.size(); ++i) {
      const std::uint64_t gates = loops_.empty() ? kernels_.observe(circuit, plan.nodes[i])
                                                 : observe_afresh(circuit, plan.nodes[i], output, pacer);
      found.gates[i] += gates;
      pacer.step(8 + 8 * gates);
    }
    // The pivotal literal is the one that held where the output did, or failed where the output did.
    const Block holds = is_negated(output_) ? complement(output) : output;
    for (std::size_t i = 0; i < plan.variables.size(); ++i, pacer.step(8)) {
      const Variable variable = plan.variables[i];
      kernels_.count_agreement(circuit.observed[variable], holds, circuit.columns[variable],
                               found.hits[i].data());
    }
  }

  /// By node: its part of the gates that were evaluated. Each passes its part on to the inputs that are
  /// traced from it, so the variables' parts add up to all.
  [[nodiscard]] std::vector<double> share_gates(const Plan& plan, const Pivots& found) const {
    std::vector<std::uint32_t> inputs(size());
    for (const Variable node : plan.nodes) {
      if (is_traced(node)) ++inputs[parents_[node][0]];
    }
    std::vector<double> parts(size());
    for (std::size_t i = 0; i < plan.nodes.size(); ++i) {
      const Variable node = plan.nodes[i];
      parts[node] = static_cast<double>(found.gates[i]);
      if (is_traced(node)) parts[node] += parts[parents_[node][0]] / inputs[parents_[node][0]];
    }
    return parts;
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
    return loops_.empty() ? 8 : 8 * static_cast<double>(gates_.size());
  }

  [[nodiscard]] double bytes() const { return 8 * static_cast<double>(gates_.literals.size() + 3 * size()); }
  [[nodiscard]] double worker_bytes() const {
    return (3 * sizeof(core::Block) + 32) * static_cast<double>(size());
  }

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

  /// Whether the node's one parent tells where it is observed.
  [[nodiscard]] bool is_traced(Variable node) const {
    return loops_.empty() && node != variable_of(output_) && parents_.width(node) == 1;
  }

  FaultCircuit circuit_in(Scratch& scratch) const {
    scratch.columns.resize(size());
    scratch.observed.resize(size());
    scratch.queue.resize(size() / 64 + 1);
    scratch.queued_words.resize(size() / 4096 + 1);
    scratch.changed.resize(size());
    scratch.before.resize(size());
    return {gates_.literals.data(),      gates_.starts.data(),    parents_.literals.data(),
            parents_.starts.data(),      variables_.size(),       variable_of(output_),
            scratch.columns.data(),      scratch.observed.data(), scratch.queue.data(),
            scratch.queued_words.data(), scratch.changed.data(),  scratch.before.data()};
  }

  static Block complement(const Block& column) {
    Block flipped = column;
    for (std::uint64_t& word : flipped.words) word = ~word;
    return flipped;
  }

  std::uint64_t evaluate(const FaultCircuit& circuit, core::Pacer& pacer) const {
    return kernels_.evaluate_all(gates_, loops_, variables_.size(), circuit.columns, pacer);
  }

  /// `output` is the column of the output's gate with no variable flipped.
  std::uint64_t observe_afresh(const FaultCircuit& circuit, Variable variable, const Block& output,
                               core::Pacer& pacer) const {
    Block& own = circuit.columns[variable];
    own = complement(own);
    const std::uint64_t gates = evaluate(circuit, pacer);
    for (unsigned w = 0; w < core::kBlockWords; ++w)
      circuit.observed[variable].words[w] = output.words[w] ^ circuit.columns[circuit.output].words[w];
    own = complement(own);
    return gates;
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
    const FaultSimulator::Plan plan = circuit_.plan_for(estimates_.open());
    const std::vector<Variable>& variables = plan.variables;
    drawn_ = std::ceil(std::min(needed_blocks_, 3 * drawn_ + 2));
    RoundJudge judge(estimates_.delta(), 2 * static_cast<double>(variables.size()));
    const FaultSimulator::Pivots found = draw(plan, static_cast<std::uint64_t>(drawn_));
    const std::vector<double> gates = circuit_.share_gates(plan, found);
    double work = drawn_ * circuit_.block_cost();
    core::Pacer pacer(estimates_.watch());
    for (std::size_t i = 0; i < variables.size(); ++i, pacer.step(4096)) {
      std::array<core::Interval, 2> pivotal{};
      std::array<Wide, 2> likeliest;
      for (const std::size_t side : {0, 1}) {
        const Literal literal = make_literal(variables[i], side == 1);
        if (!circuit_.uses(literal)) continue;
        const core::Tally tally{static_cast<double>(found.hits[i][side]), drawn_ * kLanes};
        histories_[literal].record(tally);
        pivotal[side] = judge.interval(tally, estimates_.distribution().variables());
        likeliest[side] = Wide(histories_[literal].pooled.rate());
      }
      estimates_.narrow_birnbaum(variables[i], {Signed::difference(pivotal[0].lower, pivotal[1].upper),
                                                Signed::difference(pivotal[0].upper, pivotal[1].lower)});
      // Without a hit, another engine's guess says more.
      if (!(likeliest[0] + likeliest[1]).is_zero())
        estimates_.guess_birnbaum(variables[i], Signed::difference(likeliest[0], likeliest[1]));
      costs_[variables[i]] = circuit_.gate_cost() * gates[variables[i]] / drawn_;
      work += drawn_ * costs_[variables[i]];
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

  FaultSimulator::Pivots draw(const FaultSimulator::Plan& plan, std::uint64_t blocks) {
    const Resources& resources = estimates_.resources();
    const core::Random random = random_.fork(rounds_++);
    const unsigned workers = resources.limits.workers(
        resources.context, static_cast<double>(blocks) * block_cost_, circuit_.worker_bytes());
    std::vector<FaultSimulator::Scratch> scratches(workers);
    FaultSimulator::Pivots found(plan);
    std::vector<FaultSimulator::Pivots> tallies(workers, found);
    resources.context.parallel(blocks, workers, [&](std::size_t block, unsigned worker) {
      circuit_.run_block(plan, random.fork(block), scratches[worker], tallies[worker]);
      estimates_.watch().advance(estimates_.progress_per_work() * block_cost_);
    });
    for (const FaultSimulator::Pivots& own : tallies) found.add(own);
    return found;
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
