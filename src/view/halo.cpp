#include "view/halo.h"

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

Types diffuse_types(const Particles& particles) {
  const Types present = types_in(particles);
  std::map<std::size_t, Particles> samples;
  for (std::size_t type = 0; type < present.size(); ++type) {
    if (!present[type]) continue;
    Particles sample = for_drawing(particles, rows_of(particles, Types().set(type)), sample_size);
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

// Null unless the particles were combined from several systems.
const std::vector<double>* systems_of(const Particles& particles) {
  const auto column = particles.extra.find("system");
  return column == particles.extra.end() ? nullptr : &column->second;
}

}  // namespace

Halo::Halo(const Particles& particles) {
  if (types_in(particles).count() < 2) return;
  if (const std::vector<double>* system = systems_of(particles)) {
    std::map<double, Types> types_of_system;
    for (std::size_t i = 0; i < particles.size(); ++i) {
      types_of_system[(*system)[i]].set(type_of(particles, i));
    }
    for (const auto& [number, types] : types_of_system) {
      if (types.count() == 1) satellites_.insert(number);
    }
  }
  // Every particle that is not in a satellite may be of the halo.
  types_.set();
  types_ = diffuse_types(for_drawing(particles, dark_rows(particles, types_)));
}

Rows Halo::rows_in(const Particles& particles, const Types& types, bool of_halo) const {
  const std::vector<double>* system = systems_of(particles);
  Rows rows = rows_of(particles, types);
  const auto is_unwanted = [&](std::uint32_t row) {
    const bool is_satellite = system != nullptr && satellites_.count((*system)[row]) > 0;
    return (types_[type_of(particles, row)] && !is_satellite) != of_halo;
  };
  rows.erase(std::remove_if(rows.begin(), rows.end(), is_unwanted), rows.end());
  return rows;
}

}  // namespace galsim
