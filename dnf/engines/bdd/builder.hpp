#pragma once

#include <cmath>
#include <vector>

#include "dnf/engines/bdd/manager.hpp"
#include "dnf/engines/bdd/ordering.hpp"

namespace dnfcount::dnf {

/// Builds BDDs gate by gate in one variable order, and can be paused after any amount of work.
class BddBuilder {
 public:
  /// The gates and the order must outlive the builder.
  BddBuilder(const PreparedGates& prepared, const VariableOrder& order, core::Watch& watch);

  /// Begins the first output's BDD from one side, at a cut-off for BddManager::conjoin. Gates that are known
  /// well enough from earlier BDDs are not built again.
  void start(Side side, double cutoff) { start(prepared_.output(), side, cutoff); }
  /// The same for any output.
  void start(Literal output, Side side, double cutoff);
  /// Goes on until the manager's work reaches `until`, and gives the BDD if it gets there. It also gives up
  /// if it needs over `memory` bytes, and the manager is then full().
  std::optional<BddBound> run(double until, double memory);

  /// BDDs that the caller holds in these stay valid while others are built.
  std::array<Bdd, 3>& kept() { return kept_; }
  [[nodiscard]] BddManager& manager() { return manager_; }
  [[nodiscard]] const BddManager& manager() const { return manager_; }
  [[nodiscard]] double bytes() const;
  /// For an exact BDD, this is the share of the gates' inputs that it has taken in.
  [[nodiscard]] double progress() const { return conjoined_ / std::max(prepared_.input_count(), 1.0); }

 private:
  /// What has been built of a gate from one side.
  struct Built {
    BddBound bound;
    double cutoff;  // infinite if there is none
  };
  static constexpr Built kUnbuilt{{kFalseBdd, false}, HUGE_VAL};
  /// A gate that is being built. Its inputs are taken a batch at a time: their BDDs gather at the end of
  /// batch_, are conjoined into `partial`, and that into `whole`.
  struct OpenGate {
    Literal literal;  // whose BDD is wanted; all else here is about the gate itself
    Side side;
    double cutoff;
    std::size_t first_of_batch;
    std::uint32_t next_input = 0;
    std::uint32_t batch_end = 0;
    bool sorted = false;
    bool exact = true;
    Bdd partial = kTrueBdd;
    Bdd whole = kTrueBdd;
  };

  Built& built(Variable gate, Side side);
  bool request(Literal literal, Side side, double cutoff);
  bool advance(OpenGate& gate);
  bool conjoin_batch(OpenGate& gate, double cutoff);
  void close();
  void forget_used_gates();
  bool make_room();

  const PreparedGates& prepared_;
  const VariableOrder& order_;
  BddManager manager_;
  core::Buffer<Built> built_;
  std::vector<OpenGate> open_;
  std::vector<BddBound> batch_;
  std::array<Bdd, 3> kept_{};
  Literal output_ = 0;
  Side side_ = Side::lower;
  double cutoff_ = 0;
  double conjoined_ = 0;
  double conjoined_at_collection_ = -1;
};

}  // namespace dnfcount::dnf
