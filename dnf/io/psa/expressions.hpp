#pragma once

#include <functional>
#include <optional>
#include <span>

#include "dnf/io/psa/symbol_table.hpp"

namespace dnfcount::dnf::psa {

/// The value of a failure model or the mean of a deviate, given its arguments' values. Nothing if `element`
/// is neither. Throws SourceError for arguments that the model does not allow.
std::optional<double> evaluate_model(const Element& element, std::span<const double> arguments);

/// Computes the values of a model's expressions.
class Evaluator {
 public:
  /// Answers a <test-initiating-event> or <test-functional-event>, for the path of an event tree that is
  /// being walked.
  using PathTest = std::function<bool(const Element& test)>;

  Evaluator(const SymbolTable& symbols, double mission_time, const SourceWarning& warn, core::Watch& watch);

  /// A finite number. Throws SourceError, also for a test if there is no `path`.
  double evaluate(const Element& expression, const Scope& scope, const PathTest& path = nullptr);
  /// Throws SourceError if the expression is wrong on every path. `path` sees each of its tests.
  void check(const Element& expression, const PathTest& path);
  /// How many elements have been evaluated.
  [[nodiscard]] double work() const { return work_; }
  /// Whether any of them was the mission time.
  [[nodiscard]] bool uses_mission_time() const { return uses_mission_time_; }
  [[nodiscard]] const SourceWarning& warning() const { return warn_; }
  /// Evaluates every parameter, so that an error in an unused one is found too.
  void check_parameters();
  /// The probabilities of the event that `expression` gives one for, and of its negation. `name` is for a
  /// message.
  ProbabilityPair probabilities(const Element& expression, const Scope& scope, std::string_view name);

 private:
  /// A number or an error. The error is thrown only if the number is used, which a condition may rule out.
  struct Value {
    double number = 0;
    bool tests_path = false;
    std::exception_ptr error = nullptr;
  };
  struct Operation {
    const Element* element;
    const Scope* scope;
    const Element* next_argument;
    std::size_t first_value;
    const Symbol* parameter;  // if this stands for its definition
  };
  struct Memo {
    Value value;
    bool open = false;
    std::uint64_t call = 0;  // in which it was evaluated; a value that tests the path holds only there
  };

  Value value_of(const Element& expression, const Scope& scope, const PathTest& path);
  Value run(const PathTest& path);
  void enter(const Element& element, const Scope& scope, const PathTest& path);
  void enter_parameter(const Symbol& parameter, const Element& user);
  Value finish(const Operation& operation);
  std::optional<double> constant(const Element& element);

  const SymbolTable& symbols_;
  double mission_time_;
  const SourceWarning& warn_;
  core::Pacer pacer_;
  std::vector<Memo> parameters_;
  std::vector<Operation> open_;
  std::vector<Value> values_;
  std::vector<double> numbers_;
  std::uint64_t calls_ = 0;
  double work_ = 0;
  bool uses_mission_time_ = false;
  bool warned_of_histograms_ = false;
};

}  // namespace dnfcount::dnf::psa
