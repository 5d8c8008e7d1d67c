// Between the particles and the Jacobi coordinates of jacobi_kernel.h.
#pragma once

#include "data/rows.h"
#include "integrators/wh/jacobi_kernel.h"
#include "integrators/wh/scheme.h"

namespace galsim::wh {

class JacobiChain {
 public:
  explicit JacobiChain(const StepOptions& options)
      : physics_(options.physics), contacts_(options.contacts) {}

  enum class Nearness { semi_major_axis, distance };
  // The heaviest body comes first, and then each time the one nearest to the centre of mass so far.
  void arrange(const Particles& particles, Nearness nearness);
  // The same with the order and the unit of length of an earlier call.
  void arrange(const Particles& particles, std::vector<std::uint32_t> order, double unit);
  const std::vector<std::uint32_t>& order() const { return order_; }
  double unit() const { return unit_; }
  JacobiSystem& system() { return system_; }

  JacobiState state_of(const Particles& particles, double time) const;
  void place(const JacobiState& state, Particles& particles) const;
  // Adds changes of the particles' velocities, which are `rates` times dt.
  void add_kick(const Axes& rates, double dt, JacobiState& state) const;

  struct Pace {
    double fastest_orbit;  // the least of the mean timescales
    double step;           // the one that the orbits call for
  };
  Pace pace_of(const JacobiState& state, double accuracy) const;

 private:
  // These return the centre of mass, or take it.
  Vector3 to_jacobi(const Axes& inertial, double factor, PlanetValues* jacobi) const;
  void from_jacobi(const PlanetValues* jacobi, Vector3 centre, Axes& inertial) const;

  Physics physics_;
  ContactRule contacts_;
  std::vector<std::uint32_t> order_;  // the star's row, and then the planets'
  double unit_ = 1;                   // of length: a power of 2, which keeps squares within floats
  JacobiSystem system_;
};

}  // namespace galsim::wh
