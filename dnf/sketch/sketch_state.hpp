#pragma once

// A sketch as the public Sketch and SQL's aggregates hold it.

#include <dnfcount/dnfcount.hpp>

#include "dnf/formula/instance.hpp"
#include "dnf/sketch/kmv_sketch.hpp"

namespace dnfcount::detail {

inline constexpr std::string_view kSketchMark = "DNFSKTCH";

/// What a sketch's variables are. Two sketches can be merged only if theirs are the same.
struct SketchSpace {
  bool of_events = true;  ///< or else of a formula's numbered variables, which the rest describes
  bool weighted = false;
  bool projected = false;
  std::uint32_t variables = 0;
  std::uint64_t weights = 0;  ///< a digest
  std::uint64_t shown = 0;    ///< a digest
  Number scale = {1, 0};      ///< the weight of all assignments
};

class SketchState {
 public:
  /// A sketch of named events. Throws UsageError or LimitError for options that no sketch can have.
  explicit SketchState(const Options& options);
  /// Takes the variables, the weights and the projection, and none of the cubes. Throws InputError for gates.
  SketchState(const Options& options, const dnf::Instance& instance);
  /// Throws InputError unless these are whole and valid.
  static SketchState from_bytes(std::string_view bytes);

  /// Adds cubes of its formula, of which about `to_come` more are expected. `warning`, if any, is called at
  /// most once.
  void add_cubes(const dnf::CubeList& cubes, double to_come,
                 const std::function<void(std::string_view)>& warning, core::Context& context);
  /// These two buffer their cube until there are enough for a batch. Events are as in dnf/lineage/event.hpp.
  void add_cube(std::span<const std::int32_t> literals);
  void add_row(std::span<const std::string_view> events);
  [[nodiscard]] bool batch_is_due() const;
  /// Adds the buffered cubes to the sketch.
  void flush(core::Context& context);
  /// Throws InputError, naming the difference, unless the two fit together. Both must be flushed.
  void merge(const SketchState& other);

  /// Notes how many cubes a file had, and how long it took.
  void note_read(std::uint64_t cubes, double seconds) {
    cubes_ += cubes;
    seconds_ += seconds;
  }
  /// From now on the sketch may lack models of the cubes that it was given.
  void note_stopped() { complete_ = false; }

  /// Call these two after flush().
  [[nodiscard]] Result estimate();
  [[nodiscard]] std::string bytes();
  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] bool complete() const { return complete_; }
  [[nodiscard]] std::size_t memory() const;

 private:
  Options options_;
  SketchSpace space_;
  dnf::KmvSketch kmv_;
  /// The thresholds of the formula, or of the buffered rows. A sketch that was read from bytes has none.
  std::shared_ptr<dnf::ThresholdTable> thresholds_;
  std::shared_ptr<const dnf::VariableMap> shown_;
  dnf::CubeList pending_;
  bool complete_ = true;
  bool warned_ = false;
  std::uint64_t cubes_ = 0;  // not stored, since repeats would change it
  double seconds_ = 0;
};

}  // namespace dnfcount::detail
