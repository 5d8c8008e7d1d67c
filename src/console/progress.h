// The progress of a run, on standard error.
#pragma once

#include <chrono>
#include <cstdint>
#include <string>

namespace galsim {

// On a terminal, a bar with the time left, which appears only once the run has proved long and is
// wiped at the end. Elsewhere nothing, or with `plain_lines` a line now and then.
class Progress {
 public:
  Progress(std::uint64_t first_step, std::uint64_t last_step, bool plain_lines = false);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  void reached(std::uint64_t step);

  // For a run that is not counted in steps: if is_due(), show() says which share of it is done, and
  // which was at its start.
  bool is_due();
  void show(double done, double done_before, const std::string& place);

 private:
  std::uint64_t first_step_, last_step_;
  bool on_terminal_, plain_lines_, drawn_ = false;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double elapsed_ = 0, next_report_ = 1;  // seconds from the start
};

}  // namespace galsim
