#pragma once

// A sketch as the public Sketch and SQL's aggregates hold it.

#include <dnfcount/dnfcount.hpp>

#include "dnf/formula/instance.hpp"
#include "dnf/sketch/sketch_chains.hpp"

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
  /// Of events. Throws UsageError or LimitError for options that no sketch can have.
  explicit SketchState(const Options& options);
  /// Takes the variables, the weights and the projection, and none of the cubes. Throws InputError for gates.
  SketchState(const Options& options, const dnf::Instance& instance);
  /// Throws InputError unless these are whole and valid.
  static SketchState from_bytes(std::string_view bytes);

  /// Cubes of its formula, of which about `to_come` more are expected. `warning`, if any, is called at most
  /// once.
  void add_cubes(const dnf::CubeList& cubes, double to_come,
                 const std::function<void(std::string_view)>& warning, core::Context& context);
  /// These two hold their cube back until there are enough for a batch. Events are as in
  /// dnf/lineage/event.hpp.
  void add_cube(std::span<const std::int32_t> literals);
  void add_row(std::span<const std::string_view> events);
  [[nodiscard]] bool batch_is_due() const;
  /// Takes in what was held back.
  void flush(core::Context& context);
  /// Throws InputError, naming the difference, unless the two fit together. Neither holds anything back.
  void merge(const SketchState& other);

  /// Notes how many cubes a file had, and how long it took.
  void note_read(std::uint64_t cubes, double seconds);
  /// From now on the sketch may lack models of the cubes that it was given.
  void note_stopped() { complete_ = false; }

  /// These two follow flush().
  [[nodiscard]] Result estimate();
  [[nodiscard]] std::string bytes();
  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] bool complete() const { return complete_; }
  [[nodiscard]] std::size_t memory() const;

 private:
  void require_same(const SketchSpace& other) const;

  Options options_;
  SketchSpace space_;
  dnf::SketchChains chains_;
  /// Of a formula, unless the sketch was read from bytes; or of the rows that are held back.
  std::shared_ptr<dnf::Coins> coins_;
  std::shared_ptr<const dnf::VariableMap> shown_;
  dnf::CubeList held_;
  bool complete_ = true;
  bool warned_ = false;
  std::uint64_t cubes_ = 0;  // is not stored, since repeats would change it
  double seconds_ = 0;
};

}  // namespace dnfcount::detail
