#pragma once

#include "dnf/solve/decomposition/decomposition.hpp"

namespace dnfcount::dnf {

/// Up to this many literals and cubes, or gates and inputs, a part is worth a quick exact try on the way.
inline constexpr double kSmallPart = 1024;

/// Builds a Decomposition from the top down. The rules for cubes and those for gates find the independent
/// parts, and hand them to this.
class Decomposer {
 public:
  /// One formula on its way down: the parts that have been taken out of it, and what they leave of its node.
  struct Frame {
    Decomposition::Node node;
    std::vector<std::pair<Join, std::vector<Literal>>> taken = {};  ///< as modules, if those are recorded
  };

  /// Parts that share no variable.
  struct Parts {
    std::vector<Probability> solved;
    std::vector<Literal> modules;   ///< of the solved ones
    std::vector<std::size_t> open;  ///< the nodes of the others
  };

  Decomposer(Purpose purpose, const Request& request)
      : purpose_(purpose), request_(request), pacer_(request.watch()) {}

  Decomposition run(const Formula& formula);

  [[nodiscard]] Purpose purpose() const { return purpose_; }
  [[nodiscard]] const Limits& limits() const { return request_.limits; }
  [[nodiscard]] core::Pacer& pacer() { return pacer_; }
  [[nodiscard]] core::Watch& watch() const { return request_.watch(); }
  /// Into how many parts that are not solved a formula may be split now. It is at least 1.
  [[nodiscard]] std::size_t most_open_parts() const;

  static Frame begin(const Distribution& distribution) {
    return {{distribution.constant(false), distribution.constant(true)}};
  }

  /// Calls `split` on each of the `pieces`, and adds the node that it returns.
  template <class Pieces, class Split>
  void add_nodes(Parts& parts, Pieces& pieces, Split split) {  // NOLINT(misc-no-recursion): see the rules
    waiting_ += pieces.size();
    for (auto& piece : pieces) {
      --waiting_;
      add_node(parts, split(std::move(piece)));
    }
  }
  void add_cube(Parts& parts, const Distribution& distribution, Cube cube);
  /// Notes that the frame's formula is the "and" or the "or" of the solved parts and of a rest, and goes on
  /// with that rest.
  void take_out(Frame& frame, Join join, Parts& parts);

  // Each of these says what is left of a frame's formula, and returns the number of its node.
  std::size_t end_with(Frame& frame, bool value);
  std::size_t end_with(Frame& frame, Formula core);
  /// At least `least` of the parts hold.
  std::size_t end_with(Frame& frame, std::size_t least, Parts parts);
  /// For a count: the frame's node has been given its children, and how they combine.
  std::size_t end_combined(Frame& frame, bool is_unate);

 private:
  void add_node(Parts& parts, std::size_t node);
  std::size_t close(Frame& frame, Literal inside);
  Literal module_of(std::size_t least, Cube inputs) {
    return result_.modules ? result_.modules->at_least(least, inputs, pacer_) : 0;
  }

  Purpose purpose_;
  const Request& request_;
  core::Pacer pacer_;
  Decomposition result_;
  std::size_t waiting_ = 0;  // pieces, each of which may become a core
};

/// Applies the rules of cube_rules.cpp, and returns the frame's node. `distribution` is that of the cubes.
std::size_t decompose_cubes(Decomposer& decomposer, Decomposer::Frame frame, const Formula& formula,
                            Distribution distribution);

/// Applies the rules of gate_rules.cpp to gates whose private variables have been merged, and returns their
/// node.
std::size_t decompose_gates(Decomposer& decomposer, WeightedCircuit cone);

}  // namespace dnfcount::dnf
