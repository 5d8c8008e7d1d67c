#include "courses/copenhagen/simulator.h"

#include <cstdio>

#include "console/program.h"
#include "courses/course.h"
#include "courses/textbook_tree.h"
#include "forces/direct/direct_sum.h"
#include "formats/courses/copenhagen.h"
#include "formats/files.h"
#include "integrators/fixed_steps.h"
#include "parallel/stopwatch.h"

namespace galsim::copenhagen {
namespace {

constexpr Physics physics{Law::plummer, 1, 1};
constexpr double dt = 1;

TextbookTree tree_rules(double theta) {
  TextbookTree rules{theta};
  rules.opening = Opening::running_mean;
  rules.pooled_root = true;
  rules.halving = Halving::ties_up;
  return rules;
}

int simulate(Method method, int argc, char** argv) {
  const int steps = argc > 3 ? like_atoi("steps", argv[3]) : 1;
  Processor processor(omp_threads());
  const std::unique_ptr<ForceMethod> forces =
      method == Method::direct
          ? make_direct_sum(processor, 3, physics)
          : make_textbook_tree(processor, 3, physics,
                               tree_rules(argc > 4 ? like_atof("theta", argv[4]) : 0.5));
  Particles particles = read_copenhagen(argv[1]);
  OutputFile::require_writable(argv[2]);

  const Stopwatch stopwatch;
  System system(processor.pool, particles, *forces);
  FixedSteps euler(euler_step, dt);
  while (static_cast<std::int64_t>(euler.steps()) < steps) euler.step(system);
  const double seconds = stopwatch.seconds();

  write_copenhagen(argv[2], particles);
  std::printf("%f\n", seconds);
  return flush_output();
}

}  // namespace

int run_simulator(Method method, int argc, char** argv) {
  if (argc < 3) {
    std::printf("Usage: \n%s <input> <output> [steps]\n", argv[0]);
    return 1;
  }
  const char* name = method == Method::direct ? "nbody" : "nbody-bh";
  return run_program(
      name, [&] { return simulate(method, argc, argv); }, 1);
}

}  // namespace galsim::copenhagen
