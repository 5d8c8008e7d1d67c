#include "parallel/barrier.h"

#include <algorithm>

namespace galsim {

Barrier::~Barrier() {
  pthread_cond_destroy(&opened_);
  pthread_mutex_destroy(&mutex_);
}

void Barrier::release(int count) {
  if (count <= 0 || sleepers_ == 0) return;
  pthread_mutex_lock(&mutex_);
  for (int left = std::min(count, sleepers()); left > 0; --left) pthread_cond_signal(&opened_);
  pthread_mutex_unlock(&mutex_);
}

void Barrier::pause() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  asm volatile("isb");
#endif
}

}  // namespace galsim
