#include "forces/dynamic_range.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <utility>
#include <vector>

#include "galsim_error.h"

namespace galsim {

Farthest farthest_of(const Points& points) {
  Farthest found;
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(points.dim); ++axis) {
    for (std::size_t i = 0; i < points.count; ++i) {
      const double x = points.position[axis][i];
      if (std::abs(x) > std::abs(found.coordinate)) found = {i, axis, x};
    }
  }
  return found;
}

// A double has 16 digits, so only points near the origin can differ by so little. Those are sorted
// into cells of the least size that is resolved.
bool has_unresolved_pair(std::initializer_list<Points> sets, double softening, double farthest) {
  using Triple = std::array<double, 3>;
  const double cell = 1e-31 * std::abs(farthest), near_origin = 1e16 * cell;
  std::vector<std::pair<Triple, Triple>> places;  // the cell, and the position
  for (const Points& points : sets) {
    for (std::size_t i = 0; i < points.count; ++i) {
      if (!(std::abs(points.position[0][i]) < near_origin)) continue;
      if ((points.softening != nullptr ? points.softening[i] : softening) > 10 * cell) continue;
      auto& [in_cells, position] = places.emplace_back();
      for (std::size_t axis = 0; axis < static_cast<std::size_t>(points.dim); ++axis) {
        position[axis] = points.position[axis][i];
        in_cells[axis] = std::round(position[axis] / cell);
      }
    }
  }
  std::sort(places.begin(), places.end());
  const auto are_unresolved = [](const auto& a, const auto& b) {
    return a.first == b.first && a.second != b.second;
  };
  return std::adjacent_find(places.begin(), places.end(), are_unresolved) != places.end();
}

std::string out_of_range(const std::string& owner, const Farthest& farthest) {
  std::array<char, 64> place{};
  std::snprintf(place.data(), place.size(), " %zu is at %c = %g", farthest.index,
                "xyz"[farthest.axis], farthest.coordinate);
  return owner + place.data() +
         ", over 1e31 times as far out as two others are apart, so their forces cannot be "
         "computed; remove it if it is a placeholder";
}

Farthest require_resolved(const Points& particles, double softening) {
  const Farthest farthest = farthest_of(particles);
  if (has_unresolved_pair({particles}, softening, farthest.coordinate)) {
    throw Error(out_of_range("particle", farthest));
  }
  return farthest;
}

#ifndef GALSIM_UPPSALA_ONLY
// The sources have been checked by themselves, so a query that stays near them need not go through
// them all again.
void require_resolved(const Points& sources, const Farthest& farthest_source, const Points& points,
                      double softening) {
  const Farthest farthest = farthest_of(points);
  if (std::abs(farthest.coordinate) > 1e3 * std::abs(farthest_source.coordinate) &&
      has_unresolved_pair({sources, points}, softening, farthest.coordinate)) {
    throw Error(out_of_range("point", farthest));
  }
}
#endif

}  // namespace galsim
