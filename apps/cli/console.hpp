#pragma once

#include <chrono>
#include <dnfcount/dnfcount.hpp>
#include <string>
#include <string_view>

namespace dnfcount::cli {

/// Writes to standard output. If that fails, says why on standard error and returns false.
bool write_output(std::string_view text, std::string_view program);
void write_error(std::string_view text);

/// A progress bar on standard error. It shows only on a terminal, and only after one second.
class ProgressBar {
 public:
  explicit ProgressBar(bool wanted);
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { erase(); }

  void update(const Progress& progress);
  /// Clears the line, so that other output can follow.
  void erase();

 private:
  using Clock = std::chrono::steady_clock;

  bool enabled_;
  bool shown_ = false;
  Clock::time_point next_draw_ = Clock::now() + std::chrono::seconds(1);
  // The time left is extrapolated from where the phase began, or the fraction last fell.
  std::string phase_;
  Clock::time_point since_;
  double fraction_then_ = 0;
  double last_fraction_ = 0;
};

}  // namespace dnfcount::cli
