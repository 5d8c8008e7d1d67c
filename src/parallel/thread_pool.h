// A persistent pool of pthreads, and the parallel loops that run on it.
#pragma once

#include <pthread.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <vector>

#include "parallel/barrier.h"
#include "parallel/buffer.h"

namespace galsim {

// The numbers of the cores in the calling thread's affinity mask.
std::vector<std::size_t> allowed_cores();

// The number of cores that this process may run on.
std::size_t available_cores();

// A range long enough to outweigh the cost of handing it to a thread, for loops that do a few
// operations on each particle.
constexpr std::size_t streaming_range = 1280;

// A loop passes two barriers: workers wait at the first for it to open, and the caller waits at
// the second for the workers that joined it. Nobody waits for a thread that took no work, so
// having more threads than cores costs little. The threads start at the first loop with several
// pieces, so a tiny system never has any. They start anew in the child of a fork.
class ThreadPool {
 public:
  static constexpr std::size_t max_threads = 1024;

  // The caller is one of the `threads`. A request beyond max_threads gets max_threads.
  explicit ThreadPool(std::size_t threads);
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;
  ~ThreadPool();

  std::size_t size() const { return workers_.size(); }

  // Calls body(piece, worker) for every piece below `pieces`. Which worker gets a piece varies, so
  // `worker` may choose scratch memory but must not affect results. If a body throws, the loop
  // ends and rethrows. Loops do not nest.
  template <class Body>
  void for_each(std::size_t pieces, const Body& body) {
    run(pieces, &body, [](const void* erased, std::size_t piece, std::size_t worker) {
      (*static_cast<const Body*>(erased))(piece, worker);
    });
  }

  // Calls body(begin, end) for consecutive ranges of `length` that cover [0, count).
  template <class Body>
  void for_ranges(std::size_t count, std::size_t length, const Body& body) {
    for_each(divide_up(count, length), [&](std::size_t piece, std::size_t /*worker*/) {
      body(piece * length, std::min(count, (piece + 1) * length));
    });
  }

  // Folds part(begin, end) of ranges that cover [0, count) into a Result, by merge(whole, part).
  // The ranges and their order depend on `count` alone, so any pool gives the same bits.
  template <class Result, class Part, class Merge>
  Result reduce(std::size_t count, const Part& part, const Merge& merge) {
    constexpr std::size_t max_parts = 64;
    const std::size_t length = std::max(streaming_range, divide_up(count, max_parts));
    std::array<Result, max_parts> parts;
    for_ranges(count, length, [&](std::size_t begin, std::size_t end) {
      parts[begin / length] = part(begin, end);
    });
    Result whole{};
    for (std::size_t k = 0; k < divide_up(count, length); ++k) merge(whole, parts[k]);
    return whole;
  }

 private:
  using Call = void (*)(const void* body, std::size_t piece, std::size_t worker);

  // Each worker starts on its own share of a loop, which keeps its data in its own cache from one
  // loop to the next, and then helps with the others' shares.
  struct alignas(cache_line) Worker {
    std::atomic<std::size_t> next_piece{0};
    std::size_t end_piece = 0;
    ThreadPool* pool = nullptr;
    pthread_t thread{};
    std::exception_ptr failure;
  };

  void run(std::size_t pieces, const void* body, Call call);
  void take_pieces(Worker& self);
  void serve(Worker& self);
  void start();
  void stop();
  void forget_threads();

  std::vector<Worker> workers_;
  std::size_t cores_ = available_cores();
  std::size_t started_ = 1;  // the workers that have a thread, with the caller
  alignas(cache_line) std::atomic<std::uint64_t> open_loop_{0};  // its number, or 0 between loops
  std::atomic<bool> stopping_{false};
  std::atomic<bool> has_failed_{false};  // the open loop
  std::uint64_t loops_ = 0;
  const void* body_ = nullptr;
  Call call_ = nullptr;
  alignas(cache_line) std::atomic<int> joined_{0};
  Barrier start_, finish_;
  std::uint64_t forks_;  // that had led to this process when the threads started
};

}  // namespace galsim
