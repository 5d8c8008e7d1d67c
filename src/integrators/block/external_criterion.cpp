#include "integrators/block/external_criterion.h"

#include "solver.h"

namespace galsim::block {
namespace {

// Compares the field at the start with that after a share of the step's path, both at one time.
void flag_along_path(const OtherForces& forces, const MovingBodies& bodies, double time,
                     double share, const TrialStep& step, std::uint8_t* is_fast) {
  const auto dim = static_cast<std::size_t>(bodies.dim);
  const auto square = [](double x) { return x * x; };
  MovingBodies moved = bodies;
  const auto sample = [&] {
    Forces values(bodies.dim, bodies.count);
    forces.add_to_batch(values.field(), moved, time);
    return std::move(values.acceleration);
  };
  const Axes at_start = sample();
  Axes later = at_start;
  for (std::size_t axis = 0; axis < dim; ++axis) {
    for (std::size_t k = 0; k < bodies.count; ++k) {
      later[axis][k] =
          bodies.position[axis][k] +
          share * step.dt * (bodies.velocity[axis][k] + step.dt / 2 * at_start[axis][k]);
    }
  }
  moved.position = rates_of(later);
  const Axes at_end = sample();
  for (std::size_t k = 0; k < bodies.count; ++k) {
    double path2 = 0, change2 = 0;
    for (std::size_t axis = 0; axis < dim; ++axis) {
      path2 += square(later[axis][k] - bodies.position[axis][k]);
      change2 += square(at_end[axis][k] - at_start[axis][k]);
    }
    if (!(change2 * square(square(step.dt / step.eta)) <= path2)) is_fast[k] = 1;
  }
}

}  // namespace

void flag_tides(System& system, const MovingBodies& bodies, double time, const TrialStep& step,
                std::uint8_t* is_fast) {
  const OtherForces& forces = system.other_forces();
  system.pool().for_ranges(bodies.count, streaming_range, [&](std::size_t begin, std::size_t end) {
    const MovingBodies batch = rows_of(bodies, begin, end);
    flag_along_path(forces, batch, time + step.dt / 2, 1, step, is_fast + begin);
    // A field that moves along with the particles would seem to be left behind on their path. Its
    // tide shows over a short part of that.
    if (forces.do_work()) flag_along_path(forces, batch, time, 1e-4, step, is_fast + begin);
  });
}

}  // namespace galsim::block
