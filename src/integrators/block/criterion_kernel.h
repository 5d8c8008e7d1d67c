// The two searches of the step criterion: for the mean field's rate at a leaf, and for encounters.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "forces/groups.h"
#include "parallel/buffer.h"
#include "simd/isa.h"
#include "tree/family.h"

namespace galsim::block {

// Where the cells of one family are and how they move, a lane for each. Masses count by their size.
template <std::size_t D>
struct alignas(cache_line) CellMotions {
  static constexpr std::size_t size = Family<D>::size;

  double low[D][size], high[D][size];         // the box around the positions
  double slowest[D][size], fastest[D][size];  // and around the velocities
  double centre[D][size], velocity[D][size];  // of the mass
  double mass[size];
  double spread2[size];     // the mean squared distance of the mass from its centre
  double softening2[size];  // the least
  double heaviest[size];    // of the particles and the clumps within
};

// Particles in rows that may be read a vector beyond their end.
template <std::size_t D>
struct Movers {
  std::array<const double*, D> position, velocity;
  const double *mass, *softening;  // without the last, all have Search::softening
};

template <std::size_t D>
struct Search {
  // Whether a mass at the softened, squared distance s2 has too short a free-fall time.
  template <class V>
  auto is_too_near(V mass, V s2) const {
    const V reach = strength * mass;
    return reach * reach > squared_volume(s2);
  }
  template <class V>
  V squared_volume(V s2) const {
    return is_logarithmic ? s2 * s2 : s2 * s2 * s2;
  }

  const Family<D>* families;
  const CellMotions<D>* motions;
  Movers<D> movers;  // in tree order
  double softening;
  bool is_logarithmic;  // a force that falls as 1 / r
  double step;
  double strength;  // G (step / accuracy)^2
};

// A cell of fewer particles is never taken for a clump, since their pairs tell as much.
constexpr std::uint32_t least_in_clump = 4;

// Some bodies that others may meet.
template <std::size_t D>
struct MoverList {
  std::array<Buffer<double>, 2 * D + 2> columns;  // in the order of Movers
  std::size_t count = 0;
};

// One thread's working memory.
template <std::size_t D>
struct Neighbours {
  MoverList<D> of_piece;
  Buffer<double> all_places, places;  // in that list
  std::vector<Group> ranges;
  std::vector<Cell> clumps;
  Buffer<std::uint32_t> queue, flags;
};

// The sum of m / s^3 over all the mass, smoothed over the size of the leaf.
template <Isa isa, std::size_t D>
double sum_densities(const Search<D>& search, Cell leaf, Neighbours<D>& memory);

// Flags those particles of a piece that come too near to another, or to a clump, within the step.
template <Isa isa, std::size_t D>
void flag_encounters(const Search<D>& search, const Siblings& piece, Neighbours<D>& memory,
                     std::uint8_t* is_fast);

// The same among `count` particles without a tree.
template <Isa isa, std::size_t D>
void flag_all_encounters(const Search<D>& search, std::size_t count, std::uint8_t* is_fast);

}  // namespace galsim::block
