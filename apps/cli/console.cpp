#include "apps/cli/console.hpp"

#include <unistd.h>

#include <cerrno>
#include <cmath>
#include <cstdio>
#include <system_error>

#include "core/text.hpp"

namespace dnfcount::cli {
namespace {

std::string duration_text(double seconds) {
  const auto whole = [](double value) { return core::rounded(std::ceil(value), 9); };
  if (seconds < 100) return whole(seconds) + " s";
  if (seconds < 6000) return whole(seconds / 60) + " min";
  return whole(seconds / 3600) + " h";
}

}  // namespace

bool write_output(std::string_view text, std::string_view program) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0) {
    return true;
  }
  const std::string cause = std::generic_category().message(errno);
  write_error(core::text(program, ": cannot write to standard output: ", cause, "\n"));
  return false;
}

// There is nowhere left to report a failure.
void write_error(std::string_view text) {
  static_cast<void>(std::fwrite(text.data(), 1, text.size(), stderr));
}

ProgressBar::ProgressBar(bool wanted) : enabled_(wanted && isatty(STDERR_FILENO) == 1) {}

void ProgressBar::update(const Progress& progress) {
  constexpr std::size_t kWidth = 30;
  if (!enabled_) return;
  const Clock::time_point now = Clock::now();
  if (progress.phase != phase_ || progress.fraction < last_fraction_ - 1e-6) {
    phase_ = progress.phase;
    since_ = now;
    fraction_then_ = progress.fraction;
  }
  last_fraction_ = progress.fraction;
  if (now < next_draw_) return;
  next_draw_ = now + std::chrono::milliseconds(100);

  const auto filled = static_cast<std::size_t>(progress.fraction * kWidth);
  std::string line =
      core::text("\r", phase_, " [", std::string(filled, '#'), std::string(kWidth - filled, '.'), "] ",
                 static_cast<int>(100 * progress.fraction), "%");
  if (progress.fraction > fraction_then_) {
    const double elapsed = std::chrono::duration<double>(now - since_).count();
    line += ", " + duration_text(elapsed * (1 - progress.fraction) / (progress.fraction - fraction_then_)) +
            " left";
  }
  write_error(line + "\033[K");
  shown_ = true;
}

void ProgressBar::erase() {
  if (shown_) write_error("\r\033[K");
  shown_ = false;
}

}  // namespace dnfcount::cli
