// runs FIRST COUNT [N]: tries the random whole runs of so many seeds, of up to N particles.
#include <algorithm>
#include <cstdio>
#include <vector>

#include "console/program.h"
#include "parallel/thread_pool.h"
#include "support/run_trial.h"

namespace galsim::test {
namespace {

void print_spread(const char* name, double RunTrial::*share, const std::vector<RunTrial>& trials) {
  std::vector<double> shares;
  for (const RunTrial& trial : trials) {
    if (trial.*share > 0) shares.push_back(trial.*share);
  }
  if (shares.empty()) return;
  std::sort(shares.begin(), shares.end());
  std::printf("%s, error over what is allowed in %zu runs: median %.2f, largest %.2f\n", name,
              shares.size(), shares[shares.size() / 2], shares.back());
}

int try_seeds(std::uint64_t first, std::size_t count, std::size_t max_particles) {
  std::vector<RunTrial> trials(count);
  ThreadPool(available_cores()).for_each(count, [&](std::size_t k, std::size_t /*worker*/) {
    const RunTrial& trial = trials[k] = try_random_run(first + k, max_particles);
    const char* const outcome = trial.largest() > 1   ? "MISS"
                                : trial.has_tightened ? "tightened"
                                                      : "";
    std::printf("%-9s energy %.2f, radii %.2f, bound %.2f, kicks %.2f, binaries %.2f  %s\n",
                outcome, trial.energy, trial.radii, trial.bound_mass, trial.kicks, trial.binaries,
                trial.description.c_str());
    std::fflush(stdout);
  });
  print_spread("Energy", &RunTrial::energy, trials);
  print_spread("Lagrangian radii", &RunTrial::radii, trials);
  print_spread("Bound mass", &RunTrial::bound_mass, trials);
  print_spread("Kicks", &RunTrial::kicks, trials);
  print_spread("Binaries", &RunTrial::binaries, trials);
  std::size_t misses = 0, tightened = 0;
  for (const RunTrial& trial : trials)
    misses += trial.largest() > 1, tightened += trial.has_tightened;
  std::printf("%zu passed, %zu failed; %zu tightened themselves\n", count - misses, misses,
              tightened);
  return misses > 0 ? 1 : 0;
}

}  // namespace
}  // namespace galsim::test

int main(int argc, char** argv) {
  using namespace galsim;
  return run_program("runs", [&] {
    if (argc != 3 && argc != 4) throw UsageError("expected the first seed and the number of seeds");
    return test::try_seeds(parse_count("FIRST", argv[1]), parse_count("COUNT", argv[2], 1),
                           argc > 3 ? parse_count("N", argv[3], 300) : 6000);
  });
}
