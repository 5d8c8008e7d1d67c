// The two searches of the step criterion: for the mean field's rate at a leaf, and for encounters.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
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

// The volume that some particles sweep out during the step, and the distance within which they can
// have an encounter.
template <std::size_t D>
struct Sweep {
  void include(std::size_t axis, double its_low, double its_high, double slowest, double fastest) {
    low[axis] = std::min(low[axis], its_low);
    high[axis] = std::max(high[axis], its_high);
    behind[axis] = std::min({behind[axis], slowest * step, fastest * step});
    ahead[axis] = std::max({ahead[axis], slowest * step, fastest * step});
  }

  static constexpr double none = std::numeric_limits<double>::infinity();
  double step, heaviest = 0, softening2 = none;
  double low[3] = {none, none, none}, high[3] = {-none, -none, -none};
  double behind[3] = {none, none, none}, ahead[3] = {-none, -none, -none};  // of their paths
};

template <std::size_t D>
Sweep<D> sweep_of_cells(const Search<D>& search, const Siblings& piece) {
  Sweep<D> sweep{search.step};
  const CellMotions<D>& cells = search.motions[piece.family];
  for (std::size_t k = piece.lane; k < piece.lane + piece.cells; ++k) {
    if (search.families[piece.family].count[k] == 0) continue;
    for (std::size_t axis = 0; axis < D; ++axis) {
      sweep.include(axis, cells.low[axis][k], cells.high[axis][k], cells.slowest[axis][k],
                    cells.fastest[axis][k]);
    }
    sweep.heaviest = std::max(sweep.heaviest, cells.heaviest[k]);
    sweep.softening2 = std::min(sweep.softening2, cells.softening2[k]);
  }
  return sweep;
}

template <std::size_t D>
Sweep<D> sweep_of_rows(const Search<D>& search, const Movers<D>& movers, std::size_t first,
                       std::size_t end) {
  Sweep<D> sweep{search.step};
  for (std::size_t i = first; i < end; ++i) {
    for (std::size_t axis = 0; axis < D; ++axis) {
      const double x = movers.position[axis][i], v = movers.velocity[axis][i];
      sweep.include(axis, x, x, v, v);
    }
    const double softening = movers.softening ? movers.softening[i] : search.softening;
    sweep.heaviest = std::max(sweep.heaviest, std::abs(movers.mass[i]));
    sweep.softening2 = std::min(sweep.softening2, softening * softening);
  }
  return sweep;
}

// Where a density is wanted, and over what size it is smoothed.
template <std::size_t D>
struct Probe {
  // A cell is opened if its spread exceeds this share of its distance, both squared.
  static constexpr double theta2 = 0.5;

  Point<D> middle;
  double smear2, softening2;
};

// A cell of fewer particles is never taken for a clump, since their pairs tell as much.
constexpr std::uint32_t least_in_clump = 4;

// The candidates for an encounter, one array per field.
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

// The sum of m / s^3 over all the mass, smoothed over the size of the probe.
template <Isa isa, std::size_t D>
double sum_densities(const Search<D>& search, const Probe<D>& probe, Neighbours<D>& memory);

// Flags those of some rows that come too near to a particle or a clump of the tree within the step.
// The sweep holds them all.
template <Isa isa, std::size_t D>
void flag_encounters(const Search<D>& search, const Sweep<D>& sweep, const Movers<D>& targets,
                     Group rows, Neighbours<D>& memory, std::uint8_t* is_fast);

// Flags encounters among `count` particles, which are too few for a tree.
template <Isa isa, std::size_t D>
void flag_all_encounters(const Search<D>& search, std::size_t count, std::uint8_t* is_fast);

}  // namespace galsim::block
