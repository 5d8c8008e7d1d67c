// A pool that is interrupted, or finds itself in the child of a fork.
#include "interruption.h"

#include <gtest/gtest.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <memory>
#include <thread>

#include "parallel/thread_pool.h"

namespace galsim {
namespace {

struct Stop {};

class AtOnce final : public Interruption {
  void check() override { throw Stop(); }
};

TEST(Interruption, EndsThePiecesThatOtherThreadsHaveBegun) {
  ThreadPool pool(2);
  std::atomic<int> begun{0};
  const auto endless = [&](std::size_t, std::size_t) {
    for (++begun; begun < 2;) std::this_thread::yield();
    while (true) Interruption::check_this_thread();
  };
  const AtOnce interruption;
  EXPECT_THROW(pool.for_each(2, endless), Stop);
}

TEST(Interruption, EndsALoopThatWouldTakeAges) {
  for (const std::size_t threads : {1U, 3U}) {
    ThreadPool pool(threads);
    {
      const AtOnce interruption;
      EXPECT_THROW(pool.for_each(std::size_t{1} << 50, [](std::size_t, std::size_t) {}), Stop);
    }
    std::atomic<int> runs{0};
    pool.for_each(100, [&](std::size_t, std::size_t) { ++runs; });
    EXPECT_EQ(runs, 100);
  }
}

TEST(ThreadPoolNative, HasThreadsAgainAfterAFork) {
  if (available_cores() < 2) GTEST_SKIP();
  auto used = std::make_unique<ThreadPool>(2), unused = std::make_unique<ThreadPool>(2);
  const pid_t child = fork();
  if (child == 0) {
    alarm(60);
    // Neither piece can end until the other has begun.
    std::atomic<int> begun{0};
    used->for_each(2, [&](std::size_t, std::size_t) {
      for (++begun; begun < 2;) std::this_thread::yield();
    });
    unused.reset();
    used.reset();
    _exit(0);
  }
  int status = -1;
  waitpid(child, &status, 0);
  EXPECT_EQ(status, 0);
}

}  // namespace
}  // namespace galsim
