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
  if (!(on_terminal_ || plain_lines_) || step <= first_step_) return;
  const double elapsed =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  if (elapsed < next_report_) return;
  next_report_ = elapsed + (on_terminal_ ? 0.2 : std::clamp(elapsed / 2, 5.0, 600.0));

  const double left =
      elapsed * static_cast<double>(last_step_ - step) / static_cast<double>(step - first_step_);
  const auto seconds = static_cast<std::uint64_t>(std::round(left));
  constexpr std::size_t width = 30;
  std::string bar(
      static_cast<std::size_t>(width * static_cast<double>(step) / static_cast<double>(last_step_)),
      '#');
  bar.resize(width, '.');
  std::fprintf(stderr, "%sstep %" PRIu64 " of %" PRIu64 ", %" PRIu64 ":%02d:%02d left%s",
               on_terminal_ ? ("\r[" + bar + "] ").c_str() : "", step, last_step_, seconds / 3600,
               static_cast<int>(seconds / 60 % 60), static_cast<int>(seconds % 60),
               on_terminal_ ? "\033[K" : "\n");
  drawn_ = on_terminal_;
}

}  // namespace galsim
