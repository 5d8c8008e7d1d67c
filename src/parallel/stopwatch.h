// Wall-clock time.
#pragma once

#include <chrono>

namespace galsim {

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

// Times an action that is repeated. Reading the clock would take a tenth of a step of a few bodies,
// so after a very quick one the next few are taken to last as long.
class RepeatTimer {
 public:
  template <class Action>
  double seconds_of(const Action& action) {
    if (untimed_ > 0) return --untimed_, action(), latest_;
    const Stopwatch watch;
    action();
    latest_ = watch.seconds();
    untimed_ = latest_ < 3e-6 ? 15 : 0;
    return latest_;
  }

 private:
  double latest_ = 0;
  int untimed_ = 0;
};

// Runs `action` and adds its seconds to `total`.
template <class Action>
void timed(double& total, const Action& action) {
  const Stopwatch watch;
  action();
  total += watch.seconds();
}

}  // namespace galsim
