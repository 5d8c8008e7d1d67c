#include "analysis/core.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "analysis/binary_census.h"
#include "analysis/neighbours.h"
#include "galsim_error.h"

namespace galsim {
namespace {

constexpr std::size_t density_neighbours = 6;

// The density around each body, up to a common factor: the mass of its five nearest neighbours, in
// the sphere that reaches to the sixth. Leaving out the sixth makes the estimate unbiased.
std::vector<double> local_densities(ThreadPool& pool, const Particles& bodies) {
  const NeighbourSearch search(pool, bodies);
  const auto nearness = [](double /*mass*/, double squared) { return -squared; };
  std::vector<double> density(bodies.size()), radius(bodies.size());
  pool.for_ranges(bodies.size(), streaming_range, [&](std::size_t begin, std::size_t end) {
    for (std::size_t k = begin; k < end; ++k) {
      const std::uint32_t row = search.row_in_tree_order(k);
      const auto nearest =
          search.best<density_neighbours>(vector_at(bodies.position, row), nearness, row);
      radius[row] = std::sqrt(-nearest.back().score);
      if (nearest.back().row == NeighbourSearch::nobody) continue;
      for (std::size_t j = 0; j + 1 < nearest.size(); ++j)
        density[row] += bodies.mass[nearest[j].row];
    }
  });
  // In units of the smallest sphere nothing overflows, even where seven bodies coincide.
  const double least = *std::min_element(radius.begin(), radius.end());
  for (std::size_t i = 0; i < bodies.size(); ++i) {
    if (radius[i] > least) density[i] *= std::pow(least / radius[i], bodies.dim);
  }
  return density;
}

}  // namespace

std::optional<Core> core_of(ThreadPool& pool, const Particles& centres) {
  if (centres.size() <= density_neighbours) return std::nullopt;
  const std::vector<double> density = local_densities(pool, centres);
  double total = 0;
  for (const double value : density) total += value;
  if (total == 0) return std::nullopt;
  Core core;
  for (std::size_t i = 0; i < centres.size(); ++i) {
    core.centre = plus(core.centre, density[i] / total, vector_at(centres.position, i));
  }
  for (std::size_t i = 0; i < centres.size(); ++i) {
    core.radius += density[i] / total * distance(vector_at(centres.position, i), core.centre);
  }
  return core;
}

Core find_core(const Particles& particles, double G, std::size_t threads) try {
  ThreadPool pool(threads > 0 ? threads : available_cores());
  const Particles centres = take_binary_census(pool, particles, G).centres;
  if (const std::optional<Core> core = core_of(pool, centres)) return *core;
  throw Error("a core needs at least 7 bodies with mass, where each binary counts as one, not " +
              std::to_string(centres.size()));
} catch (const std::bad_alloc&) {
  throw out_of_memory("the core radius");
}

}  // namespace galsim
