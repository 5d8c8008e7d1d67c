// The tidal tensor d a_i / d x_j of a list of point masses. A mass m in the direction n adds
// G m f (-r f' / f n_i n_j - delta_ij).
#pragma once

#include <cstddef>

#include "forces/group_kernel.h"
#include "forces/units.h"
#include "particles.h"
#include "tree/box.h"

namespace galsim {

template <std::size_t D>
struct TidalSources {
  Point<D> origin{};
  Units units;
  MassList<D, double> list;  // padded, and with softenings
};

// Adds to `tensors` the D by D values of each of the targets [begin, end), in the caller's units.
// The targets have masses only if they are among the sources. No pair is softened by less than
// `physics` says.
template <Isa isa, std::size_t D>
void add_tides(const TidalSources<D>& sources, const Physics& physics, const Bodies& targets,
               std::size_t begin, std::size_t end, double* tensors);

// Adds the tensors of the masses that a walk found, for one group. It works in float where that
// keeps within `rounding`, and leaves the estimated errors in `field.values`.
template <Isa isa, std::size_t D>
void add_near_tides(const GroupJob<D>& job, Group group, const Box<D>& box,
                    const Interactions& found, const Rounding& rounding, GroupField<D>& field,
                    double* tensors);

}  // namespace galsim
