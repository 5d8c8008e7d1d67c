// promise FIRST COUNT [N]: tries the accuracy promise on the random systems of so many seeds,
// of up to N particles.
#include "support/promise.h"

#include <algorithm>
#include <cstdio>
#include <vector>

#include "console/program.h"
#include "parallel/thread_pool.h"

namespace galsim::test {
namespace {

// Prints the worst trials by one of their shares, of those that have it.
void print_worst(const char* name, double Shares::*share, std::vector<PromiseTrial> trials) {
  constexpr std::size_t least_shown = 2;
  const auto of = [&](std::size_t k) { return trials[k].shares.*share; };
  std::sort(trials.begin(), trials.end(),
            [&](auto& a, auto& b) { return a.shares.*share > b.shares.*share; });
  while (!trials.empty() && of(trials.size() - 1) == 0) trials.pop_back();
  const std::size_t count = trials.size();
  if (count == 0) return;
  for (std::size_t k = 0; k < count && (k < least_shown || of(k) > 1); ++k) {
    std::printf("%.2f  %s\n", of(k), trials[k].description.c_str());
  }
  std::printf(
      "%s, 99th percentile over the promise in %zu systems: median %.2f, 1 in 100 above %.2f, "
      "largest %.2f\n",
      name, count, of(count / 2), of(count / 100), of(0));
}

int try_seeds(std::uint64_t first, std::size_t count, std::size_t max_particles) {
  std::size_t misses = 0;
  for (const bool softened : {false, true}) {
    std::vector<PromiseTrial> trials(count);
    ThreadPool(available_cores()).for_each(count, [&](std::size_t k, std::size_t /*worker*/) {
      trials[k] = try_random_system(first + k, max_particles, softened);
    });
    std::puts(softened ? "Under the spline, or with many softenings:" : "With one softening:");
    print_worst("Accelerations", &Shares::acceleration, trials);
    print_worst("Potentials", &Shares::potential, trials);
    print_worst("Tidal tensors", &Shares::tidal, trials);
    for (const PromiseTrial& trial : trials) misses += trial.shares.largest() > 1;
    std::fflush(stdout);
  }
  std::printf("%zu passed, %zu failed\n", 2 * count - misses, misses);
  return misses > 0 ? 1 : 0;
}

}  // namespace
}  // namespace galsim::test

int main(int argc, char** argv) {
  using namespace galsim;
  return run_program("promise", [&] {
    if (argc != 3 && argc != 4) throw UsageError("expected the first seed and the number of seeds");
    return test::try_seeds(parse_count("FIRST", argv[1]), parse_count("COUNT", argv[2], 1),
                           argc > 3 ? parse_count("N", argv[3], 200) : 60000);
  });
}
