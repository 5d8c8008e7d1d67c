// What the parts of the integrator may leave out, and the test by which a binary counts as
// unperturbed.
#pragma once

#include "integrators/cluster/hierarchy.h"

namespace galsim::cluster {

struct Tolerances {
  double step;           // the length of the shared step
  double crossing_time;  // of the cluster
  double eta;            // a pair's step is at most this share of its timescale
  double energy;         // G times the energy that one approximation may cost
  double impulse;        // G times the momentum that two bodies may exchange outside a group
  double eccentricity;   // the change of a binary's that one perturber may bring unseen
  double slow_down;      // the perturbation, over the binary's own pull, that slow-down may reach
  double regularised;    // the relative error of one regularised step
  double bend;           // of an external acceleration within a step, over its size
  double velocity;       // a change of a star's that is too small to matter
  double budget;         // of regularised steps in a crossing time, for a compact stable multiple

  // A pair that turns through more than one radian in this time is one point to the shared step.
  double unresolved_time() const { return step / (6 * eta); }
  // Likewise to a step of a pair of neighbours, which must follow its tide through the orbit.
  double unresolved_by(double dt) const { return std::abs(dt) / (2 * eta); }
};

// How much a bound pair minds the tide of another body.
class Susceptibility {
 public:
  Susceptibility() = default;
  Susceptibility(const Node& pair, const Tolerances& tolerances) {
    const Orbit orbit = pair.orbit();
    frequency = orbit.frequency, size = orbit.apocentre;
    least_distance_ = size * (2 + 16 * std::sqrt(pair.share * (1 - pair.share)));
    of_energy_ = pair.reduced_gm() * size * size / tolerances.energy;
    of_eccentricity_ = 2 / (frequency * tolerances.eccentricity);
  }

  // Whether the pair and a body cannot take each other for points, while they are this far apart
  // for this long.
  bool minds(double gm, double distance, double duration) const {
    return distance < least_distance_ ||
           gm * std::max(of_energy_, of_eccentricity_ * duration) > distance * distance * distance;
  }
  // Within this distance, such a body matters to the energy.
  double reach(double gm) const { return std::max(least_distance_, std::cbrt(gm * of_energy_)); }

  double frequency = 0, size = 0;

 private:
  double least_distance_ = 0, of_energy_ = 0, of_eccentricity_ = 0;
};

// For how long two bodies stay about this near. A bound companion returns again and again.
inline double duration_of_passage(const Phase& separation, double gm, double distance,
                                  const Tolerances& tolerances) {
  const double v2 = dot(separation.v, separation.v);
  const bool is_bound = v2 * v2 * dot(separation.x, separation.x) < 4 * gm * gm;
  if (is_bound) return tolerances.crossing_time;
  return std::min(tolerances.crossing_time, distance / std::sqrt(v2));
}

}  // namespace galsim::cluster
