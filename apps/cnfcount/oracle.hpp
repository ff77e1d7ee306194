#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <vector>

#include "apps/cnfcount/cnf.hpp"
#include "gf2/hash_families.hpp"

namespace CMSat {
class SATSolver;
}

namespace dnfcount::cnf {

/// Interrupts SAT solvers when the watch stops. A solver cannot poll: it only reads a flag, which it clears
/// at the start of each call. So the work runs on another thread, while this one polls and keeps the flags
/// set.
class Interrupter {
 public:
  /// Returns a flag for one more solver.
  std::shared_ptr<std::atomic<bool>> new_flag();
  /// Runs `work`, and throws what it throws.
  void run(core::Watch& watch, const std::function<void()>& work);

 private:
  std::mutex mutex_;
  std::vector<std::weak_ptr<std::atomic<bool>>> flags_;
};

/// The NP oracle of hashing-based counting. It counts the models in cells, with one incremental
/// CryptoMiniSat.
///
/// A row is a native XOR constraint with a switch variable, so a cell is any range of rows. Every model that
/// is found is blocked for good and remembered, and later cells count it from memory.
class Oracle {
 public:
  enum class Tuning {
    counting,  ///< the solver's settings for long runs of enumeration, which simplify a lot at the start
    brief      ///< its general settings, for a few calls
  };

  /// `cnf` has to outlive the oracle.
  Oracle(const Cnf& cnf, Interrupter& interrupter, core::Watch& watch, Tuning tuning = Tuning::counting);
  Oracle(const Oracle&) = delete;
  Oracle& operator=(const Oracle&) = delete;
  ~Oracle();

  /// Adds a parity constraint over the counted variables.
  void add_row(gf2::Parity row);
  [[nodiscard]] std::size_t rows() const { return rows_.size(); }

  /// BoundedCount: the lesser of `limit` and the number of models that meet the rows from `first` to `end`.
  std::uint64_t count(std::size_t first, std::size_t end, std::uint64_t limit);
  [[nodiscard]] const std::vector<gf2::BitVector>& models() const { return models_; }
  /// Whether these values of the counted variables extend to a model that count() has not found.
  bool extends(const gf2::BitVector& values);

 private:
  [[nodiscard]] bool meets(const gf2::BitVector& model, std::size_t first, std::size_t end) const;
  void keep_model();

  const Cnf& cnf_;
  core::Watch& watch_;
  std::shared_ptr<std::atomic<bool>> interrupt_flag_;
  std::vector<std::uint32_t> counted_;  // the solver keeps a pointer to this
  std::unique_ptr<CMSat::SATSolver> solver_;
  std::vector<gf2::Parity> rows_;
  std::vector<gf2::BitVector> models_;
};

}  // namespace dnfcount::cnf
