#include "integrators/block/external_criterion.h"

#include "solver.h"

namespace galsim::block {

void flag_tides(System& system, const MovingBodies& bodies, double time, const TrialStep& step,
                std::uint8_t* is_fast) {
  const auto dim = static_cast<std::size_t>(bodies.dim);
  const auto square = [](double x) { return x * x; };
  // A field may move with the particles, so their path says nothing of where they get to in it. Its
  // tide is then taken over a small part of that path.
  const double share = system.other_forces().do_work() ? 1e-4 : 1;
  const double when = share < 1 ? time : time + step.dt / 2;
  system.pool().for_ranges(bodies.count, streaming_range, [&](std::size_t begin, std::size_t end) {
    MovingBodies batch = rows_of(bodies, begin, end);
    const auto sample = [&] {
      Forces forces(batch.dim, batch.count);
      system.other_forces().add_to_batch(forces.field(), batch, when);
      return std::move(forces.acceleration);
    };
    const Axes at_start = sample();
    Axes later = at_start;
    for (std::size_t axis = 0; axis < dim; ++axis) {
      for (std::size_t k = 0; k < batch.count; ++k) {
        later[axis][k] =
            batch.position[axis][k] +
            share * step.dt * (batch.velocity[axis][k] + step.dt / 2 * at_start[axis][k]);
      }
    }
    batch.position = rates_of(later);
    const Axes at_end = sample();
    for (std::size_t k = 0; k < batch.count; ++k) {
      double path2 = 0, change2 = 0;
      for (std::size_t axis = 0; axis < dim; ++axis) {
        path2 += square(later[axis][k] - bodies.position[axis][begin + k]);
        change2 += square(at_end[axis][k] - at_start[axis][k]);
      }
      is_fast[begin + k] = !(change2 * square(square(step.dt / step.eta)) <= path2);
    }
  });
}

}  // namespace galsim::block
