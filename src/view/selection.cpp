#include "view/selection.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "data/vector3.h"
#include "view/sample.h"

namespace galsim {
namespace {

// Types are compared by samples of one size, so that their numbers of particles do not matter.
constexpr std::size_t sample_size = 400, fewest_in_galaxy = 20, neighbours = 4;

// The median distance from the points of one sample to their neighbours in another, as it would be
// for a sample of the full size. Unlike a radius, it is the same for two galaxies as for one.
double spacing(const Particles& from, const Particles& among) {
  std::vector<double> distances(among.size());
  const auto to_neighbours = [&](std::size_t i) {
    for (std::size_t k = 0; k < among.size(); ++k) {
      distances[k] = distance(vector_at(from.position, i), vector_at(among.position, k));
    }
    std::nth_element(distances.begin(), distances.begin() + neighbours, distances.end());
    return distances[neighbours];
  };
  return sampled_quantile(from.size(), 0.5, to_neighbours) *
         std::pow(static_cast<double>(among.size()) / sample_size, 1.0 / among.dim);
}

double median_mass(const Particles& sample) {
  return sampled_quantile(sample.size(), 0.5, [&](std::size_t i) { return sample.mass[i]; });
}

}  // namespace

Types types_in(const Particles& particles) {
  Types types;
  for (std::size_t i = 0; i < particles.size(); ++i) types[type_of(particles, i)] = true;
  return types;
}

Rows rows_of(const Particles& particles, const Types& types) {
  Rows rows;
  for (std::uint32_t i = 0; i < particles.size(); ++i) {
    if (types[type_of(particles, i)]) rows.push_back(i);
  }
  return rows;
}

Particles of_types(const Particles& particles, const Types& types, std::size_t most) {
  const Rows rows = rows_of(particles, types);
  const std::size_t count = std::min(rows.size(), most);
  const auto take = [&](const auto& from, auto& to) {
    to.resize(from.empty() ? 0 : count);
    for (std::size_t k = 0; k < to.size(); ++k) to[k] = from[rows[k * rows.size() / count]];
  };
  Particles chosen(particles.dim, count);
  for (std::size_t axis = 0; axis < 3; ++axis) {
    take(particles.position[axis], chosen.position[axis]);
  }
  take(particles.mass, chosen.mass);
  take(particles.brightness, chosen.brightness);
  take(particles.type, chosen.type);
  return chosen;
}

Types halo_types(const Particles& particles) {
  const Types present = types_in(particles);
  if (present.count() < 2) return {};
  std::map<std::size_t, Particles> samples;
  for (std::size_t type = 0; type < present.size(); ++type) {
    if (!present[type]) continue;
    Particles sample = of_types(particles, Types().set(type), sample_size);
    if (sample.size() >= fewest_in_galaxy) samples[type] = std::move(sample);
  }
  if (samples.count(1) == 0) return {};

  const Particles& halo = samples[1];
  const double halo_spacing = spacing(halo, halo);
  Types diffuse;
  bool holds_stars = false;
  for (const auto& [type, sample] : samples) {
    diffuse[type] = spacing(sample, sample) >= halo_spacing / 2;
    // The black holes that have sunk to a cluster's core are compact too, but they are heavy.
    const bool is_light = median_mass(sample) <= 4 * median_mass(halo);
    holds_stars =
        holds_stars || (!diffuse[type] && is_light && spacing(sample, halo) < halo_spacing);
  }
  return holds_stars ? diffuse : Types();
}

}  // namespace galsim
