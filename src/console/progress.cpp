#include "console/progress.h"

#include <unistd.h>

#include <algorithm>
#include <cinttypes>
#include <cmath>
#include <cstdio>
#include <string>

namespace galsim {

Progress::Progress(std::uint64_t first_step, std::uint64_t last_step, bool plain_lines)
    : first_step_(first_step),
      last_step_(last_step),
      on_terminal_(isatty(STDERR_FILENO) != 0),
      plain_lines_(plain_lines) {}

Progress::~Progress() {
  if (drawn_) std::fputs("\r\033[K", stderr);
}

void Progress::reached(std::uint64_t step) {
  if (step <= first_step_ || !is_due()) return;
  const auto last = static_cast<double>(last_step_);
  show(static_cast<double>(step) / last, static_cast<double>(first_step_) / last,
       "step " + std::to_string(step) + " of " + std::to_string(last_step_));
}

bool Progress::is_due() {
  if (!(on_terminal_ || plain_lines_)) return false;
  elapsed_ = std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  return elapsed_ >= next_report_;
}

void Progress::show(double done, double done_before, const std::string& place) {
  next_report_ = elapsed_ + (on_terminal_ ? 0.2 : std::clamp(elapsed_ / 2, 5.0, 600.0));
  const double left = elapsed_ * (1 - done) / (done - done_before);
  const auto seconds = static_cast<std::uint64_t>(std::round(std::min(left, 1e15)));
  constexpr std::size_t width = 30;
  std::string bar(static_cast<std::size_t>(width * done), '#');
  bar.resize(width, '.');
  std::fprintf(stderr, "%s%s, %" PRIu64 ":%02d:%02d left%s",
               on_terminal_ ? ("\r[" + bar + "] ").c_str() : "", place.c_str(), seconds / 3600,
               static_cast<int>(seconds / 60 % 60), static_cast<int>(seconds % 60),
               on_terminal_ ? "\033[K" : "\n");
  drawn_ = on_terminal_;
}

}  // namespace galsim
