// The two searches of the step criterion: for the density around a leaf, and for close pairs.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "forces/groups.h"
#include "parallel/buffer.h"
#include "simd/isa.h"
#include "tree/box.h"
#include "tree/family.h"

namespace galsim::block {

// Where the cells of one family are and how they move, a lane for each. Masses count by their size.
template <std::size_t D>
struct alignas(cache_line) CellMotions {
  static constexpr std::size_t size = Family<D>::size;

  double low[D][size], high[D][size];         // the box around the positions
  double softening2[size], heaviest[size];    // the least and the greatest among the particles
  double centre[D][size], velocity[D][size];  // of the mass
  double mass[size];
  double spread2[size];  // the mean squared distance of the mass from its centre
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
  Bodies bodies;        // in tree order; their rows may be read a vector beyond the end
  double softening;     // of those that have none of their own
  bool is_logarithmic;  // a force that falls as 1 / r
  double strength;      // G (step / eta)^2
};

// All that decides whether some particles can be close to others.
template <std::size_t D>
struct Bounds {
  Box<D> box{};
  double heaviest = 0, softening2 = HUGE_VAL;
};

template <std::size_t D>
void include_cell(Bounds<D>& bounds, const CellMotions<D>& cells, std::size_t lane) {
  for (std::size_t axis = 0; axis < D; ++axis) {
    bounds.box.include(axis, cells.low[axis][lane]);
    bounds.box.include(axis, cells.high[axis][lane]);
  }
  bounds.heaviest = std::max(bounds.heaviest, cells.heaviest[lane]);
  bounds.softening2 = std::min(bounds.softening2, cells.softening2[lane]);
}

template <std::size_t D>
Bounds<D> bounds_of_cells(const Search<D>& search, const Siblings& piece) {
  Bounds<D> bounds;
  for (std::size_t k = piece.lane; k < piece.lane + piece.cells; ++k) {
    if (search.families[piece.family].count[k] > 0)
      include_cell(bounds, search.motions[piece.family], k);
  }
  return bounds;
}

template <std::size_t D>
Bounds<D> bounds_of_rows(const Search<D>& search, const Bodies& bodies, std::size_t first,
                         std::size_t end) {
  Bounds<D> bounds;
  for (std::size_t i = first; i < end; ++i) {
    for (std::size_t axis = 0; axis < D; ++axis) bounds.box.include(axis, bodies.position[axis][i]);
    const double softening = bodies.softening ? bodies.softening[i] : search.softening;
    bounds.heaviest = std::max(bounds.heaviest, std::abs(bodies.mass[i]));
    bounds.softening2 = std::min(bounds.softening2, softening * softening);
  }
  return bounds;
}

inline bool has_slow(Group rows, const std::uint8_t* is_fast) {
  const std::uint8_t* const end = is_fast + rows.first + rows.count;
  return std::find(is_fast + rows.first, end, 0) != end;
}

// Where a density is wanted, and over what size it is smoothed.
template <std::size_t D>
struct Probe {
  // A cell is opened if its spread exceeds this share of its distance, both squared.
  static constexpr double theta2 = 1;

  Point<D> middle;
  double smear2, softening2;
};

// Bodies in arrays of their own: the coordinates, the masses and the softenings.
template <std::size_t D>
struct BodyList {
  std::array<Buffer<double>, D + 2> columns;
  std::size_t count = 0;
};

// One thread's working memory.
template <std::size_t D>
struct Neighbours {
  BodyList<D> of_piece;
  Buffer<double> all_places, places;  // in that list
  std::vector<Group> ranges;
  Buffer<std::uint32_t> queue, flags;
};

// The sum of m / s^3 over all the mass, smoothed over the size of the probe.
template <Isa isa, std::size_t D>
double density_at(const Search<D>& search, const Probe<D>& probe, Neighbours<D>& memory);

// Flags those of some rows that are too near to a particle of the tree. `bounds` hold them all.
template <Isa isa, std::size_t D>
void flag_close_pairs(const Search<D>& search, const Bounds<D>& bounds, const Bodies& targets,
                      Group rows, Neighbours<D>& memory, std::uint8_t* is_fast);

// The same among particles that are too few for a tree.
template <Isa isa, std::size_t D>
void flag_all_close_pairs(const Search<D>& search, std::uint8_t* is_fast);

}  // namespace galsim::block
