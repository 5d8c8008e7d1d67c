#include "support/reference.h"

#include <algorithm>
#include <cmath>

namespace galsim::reference {
namespace {

struct Radial {
  double factor, depth, slope;  // the last is the factor's derivative
};

// Springel, Yoshida and White 2001, New Astron. 6, 79, appendix A.
Radial spline(double h, double r) {
  const double u = r / h, u2 = u * u, u3 = u2 * u, h3 = h * h * h;
  if (u < 0.5) {
    return {(32.0 / 3 - 38.4 * u2 + 32 * u3) / h3,
            (2.8 - 16.0 / 3 * u2 + 9.6 * u2 * u2 - 6.4 * u2 * u3) / h,
            (96 * u2 - 76.8 * u) / h3 / h};
  }
  return {(64.0 / 3 - 48 * u + 38.4 * u2 - 32.0 / 3 * u3 - 1 / (15 * u3)) / h3,
          (3.2 - 1 / (15 * u) - 32.0 / 3 * u2 + 16 * u3 - 9.6 * u2 * u2 + 32.0 / 15 * u2 * u3) / h,
          (-48 + 76.8 * u - 32 * u2 + 1 / (5 * u2 * u2)) / h3 / h};
}

Radial radial(Law law, double e, double r) {
  if (law == Law::uppsala) {
    const double cube = (r + e) * (r + e) * (r + e);
    return {1 / cube, (r + e / 2) / ((r + e) * (r + e)), -3 / cube / (r + e)};
  }
  const double floored = std::fmax(r, e);
  if (law == Law::austin) {
    return {1 / (floored * floored * floored),
            r < e ? (3 * e * e - r * r) / (2 * e * e * e) : 1 / r,
            r < e ? 0 : -3 / (r * r * r * r)};
  }
  if (law == Law::gatech) {
    const double factor = r > 0 ? 1 / (r * (r * r + e * e)) : 0;
    return {factor, e > 0 ? std::atan2(e, r) / e : 1 / r, -(3 * r * r + e * e) * factor * factor};
  }
  if (law == Law::sudparis) {
    return {1 / (floored * floored), r < e ? (e * e - r * r) / (2 * e * e) : std::log(e / r),
            r < e ? 0 : -2 / (r * r * r)};
  }
  if (law == Law::spline && r < 2.8 * e) return spline(2.8 * e, r);
  const double s = law == Law::spline ? r : std::sqrt(r * r + e * e);
  return {1 / (s * s * s), 1 / s, -3 * (r / s) / (s * s * s) / s};
}

// Calls use(G m, offset, r, law) for each particle that acts on the point.
template <class Use>
void for_each_source(const Particles& particles, const Physics& physics,
                     const std::array<double, 3>& point, std::size_t skipped, double softening,
                     const Use& use) {
  const auto dim = static_cast<std::size_t>(particles.dim);
  const double* position[] = {particles.position[0].data(), particles.position[1].data(),
                              particles.position[2].data()};
  for (std::size_t j = 0, count = particles.size(); j < count; ++j) {
    double offset[3] = {}, r2 = 0;
    for (std::size_t axis = 0; axis < dim; ++axis) {
      offset[axis] = position[axis][j] - point[axis];
      r2 += offset[axis] * offset[axis];
    }
    const double e = std::max(
        softening, particles.softening.empty() ? physics.softening : particles.softening[j]);
    if (j == skipped || (r2 == 0 && e == 0)) continue;
    const double r = std::sqrt(r2);
    use(physics.G * particles.mass[j], offset, r, radial(physics.law, e, r));
  }
}

}  // namespace

Value field_at(const Particles& particles, const Physics& physics,
               const std::array<double, 3>& point, std::size_t skipped, double softening) {
  Value sum;
  const auto add = [&sum](double strength, const double* offset, double r, Radial law) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      sum.acceleration[axis] += strength * law.factor * offset[axis];
    }
    sum.potential -= strength * law.depth;
    sum.magnitudes += std::abs(strength) * law.factor * r;
    sum.depths += std::abs(strength * law.depth);
  };
  for_each_source(particles, physics, point, skipped, softening, add);
  return sum;
}

Tides tides_at(const Particles& particles, const Physics& physics,
               const std::array<double, 3>& point, std::size_t skipped, double softening) {
  Tides sum;
  const auto dim = static_cast<std::size_t>(particles.dim);
  const auto add = [&](double strength, const double* offset, double r, Radial law) {
    const double radial = r > 0 ? strength * law.slope / r : 0;
    for (std::size_t i = 0; i < dim; ++i) {
      sum.tensor[i][i] -= strength * law.factor;
      for (std::size_t j = 0; j < dim; ++j) sum.tensor[i][j] -= radial * offset[i] * offset[j];
    }
    const double along = law.factor + law.slope * r;
    sum.magnitudes += std::abs(strength) *
                      std::sqrt(along * along + (particles.dim - 1) * law.factor * law.factor);
  };
  for_each_source(particles, physics, point, skipped, softening, add);
  return sum;
}

std::array<double, 3> position_of(const Particles& particles, std::size_t i) {
  std::array<double, 3> point{};
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(particles.dim); ++axis) {
    point[axis] = particles.position[axis][i];
  }
  return point;
}

double softening_of(const Particles& particles, std::size_t i) {
  return particles.softening.empty() ? 0 : particles.softening[i];
}

Value field_at_particle(const Particles& particles, const Physics& physics, std::size_t i) {
  return field_at(particles, physics, position_of(particles, i), i, softening_of(particles, i));
}

void simulate(Particles& particles, const Physics& physics, int steps, double dt) {
  std::vector<Value> field(particles.size());
  for (int step = 0; step < steps; ++step) {
    for (std::size_t i = 0; i < field.size(); ++i)
      field[i] = field_at_particle(particles, physics, i);
    for (std::size_t axis = 0; axis < static_cast<std::size_t>(particles.dim); ++axis) {
      for (std::size_t i = 0; i < field.size(); ++i) {
        particles.velocity[axis][i] += dt * field[i].acceleration[axis];
        particles.position[axis][i] += dt * particles.velocity[axis][i];
      }
    }
  }
}

}  // namespace galsim::reference
