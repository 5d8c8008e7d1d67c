// Circular speeds, from the forces on rings in the plane of a disc.
#include <algorithm>
#include <cmath>

#include "analysis/own_frame.h"
#include "data/units.h"
#include "galsim_error.h"
#include "structure.h"
#include "text/words.h"

namespace galsim {

std::vector<double> rotation_curve(const Particles& particles, const std::vector<double>& radii,
                                   const SolverOptions& options, const GivenFrame& frame) try {
  // So many points average out a bar, spiral arms, and most of the pull of the nearest particles.
  constexpr std::size_t ring_points = 360;
  for (const double radius : radii) {
    if (radius >= 0 && std::isfinite(radius)) continue;
    throw Error("a radius must be finite and 0 or more, not " + rounded(radius));
  }
  Solver solver(options);
  const ClumpCentre centre = find_centre(particles, frame);
  std::vector<double> speeds(radii.size());
  if (particles.size() == 0) return speeds;
  const Vector3 axis = disc_axis(particles, centre, frame);
  const Vector3 first = perpendicular_to(axis), second = cross(axis, first);

  std::array<Vector3, ring_points> outwards{};
  for (std::size_t j = 0; j < ring_points; ++j) {
    const double angle = (static_cast<double>(j) + 0.5) * 360 * degree / ring_points;
    outwards[j] = plus(scaled(std::cos(angle), first), std::sin(angle), second);
  }
  Particles rings(particles.dim, radii.size() * ring_points);
  for (std::size_t k = 0; k < rings.size(); ++k) {
    set_vector(rings.position, k,
               plus(centre.position, radii[k / ring_points], outwards[k % ring_points]));
  }
  solver.set_sources(particles.bodies());
  const Forces forces = solver.field_at(rings.bodies());
  for (std::size_t k = 0; k < radii.size(); ++k) {
    double pull = 0;
    for (std::size_t j = 0; j < ring_points; ++j) {
      pull -= dot(vector_at(forces.acceleration, k * ring_points + j), outwards[j]) / ring_points;
    }
    speeds[k] = std::sqrt(radii[k] * std::max(0.0, pull));
  }
  return speeds;
} catch (const std::bad_alloc&) {
  throw out_of_memory("the rotation curve");
}

}  // namespace galsim
