// dnfcount: the number of models of a DNF formula, or its probability, within a factor 1 + epsilon with
// confidence 1 - delta. This is the whole public interface; docs/library.md has examples.
//
// The library never prints, exits or keeps global state. Calls may run concurrently, on the same object too
// as long as none of them changes it. Failures are thrown as dnfcount::Error, or as std::bad_alloc.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <initializer_list>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <stop_token>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "dnfcount/error.hpp"

#pragma GCC visibility push(default)

namespace dnfcount {

/// As in "1.0.0".
std::string_view version();

enum class Method { automatic, symbolic, elimination, sampling, klm, exact, diagram };

/// Every method, the default first.
std::span<const Method> all_methods();
/// As `dnfcount --method` spells it.
std::string_view method_name(Method method);

/// What to compute. The same formula and options give the same result.
struct Options {
  double epsilon = 0.05;  ///< in (0, 1]
  double delta = 0.01;    ///< in (0, 1)
  std::uint64_t seed = 1;
  Method method = Method::automatic;
  bool paper = false;                     ///< the published schedule; for `symbolic` and `elimination`
  std::uint64_t memory_limit_mib = 4096;  ///< on the engines' working memory

  /// Throws the usage Error that a count with these options would.
  void check() const;
};

struct Progress {
  std::string_view phase;  ///< "reading", "counting", "ranking", "sampling", or empty for other work
  double fraction;         ///< of the phase, from 0 to 1; it falls if more work turns out to be needed
};

/// How one call runs. The callbacks are made on the calling thread, and what they throw passes through the
/// call.
struct Runtime {
  unsigned threads = 0;  ///< 0 for all that are available
  std::string isa = {};  ///< "sse2", "avx2", "avx512" or "neon"; empty for the best available
  std::optional<double> timeout = std::nullopt;  ///< in seconds
  std::stop_token stop = {};
  /// Called about every 10 ms.
  std::function<void(const Progress&)> progress = nullptr;
  /// Is told what the engines decide, and why.
  std::function<void(std::string_view)> log = nullptr;

  /// A copy that names the `threads` and `isa` that a call would use. Throws the usage Error that it would.
  [[nodiscard]] Runtime resolved() const;
};

struct ReadOptions {
  bool as_dnf = false;         ///< read the lines of a `p cnf` file as cubes
  bool ignore_header = false;  ///< accept another number of cubes than the header's
  std::function<void(std::uint64_t line, std::string_view message)> warning = nullptr;
};

namespace detail {
struct Access;
struct ModelAccess;
struct SketchAccess;
}  // namespace detail

/// A disjunction of cubes, which may use gates. Variables count from 1, and a literal is a variable or its
/// negative. A formula that has been moved from may only be assigned to or destroyed.
class Formula {
 public:
  /// A graph whose links and nodes may fail. Nodes have any numbers, which are unrelated to the variables'.
  /// Each link or node works if its `literal` holds, or always if that is 0.
  struct Graph {
    /// Links may be parallel, may join a node to itself, and may share a literal.
    struct Link {
      std::uint32_t from;
      std::uint32_t to;
      std::int32_t literal;
      bool directed = false;
    };
    struct Node {
      std::uint32_t number;
      std::int32_t literal = 0;
    };

    std::vector<Link> links;
    /// Only those that may fail or have no link need to be listed.
    std::vector<Node> nodes = {};
  };

  /// With no cubes, and so false. There are at most 2^31 - 1 variables.
  explicit Formula(std::uint32_t variables = 0);
  Formula(Formula&& other) noexcept;
  Formula& operator=(Formula&& other) noexcept;
  ~Formula();

  /// Reads a file as the `dnfcount` command does; "-" is standard input.
  static Formula read(const std::filesystem::path& path, const ReadOptions& options = {},
                      const Runtime& runtime = {});
  /// The same for a file's contents.
  static Formula parse(std::string_view contents, const ReadOptions& options = {},
                       const Runtime& runtime = {});

  void add_cube(std::span<const std::int32_t> literals);
  void add_cube(std::initializer_list<std::int32_t> literals) {
    add_cube({literals.begin(), literals.size()});
  }
  /// Makes `variable` stand for "at least `least` of these literals hold". A gate has no weight and adds no
  /// factor to the count, and a formula with gates has no projection.
  ///
  /// The literals may be of any gates, even later ones. Gates that use each other form a loop, which takes
  /// its least fixed point. A question that depends on a loop with a negation in it throws an input Error.
  void add_gate(std::uint32_t variable, std::uint32_t least, std::span<const std::int32_t> literals);
  void add_gate(std::uint32_t variable, std::uint32_t least, std::initializer_list<std::int32_t> literals) {
    add_gate(variable, least, {literals.begin(), literals.size()});
  }
  /// Makes `variable` the gate "all the nodes work, and are connected". No link may be directed.
  void add_connected(std::uint32_t variable, const Graph& graph);
  /// The same for some of the nodes. The paths between them may lead through any other nodes that work.
  void add_connected(std::uint32_t variable, const Graph& graph, std::span<const std::uint32_t> terminals);
  void add_connected(std::uint32_t variable, const Graph& graph,
                     std::initializer_list<std::uint32_t> terminals) {
    add_connected(variable, graph, {terminals.begin(), terminals.size()});
  }
  /// Makes `variable` the gate "a path whose links and nodes all work leads from `source` to each target".
  void add_reaches(std::uint32_t variable, const Graph& graph, std::uint32_t source,
                   std::span<const std::uint32_t> targets);
  void add_reaches(std::uint32_t variable, const Graph& graph, std::uint32_t source, std::uint32_t target) {
    add_reaches(variable, graph, source, {&target, 1});
  }
  /// Weighs the variable's two literals, once. A variable that is given no weights has 1 and 1, unless the
  /// formula was read with `w` lines.
  void set_weights(std::uint32_t variable, double positive, double negative);
  /// Weighs the variable with `probability` and 1 - `probability`.
  void set_probability(std::uint32_t variable, double probability);
  /// Makes the variables from `first` on exclusive alternatives with these probabilities, as those of a key
  /// are in Event::choice. If they sum to less than 1, it may be that none holds. They take no weights, and
  /// the formula then has no projection and no sketch. Errors call the choice by its `name`.
  void add_choice(std::uint32_t first, std::span<const double> probabilities, std::string_view name = {});
  /// Counts assignments to these variables alone, and to those of earlier calls.
  void project_on(std::span<const std::uint32_t> variables);

  [[nodiscard]] std::uint32_t variables() const;
  [[nodiscard]] std::uint64_t cubes() const;

 private:
  friend struct detail::Access;
  struct Data;
  std::unique_ptr<Data> data_;
};

/// mantissa * 2^exponent, since counts and probabilities leave a double's range. Only a Measure can be
/// negative, or NaN.
struct Number {
  double mantissa = 0;
  std::int64_t exponent = 0;

  /// Zero or infinity outside a double's range.
  [[nodiscard]] double to_double() const;
  [[nodiscard]] double log10() const;
  /// As printf's %g would write it, with 1 to 17 `digits`.
  [[nodiscard]] std::string to_string(int digits = 12) const;
};

struct Result {
  bool complete = false;  ///< false if the run was stopped
  bool exact = false;
  /// Unknown only if the run was stopped early. With gates, it says whether the count is above 0.
  std::optional<bool> satisfiable;
  bool weighted = false;
  bool projected = false;
  std::string method;  ///< the one that gave the answer; "bounds" if proven bounds sufficed

  Number count;
  Number lower;        ///< the true count is from `lower` to `upper`, except with probability `delta`
  Number upper;        ///< its mantissa is infinite if nothing is known
  Number probability;  ///< `count` over the weight of all assignments
  std::string digits;  ///< all of an exact unweighted count that has at most 100,000; otherwise empty

  /// The tolerance that `count` meets: the one asked for, or the one that a stopped run reached, if any. With
  /// a timeout, one that is below the limit of rounding is raised to that.
  std::optional<double> epsilon;
  double delta = 0;
  std::uint64_t seed = 0;
  std::uint32_t variables = 0;
  std::uint64_t cubes = 0;
  double read_seconds = 0;
  double count_seconds = 0;
  /// Whether this is the frequency of a Model's target, in the unit of its initiators'. It may exceed 1.
  bool frequency = false;

  /// That of a run that was stopped before it had a formula.
  static Result unknown(const Options& options);
  /// One line, as `dnfcount --json` prints it. `file` is the value of the key of that name.
  [[nodiscard]] std::string to_json(std::string_view file = {}) const;
};

/// The result for one of a model's targets.
struct Answer {
  std::string target;
  std::string label;
  /// Its `count` and `probability` are both the target's value, which is a frequency if the result says so.
  /// The times are those of all targets together.
  Result result = {};
  /// Empty, unless the target is past a limit or needs an event that has no value. Then this explains it,
  /// and the result is incomplete.
  std::string refusal = {};
  /// For a table of cut sets: the sum of their probabilities, and their union's if they were independent.
  std::optional<Number> rare_event = std::nullopt;
  std::optional<Number> mcub = std::nullopt;
  Diagnosis diagnosis = {};  ///< the refusal, with its remedies as data
  /// Set if the refusal is for an event without a value. It has the place where that event is defined.
  std::optional<FileError> missing_value = std::nullopt;
};

/// A figure, and an interval that holds its true value. All three are equal if it is exact.
struct Measure {
  Number value;
  Number lower;
  Number upper;
};

/// How much one event matters. P is the formula's probability, p the event's, and P1 and P0 are P with the
/// event true and false. If P is 0, the measures that divide by it are NaN or infinite.
struct EventImportance {
  std::uint32_t variable = 0;  ///< of a Formula
  std::string name;            ///< of a Model's event
  std::string label;
  Number probability;
  bool exact = false;
  Measure birnbaum;     ///< P1 - P0, the gradient
  Measure criticality;  ///< p (P1 - P0) / P; its interval is at most 2 epsilon wide
  Measure diagnosis;    ///< p P1 / P, the event's probability given the formula
  Measure raw;  ///< P1 / P; its upper end is at most (1 + epsilon)^2 times the greater of the lower and 1
  Measure rrw;  ///< P / P0
};

struct Importance {
  /// Its result is exact, or complete, only if all the measures are. For a Formula the target is empty.
  Answer answer;
  /// Most critical first. All their intervals and the result's hold together, except with probability delta.
  /// An event that is not listed has no influence, unless the run was stopped before any was.
  std::vector<EventImportance> events = {};
};

/// The gradient of a formula's probability.
struct PartialDerivatives {
  Result result;  ///< it is exact, or complete, only if all the derivatives are
  /// That by the probability of variable v is at v - 1. An event's is its Birnbaum importance. An
  /// alternative's is the formula's probability if it holds, less that if none of its choice does.
  std::vector<Number> derivatives = {};
  /// The same if each choice that sums to 1 is divided by its sum, and so keeps it. The derivative by one of
  /// its alternatives is then the formula's probability if that holds, less the formula's probability.
  std::vector<Number> normalised = {};
};

/// Independent models, each drawn in proportion to its weight.
struct Samples {
  bool complete = false;  ///< false if the run was stopped
  /// What a model's values are of: a Formula's counted variables, or the events under a Model's target.
  std::vector<std::uint32_t> variables;
  std::vector<std::string> names;
  /// There are none if no model has any weight.
  std::vector<std::vector<bool>> models;
};

/// Writes results as the `dnfcount` command does.
struct Presentation {
  std::string_view file = {};
  bool bounds_only = false;  ///< call nothing a count, and give only `lower` and `upper`
  // The rest is for plain() and table().
  bool comments = true;             ///< add the lines for people
  bool name_file = false;           ///< start with a line that names the file
  std::string_view noun = "cubes";  ///< what the comments call the formula's lines
  std::string_view machine = {};    ///< what they say that it ran on

  /// One line, without its end.
  [[nodiscard]] std::string json(const Result& result) const;
  [[nodiscard]] std::string json(const Answer& answer) const;
  /// Whole lines, in the format of the Model Counting Competition.
  [[nodiscard]] std::string plain(const Result& result) const;
  /// Whole lines, for people.
  [[nodiscard]] std::string table(std::span<const Answer> answers) const;
  /// The `most` critical events, to follow plain() or table().
  [[nodiscard]] std::string table(const Importance& importance, std::size_t most) const;
  /// A `v` line for each model. Those of a Model's `target` name the events that occur.
  [[nodiscard]] std::string lines(const Samples& samples, std::string_view target = {}) const;
  /// These add a key to a line that json() gave.
  [[nodiscard]] static std::string with_importance(std::string json, const Importance& importance);
  [[nodiscard]] static std::string with_samples(std::string json, const Samples& samples);
};

/// Counts the models of `formula`. A run that is stopped returns the interval proved so far.
Result count(const Formula& formula, const Options& options = {}, const Runtime& runtime = {});

/// The probability of `formula` if the literal `condition` holds, with the guarantee on that ratio. An
/// impossible condition is an input Error. A run that is stopped returns the interval proved so far.
Result probability_given(const Formula& formula, std::int32_t condition, const Options& options = {},
                         const Runtime& runtime = {});

/// Counts the models, and says how much each variable matters. A run that is stopped returns the intervals
/// proved so far.
Importance importance(const Formula& formula, const Options& options = {}, const Runtime& runtime = {});

/// Counts the models, and differentiates their probability. Estimates come from the same measures as in
/// importance(), but exact derivatives of alternatives take far less work. Those of a stopped run mean
/// nothing.
PartialDerivatives partial_derivatives(const Formula& formula, const Options& options = {},
                                       const Runtime& runtime = {});

/// Draws `count` models. Of the options, only the seed and the memory limit apply. A run that is stopped
/// returns those that it has.
Samples sample(const Formula& formula, std::uint64_t count, const Options& options = {},
               const Runtime& runtime = {});

struct ModelOptions {
  double mission_time = 8760;  ///< in hours, for failure models
  std::function<void(const std::filesystem::path& file, std::uint64_t line, std::string_view message)>
      warning = nullptr;
  /// The nodes of a network that have to be connected, in place of those that its file names, or of all. With
  /// directed links the first has to reach the others. For any other input they are an error.
  std::vector<std::string> terminals = {};

  /// Throws the usage Error that reading with these options would.
  void check() const;
};

/// Independent events and gates over them, with names: fault trees, event trees, cut sets or networks. A
/// model that has been moved from may only be assigned to or destroyed.
class Model {
 public:
  /// An event or a gate, or its negation.
  struct Input {
    std::string_view name;
    bool negated = false;
  };
  /// A link between two nodes of a network. The nodes' names are apart from those of events and gates.
  struct Link {
    std::string_view from;
    std::string_view to;
    std::vector<Input> works_if = {};  ///< all of these hold; with none, it always works
  };

  Model();
  Model(Model&& other) noexcept;
  Model& operator=(Model&& other) noexcept;
  ~Model();

  /// Reads the files of a plant model (Open-PSA, FTREX, MAR-D, SAPHSOLVE or Galileo), a table of cut sets and
  /// then its events, or a network and then any tables of its nodes. Throws FileError for a bad one.
  static Model read(std::span<const std::filesystem::path> paths, const ModelOptions& options = {},
                    const Runtime& runtime = {});
  /// The same for the files' contents. Errors and warnings call them "0", "1" and so on.
  static Model parse(std::span<const std::string_view> contents, const ModelOptions& options = {},
                     const Runtime& runtime = {});
  /// The files that `read` would add for the file at `path`, which has these contents. There are none unless
  /// it is a .MARD file. `parse` needs their contents too.
  static std::vector<std::filesystem::path> listed_files(const std::filesystem::path& path,
                                                         std::string_view contents,
                                                         const ModelOptions& options = {},
                                                         const Runtime& runtime = {});

  void add_event(std::string_view name, double probability, std::string_view label = {});
  /// The gate holds if at least `least` of its inputs do, all of which are added or declared already.
  void add_gate(std::string_view name, std::size_t least, std::span<const Input> inputs,
                std::string_view label = {});
  void add_gate(std::string_view name, std::size_t least, std::initializer_list<Input> inputs,
                std::string_view label = {}) {
    add_gate(name, least, {inputs.begin(), inputs.size()}, label);
  }
  /// Lets gates use this one before it is added, and so form a loop. A loop takes its least fixed point. A
  /// question is an input Error while a declared gate is missing, or if a loop has a negation inside it.
  void declare_gate(std::string_view name);
  /// The gate holds if working links, in either direction, join all the `terminals`, or with none all nodes.
  void add_connected(std::string_view name, const std::vector<Link>& links,
                     const std::vector<std::string_view>& terminals = {}, std::string_view label = {});
  /// The gate holds if a path of working links, each in its own direction, leads from `source` to `target`.
  void add_reaches(std::string_view name, const std::vector<Link>& links, std::string_view source,
                   std::string_view target, std::string_view label = {});
  /// Makes an event or a gate an independent event of this probability. A house event takes 0 or 1.
  void set_probability(std::string_view name, double probability);

  /// The names of its top gates, sequences, consequences and groups of consequences.
  [[nodiscard]] std::vector<std::string> targets() const;
  /// The full names of the targets that these `names` stand for, as quantify() gives them.
  [[nodiscard]] std::vector<std::string> targets(std::span<const std::string> names) const;

 private:
  friend struct detail::ModelAccess;
  struct Data;
  std::unique_ptr<Data> data_;
};

/// Reads a numbered formula or a model, whichever the files' content shows, as the `dnfcount` command does.
std::variant<Formula, Model> read_any(std::span<const std::filesystem::path> paths,
                                      const ReadOptions& for_formula = {}, const ModelOptions& for_model = {},
                                      const Runtime& runtime = {});

/// The probabilities of the events, gates or sequences that are named, such as model.targets(). They share
/// their work, and delta holds for each. A run that is stopped returns the intervals proved so far. A target
/// that needs an event without a value is refused on its own, but if all do, that FileError is thrown.
std::vector<Answer> quantify(const Model& model, std::span<const std::string> names,
                             const Options& options = {}, const Runtime& runtime = {});

/// The same with the importance of the events. A sequence's factors scale its Birnbaum measures too.
std::vector<Importance> importance(const Model& model, std::span<const std::string> names,
                                   const Options& options = {}, const Runtime& runtime = {});

/// Draws `count` ways in which the event, gate or sequence `name` happens.
Samples sample(const Model& model, const std::string& name, std::uint64_t count, const Options& options = {},
               const Runtime& runtime = {});

/// The probability of `event` if `condition` holds, with the guarantee on that ratio. An impossible condition
/// is an input Error.
Result probability_given(const Model& model, const Model::Input& event, const Model::Input& condition,
                         const Options& options = {}, const Runtime& runtime = {});

/// Identifies a tuple within its relation, or one of a key's alternatives. Keys of different kinds differ,
/// except that a real number with an integer's value is that integer.
class Key {
 public:
  /// A date with a time of day and no zone, an instant in UTC, a time of day, and a length of time.
  enum class Time { date, instant, clock, span };

  static Key integer(std::int64_t value);
  static Key real(double value);
  static Key text(std::string_view text);
  static Key blob(std::string_view bytes);
  static Key uuid(std::span<const std::uint8_t, 16> bytes);
  /// From digits with an optional minus and point, or "Infinity". It is an integer's key if it has that
  /// value, and a real number's if it is its shortest decimal. Other text is an input Error.
  static Key decimal(std::string_view digits);
  /// The time is the sum of `days` and `microseconds`. Dates and instants count from the start of 1970.
  static Key time(Time kind, std::int64_t days, std::int64_t microseconds);
  /// The key of several columns.
  static Key columns(std::span<const Key> keys);

 private:
  friend class Event;
  explicit Key(std::string bytes) : bytes_(std::move(bytes)) {}
  std::string bytes_;
};

/// A Boolean function of named events. Equal names mean the same event. Others are independent, except for
/// the alternatives of one key.
class Event {
 public:
  struct Link;

  static Event certain();
  static Event impossible();
  /// That this tuple exists.
  static Event tuple(std::string_view relation, const Key& key, double probability);
  /// That this key takes this alternative. A key's alternatives exclude each other.
  static Event choice(std::string_view relation, const Key& key, const Key& alternative, double probability);
  /// From the bytes() of an event of this release or an earlier one. They are also its value in SQL.
  static Event from_bytes(std::string_view bytes);

  /// That at least `least` of the events hold. For many events, this is much faster than the operators.
  static Event at_least(std::size_t least, std::span<const Event> events);
  /// That a path leads from `source` to `target` along links whose events hold. List an undirected link in
  /// both directions, with the same event. It is impossible unless the links name both nodes.
  static Event reaches(const Key& source, const Key& target, std::span<const Link> links);
  /// That all the nodes that the links name are connected by those whose events hold, in either direction.
  static Event connected(std::span<const Link> links);

  Event operator!() const;
  Event& operator&=(const Event& other);
  Event& operator|=(const Event& other);
  [[nodiscard]] std::string_view bytes() const { return bytes_; }

 private:
  explicit Event(std::string bytes) : bytes_(std::move(bytes)) {}
  static Event network(std::span<const Link> links, const Key* source, const Key* target);
  std::string bytes_;
};

/// A link of a network, which works if its event holds. Links may be parallel, and may share events.
struct Event::Link {
  Key from;
  Key to;
  Event event;
};

/// The probability of `event` if `condition` holds, as for a Model.
Result probability_given(const Event& event, const Event& condition, const Options& options = {},
                         const Runtime& runtime = {});

/// The importance of each tuple and alternative in `event`. Their names are JSON, as in Lineage::text.
Importance importance(const Event& event, const Options& options = {}, const Runtime& runtime = {});

/// The condition under which a query has an answer: in some row, all events hold. It does not depend on the
/// order in which rows are added or lineages merged. After a move or an exception it may only be assigned to
/// or destroyed.
class Lineage {
 public:
  Lineage();
  Lineage(Lineage&& other) noexcept;
  Lineage& operator=(Lineage&& other) noexcept;
  ~Lineage();

  void add_row(std::span<const Event> events);
  void add_row(std::initializer_list<Event> events) { add_row({events.begin(), events.size()}); }
  /// Adds the rows of `other`.
  void merge(const Lineage& other);

  /// A formula whose count is the lineage's probability.
  [[nodiscard]] Formula formula(const Runtime& runtime = {}) const;
  /// The same as a file, with comments that name its variables.
  [[nodiscard]] std::string text(const Runtime& runtime = {}) const;

 private:
  struct Data;
  std::unique_ptr<Data> data_;
};

/// A summary of flat cubes whose size does not grow with their number, and from which their count is
/// estimated. With equal epsilon, delta and seed, its bytes are the same however the cubes are ordered,
/// repeated or split among sketches that are then merged. After a move, or an exception other than an input
/// or usage Error, it may only be assigned to or destroyed.
///
/// Cubes and rows are taken in batches, so any call that has a Runtime may work on earlier ones.
class Sketch {
 public:
  /// Of named events, with no rows.
  explicit Sketch(const Options& options = {});
  /// Of the formula's cubes, and of more over the same variables, weights and projection.
  explicit Sketch(const Formula& formula, const Options& options = {}, const Runtime& runtime = {});
  Sketch(Sketch&& other) noexcept;
  Sketch& operator=(Sketch&& other) noexcept;
  ~Sketch();

  /// Reads a formula in one pass, or a stored sketch, which has its own options. If it is stopped after the
  /// first cubes, the sketch covers only those read: its estimate is not complete, and it has no bytes.
  static Sketch read(const std::filesystem::path& path, const Options& options = {},
                     const ReadOptions& reading = {}, const Runtime& runtime = {});
  /// From the bytes() of a sketch of this release or an earlier one. They are also its value in SQL. One of a
  /// formula can be merged, but takes no further cubes.
  static Sketch from_bytes(std::string_view bytes);

  void add_cube(std::span<const std::int32_t> literals, const Runtime& runtime = {});
  void add_cube(std::initializer_list<std::int32_t> literals) {
    add_cube({literals.begin(), literals.size()}, {});
  }
  /// Each event is a conjunction of tuples and their negations.
  void add_row(std::span<const Event> events, const Runtime& runtime = {});
  void add_row(std::initializer_list<Event> events) { add_row({events.begin(), events.size()}, {}); }
  /// Adds the cubes of `other`. If the two do not fit together, an input Error names the difference.
  void merge(const Sketch& other, const Runtime& runtime = {});

  [[nodiscard]] Options options() const;
  /// False if reading was stopped.
  [[nodiscard]] bool complete() const;
  [[nodiscard]] Result estimate(const Runtime& runtime = {}) const;
  [[nodiscard]] std::string bytes(const Runtime& runtime = {}) const;
  /// Writes bytes() so that the file is either as it was or whole.
  void save(const std::filesystem::path& path, const Runtime& runtime = {}) const;

 private:
  friend struct detail::SketchAccess;
  struct Data;
  explicit Sketch(std::unique_ptr<Data> data);
  std::unique_ptr<Data> data_;
};

using AnyInput = std::variant<Formula, Model, Sketch>;

/// As read_any, and it also reads a stored sketch.
AnyInput read_input(std::span<const std::filesystem::path> paths, const ReadOptions& for_formula = {},
                    const ModelOptions& for_model = {}, const Runtime& runtime = {});

}  // namespace dnfcount

#pragma GCC visibility pop
