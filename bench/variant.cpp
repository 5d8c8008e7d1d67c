// variant FILE STEPS THETA [NAME VALUE]...: galsim with its tuning open to change, timed by the
// step.
#include <map>
#include <string>

#include "console/program.h"
#include "forces/barnes_hut/barnes_hut.h"
#include "forces/direct/direct_sum.h"
#include "formats/courses/gal.h"
#include "integrators/fixed_steps.h"
#include "step_timer.h"

namespace galsim {
namespace {

int simulate(const std::vector<std::string>& words) {
  if (words.size() < 3 || words.size() % 2 == 0) {
    throw UsageError("expected FILE STEPS THETA [NAME VALUE]...");
  }
  BarnesHutOptions options;
  options.theta = parse_real("THETA", words[2]);
  options.unit_root = true;
  std::size_t threads = 1, bits = 32, plain = 0, series = 1;
  const std::map<std::string, std::size_t*> settings{{"leaf", &options.leaf_size},
                                                     {"group", &options.group_size},
                                                     {"bunch", &options.groups_per_bunch},
                                                     {"bits", &bits},
                                                     {"plain", &plain},
                                                     {"series", &series},
                                                     {"threads", &threads}};
  for (std::size_t k = 3; k < words.size(); k += 2) {
    if (settings.count(words[k]) == 0) throw UsageError("there is no setting " + words[k]);
    *settings.at(words[k]) = parse_count(words[k], words[k + 1], words[k] == "series" ? 0 : 1);
  }
  options.series = series > 0;
  options.plainly = plain > 0;
  options.always_double = bits == 64;
  for (const auto& [name, value] : settings) std::printf("%s %zu\n", name.c_str(), *value);

  Particles particles = read_gal(words[0]);
  const Physics physics = uppsala_physics(particles.size());
  Processor processor(threads);
  const auto method = options.theta > 0 ? make_barnes_hut(processor, 2, physics, options)
                                        : make_direct_sum(processor, 2, physics);
  System system(processor.pool, particles, *method);
  FixedSteps euler(euler_step, course_dt);
  // A warm-up, in which the buffers grow and the threads find their cores.
  const auto warm = std::chrono::steady_clock::now() + std::chrono::milliseconds(40);
  while (std::chrono::steady_clock::now() < warm) {
    system.field();
    system.forget_field();
  }

  time_steps(parse_count("STEPS", words[1], 1), particles.size(), [&] {
    euler.step(system);
    return method->interactions();
  });
  return 0;
}

}  // namespace
}  // namespace galsim

int main(int argc, char** argv) {
  return galsim::run_program("variant", [&] { return galsim::simulate({argv + 1, argv + argc}); });
}
