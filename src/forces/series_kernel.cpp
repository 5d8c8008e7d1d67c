#include "forces/series_kernel.h"

#include "forces/series.h"
#include "simd/select.h"

namespace galsim {
namespace {

using V = Vector<float>;
using List = MassList<2, float>;
constexpr std::size_t width = length<V>, order = Series::order;

Disc disc_around(const Target<2, float>* targets, std::size_t count) {
  std::array<float, 2> low = targets->position, high = low;
  for (std::size_t k = 1; k < count; ++k) {
    for (std::size_t axis = 0; axis < 2; ++axis) {
      low[axis] = std::min(low[axis], targets[k].position[axis]);
      high[axis] = std::max(high[axis], targets[k].position[axis]);
    }
  }
  // Beyond this distance, the rounding of an offset is too slight to need a tidal sum.
  constexpr float least_radius = 0x1p-7F;
  const float x = (high[0] - low[0]) / 2, y = (high[1] - low[1]) / 2;
  return {{low[0] + x, low[1] + y}, 1 / std::max(std::sqrt(x * x + y * y), least_radius)};
}

// Copies some lanes of some of a list's vectors into a padded list of their own.
void pack(const List& list, const ChosenLanes* chosen, std::size_t vectors, List& packed) {
  const float* const from[] = {list.position[0].data(), list.position[1].data(), list.mass.data()};
  float* const to[] = {packed.position[0].reserve(list.count),
                       packed.position[1].reserve(list.count), packed.mass.reserve(list.count)};
  std::size_t count = 0;
  for (std::size_t k = 0; k < vectors; ++k) {
    const auto [first, set] = chosen[k];
    for (std::size_t a = 0; a < 3; ++a) {
      store(to[a] + count, to_front(set, load<V>(from[a] + first)));
    }
    count += static_cast<std::size_t>(__builtin_popcount(set));
  }
  packed.count = count;
  packed.pad();
}

// Lists the masses within `reach` of `centre` as near, and the others as far. Neighbours in a list
// are mostly alike, so it pays to find out first which vectors hold any of a kind.
void split(const FlaggedMasses masses, std::array<float, 2> centre, float reach,
           SeriesBuffers& to) {
  const float *xs = masses.list.position[0].data(), *ys = masses.list.position[1].data();
  const std::size_t count = masses.list.count;
  ChosenLanes* const near = to.near_lanes.reserve(divide_up(count, width));
  ChosenLanes* const far = to.far_lanes.reserve(divide_up(count, width));
  std::size_t nears = 0, fars = 0;
  for (std::size_t j = 0; j < count; j += width) {
    const V x = load<V>(xs + j) - centre[0], y = load<V>(ys + j) - centre[1];
    const unsigned acting = lanes_flagged(masses.flags + j, masses.bit);
    const unsigned beyond = lanes_greater(x * x + y * y, broadcast<V>(reach * reach));
    near[nears] = {static_cast<std::uint32_t>(j), acting & ~beyond};
    far[fars] = {static_cast<std::uint32_t>(j), acting & beyond};
    nears += static_cast<std::size_t>((acting & ~beyond) != 0);
    fars += static_cast<std::size_t>((acting & beyond) != 0);
  }
  pack(masses.list, near, nears, to.near);
  pack(masses.list, far, fars, to.far);
}

}  // namespace

template <Isa isa>
MassCounts p2p_with_series(const P2pSettings& settings, double tolerance,
                           const FlaggedMasses& masses, Target<2, float>* targets,
                           std::size_t count, SeriesBuffers& buffers) {
  // In radii of the disc. The error falls as reach^-order, and this leaves only a few targets in
  // the corners beyond the tolerance.
  static_assert(order == 6);
  const float reach = std::max(1.6F, std::sqrt(std::cbrt(0.2F / static_cast<float>(tolerance))));
  const Disc disc = disc_around(targets, count);
  split(masses, disc.centre, reach / disc.per_radius, buffers);
  const std::size_t coincident = p2p<isa>(settings, buffers.near, targets, count);

  const Series series(buffers.far, disc, static_cast<float>(settings.softening));
  const float unit = disc.per_radius * disc.per_radius;  // of its accelerations
  // The terms left out are judged by the last two orders kept, since symmetry can cancel one.
  const float left_out =
      (series.size_of_terms<order>() + series.size_of_terms<order - 1>() / reach) / (2 * reach);
  const float needed_at_rim = left_out * unit / static_cast<float>(tolerance);
  for (std::size_t first = 0; first < count; first += width) {
    V x = {}, y = {};
    for (std::size_t lane = 0; lane < width; ++lane) {
      x[lane] = targets[std::min(first + lane, count - 1)].position[0];
      y[lane] = targets[std::min(first + lane, count - 1)].position[1];
    }
    x = disc.offset(x, 0);
    y = disc.offset(y, 1);
    const Series::Complex far = series.acceleration(x, y);
    const V t2 = x * x + y * y, needed = needed_at_rim * t2 * t2 * t2;
    for (std::size_t lane = 0; lane < std::min(width, count - first); ++lane) {
      Target<2, float>& target = targets[first + lane];
      const auto [near_x, near_y] = target.acceleration;
      const float ax = near_x + far.re[lane] * unit, ay = near_y + far.im[lane] * unit;
      if (needed[lane] <= std::max(std::abs(ax), std::abs(ay))) {
        target.acceleration = {ax, ay};
      } else {
        Target<2, float> again = target;
        p2p<isa>(settings, buffers.far, &again, 1);
        target.acceleration = {near_x + again.acceleration[0], near_y + again.acceleration[1]};
      }
    }
  }
  return {buffers.near.count + buffers.far.count, coincident};
}

template MassCounts p2p_with_series<this_isa>(const P2pSettings&, double, const FlaggedMasses&,
                                              Target<2, float>*, std::size_t, SeriesBuffers&);

}  // namespace galsim
