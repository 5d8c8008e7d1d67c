// What the parts of the integrator may leave out, and the test by which a binary counts as
// unperturbed.
#pragma once

#include "integrators/cluster/hierarchy.h"

namespace galsim::cluster {

struct Tolerances {
  double step;           // the usual length of the shared step
  double gm, radius;     // G times the mass of the cluster, and its size
  double crossing_time;  // of the cluster
  double lifetime;       // of a loosely bound companion among the other stars
  double eta;            // a pair's step is at most this share of its timescale
  double energy;         // G times the energy that one approximation may cost
  double impulse;        // G times the momentum that two bodies may exchange outside a group
  double eccentricity;   // the change of a binary's that one perturber may bring unseen
  double slow_down;      // the perturbation, over the binary's own pull, that slow-down may reach
  double regularised;    // the relative error of one regularised step
  double bend;           // of an external acceleration within a step, over its size
  double acceleration;   // a weaker one may bend as much as one of this size
  double budget;         // of regularised steps in a crossing time, for a compact stable multiple

  // The stars at a distance r raise about the tide that this mass would raise from there.
  double tidal_gm(double r = HUGE_VAL) const { return 0.1 * gm * std::min(1.0, r / radius); }
  // Beyond this distance, that tide gives a quadrupole moment (times G) no energy that counts.
  double reach_of(double quadrupole) const { return std::cbrt(tidal_gm() * quadrupole / energy); }
  // A pair that turns through more than one radian in this time is one point to the shared step.
  double unresolved_time() const { return step / 1.5; }
};

// How much a bound pair minds the tide of another body. A star, of size 0, minds nothing.
class Susceptibility {
 public:
  Susceptibility() = default;
  Susceptibility(const Node& pair, const Tolerances& tolerances) {
    const Orbit orbit = pair.orbit();
    frequency = orbit.frequency, size = orbit.apocentre;
    least_distance_ = size * (2 + 16 * std::sqrt(pair.share * (1 - pair.share)));
    reach = std::max(least_distance_, tolerances.reach_of(pair.reduced_gm() * size * size));
    of_eccentricity_ = 2 / (frequency * tolerances.eccentricity);
  }

  // Whether the pair and a body cannot take each other for points, while they are this far apart
  // for this long.
  bool minds(double gm, double r, double duration) const {
    return r < least_distance_ || gm * of_eccentricity_ * duration > r * r * r;
  }

  double frequency = 0, size = 0;
  // The pair trades tidal energy with the bodies within this distance, which must be its
  // neighbours.
  double reach = 0;

 private:
  double least_distance_ = 0, of_eccentricity_ = 0;
};

// For how long two bodies stay about this near. A bound companion returns again and again.
inline double duration_of_passage(const Phase& separation, double gm, double distance,
                                  const Tolerances& tolerances) {
  const double v2 = dot(separation.v, separation.v);
  const bool is_bound = v2 * v2 * dot(separation.x, separation.x) < 4 * gm * gm;
  if (is_bound) return tolerances.lifetime;
  return std::min(tolerances.lifetime, distance / std::sqrt(v2));
}

}  // namespace galsim::cluster
