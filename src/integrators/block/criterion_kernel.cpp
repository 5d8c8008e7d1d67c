#include "integrators/block/criterion_kernel.h"

#include <limits>

#include "simd/math.h"
#include "simd/select.h"
#include "simd/sibling_lanes.h"

namespace galsim::block {
namespace {

using Wide = Vector<double>;

template <class Mask>
unsigned lanes_of(Mask mask) {
  using V = Vector<double, length<Mask>>;
  return lanes_greater(mask ? broadcast<V>(1) : V{}, V{});
}

std::uint32_t lowest(unsigned lanes) { return static_cast<std::uint32_t>(__builtin_ctz(lanes)); }

// Walks down from the root. look(family, first lane, occupied lanes) returns the lanes to open.
template <std::size_t D, class Look>
void walk(const Search<D>& search, Buffer<std::uint32_t>& memory, const Look& look) {
  constexpr std::uint32_t size = Family<D>::size, chunk = length<Chunk<double, size>>;
  memory.reserve(1)[0] = 0;
  for (std::size_t next = 0, end = 1; next < end; ++next) {
    std::uint32_t* const queue = memory.reserve(end + size, end);
    const Family<D>& family = search.families[queue[next]];
    for (std::uint32_t lane = 0; lane < size; lane += chunk) {
      const unsigned opened =
          look(queue[next], lane, family.occupied >> lane & ((1U << chunk) - 1));
      for (std::uint32_t k = 0; k < chunk; ++k) {
        queue[end] = family.children[lane + k];
        end += opened >> k & 1;
      }
    }
  }
}

template <std::size_t chunk, std::size_t D>
unsigned parents_among(const Family<D>& family, std::uint32_t lane) {
  using V = Vector<double, chunk>;
  return lanes_greater(convert<double>(load<Vector<std::int32_t, chunk>>(
                           reinterpret_cast<const std::int32_t*>(family.children) + lane)),
                       V{});
}

template <class V>
V magnitude(V v) {
  return maximum(v, -v);
}

// The least gap along an axis between a sweep and other boxes. Motion in common does not count.
template <std::size_t D, class V>
V gap_to(const Sweep<D>& sweep, std::size_t axis, V low, V high, V behind, V ahead) {
  const V above = low - sweep.high[axis] + minimum(V{}, behind - sweep.ahead[axis]);
  const V below = sweep.low[axis] - high + minimum(V{}, sweep.behind[axis] - ahead);
  return maximum(V{}, maximum(above, below));
}

template <std::size_t D>
Movers<D> view_of(const MoverList<D>& list) {
  Movers<D> movers{{}, {}, list.columns[2 * D].data(), list.columns[2 * D + 1].data()};
  for (std::size_t axis = 0; axis < D; ++axis) {
    movers.position[axis] = list.columns[axis].data();
    movers.velocity[axis] = list.columns[D + axis].data();
  }
  return movers;
}

template <std::size_t D>
void make_room(MoverList<D>& list, std::size_t count) {
  for (Buffer<double>& column : list.columns) column.reserve(count);
  list.count = 0;
}

// Flags those of a range of bodies that may come too near to the sweep. Without branches, since
// about a third do.
template <std::size_t D>
void flag_near(const Search<D> search, const Sweep<D> sweep, const Movers<D> from, Group range,
               std::uint32_t* flags) {
  using Flags = Vector<std::uint32_t, length<Wide>>;
  for (std::size_t k = 0; k < range.count; k += length<Wide>) {
    Wide s2 = broadcast<Wide>(sweep.softening2);
    for (std::size_t axis = 0; axis < D; ++axis) {
      const Wide x = load<Wide>(from.position[axis] + range.first + k);
      const Wide path = load<Wide>(from.velocity[axis] + range.first + k) * sweep.step;
      const Wide gap = gap_to(sweep, axis, x, x, path, path);
      s2 += gap * gap;
    }
    const Wide mass = magnitude(load<Wide>(from.mass + range.first + k));
    const auto is_near = search.is_too_near(mass + sweep.heaviest, s2) &
                         (lane_numbers<Wide>() < static_cast<double>(range.count - k));
    store(flags + k, __builtin_convertvector(is_near, Flags));
  }
}

template <std::size_t D>
void append_flagged(const Movers<D>& from, Group range, const std::uint32_t* flags,
                    MoverList<D>& list) {
  const double* sources[2 * D + 2];
  double* targets[2 * D + 2];
  for (std::size_t axis = 0; axis < D; ++axis) {
    sources[axis] = from.position[axis] + range.first;
    sources[D + axis] = from.velocity[axis] + range.first;
  }
  sources[2 * D] = from.mass + range.first;
  sources[2 * D + 1] = (from.softening ? from.softening : from.mass) + range.first;
  for (std::size_t c = 0; c < 2 * D + 2; ++c) targets[c] = &list.columns[c][list.count];
  list.count += copy_flagged(flags, 0, range.count, sources, targets);
}

// A clump counts as one body, softened by its size.
template <std::size_t D>
void list_clump(const CellMotions<D>& cells, std::size_t lane, MoverList<D>& list) {
  const std::size_t k = list.count++;
  for (std::size_t axis = 0; axis < D; ++axis) {
    list.columns[axis][k] = cells.centre[axis][lane];
    list.columns[D + axis][k] = cells.velocity[axis][lane];
  }
  list.columns[2 * D][k] = cells.mass[lane];
  list.columns[2 * D + 1][k] = std::sqrt(cells.spread2[lane] + cells.softening2[lane]);
}

// Finds the leaves and the clumps that may come too near to the sweep.
template <std::size_t D>
void find_neighbours(const Search<D>& search, const Sweep<D>& sweep, Neighbours<D>& found) {
  using V = Chunk<double, Family<D>::size>;
  found.ranges.clear();
  found.clumps.clear();
  walk(search, found.queue, [&](std::uint32_t number, std::uint32_t lane, unsigned occupied) {
    const Family<D>& family = search.families[number];
    const CellMotions<D>& cells = search.motions[number];
    V s2 = maximum(load<V>(cells.softening2 + lane), broadcast<V>(sweep.softening2));
    for (std::size_t axis = 0; axis < D; ++axis) {
      const V one = load<V>(cells.slowest[axis] + lane) * sweep.step;
      const V other = load<V>(cells.fastest[axis] + lane) * sweep.step;
      const V gap =
          gap_to(sweep, axis, load<V>(cells.low[axis] + lane), load<V>(cells.high[axis] + lane),
                 minimum(one, other), maximum(one, other));
      s2 += gap * gap;
    }
    const V heaviest = load<V>(cells.heaviest + lane), mass = load<V>(cells.mass + lane);
    const unsigned near = occupied & lanes_of(search.is_too_near(heaviest + sweep.heaviest, s2));
    for (unsigned left = near & lanes_of(heaviest == mass); left != 0; left &= left - 1) {
      const std::uint32_t k = lane + lowest(left);
      if (family.count[k] >= least_in_clump && cells.spread2[k] > 0)
        found.clumps.push_back({number, k});
    }
    const unsigned parents = parents_among<length<V>>(family, lane);
    // Adjacent leaves are merged into one range of particles.
    for (unsigned left = near & ~parents; left != 0;) {
      const unsigned beyond = left + (left & -left);
      const std::uint32_t first = lane + lowest(left), last = lane + lowest(beyond) - 1;
      found.ranges.push_back(
          {family.first[first], family.first[last] + family.count[last] - family.first[first]});
      left &= beyond;
    }
    return near & parents;
  });
}

// Flags those of a vector of rows that meet one of the others at `places`. Each pair is judged
// where it is closest on straight paths, and the same from both its sides.
template <std::size_t D>
void flag_pairs(const Search<D> search, const Movers<D>& movers, std::size_t first, std::size_t end,
                const Movers<D> others, const double* places, std::size_t count,
                std::uint8_t* is_fast) {
  const Wide mass = magnitude(load<Wide>(movers.mass + first));
  const Wide softening =
      movers.softening ? load<Wide>(movers.softening + first) : broadcast<Wide>(search.softening);
  const Wide softening2 = softening * softening;
  Wide position[D], velocity[D], flagged = {};
  for (std::size_t axis = 0; axis < D; ++axis) {
    position[axis] = load<Wide>(movers.position[axis] + first);
    velocity[axis] = load<Wide>(movers.velocity[axis] + first);
  }
  for (std::size_t n = 0; n < count; ++n) {
    const std::size_t k = places != nullptr ? static_cast<std::uint32_t>(places[n]) : n;
    Wide r2 = {}, approach = {}, speed2 = {};
    for (std::size_t axis = 0; axis < D; ++axis) {
      const Wide offset = others.position[axis][k] - position[axis];
      const Wide motion = others.velocity[axis][k] - velocity[axis];
      r2 += offset * offset;
      approach -= offset * motion;
      speed2 += motion * motion;
    }
    const Wide when = minimum(maximum(approach / (speed2 + std::numeric_limits<double>::min()),
                                      broadcast<Wide>(std::min(0.0, search.step))),
                              broadcast<Wide>(std::max(0.0, search.step)));
    const Wide closest2 = r2 + when * (when * speed2 - 2 * approach);
    const double other = others.softening ? others.softening[k] : 0;
    const Wide s2 = closest2 + maximum(softening2, broadcast<Wide>(other * other));
    // A particle does not meet itself, nor a twin that stays at the same place.
    flagged =
        search.is_too_near(mass + std::abs(others.mass[k]), s2) ? flagged + (r2 + speed2) : flagged;
  }
  for (std::size_t i = first; i < end; ++i) is_fast[i] |= flagged[i - first] > 0;
}

}  // namespace

template <Isa isa, std::size_t D>
double sum_densities(const Search<D>& search, const Probe<D>& probe, Neighbours<D>& memory) {
  using V = Chunk<double, Family<D>::size>;
  V sum = {};
  walk(search, memory.queue, [&](std::uint32_t number, std::uint32_t lane, unsigned occupied) {
    const CellMotions<D>& cells = search.motions[number];
    V r2 = {};
    for (std::size_t axis = 0; axis < D; ++axis) {
      const V offset = load<V>(cells.centre[axis] + lane) - probe.middle[axis];
      r2 += offset * offset;
    }
    const V spread2 = load<V>(cells.spread2 + lane);
    const V s2 = r2 + probe.smear2 +
                 maximum(load<V>(cells.softening2 + lane), broadcast<V>(probe.softening2));
    const unsigned opened = occupied & lanes_greater(spread2, Probe<D>::theta2 * s2) &
                            parents_among<length<V>>(search.families[number], lane);
    V volume = search.squared_volume(s2 + spread2);
    for (std::size_t k = 0; k < length<V>; ++k) volume[k] = std::sqrt(volume[k]);
    const unsigned taken = occupied & ~opened & lanes_greater(volume, V{});
    sum += lane_mask<V>(taken) ? load<V>(cells.mass + lane) / volume : V{};
    return opened;
  });
  return sum_lanes(sum);
}

// The bodies that may be met are narrowed down twice: for all the rows, and for a few at a time.
template <Isa isa, std::size_t D>
[[gnu::flatten]] void flag_encounters(const Search<D>& search, const Sweep<D>& sweep,
                                      const Movers<D>& targets, Group rows, Neighbours<D>& memory,
                                      std::uint8_t* is_fast) {
  find_neighbours(search, sweep, memory);
  std::size_t room = memory.clumps.size();
  for (const Group& range : memory.ranges) room += range.count;
  MoverList<D>& of_piece = memory.of_piece;
  make_room(of_piece, room);
  std::uint32_t* const flags = memory.flags.reserve(room);
  for (const Group& range : memory.ranges) {
    flag_near(search, sweep, search.movers, range, flags);
    append_flagged(search.movers, range, flags, of_piece);
  }
  if (search.movers.softening == nullptr)
    std::fill_n(of_piece.columns.back().data(), of_piece.count, 0.0);
  for (const Cell clump : memory.clumps)
    list_clump(search.motions[clump.family], clump.lane, of_piece);

  // The places are stored as doubles, so that the same lane masks pick them as the other fields.
  double* const all = memory.all_places.reserve(of_piece.count);
  double* const places = memory.places.reserve(of_piece.count);
  for (std::size_t k = 0; k < of_piece.count; k += length<Wide>) {
    store(all + k, lane_numbers<Wide>() + static_cast<double>(k));
  }
  constexpr std::size_t few = 8;
  const std::size_t last = rows.first + rows.count;
  for (std::size_t first = rows.first; first < last; first += few) {
    first = static_cast<std::size_t>(std::find(is_fast + first, is_fast + last, 0) - is_fast);
    if (first == last) break;
    const std::size_t end = std::min(last, first + few);
    flag_near(search, sweep_of_rows(search, targets, first, end), view_of(of_piece),
              {0, static_cast<std::uint32_t>(of_piece.count)}, flags);
    const std::size_t count = copy_flagged<double, 1>(flags, 0, of_piece.count, {all}, {places});
    for (std::size_t row = first; row < end; row += length<Wide>) {
      flag_pairs(search, targets, row, std::min(end, row + length<Wide>), view_of(of_piece), places,
                 count, is_fast);
    }
  }
}

template <Isa isa, std::size_t D>
void flag_all_encounters(const Search<D>& search, std::size_t count, std::uint8_t* is_fast) {
  for (std::size_t first = 0; first < count; first += length<Wide>) {
    flag_pairs(search, search.movers, first, std::min(count, first + length<Wide>), search.movers,
               nullptr, count, is_fast);
  }
}

#define GALSIM_INSTANTIATE(D)                                                                  \
  template double sum_densities<this_isa>(const Search<D>&, const Probe<D>&, Neighbours<D>&);  \
  template void flag_encounters<this_isa>(const Search<D>&, const Sweep<D>&, const Movers<D>&, \
                                          Group, Neighbours<D>&, std::uint8_t*);               \
  template void flag_all_encounters<this_isa>(const Search<D>&, std::size_t, std::uint8_t*);
GALSIM_INSTANTIATE(2)
GALSIM_INSTANTIATE(3)

}  // namespace galsim::block
