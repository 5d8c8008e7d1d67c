#include "courses/copenhagen/simulator.h"

#include <cstdio>

#include "console/program.h"
#include "courses/course.h"
#include "forces/classic.h"
#include "forces/direct_sum.h"
#include "formats/copenhagen.h"
#include "formats/files.h"
#include "simulation/stopwatch.h"
#include "simulation/update.h"

namespace galsim::copenhagen {
namespace {

constexpr Physics physics{Law::plummer, 1, 1};
constexpr double dt = 1;

ClassicOptions tree_rules(double theta) {
  ClassicOptions rules{theta};
  rules.accepts_own_cell = true;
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
          : make_classic(processor, 3, physics,
                         tree_rules(argc > 4 ? like_atof("theta", argv[4]) : 0.5));
  Particles particles = read_copenhagen(argv[1]);
  OutputFile::require_writable(argv[2]);

  const Stopwatch stopwatch;
  Accelerations accelerations;
  const Field field = accelerations.field(3, particles.size());
  for (int step = 0; step < steps; ++step) {
    forces->evaluate(particles.bodies(), field);
    advance(processor.pool, particles, field, Update::symplectic_euler(dt),
            static_cast<std::uint64_t>(step) + 1);
  }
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
