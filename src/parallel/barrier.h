// A place where threads wait: first spinning, then asleep.
#pragma once

#include <pthread.h>
#include <sched.h>

#include <atomic>
#include <chrono>

#include "parallel/buffer.h"

namespace galsim {

// The phases of a step last microseconds, far less than it takes to wake a thread, so a waiting
// thread spins. It soon goes to sleep, because its core may be needed by the thread it waits for.
class alignas(cache_line) Barrier {
 public:
  explicit Barrier(std::chrono::microseconds spin_time) : spin_time_(spin_time) {}
  Barrier(const Barrier&) = delete;
  Barrier& operator=(const Barrier&) = delete;
  ~Barrier();

  // Returns once is_open() holds. It must read sequentially consistent atomics, so that either
  // the waiter sees the barrier open or release() sees the waiter asleep.
  template <class Condition>
  void wait(const Condition& is_open) {
    const auto deadline = std::chrono::steady_clock::now() + spin_time_;
    do {
      for (int spin = 0; spin < spins_per_yield; ++spin) {
        if (is_open()) return;
        pause();
      }
      sched_yield();
    } while (std::chrono::steady_clock::now() < deadline);

    pthread_mutex_lock(&mutex_);
    ++sleepers_;
    while (!is_open()) pthread_cond_wait(&opened_, &mutex_);
    --sleepers_;
    pthread_mutex_unlock(&mutex_);
  }

  // Wakes at most `count` sleepers. Call it after opening the barrier.
  void release(int count);
  int sleepers() const { return sleepers_; }

 private:
  static constexpr int spins_per_yield = 256;
  static void pause();

  std::chrono::microseconds spin_time_;
  std::atomic<int> sleepers_{0};
  pthread_mutex_t mutex_ = PTHREAD_MUTEX_INITIALIZER;
  pthread_cond_t opened_ = PTHREAD_COND_INITIALIZER;
};

}  // namespace galsim
