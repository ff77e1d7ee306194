#pragma once

#include <cmath>
#include <vector>

#include "dnf/engines/bdd/manager.hpp"
#include "dnf/engines/bdd/prepared_gates.hpp"

namespace dnfcount::dnf {

/// Builds diagrams of a blueprint in one order, gate by gate, and can be paused after any amount of work.
class BddBuilder {
 public:
  /// The blueprint and the order must outlive the builder.
  BddBuilder(const PreparedGates& prepared, const VariableOrder& order, core::Watch& watch);

  /// Begins the top's diagram from one side, at a tolerance for Forest::conjoin. Gates that are known well
  /// enough from earlier diagrams are not built again.
  void start(Side side, double cutoff) { start(prepared_.top(), side, cutoff); }
  /// The same for any of the blueprint's tops.
  void start(Literal top, Side side, double cutoff);
  /// Goes on until the forest's work reaches `until`, and gives the diagram if it gets there. It also gives
  /// up if it needs over `memory` bytes, and the forest is then full().
  std::optional<BddBound> run(double until, double memory);

  /// Edges that the caller holds in these stay valid while others are built.
  std::array<Bdd, 3>& kept() { return kept_; }
  [[nodiscard]] BddManager& manager() { return manager_; }
  [[nodiscard]] const BddManager& manager() const { return manager_; }
  [[nodiscard]] double bytes() const;
  /// Of an exact diagram: the share of the gates' inputs that it has taken in.
  [[nodiscard]] double progress() const { return conjoined_ / std::max(prepared_.input_count(), 1.0); }

 private:
  /// A gate's diagram from one side.
  struct Built {
    BddBound diagram;
    double cutoff;  // infinite if there is none
  };
  static constexpr Built kUnbuilt{{kFalseBdd, false}, HUGE_VAL};
  /// A gate that is being built. Its inputs are taken a batch at a time: their diagrams gather at the end of
  /// batch_, are conjoined into `partial`, and that into `whole`.
  struct OpenGate {
    Literal literal;  // whose diagram is wanted; all else here is about the gate itself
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
  Literal top_ = 0;
  Side side_ = Side::lower;
  double cutoff_ = 0;
  double conjoined_ = 0;
  double conjoined_at_collection_ = -1;
};

}  // namespace dnfcount::dnf
