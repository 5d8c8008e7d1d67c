// Each part is in equilibrium in the potential that it will feel in a run, which is the softened
// one of all three. The halo and the bulge take the disc's as averaged over directions.
#include "models/galaxy.h"

#include <algorithm>

#include "galsim_error.h"
#include "models/exponential_disc.h"
#include "parallel/thread_pool.h"
#include "text/words.h"

namespace galsim::models {
namespace {

// With the Milky Way's disc, the halo fades out around 210 kpc, which is its virial radius.
constexpr double halo_radius = 70, bulge_scale = 0.5, bulge_radius = 1;

struct GalaxyPart {
  std::uint8_t type;
  double mass;
  double softening_factor, greatest_softening;
  std::size_t first = 0, count = 0;
  double softening = 0;
  RadialTable density{}, shells{};
};
using GalaxyParts = std::array<GalaxyPart, 3>;

void require_within(double value, double low, double high, const std::string& what) {
  if (value >= low && value <= high) return;
  throw Error(what + " must be from " + rounded(low) + " to " + rounded(high) + ", not " +
              rounded(value));
}

void require_valid_shape(const GalaxyShape& shape, std::optional<double> softening) {
  require_within(shape.disc_fraction, 1e-4, 0.5, "the disc's fraction of the mass");
  require_within(shape.bulge_fraction, 0, 0.4, "the bulge's fraction of the mass");
  require_within(shape.concentration, 1, 50, "the halo's concentration");
  require_within(shape.thickness, 0.02, 0.5, "the thickness, in scale lengths of the disc,");
  require_within(shape.toomre_q, 0.1, 10, "Toomre's Q");
  require_within(softening.value_or(0), 0, 1, "the softening, in scale lengths of the disc,");
  const auto [halo, disc, bulge] = shape.particle_shares;
  if (!(halo > 0 && disc > 0 && (bulge > 0 || (bulge == 0 && shape.bulge_fraction == 0)) &&
        std::isfinite(halo + disc + bulge))) {
    throw Error("each part of the galaxy that has mass needs a share of the particles above 0");
  }
}

// Every part gets some particles, and the halo an even number.
void share_out(std::size_t count, std::array<double, 3> shares, GalaxyParts& parts) {
  auto& [halo, disc, bulge] = parts;
  if (count < 4) throw Error("a galaxy needs 4 particles or more, not " + std::to_string(count));
  if (bulge.mass == 0) shares[2] = 0;
  const auto due = [&](double share) {
    const double fraction = share / (shares[0] + shares[1] + shares[2]);
    return static_cast<std::size_t>(std::llround(fraction * static_cast<double>(count)));
  };
  bulge.count = bulge.mass > 0 ? std::clamp<std::size_t>(due(shares[2]), 1, count - 3) : 0;
  halo.count = std::clamp<std::size_t>(due(shares[0]), 2, count - bulge.count - 1) / 2 * 2;
  disc.count = count - halo.count - bulge.count;
  disc.first = halo.count;
  bulge.first = halo.count + disc.count;
}

// A cusp of slope 1 that steepens at `scale`, and fades out as a Gaussian around `edge`.
RadialTable faded_cusp(double scale, double outer_slope, double edge) {
  return RadialTable([=](double r) {
    return std::pow(1 + r / scale, 1 - outer_slope) / r * std::exp(-r * r / (edge * edge));
  });
}

// A pair of particles takes the larger of its two softenings.
RadialTable depth_felt_by(const GalaxyPart& part,
                          std::initializer_list<const GalaxyPart*> sources) {
  RadialTable depth;
  for (const GalaxyPart* source : sources) {
    if (source->count == 0) continue;
    add_depth(source->shells, std::max(part.softening, source->softening), depth);
  }
  return depth;
}

// Calls use(k, star) for `count` stars of the part. Their shares of the enclosed mass advance by
// the golden ratio, so the profile has almost no noise, and any run of rows is a fair sample.
template <class Part, class Use>
void draw_part(const Part& part, std::size_t count, Random& seeds, const Use& use) {
  constexpr std::size_t batch = 4096;
  constexpr std::uint64_t golden = 0x9e3779b97f4a7c15;  // its fraction, in units of 2^-64
  const auto draw_bits = [&] { return static_cast<std::uint64_t>(seeds.uniform() * 0x1p53) << 11; };
  const std::uint64_t start = draw_bits(), first_seed = draw_bits();
  ThreadPool(available_cores()).for_ranges(count, batch, [&](std::size_t begin, std::size_t end) {
    Random random(first_seed + begin);
    for (std::size_t k = begin; k < end; ++k) {
      use(k, part.draw(random, (static_cast<double>((start + k * golden) >> 12) + 0.5) * 0x1p-52));
    }
  });
}

}  // namespace

Particles make_galaxy(std::size_t count, std::uint64_t seed, const GalaxyShape& shape,
                      std::optional<double> softening) {
  require_valid_shape(shape, softening);
  Particles particles(3, count);
  // The halo's particles are far the heaviest, and would heat the stars if they were less soft.
  GalaxyParts parts{{{1, 1 - shape.disc_fraction - shape.bulge_fraction, 100, 1},
                     {2, shape.disc_fraction, 18, 0.25},
                     {3, shape.bulge_fraction, 13, 0.25}}};
  share_out(count, shape.particle_shares, parts);
  for (GalaxyPart& part : parts) {
    const auto n = static_cast<double>(std::max<std::size_t>(part.count, 1));
    // The strongest pull of one particle is then the same at any count (Power et al. 2003, MNRAS
    // 338, 14).
    part.softening =
        softening.value_or(std::min(part.softening_factor / std::sqrt(n), part.greatest_softening));
    particles.type.insert(particles.type.end(), part.count, part.type);
    if (!softening) particles.softening.resize(part.first + part.count, part.softening);
    std::fill_n(particles.mass.data() + part.first, part.count, part.mass / n);
  }

  GalaxyPart &halo = parts[0], &disc = parts[1], &bulge = parts[2];
  const DiscShape disc_shape{disc.mass, shape.thickness, shape.toomre_q, disc.softening};
  // Navarro, Frenk and White 1996, ApJ 462, 563; Hernquist 1990, ApJ 356, 359.
  halo.density = faded_cusp(halo_radius / shape.concentration, 3, halo_radius);
  bulge.density = faded_cusp(bulge_scale, 4, bulge_radius);
  halo.shells = shell_masses(halo.density, halo.mass);
  bulge.shells = shell_masses(bulge.density, bulge.mass);
  disc.shells = shell_masses(disc_shape);
  const auto sphere_of = [&](const GalaxyPart& part) {
    return IsotropicSphere(part.density, depth_felt_by(part, {&halo, &disc, &bulge}));
  };

  Random seeds(seed);
  const auto fill = [&](const GalaxyPart& part, const auto& model) {
    draw_part(model, part.count, seeds, [&](std::size_t k, const Star& star) {
      place(particles, part.first + k, star.position, star.velocity);
    });
    for (auto* axes : {&particles.position, &particles.velocity}) {
      for (std::vector<double>& axis : *axes) {
        set_mean(axis, particles.mass, part.first, part.first + part.count, 0);
      }
    }
  };
  fill(disc, ExponentialDisc(disc_shape, depth_felt_by(disc, {&halo, &bulge})));
  if (bulge.count > 0) fill(bulge, sphere_of(bulge));
  // Far particles set a halo's centre of mass, so shifting that would move the cusp off the disc.
  // In opposite pairs, they leave every shell of the halo at rest at the origin.
  draw_part(sphere_of(halo), halo.count / 2, seeds, [&](std::size_t k, const Star& star) {
    place(particles, 2 * k, star.position, star.velocity);
    place(particles, 2 * k + 1, scaled(star.position, -1), scaled(star.velocity, -1));
  });
  return particles;
}

}  // namespace galsim::models
