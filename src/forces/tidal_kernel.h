// The tidal tensor d a_i / d x_j of a list of point masses, in double. A mass m in the direction n
// adds G m f (-r f' / f n_i n_j - delta_ij).
#pragma once

#include <cstddef>

#include "forces/p2p_kernel.h"
#include "forces/units.h"
#include "particles.h"
#include "tree/box.h"

namespace galsim {

template <std::size_t D>
struct TidalSources {
  // Empties the list, and makes room for so many masses.
  void start(const Point<D>& its_origin, const Units& its_units, std::size_t room) {
    origin = its_origin;
    units = its_units;
    list.count = 0;
    list.has_softenings = true;
    for (Buffer<double>& axis : list.position) axis.reserve(room);
    list.mass.reserve(room);
    list.softening.reserve(room);
  }

  // In the caller's units. After the last, the list must be padded.
  void add(const Point<D>& position, double mass, double softening) {
    if (mass == 0) return;
    const double per_length = 1 / units.length;
    for (std::size_t axis = 0; axis < D; ++axis) {
      list.position[axis][list.count] = (position[axis] - origin[axis]) * per_length;
    }
    list.softening[list.count] = softening * per_length;
    list.mass[list.count++] = mass / units.mass;
  }

  Point<D> origin{};
  Units units;
  MassList<D, double> list;
};

// Adds to `tensors` the D by D values of each of the targets [begin, end), in the caller's units.
// The targets have masses only if they are among the sources. No pair is softened by less than
// `physics` says.
template <Isa isa, std::size_t D>
void add_tides(const TidalSources<D>& sources, const Physics& physics, const Bodies& targets,
               std::size_t begin, std::size_t end, double* tensors);

}  // namespace galsim
