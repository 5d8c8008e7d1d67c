// accuracy [N]: the promised error beside the measured one, on every test system, as Markdown.
#include <algorithm>
#include <cstdio>

#include "console/program.h"
#include "solver.h"
#include "support/fields.h"
#include "support/systems.h"

namespace galsim::test {
namespace {

// The default, and near the end of each order's range, where it is stretched most.
constexpr std::array accuracies{1e-2, 5e-3, 1e-3, 1e-4, 1.5e-5, 1e-6, 1e-8};

// The 99th percentile of the error, over the promise.
double share_used(const System& system, double accuracy) {
  Results results(system.particles.dim, system.particles.size());
  Solver({system.physics, Method::fmm, accuracy, {}, {}})
      .forces(system.particles.bodies(), results.field());
  return measure(system.particles, system.physics, results, 1000).p99 / accuracy;
}

void print_table(std::size_t count) {
  std::printf("| System |");
  for (const double accuracy : accuracies) std::printf(" %.2g |", accuracy);
  std::printf("\n|");
  for (std::size_t column = 0; column <= accuracies.size(); ++column) std::printf(" --- |");
  std::printf("\n");
  for (const std::string& name : system_names()) {
    const System flat = make_system(name, 2, count), solid = make_system(name, 3, count);
    std::printf("| %s |", name.c_str());
    for (const double accuracy : accuracies) {
      std::printf(" %.2f, %.2f |", share_used(flat, accuracy), share_used(solid, accuracy));
    }
    std::printf("\n");
  }
}

}  // namespace
}  // namespace galsim::test

int main(int argc, char** argv) {
  return galsim::run_program("accuracy", [&] {
    galsim::test::print_table(argc > 1 ? galsim::parse_count("N", argv[1]) : 50000);
    return 0;
  });
}
