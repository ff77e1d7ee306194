#pragma once

// Exclusive alternatives as functions of independent variables, which are all that the solver knows.

#include <unordered_map>

#include "dnf/formula/instance.hpp"

namespace dnfcount::dnf {

/// Cubes that exclude each other.
using DisjointCubes = std::vector<std::vector<Literal>>;

/// The mutually exclusive alternatives of one key (a block of a block-independent disjoint database), encoded
/// in as many independent variables.
///
/// The alternatives are numbered from `first` to `end`, and so are the variables. Variable `first` says
/// whether any of them holds. The others are the inner nodes (forks) of a balanced binary tree with the
/// alternatives at its leaves: variable v says whether the one that holds comes before v. An alternative is
/// then the cube of its path, about log k literals for k alternatives.
struct Alternatives {
  Variable first;
  Variable end;
  /// If set, variable `first` is that alternative itself, and the others are encoded as above given that it
  /// fails.
  bool led = false;
  bool exhaustive = false;  ///< one of them always holds

  /// Probabilities that are stored as 32-bit floats can sum to this much over 1.
  static constexpr double kTolerance = 1e-6;

  /// Weighs the variables, given each alternative's probability, and returns their sum. A sum that is above
  /// 1, or below it by no more than rounding explains, is scaled to 1.
  double weigh(std::span<const double> probabilities, Weights& weights);
  void append_path(Variable alternative, core::Buffer<Literal>& cube) const;
  /// Turns the values of the variables into those of the alternatives, where no alternative leads. That of
  /// variable `first` is at `values`.
  void decode(std::vector<bool>::iterator values) const;
  /// Disjoint cubes that together say that none of `excluded`, which is sorted, holds.
  [[nodiscard]] DisjointCubes none_of(std::span<const Variable> excluded) const;
};

/// Adds rows and gates to an instance, with each alternative replaced by its path. Their literals are of
/// events, which have the instance's numbers, and after those of the gates that number_gate() was given.
class ChoiceEncoder {
 public:
  /// A row's negated alternatives multiply out to so many cubes by default, and past that become gates.
  static constexpr double kMostCubes = 16;

  /// `literals` is the size of all the rows together.
  ChoiceEncoder(Instance& instance, Variable events, std::size_t literals, double most_cubes,
                core::Pacer& pacer)
      : instance_(instance), events_(events), literals_(literals), most_cubes_(most_cubes), pacer_(pacer) {}

  void add_key(const Alternatives& key);
  [[nodiscard]] std::span<const Alternatives> keys() const { return keys_; }
  /// Lets the next number after the events and the earlier gates stand for this literal of the instance.
  void number_gate(Literal gate) { gates_.push_back(gate); }

  /// Translates a literal to one of the instance. An alternative's path becomes a gate.
  Literal literal_for(Literal literal);
  /// The inputs are translated already.
  Literal add_gate(std::size_t least, Cube inputs);
  /// Adds the cubes of a row, which is sorted and has no variable twice.
  void add_row(Cube row);

 private:
  static constexpr std::uint32_t kPlain = ~std::uint32_t{0};

  [[nodiscard]] std::uint32_t key_of(Variable node) const {
    return node < key_of_.size() ? key_of_[node] : kPlain;
  }
  bool add_choices(const Alternatives& key, Cube atoms);
  void multiply_out();
  Literal all_of(Cube path);
  Literal any_of(const DisjointCubes& paths);

  Instance& instance_;
  Variable events_;
  std::size_t literals_;
  double most_cubes_;
  core::Pacer& pacer_;
  core::Buffer<std::uint32_t> key_of_;  // by variable, up to the last key's: a place in keys_, or kPlain
  core::Buffer<Alternatives> keys_;
  core::Buffer<Literal> gates_;
  std::unordered_map<Variable, Literal> path_gates_;  // for alternatives
  // These two describe the row that is being added.
  core::Buffer<Literal> cube_;
  std::vector<DisjointCubes> exclusions_;
};

}  // namespace dnfcount::dnf
