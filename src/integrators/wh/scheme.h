// What the two forms of the map have in common.
#pragma once

#include <algorithm>

#include "forces/laws.h"
#include "integrators/radau/radau.h"
#include "integrators/stepper.h"
#include "orbits/kepler.h"

namespace galsim::wh {

struct Stride {
  double time;
  std::uint64_t steps = 1;
  std::vector<Contact> contacts{};
  std::optional<double> end{};  // the time after it, if the scheme keeps a clock of its own
};

// It lasts for as long as the particles stay the same ones.
class Scheme {
 public:
  virtual ~Scheme() = default;

  // Like Stepper::advance(). It may take several steps, if they are within `longest`.
  virtual Stride advance(System& system, double aim, double left, double longest) = 0;
  virtual void save(StepperMemory& memory) const = 0;
  virtual void restore(const StepperMemory& memory, System& system) = 0;
};

// The integrator to which a scheme hands the steps that it cannot take.
inline std::unique_ptr<Stepper> make_exact(StepOptions options) {
  options.dt = options.accuracy = std::nullopt;
  return make_radau(0, 0, options);
}

// A step need not resolve a brief pass by the star, since that goes to the exact integrator.
inline double timescale_to_resolve(const OrbitTimescales& orbit) {
  return std::max(orbit.pericentre, orbit.mean / 8);
}

inline double softening_of(const Particles& particles, std::size_t i, const Physics& physics) {
  return particles.softening.empty() ? physics.softening : particles.softening[i];
}

// The law's factor for two particles at a squared distance.
inline double pair_factor(const Particles& particles, std::size_t i, std::size_t j,
                          const Physics& physics, double r2) {
  const double length =
      std::max(softening_of(particles, i, physics), softening_of(particles, j, physics));
  return Softening<double>(physics.law, length).factor(r2);
}

// The kernels know Plummer's softening alone. The spline is Newton's law beyond its support, and
// bodies within that count as close.
struct KernelSoftening {
  KernelSoftening(Law law, double length)
      : plummer2(law == Law::plummer ? length * length : 0),
        support(law == Law::spline ? Spline<double>::support * length : 0) {}
  double plummer2, support;
};

}  // namespace galsim::wh
