#pragma once

#include <mutex>

#include "apps/cnfcount/task.hpp"

namespace dnfcount::cnf {

/// A distribution of random parity constraints, which several threads draw from.
class RowFamily {
 public:
  /// See gf2::RowDensities.
  RowFamily(std::size_t coordinates, double largest_mean, double dispersion)
      : coordinates_(coordinates), densities_(coordinates, largest_mean, dispersion) {}

  /// Draws row number `row` of the matrix whose random stream is `matrix`.
  gf2::Parity row(core::Random matrix, std::size_t row, core::Watch& watch) {
    std::unique_lock lock(mutex_);
    const double density = densities_.density(row, watch);
    lock.unlock();
    return gf2::Parity::random(coordinates_, density, matrix.fork(row));
  }

 private:
  std::size_t coordinates_;
  std::mutex mutex_;
  gf2::RowDensities densities_;
};

/// The nested cells of one random matrix: the cell of m rows holds the models that satisfy the first m.
class Chain {
 public:
  Chain(const CnfTask& task, const Cnf& cnf, RowFamily& family, core::Random random)
      : oracle_(cnf, task.interrupter, task.context.watch()),
        family_(family),
        random_(random),
        watch_(task.context.watch()) {}

  /// The lesser of `limit` and the number of models in the cell.
  std::uint64_t count(std::int64_t rows, std::uint64_t limit) {
    while (oracle_.rows() < static_cast<std::size_t>(rows)) {
      oracle_.add_row(family_.row(random_, oracle_.rows(), watch_));
    }
    return oracle_.count(0, rows, limit);
  }

 private:
  Oracle oracle_;
  RowFamily& family_;
  core::Random random_;
  core::Watch& watch_;
};

}  // namespace dnfcount::cnf
