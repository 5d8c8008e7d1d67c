#include "analysis/own_frame.h"

#include <algorithm>
#include <cmath>

#include "data/radial_order.h"
#include "data/shrinking_spheres.h"
#include "galsim_error.h"
#include "text/words.h"

namespace galsim {
namespace {

// Fewer particles than this say too little of their own spread to call any of them an outlier.
constexpr std::size_t fewest_for_statistics = 32;

double upper_median(std::vector<double> values) {
  const auto middle = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 2);
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

// The particles that give a chosen point its velocity. They are few, so that they belong to the
// clump at that point and not to a larger one nearby.
Rows rows_around(const Particles& particles, const Rows& rows, const Vector3& point) {
  const std::size_t fewest = std::min(fewest_for_statistics, (rows.size() + 3) / 4);
  return RadialOrder(particles.bodies(), rows, point)
      .nearest_rows(std::clamp<std::size_t>(rows.size() / 100, fewest, 1000));
}

using Matrix3 = std::array<Vector3, 3>;

void add_outer_product(Matrix3& sum, double factor, const Vector3& v) {
  for (std::size_t i = 0; i < 3; ++i) sum[i] = plus(sum[i], factor * v[i], v);
}

// For a symmetric matrix without negative eigenvalues. Squaring it again and again leaves only the
// eigenvector of the largest.
Vector3 leading_eigenvector(Matrix3 matrix) {
  for (int squarings = 0; squarings < 40; ++squarings) {
    const double trace = matrix[0][0] + matrix[1][1] + matrix[2][2];
    Matrix3 square{};
    for (const Vector3& row : matrix) add_outer_product(square, 1 / (trace * trace), row);
    matrix = square;
  }
  std::size_t longest = 2;
  for (std::size_t i = 0; i < 2; ++i)
    longest = matrix[i][i] > matrix[longest][longest] ? i : longest;
  return unit_along(matrix[longest]);
}

// A halo's poles point every way and only add noise, so each step weights the poles by how near
// they are to the axis so far. The odd power lets a counter-rotating orbit pull the same way.
Vector3 peak_of_poles(const std::vector<Vector3>& poles, Vector3 axis) {
  for (int step = 0; step < 12; ++step) {
    Vector3 sum{};
    for (const Vector3& pole : poles) {
      const double cosine = dot(pole, axis), fourth = (cosine * cosine) * (cosine * cosine);
      sum = plus(sum, cosine * (fourth * fourth) * (fourth * fourth), pole);
    }
    if (sum != Vector3{}) axis = unit_along(sum);
  }
  return axis;
}

}  // namespace

void require_analysable(const Particles& particles, const GivenFrame& frame) {
  require_valid_size(particles.dim, particles.size());
  require_finite(particles);
  for (std::size_t i = 0; i < particles.size(); ++i) {
    if (particles.mass[i] >= 0) continue;
    throw Error("particle " + std::to_string(i) + " has the mass " + rounded(particles.mass[i]) +
                ", but the analysis needs masses of 0 or more");
  }
  for (const auto& given : {frame.position, frame.velocity, frame.axis}) {
    for (const double value : given.value_or(Vector3{})) {
      if (!std::isfinite(value)) throw Error("the centre and the axis must be finite");
    }
  }
  if (frame.axis == Vector3{}) throw Error("the axis must not be the zero vector");
  if (particles.dim == 3) return;
  if (frame.position.value_or(Vector3{})[2] != 0 || frame.velocity.value_or(Vector3{})[2] != 0) {
    throw Error("the centre of particles in 2D must lie in their plane");
  }
  if (frame.axis && ((*frame.axis)[0] != 0 || (*frame.axis)[1] != 0)) {
    throw Error("the axis of particles in 2D must be the z axis");
  }
}

bool has_any_mass(const Particles& particles) {
  return std::any_of(particles.mass.begin(), particles.mass.end(),
                     [](double mass) { return mass > 0; });
}

Vector3 bulk_velocity(const Particles& particles, const Rows& rows) {
  std::vector<double> values(rows.size());
  Vector3 median{};
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(particles.dim); ++axis) {
    for (std::size_t k = 0; k < rows.size(); ++k) values[k] = particles.velocity[axis][rows[k]];
    median[axis] = upper_median(values);
  }
  for (std::size_t k = 0; k < rows.size(); ++k) {
    values[k] = distance(vector_at(particles.velocity, rows[k]), median);
  }
  const auto mean_up_to = [&](double fastest) {
    SphereSums by_mass, by_number;
    for (std::size_t k = 0; k < rows.size(); ++k) {
      if (values[k] > fastest) continue;
      const SphereSums one{1, 0, {}, difference(vector_at(particles.velocity, rows[k]), median)};
      by_mass.add(one, particles.mass[rows[k]]);
      by_number.add(one);
    }
    const SphereSums& sums = by_mass.mass > 0 ? by_mass : by_number;
    return plus(median, 1 / sums.mass, sums.velocity);
  };
  const Vector3 of_all = mean_up_to(HUGE_VAL);
  if (rows.size() < fewest_for_statistics) return of_all;
  // No star of a Maxwellian is five times as fast as the median one. The lighter member of a heavy
  // binary may be, though, and then the mean is worse without it.
  const Vector3 of_slow = mean_up_to(5 * upper_median(values));
  return distance(of_slow, median) < distance(of_all, median) ? of_slow : of_all;
}

ClumpCentre centre_among(const Particles& particles, const Rows& rows, const GivenFrame& frame) {
  if (frame.position && frame.velocity) return {*frame.position, *frame.velocity};
  if (frame.position) {
    return {*frame.position,
            bulk_velocity(particles, rows_around(particles, rows, *frame.position))};
  }
  const CentralSphere sphere = central_sphere(particles.bodies(), rows);
  return {sphere.centre, frame.velocity ? *frame.velocity : bulk_velocity(particles, sphere.rows)};
}

ClumpCentre find_centre(const Particles& particles, const GivenFrame& frame) try {
  require_analysable(particles, frame);
  if (particles.size() > 0) return centre_among(particles, all_rows(particles.size()), frame);
  const Vector3 unknown{NAN, NAN, NAN};
  return {frame.position.value_or(unknown), frame.velocity.value_or(unknown)};
} catch (const std::bad_alloc&) {
  throw out_of_memory("the centre");
}

// The total angular momentum would be ruled by a few far particles of a halo, or by a companion.
// So the inner third of the particles count alike, each with the pole of its orbit, which lies
// along a disc's axis, and with its own direction, which lies across it.
Vector3 disc_axis(const Particles& particles, const ClumpCentre& centre, const GivenFrame& frame) {
  if (frame.axis) return unit_along(*frame.axis);
  const Rows inner = RadialOrder(particles.bodies(), all_rows(particles.size()), centre.position)
                         .nearest_rows(std::max(particles.size() / 3, fewest_for_statistics));
  const auto shift = static_cast<double>(inner.size() + 1);  // keeps the eigenvalues above 0
  Matrix3 tensor{{{shift, 0, 0}, {0, shift, 0}, {0, 0, shift}}};
  std::vector<Vector3> poles;
  Vector3 spin{};
  for (const std::uint32_t row : inner) {
    const Vector3 outwards =
        unit_along(difference(vector_at(particles.position, row), centre.position));
    const Vector3 velocity = difference(vector_at(particles.velocity, row), centre.velocity);
    const Vector3 pole = cross(outwards, unit_along(velocity));
    add_outer_product(tensor, -1, outwards);
    // The pole of a radial orbit is only rounding.
    if (dot(pole, pole) < 1e-12) continue;
    poles.push_back(unit_along(pole));
    add_outer_product(tensor, 1, poles.back());
    spin = plus(spin, 1, poles.back());
  }
  const Vector3 axis =
      particles.dim == 2 ? Vector3{0, 0, 1} : peak_of_poles(poles, leading_eigenvector(tensor));
  return scaled(dot(spin, axis) < 0 ? -1 : 1, axis);
}

}  // namespace galsim
