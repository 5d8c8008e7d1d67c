// Spherical parts of a galaxy, tabulated at radii that are evenly spaced in the logarithm. G is 1.
#pragma once

#include <cmath>
#include <cstddef>
#include <functional>
#include <vector>

#include "models/placing.h"
#include "models/random.h"

namespace galsim::models {

// A function of the radius, with a value at each shell.
class RadialTable {
 public:
  // The shells reach from 1e-4 to 300 scale lengths of the disc.
  static constexpr std::size_t size = 498;
  static constexpr double first_radius = 1e-4, log_step = 0.03;
  static double radius(double shell) { return first_radius * std::exp(log_step * shell); }

  RadialTable() = default;
  explicit RadialTable(const std::function<double(double radius)>& function);

  double& operator[](std::size_t shell) { return values_[shell]; }
  double operator[](std::size_t shell) const { return values_[shell]; }
  // It interpolates, and is constant beyond the ends.
  double at(double radius) const;

 private:
  std::vector<double> values_ = std::vector<double>(size);
};

// The masses of the shells, for a density that is known up to a factor.
RadialTable shell_masses(const RadialTable& density, double total);

// Adds the depth of the shells' potential, under Plummer's law with this softening.
void add_depth(const RadialTable& masses, double softening, RadialTable& depth);

// The square of a circular orbit's angular velocity.
RadialTable squared_frequencies(const RadialTable& depth);

// A sphere with isotropic velocities, in equilibrium in a potential that need not be its own.
class IsotropicSphere {
 public:
  IsotropicSphere(const RadialTable& density, const RadialTable& depth);

  // A star at the radius that holds this share of the mass.
  Star draw(Random& random, double share) const;

 private:
  double distribution(double binding) const;

  RadialTable depth_;
  std::vector<double> share_within_;            // the inner edge of each shell
  std::vector<double> binding_, distribution_;  // from the most bound orbit to the least
};

}  // namespace galsim::models
