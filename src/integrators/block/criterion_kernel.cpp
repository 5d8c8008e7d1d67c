#include "integrators/block/criterion_kernel.h"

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

// In 2D a family fills only half of the widest vector.
template <class V>
V root_of(V v) {
  if constexpr (length<V> == length<Wide>) return root(v);
  for (std::size_t k = 0; k < length<V>; ++k) v[k] = std::sqrt(v[k]);
  return v;
}

// The squared, softened distance between `bounds` and other boxes.
template <std::size_t D, class V>
V squared_gap(const Bounds<D>& bounds, const V (&low)[D], const V (&high)[D], V softening2) {
  V s2 = maximum(softening2, broadcast<V>(bounds.softening2));
  for (std::size_t axis = 0; axis < D; ++axis) {
    const V gap =
        maximum(V{}, maximum(low[axis] - bounds.box.high[axis], bounds.box.low[axis] - high[axis]));
    s2 += gap * gap;
  }
  return s2;
}

// A pair counts with twice its heavier mass, so a tracer takes the steps of a massive neighbour.
template <class V>
V pair_mass(V one, double other) {
  return 2 * maximum(one, broadcast<V>(other));
}

template <std::size_t D>
Bodies view_of(const BodyList<D>& list) {
  Bodies bodies{{D, list.count, {}, list.columns[D + 1].data()}, list.columns[D].data()};
  for (std::size_t axis = 0; axis < D; ++axis) bodies.position[axis] = list.columns[axis].data();
  return bodies;
}

// Flags those of a range of bodies that may be too near to something within the bounds. Without
// branches, since about a third are.
template <std::size_t D>
void flag_near(const Search<D> search, const Bounds<D> bounds, const Bodies from, Group range,
               std::uint32_t* flags) {
  using Flags = Vector<std::uint32_t, length<Wide>>;
  for (std::size_t k = 0; k < range.count; k += length<Wide>) {
    Wide x[D];
    for (std::size_t axis = 0; axis < D; ++axis)
      x[axis] = load<Wide>(from.position[axis] + range.first + k);
    const Wide mass = magnitude(load<Wide>(from.mass + range.first + k));
    const auto is_near =
        search.is_too_near(pair_mass(mass, bounds.heaviest), squared_gap(bounds, x, x, Wide{})) &
        (lane_numbers<Wide>() < static_cast<double>(range.count - k));
    store(flags + k, __builtin_convertvector(is_near, Flags));
  }
}

template <std::size_t D>
void append_flagged(const Bodies& from, Group range, const std::uint32_t* flags,
                    BodyList<D>& list) {
  const double* sources[D + 2];
  double* targets[D + 2];
  for (std::size_t axis = 0; axis < D; ++axis) sources[axis] = from.position[axis] + range.first;
  sources[D] = from.mass + range.first;
  sources[D + 1] = (from.softening ? from.softening : from.mass) + range.first;
  for (std::size_t c = 0; c < D + 2; ++c) targets[c] = &list.columns[c][list.count];
  list.count += copy_flagged(flags, 0, range.count, sources, targets);
}

// Finds the leaves that may be too near to something within the bounds.
template <std::size_t D>
void find_neighbours(const Search<D>& search, const Bounds<D>& bounds, Neighbours<D>& found) {
  using V = Chunk<double, Family<D>::size>;
  found.ranges.clear();
  walk(search, found.queue, [&](std::uint32_t number, std::uint32_t lane, unsigned occupied) {
    const Family<D>& family = search.families[number];
    const CellMotions<D>& cells = search.motions[number];
    V low[D], high[D];
    for (std::size_t axis = 0; axis < D; ++axis) {
      low[axis] = load<V>(cells.low[axis] + lane);
      high[axis] = load<V>(cells.high[axis] + lane);
    }
    const V s2 = squared_gap(bounds, low, high, load<V>(cells.softening2 + lane));
    const V mass = pair_mass(load<V>(cells.heaviest + lane), bounds.heaviest);
    const unsigned near = occupied & lanes_of(search.is_too_near(mass, s2));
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

// Flags those of a vector of rows that are too near to one of the others at `places`. Each pair is
// judged the same from both its sides.
template <std::size_t D>
void flag_pairs(const Search<D> search, const Bodies& targets, std::size_t first, std::size_t end,
                const Bodies others, const double* places, std::size_t count,
                std::uint8_t* is_fast) {
  const Wide mass = magnitude(load<Wide>(targets.mass + first));
  const Wide softening =
      targets.softening ? load<Wide>(targets.softening + first) : broadcast<Wide>(search.softening);
  const Wide softening2 = softening * softening;
  Wide position[D], flagged = {};
  for (std::size_t axis = 0; axis < D; ++axis)
    position[axis] = load<Wide>(targets.position[axis] + first);
  for (std::size_t n = 0; n < count; ++n) {
    const std::size_t k = places != nullptr ? static_cast<std::uint32_t>(places[n]) : n;
    Wide r2 = {};
    for (std::size_t axis = 0; axis < D; ++axis) {
      const Wide offset = others.position[axis][k] - position[axis];
      r2 += offset * offset;
    }
    const double other = others.softening ? others.softening[k] : 0;
    const Wide s2 = r2 + maximum(softening2, broadcast<Wide>(other * other));
    // A particle exerts no force on itself, nor on a twin at the same place.
    flagged =
        search.is_too_near(pair_mass(mass, std::abs(others.mass[k])), s2) ? flagged + r2 : flagged;
  }
  for (std::size_t i = first; i < end; ++i) is_fast[i] |= flagged[i - first] > 0;
}

}  // namespace

template <Isa isa, std::size_t D>
double density_at(const Search<D>& search, const Probe<D>& probe, Neighbours<D>& memory) {
  using V = Chunk<double, Family<D>::size>;
  V sum = {};
  walk(search, memory.queue, [&](std::uint32_t number, std::uint32_t lane, unsigned occupied) {
    const CellMotions<D>& cells = search.motions[number];
    V r2 = {}, outside = {};
    for (std::size_t axis = 0; axis < D; ++axis) {
      const V offset = load<V>(cells.centre[axis] + lane) - probe.middle[axis];
      r2 += offset * offset;
      outside = maximum(outside, maximum(load<V>(cells.low[axis] + lane) - probe.middle[axis],
                                         probe.middle[axis] - load<V>(cells.high[axis] + lane)));
    }
    const V spread2 = load<V>(cells.spread2 + lane);
    const V s2 = r2 + probe.smear2 +
                 maximum(load<V>(cells.softening2 + lane), broadcast<V>(probe.softening2));
    // A cell's spread says nothing of a light satellite within it, so the probe's own are opened.
    const unsigned opened =
        occupied & (lanes_greater(spread2, Probe<D>::theta2 * s2) | ~lanes_greater(outside, V{})) &
        parents_among<length<V>>(search.families[number], lane);
    const V volume = root_of(search.squared_volume(s2 + spread2));
    const unsigned taken = occupied & ~opened & lanes_greater(volume, V{});
    sum += lane_mask<V>(taken) ? load<V>(cells.mass + lane) / volume : V{};
    return opened;
  });
  return sum_lanes(sum);
}

// The bodies that may be near are narrowed down twice: for all the rows, and for a few at a time.
template <Isa isa, std::size_t D>
[[gnu::flatten]] void flag_close_pairs(const Search<D>& search, const Bounds<D>& bounds,
                                       const Bodies& targets, Group rows, Neighbours<D>& memory,
                                       std::uint8_t* is_fast) {
  find_neighbours(search, bounds, memory);
  if (memory.ranges.empty()) return;
  std::size_t room = 0;
  for (const Group& range : memory.ranges) room += range.count;
  BodyList<D>& of_piece = memory.of_piece;
  for (Buffer<double>& column : of_piece.columns) column.reserve(room);
  of_piece.count = 0;
  std::uint32_t* const flags = memory.flags.reserve(room);
  for (const Group& range : memory.ranges) {
    flag_near(search, bounds, search.bodies, range, flags);
    append_flagged(search.bodies, range, flags, of_piece);
  }
  Bodies others = view_of(of_piece);
  if (search.bodies.softening == nullptr) others.softening = nullptr;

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
    flag_near(search, bounds_of_rows(search, targets, first, end), others,
              {0, static_cast<std::uint32_t>(of_piece.count)}, flags);
    const std::size_t count = copy_flagged<double, 1>(flags, 0, of_piece.count, {all}, {places});
    for (std::size_t row = first; row < end; row += length<Wide>) {
      flag_pairs(search, targets, row, std::min(end, row + length<Wide>), others, places, count,
                 is_fast);
    }
  }
}

template <Isa isa, std::size_t D>
void flag_all_close_pairs(const Search<D>& search, std::uint8_t* is_fast) {
  const std::size_t count = search.bodies.count;
  for (std::size_t first = 0; first < count; first += length<Wide>) {
    flag_pairs(search, search.bodies, first, std::min(count, first + length<Wide>), search.bodies,
               nullptr, count, is_fast);
  }
}

#define GALSIM_INSTANTIATE(D)                                                                 \
  template double density_at<this_isa>(const Search<D>&, const Probe<D>&, Neighbours<D>&);    \
  template void flag_close_pairs<this_isa>(const Search<D>&, const Bounds<D>&, const Bodies&, \
                                           Group, Neighbours<D>&, std::uint8_t*);             \
  template void flag_all_close_pairs<this_isa>(const Search<D>&, std::uint8_t*);
GALSIM_INSTANTIATE(2)
GALSIM_INSTANTIATE(3)

}  // namespace galsim::block
