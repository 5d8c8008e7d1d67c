#include <gtest/gtest.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <random>
#include <stdexcept>
#include <thread>

#include "parallel/sort.h"
#include "parallel/thread_pool.h"

namespace galsim {
namespace {

TEST(ThreadPool, RunsEveryPieceOnceOnAnyNumberOfThreads) {
  for (const std::size_t threads : {1U, 2U, 3U, 16U, 64U}) {
    ThreadPool pool(threads);
    for (std::size_t pieces = 0; pieces < 200; ++pieces) {
      std::vector<int> runs(pieces);
      pool.for_each(pieces, [&](std::size_t piece, std::size_t worker) {
        runs[piece] += worker < threads ? 1 : 100;
      });
      ASSERT_EQ(runs, std::vector<int>(pieces, 1));
    }
  }
}

TEST(ThreadPool, WakesASleepingWorker) {
  if (available_cores() < 2) GTEST_SKIP();
  ThreadPool pool(2);
  std::this_thread::sleep_for(std::chrono::milliseconds(50));
  // Neither piece can end until the other has begun.
  std::atomic<int> begun{0};
  pool.for_each(2, [&](std::size_t, std::size_t) {
    for (++begun; begun < 2;) std::this_thread::yield();
  });
  EXPECT_EQ(begun, 2);
}

TEST(ThreadPool, PassesOnAnExceptionAndWorksAfterwards) {
  ThreadPool pool(4);
  const auto fail = [](std::size_t piece, std::size_t) {
    if (piece == 77) throw std::runtime_error("piece 77");
  };
  EXPECT_THROW(pool.for_each(100, fail), std::runtime_error);
  std::atomic<std::size_t> covered{0};
  pool.for_ranges(1001, 10, [&](std::size_t begin, std::size_t end) { covered += end - begin; });
  EXPECT_EQ(covered, 1001U);
}

TEST(ParallelSort, AgreesWithTheStandardSort) {
  std::mt19937_64 random(1);
  ThreadPool pool(3);
  ParallelSort sort;
  for (const std::size_t count : {0U, 1U, 33U, 2047U, 5000U, 70000U}) {
    for (const int kind : {0, 1, 2, 3}) {
      std::vector<std::uint64_t> keys(count), spare(count);
      for (std::uint64_t& key : keys) {
        const std::uint64_t uniform = random(), clustered = uniform >> random() % 64;
        key = std::array<std::uint64_t, 4>{uniform, clustered, uniform % 3, 7}[kind];
      }
      std::vector<std::uint64_t> expected = keys;
      std::sort(expected.begin(), expected.end());
      sort(pool, keys.data(), spare.data(), count);
      ASSERT_EQ(keys, expected) << count << " keys of kind " << kind;
    }
  }
}

}  // namespace
}  // namespace galsim
