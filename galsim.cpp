// galsim N file nsteps dt theta graphics n_threads: simulates a 2D galaxy and writes result.gal.
#include <cstdio>
#include <memory>

#include "console/program.h"
#include "forces/barnes_hut/barnes_hut.h"
#include "forces/direct/direct_sum.h"
#include "forces/dynamic_range.h"
#include "formats/courses/gal_file.h"
#include "formats/files.h"
#include "galsim_error.h"
#include "integrators/motion.h"
#include "uppsala/arguments.h"
#include "uppsala/spatial_order.h"
#include "view/viewer.h"
#ifndef GALSIM_UPPSALA_ONLY
#include "console/progress.h"
#include "view/tree_overlay.h"
#endif

namespace galsim::uppsala {
namespace {

constexpr const char* result_file = "result.gal";
constexpr std::size_t max_particles_in_cache = 20000;

bool uses_tree(const Arguments& arguments) {
  return arguments.theta > 0 && arguments.particles > max_exact_count;
}

std::unique_ptr<ForceMethod> choose_method(Processor& processor, const Arguments& arguments) {
  const Physics physics = uppsala_physics(arguments.particles);
  if (!uses_tree(arguments)) return make_direct_sum(processor, /*dim=*/2, physics);
  BarnesHutOptions options;
  options.theta = arguments.theta;
  options.unit_root = true;
  options.is_order_independent = true;
  return make_barnes_hut(processor, /*dim=*/2, physics, options);
}

// Null if there can be no window, which is no reason to give up the run.
std::unique_ptr<Viewer> open_viewer() {
  ViewerOptions options;
  options.camera = Camera::on_box({0, 0, 0}, {1, 1, 0});
#ifndef GALSIM_UPPSALA_ONLY
  options.draw_tree = TreeOverlay{/*unit_root=*/true};
#endif
  try {
    return std::make_unique<Viewer>(options);
  } catch (const Error& error) {
    std::fprintf(stderr, "galsim: %s; running without graphics\n", error.what());
    return nullptr;
  }
}

Particles read_input(const Arguments& arguments) {
  std::string doubt;
  Particles particles = read_gal(arguments.file, arguments.particles, &doubt);
  if (!doubt.empty()) std::fprintf(stderr, "galsim: %s; check N\n", printable(doubt).c_str());
  return particles;
}

// One step of the symplectic Euler method: v += a dt, and then x += v dt. Returns false if a value
// is no longer finite.
bool take_step(ThreadPool& pool, Particles& particles, ForceMethod& method, const Field& field,
               double dt) {
  method.evaluate(particles.bodies(), field);
  const std::size_t count = particles.size();
  return add_scaled(pool, particles.velocity, 0, count, rates_of(field), dt) &&
         add_scaled(pool, particles.position, 0, count, rates_of(particles.velocity), dt);
}

int simulate(const Arguments& arguments) {
  Particles particles = read_input(arguments);
  const double softening = uppsala_physics(particles.size()).softening;
  require_resolved(particles.bodies(), softening);
  OutputFile::require_writable(result_file);

  Processor processor(arguments.threads);
  const std::unique_ptr<ForceMethod> method = choose_method(processor, arguments);
  const std::unique_ptr<Viewer> viewer = arguments.graphics ? open_viewer() : nullptr;
  // Sorting the particles by position helps the cache. Small runs on one thread gain nothing, and
  // the viewer needs the input's order.
  std::unique_ptr<SpatialOrder<2>> order;
  if (uses_tree(arguments) && !viewer &&
      (arguments.threads > 1 || particles.size() > max_particles_in_cache)) {
    order = std::make_unique<SpatialOrder<2>>(particles, Cube<2>{{0, 0}, 1});
  }

  FieldBuffer accelerations;
  const Field field = accelerations.field(/*dim=*/2, particles.size());
#ifndef GALSIM_UPPSALA_ONLY
  Progress progress(0, arguments.steps);
#endif
  for (std::uint64_t step = 0;; ++step) {
#ifndef GALSIM_UPPSALA_ONLY
    progress.reached(step);
#endif
    if (viewer) viewer->show(particles, step, static_cast<double>(step) * arguments.dt);
    if (step == arguments.steps) break;
    if (order) order->update(processor.pool);
    try {
      if (take_step(processor.pool, particles, *method, field, arguments.dt)) continue;
      require_finite_motion(particles, order ? order->input_indices() : nullptr);
    } catch (const Error& error) {
      throw in_step(step + 1, error);
    }
  }

  if (order) order->restore_input_order(processor.pool);
  require_resolved(particles.bodies(), softening);  // a star may have been flung that far
  write_gal(result_file, particles);
  return 0;
}

}  // namespace
}  // namespace galsim::uppsala

int main(int argc, char** argv) {
  using namespace galsim;
  return run_program("galsim", [&] {
    if (argc == 2 && std::string(argv[1]) == "--version") {
      std::puts(version_line("galsim").c_str());
      return 0;
    }
    return uppsala::simulate(uppsala::parse_arguments({argv + 1, argv + argc}));
  });
}
