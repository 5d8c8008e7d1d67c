// A disc with the density exp(-R) sech^2(z / z0), whose velocities follow the Jeans equations
// (Hernquist 1993, ApJS 86, 389; Springel, Di Matteo and Hernquist 2005, MNRAS 361, 776). G is 1.
#pragma once

#include <vector>

#include "models/sphere.h"

namespace galsim::models {

struct DiscShape {
  double mass, thickness, toomre_q, softening;
};

// The disc's mass in each shell. Those shells have the disc's potential, averaged over directions.
RadialTable shell_masses(const DiscShape& disc);

class ExponentialDisc {
 public:
  // `around` is the depth of the potential that the disc feels from the spheres. Throws an Error if
  // no rotation could balance a disc that is so hot.
  ExponentialDisc(const DiscShape& shape, const RadialTable& around);

  // A star at the radius that holds this share of the mass.
  Star draw(Random& random, double share) const;

 private:
  // What gravity sets at one radius and height.
  struct Node {
    double omega2 = 0;  // the inward pull over R
    double vertical_pull = 0, vertical_variance = 0;
  };

  void add_own_gravity();
  void solve_vertical_balance();
  Node node_at(double radius, double height) const;
  double kappa2(double radius) const;
  double radial_variance(double radius) const;
  double mean_square_rotation(double radius, const Node& node) const;

  DiscShape shape_;
  std::vector<std::vector<Node>> nodes_;  // by ring, and then by layer
  double central_variance_ = 0;           // of the radial velocity
};

}  // namespace galsim::models
