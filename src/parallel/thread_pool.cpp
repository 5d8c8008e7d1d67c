#include "parallel/thread_pool.h"

#include <sched.h>
#include <unistd.h>

#include <cstring>
#include <new>
#include <numeric>
#include <string>
#include <utility>

#include "galsim_error.h"
#include "interruption.h"
#ifndef GALSIM_UPPSALA_ONLY
#include "parallel/cores.h"
#endif

namespace galsim {

namespace {

// Waking a core that has gone idle can take a millisecond in a virtual machine, so threads that
// have a core each hold on to it for that long.
std::chrono::microseconds spin_time(std::size_t threads, std::size_t cores) {
  return std::chrono::microseconds(threads <= cores ? 2000 : 200);
}

// Linux may queue a new thread behind its creator for milliseconds, beside an idle core. Barring
// the creator's core for a moment moves it; afterwards it is free to run anywhere again.
void move_off_this_core([[maybe_unused]] pthread_t thread) {
#ifdef __linux__
  cpu_set_t allowed;
  const int here = sched_getcpu();
  if (here < 0 || sched_getaffinity(0, sizeof allowed, &allowed) != 0) return;
  cpu_set_t others = allowed;
  CPU_CLR(static_cast<std::size_t>(here), &others);
  if (pthread_setaffinity_np(thread, sizeof others, &others) == 0) {
    pthread_setaffinity_np(thread, sizeof allowed, &allowed);
  }
#endif
}

// The forks that have led to this process, since its first call.
std::uint64_t count_forks() {
  static std::uint64_t forks = 0;
  [[maybe_unused]] static const int once = pthread_atfork(nullptr, nullptr, [] { ++forks; });
  return forks;
}

struct Abandoned {};

// Ends a worker's piece, at its next check, once another piece has thrown.
class FailureWatch final : public Interruption {
 public:
  explicit FailureWatch(const std::atomic<bool>& has_failed) : has_failed_(has_failed) {}

 private:
  void check() override {
    if (has_failed_.load(std::memory_order_relaxed)) throw Abandoned();
  }

  const std::atomic<bool>& has_failed_;
};

}  // namespace

std::vector<std::size_t> allowed_cores() {
  std::vector<std::size_t> cores;
#ifdef __linux__
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
    const auto count = static_cast<std::size_t>(CPU_COUNT(&allowed));
    for (std::size_t core = 0; cores.size() < count; ++core) {
      if (CPU_ISSET(core, &allowed)) cores.push_back(core);
    }
    return cores;
  }
#endif
  cores.resize(static_cast<std::size_t>(std::max(1L, sysconf(_SC_NPROCESSORS_ONLN))));
  std::iota(cores.begin(), cores.end(), 0);
  return cores;
}

std::size_t available_cores() {
  std::size_t cores = allowed_cores().size();
#ifndef GALSIM_UPPSALA_ONLY
  static const std::size_t quota = quota_in_cores().value_or(SIZE_MAX);
  cores = std::min(cores, quota);
#endif
  return cores;
}

ThreadPool::ThreadPool(std::size_t threads)
    : workers_(std::clamp<std::size_t>(threads, 1, max_threads)),
      start_(spin_time(size(), cores_)),
      finish_(spin_time(size(), cores_)),
      forks_(count_forks()) {}

ThreadPool::~ThreadPool() {
  if (forks_ != count_forks()) forget_threads();
  stop();
}

void ThreadPool::start() {
  forks_ = count_forks();
  stopping_ = false;
  const auto serve = [](void* worker) -> void* {
    Worker& self = *static_cast<Worker*>(worker);
    self.pool->serve(self);
    return nullptr;
  };
  for (std::size_t w = 1; w < size(); ++w) {
    workers_[w].pool = this;
    const int failure = pthread_create(&workers_[w].thread, nullptr, serve, &workers_[w]);
    if (failure == 0) {
      ++started_;
      move_off_this_core(workers_[w].thread);
      continue;
    }
    stop();
    throw Error("cannot start " + std::to_string(size()) + " threads: " + std::strerror(failure));
  }
}

void ThreadPool::stop() {
  stopping_ = true;
  start_.release(static_cast<int>(started_));
  for (std::size_t w = 1; w < started_; ++w) pthread_join(workers_[w].thread, nullptr);
  started_ = 1;
}

// A fork copies no thread but its own. The others may have left the barriers locked, so those are
// made anew without being destroyed.
void ThreadPool::forget_threads() {
  new (&start_) Barrier(spin_time(size(), cores_));
  new (&finish_) Barrier(spin_time(size(), cores_));
  joined_ = 0;
  started_ = 1;
}

void ThreadPool::run(std::size_t pieces, const void* body, Call call) {
  if (size() == 1 || pieces <= 1) {
    for (std::size_t piece = 0; piece < pieces; ++piece) {
      if (piece > 0) Interruption::check_this_thread();
      call(body, piece, 0);
    }
    return;
  }
  if (forks_ != count_forks()) forget_threads();
  if (started_ == 1) start();
  body_ = body;
  call_ = call;
  for (std::size_t w = 0; w < size(); ++w) {
    workers_[w].next_piece.store(pieces * w / size(), std::memory_order_relaxed);
    workers_[w].end_piece = pieces * (w + 1) / size();
  }
  open_loop_ = ++loops_;
  // Waking more threads than there are cores or pieces would only make them queue.
  const int awake = static_cast<int>(size()) - start_.sleepers();
  start_.release(static_cast<int>(std::min(cores_, pieces)) - awake);

  take_pieces(workers_[0]);
  open_loop_ = 0;
  finish_.wait([this] { return joined_ == 0; });

  std::exception_ptr failure;
  for (Worker& worker : workers_) {
    if (worker.failure) failure = std::exchange(worker.failure, nullptr);
  }
  if (!failure) return;
  has_failed_ = false;
  std::rethrow_exception(failure);
}

void ThreadPool::take_pieces(Worker& self) {
  const auto index = static_cast<std::size_t>(&self - workers_.data());
  try {
    for (std::size_t k = 0; k < size(); ++k) {
      Worker& owner = workers_[(index + k) % size()];
      while (owner.next_piece.load(std::memory_order_relaxed) < owner.end_piece) {
        const std::size_t piece = owner.next_piece.fetch_add(1, std::memory_order_relaxed);
        if (piece < owner.end_piece) call_(body_, piece, index);
        Interruption::check_this_thread();
      }
    }
  } catch (const Abandoned&) {
    return;
  } catch (...) {
    has_failed_ = true;
    self.failure = std::current_exception();
    for (Worker& owner : workers_) owner.next_piece = owner.end_piece;
  }
}

void ThreadPool::serve(Worker& self) {
  const FailureWatch watch(has_failed_);
  std::uint64_t served = 0;
  while (true) {
    std::uint64_t loop = 0;
    start_.wait([&] {
      loop = open_loop_;
      return loop > served || stopping_;
    });
    if (stopping_) return;
    served = loop;
    // Join first and look again: if the loop is still open, the caller is bound to wait for us.
    ++joined_;
    if (open_loop_ == loop) take_pieces(self);
    if (--joined_ == 0) finish_.release(1);
  }
}

}  // namespace galsim
