// nbody: a .us file in, every R-th state out, as CSV.
#include <unistd.h>

#include <algorithm>
#include <cstdio>

#include "courses/course.h"
#include "courses/gatech/lab.h"
#include "forces/direct/direct_sum.h"
#include "formats/courses/us.h"
#include "integrators/fixed_steps.h"

namespace galsim::gatech {
namespace {

void print_state(std::size_t record, double time, const Particles& bodies) {
  for (std::size_t i = 0; i < bodies.size(); ++i) {
    std::printf("%zu,%zu,%g,%g,%g,%g,%g,%g\n", record, i, time, bodies.position[0][i],
                bodies.position[1][i], bodies.velocity[0][i], bodies.velocity[1][i],
                bodies.mass[i]);
  }
  if (std::ferror(stdout) != 0) flush_output();
}

int simulate(const Flags& flags) {
  const auto steps = static_cast<std::size_t>(std::max(0, like_atoi("-n", flags.at('n'))));
  const std::size_t every = count_like_atoi("-r", flags.at('r'), 1);
  const double dt = like_atof("-s", flags.at('s')), theta = like_atof("-t", flags.at('t'));
  const std::string& path = flags.at('f');
  if (access(path.c_str(), R_OK) != 0) {
    std::fprintf(stderr, "Opening %s failed.\n", path.c_str());
    return 1;
  }
  double time = 0;
  Particles bodies = read_us(TextReader(path), &time);

  Processor processor(omp_threads());
  const std::unique_ptr<ForceMethod> forces =
      flags.count('b') > 0 ? make_textbook_tree(processor, 2, us_physics, tree_rules(theta))
                           : make_direct_sum(processor, 2, us_physics);
  std::puts("time_idx,body_idx,t,x,y,vx,vy,m");
  System system(processor.pool, bodies, *forces);
  FixedSteps euler(euler_step, dt);
  for (;; euler.step(system)) {
    if (euler.steps() % every == 0) print_state(euler.steps() / every, time, bodies);
    time += dt;  // summed, as the lab rounds it
    if (euler.steps() >= steps) break;
  }
  return flush_output();
}

}  // namespace
}  // namespace galsim::gatech

int main(int argc, char** argv) {
  using namespace galsim::gatech;
  return run_with_flags("nbody",
                        {{'f', "initial.us", "the initial state"},
                         {'n', "60000", "the number of steps"},
                         {'r', "1000", "record every so many steps"},
                         {'s', "0.003", "the length of a step, in days"},
                         {'t', "0.1", "theta, for -b"},
                         {'b', nullptr, "use the Barnes-Hut tree, not the direct sum"}},
                        argc, argv, simulate);
}
