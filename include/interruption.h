// A way out of a long computation, as for Ctrl-C in an interpreter.
#pragma once

#include <utility>

namespace galsim {

// While one lives, the thread that made it calls check() between the pieces of its parallel loops.
// If that throws, the loop ends, and whatever it was computing is left half done.
class Interruption {
 public:
  Interruption() : outer_(std::exchange(innermost, this)) {}
  Interruption(const Interruption&) = delete;
  Interruption& operator=(const Interruption&) = delete;
  virtual ~Interruption() { innermost = outer_; }

  static void check_this_thread() {
    if (innermost != nullptr) innermost->check();
  }

 private:
  virtual void check() = 0;

  static inline thread_local Interruption* innermost = nullptr;
  Interruption* outer_;
};

#ifndef GALSIM_UPPSALA_ONLY
// While one lives, no outer Interruption is checked. It guards work that must not be left half
// done.
class Uninterrupted final : public Interruption {
  void check() override {}
};
#endif

}  // namespace galsim
