#include "forces/barnes_hut/barnes_hut.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "forces/series_kernel.h"
#include "models.h"
#include "support/fields.h"

namespace galsim::test {
namespace {

Errors errors_of(const Particles& particles, const Physics& physics, Isa isa,
                 const BarnesHutOptions& options) {
  Processor processor(2, isa);
  Results results(particles.dim, particles.size());
  make_barnes_hut(processor, particles.dim, physics, options)
      ->evaluate(particles.bodies(), results.field());
  return measure(particles, physics, results, 200);
}

// Rounding must not show beside the method's own error, which is what double alone gives.
void expect_no_floor(const Particles& particles) {
  const Physics physics = uppsala_physics(particles.size());
  for (const Isa isa : supported_isas()) {
    double previous = 1;
    for (const double theta : {0.8, 0.25, 0.08, 0.025, 0.008, 1e-6}) {
      BarnesHutOptions options{theta};
      const double error = errors_of(particles, physics, isa, options).median;
      options.always_double = true;
      EXPECT_LE(error, 1.2 * errors_of(particles, physics, isa, options).median) << theta;
      EXPECT_LT(error, std::max(previous / 2, 1e-12)) << isa_name(isa) << " at " << theta;
      previous = error;
    }
    EXPECT_LT(previous, 1e-12);
  }
}

TEST(BarnesHut, ErrorKeepsFallingWithTheta) {
  expect_no_floor(make_ellipse(2, 4000, 1));
  expect_no_floor(make_ellipse(3, 4000, 1));
  expect_no_floor(make_ellipse(2, 200, 1));
}

TEST(BarnesHut, ErrorKeepsFallingAroundADominantMass) {
  Particles particles = cloud(2, 2000);
  particles.mass[0] = 1e4;
  particles.position[0][0] = particles.position[1][0] = -0.5;
  expect_no_floor(particles);
}

// A lattice of targets in a square of this side, and masses on a spiral out to `extent`. Every
// third mass does not act. Returns the greatest error, relative to the acceleration.
double series_error(Isa isa, double tolerance, double softening, float side, double extent,
                    float heaviest) {
  constexpr std::size_t count = 1003, across = 7;
  MassList<2, float> list;
  Buffer<std::uint32_t> flags;
  std::fill_n(flags.reserve(count), count + list.padding, 0);
  for (Buffer<float>* column : {&list.position[0], &list.position[1], &list.mass}) {
    column->reserve(count);
  }
  for (std::size_t j = 0; j < count; ++j) {
    const auto k = static_cast<double>(j);
    const double r = 0.8 * std::pow(extent, k / count), angle = std::fmod(2.4 * k, 2.0);
    list.position[0][j] = static_cast<float>(r * std::cos(angle));
    list.position[1][j] = static_cast<float>(r * std::sin(angle));
    list.mass[j] = j == 200 ? heaviest : 1;
    flags[j] = j % 3 == 0 ? 0b011 : 0b110;
  }
  list.count = count;
  list.pad();
  std::vector<Target<2, float>> targets;
  for (std::size_t k = 0; k < across * across; ++k) {
    const auto along = [&](std::size_t n) { return side * (static_cast<float>(n) / 6 - 0.5F); };
    targets.push_back({{along(k % across), along(k / across)}, {}, 0, 0, {}, 0, 0});
  }

  SeriesBuffers buffers;
  const MassCounts counts = with_isa(isa, [&](auto chosen) {
    return p2p_with_series<chosen>({Law::uppsala, softening, Precision::rough}, tolerance,
                                   {list, flags.data(), 2}, targets.data(), targets.size(),
                                   buffers);
  });
  EXPECT_EQ(counts.listed, count * 2 / 3);
  EXPECT_GT(buffers.far.count, count / 4);
  double largest = 0;
  for (const Target<2, float>& target : targets) {
    double ax = 0, ay = 0;
    for (std::size_t j = 0; j < count; ++j) {
      const double x = list.position[0][j] - target.position[0];
      const double y = list.position[1][j] - target.position[1];
      const double factor =
          j % 3 == 0 ? 0 : list.mass[j] / std::pow(std::hypot(x, y) + softening, 3);
      ax += factor * x;
      ay += factor * y;
    }
    const double error = std::hypot(target.acceleration[0] - ax, target.acceleration[1] - ay);
    largest = std::max(largest, relative(error, std::hypot(ax, ay)));
  }
  return largest;
}

TEST(BarnesHut, TheSeriesMatchesAPlainSum) {
  for (const Isa isa : supported_isas()) {
    for (const double softening : {0.0, 0.3, 2.0}) {
      for (const float side : {1.0F, 0.3F, 0.0F}) {
        for (const auto& [extent, heaviest] : {std::pair{30.0, 1.0F}, {30.0, 1e6F}, {1e12, 1.0F}}) {
          EXPECT_LT(series_error(isa, 3e-3, softening, side, extent, heaviest), 3e-3)
              << isa_name(isa) << " " << softening << " " << side << " " << extent << " "
              << heaviest;
        }
      }
    }
  }
}

// The same cells are accepted in double, where there is no series.
TEST(BarnesHut, TheSeriesAddsLittleToTheMethodsError) {
  const Particles galaxy = make_ellipse(2, 2000, 1);
  Particles uneven = galaxy, signs = galaxy, clumps = galaxy, tiny = galaxy, outlier = galaxy;
  Particles lattice = galaxy, line = galaxy;
  for (std::size_t i = 0; i < galaxy.size(); ++i) {
    uneven.mass[i] = std::pow(10.0, -static_cast<double>(i % 41));
    signs.mass[i] *= i % 3 == 0 ? -1 : 1;
    line.position[1][i] = 0.5;
    for (const std::size_t axis : {0, 1}) {
      clumps.position[axis][i] = galaxy.position[axis][i < 400 ? i / 100 : i];
      lattice.position[axis][i] = static_cast<double>(axis == 0 ? i % 45 : i / 45) / 64;
    }
  }
  transform(tiny, 1e-4, 7);
  outlier.position[0][0] = 1e9;

  const Physics physics = uppsala_physics(galaxy.size());
  int number = 0;
  for (const Particles& particles : {galaxy, uneven, signs, clumps, tiny, outlier, lattice, line}) {
    for (const double theta : {0.3, 1.0}) {
      BarnesHutOptions options{theta};
      options.always_double = true;
      const Errors own = errors_of(particles, physics, supported_isas().back(), options);
      for (const Isa isa : supported_isas()) {
        const Errors errors = errors_of(particles, physics, isa, {theta});
        EXPECT_LT(errors.median, 1.2 * own.median + rounding_error(Precision::rough, isa))
            << number << " " << theta << " " << isa_name(isa);
        EXPECT_LT(errors.p99, 1.5 * own.p99 + 2 * rounding_error(Precision::rough, isa))
            << number << " " << theta << " " << isa_name(isa);
      }
    }
    ++number;
  }
}

TEST(BarnesHut, NeverAcceptsAParticlesOwnCell) {
  for (const int dim : {2, 3}) {
    // The root's centre of mass lies in the corner opposite the first particle.
    Particles particles = cloud(dim, 100);
    transform(particles, 1e-6, 1 - 1e-6);
    for (int axis = 0; axis < dim; ++axis) particles.position[axis][0] = 0;
    particles.mass[0] = 0.1;
    Processor processor(1);
    Results results(dim, particles.size());
    make_barnes_hut(processor, dim, {}, {100})->evaluate(particles.bodies(), results.field());
    EXPECT_LT(measure(particles, {}, results, 1).largest, 1e-3);
  }
}

}  // namespace
}  // namespace galsim::test
