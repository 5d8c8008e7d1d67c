#include "integrators/cluster/neighbours_kernel.h"

#include "simd/select.h"

namespace galsim::cluster {
namespace {

using V = Vector<double>;
constexpr std::size_t eight = Octet::size;

// One place of an octet.
struct Probe {
  const Octet& octet;
  std::size_t place;
  double radius = octet.radius[place];
};

// The places of an octet that may hold a neighbour of the probe, as bits.
template <bool probe_is_box, bool octet_has_boxes>
unsigned places_near(const Probe& probe, const Octet& octet) {
  unsigned places = 0;
  for (std::size_t first = 0; first < eight; first += lanes<double>) {
    V squares[2] = {};  // of the least distance, and of the greatest speed
    for (std::size_t axis = 0; axis < 6; ++axis) {
      V gap = load<V>(octet.centre[axis] + first) - probe.octet.centre[axis][probe.place];
      if constexpr (probe_is_box || octet_has_boxes) {
        V width = broadcast<V>(probe_is_box ? probe.octet.half_width[axis][probe.place] : 0);
        if constexpr (octet_has_boxes) width += load<V>(octet.half_width[axis] + first);
        gap = maximum(-gap, gap);
        gap = axis < 3 ? maximum(V{}, gap - width) : gap + width;
      }
      squares[axis / 3] += gap * gap;
    }
    const V radius = load<V>(octet.radius + first) + probe.radius;
    const V lead =
        maximum(load<V>(octet.lead + first), broadcast<V>(probe.octet.lead[probe.place]));
    places |= lanes_greater(radius * radius + lead * lead * squares[1], squares[0]) << first;
  }
  return places;
}

template <class Use>
void for_each_bit(unsigned bits, const Use& use) {
  for (; bits != 0; bits &= bits - 1) use(static_cast<std::size_t>(__builtin_ctz(bits)));
}

// Calls use(octet) for those of the first level, from `least` on, whose boxes are near the probe.
template <bool probe_is_box, class Use>
void descend(const OctetLevels& levels, std::size_t level, std::size_t octet, const Probe& probe,
             std::size_t least, const Use& use) {
  for_each_bit(places_near<probe_is_box, true>(probe, levels[level][octet]),
               [&](std::size_t place) {
                 const std::size_t below = octet * eight + place;
                 if (below < least >> (3 * (level - 1))) return;
                 level == 1 ? use(below)
                            : descend<probe_is_box>(levels, level - 1, below, probe, least, use);
               });
}

Probe probe_at(const std::vector<Octet>& level, std::size_t k) {
  return {level[k / eight], k % eight};
}

void add_pair(std::size_t i, std::size_t j, std::vector<RowPair>& pairs) {
  pairs.emplace_back(static_cast<std::uint32_t>(std::min(i, j)),
                     static_cast<std::uint32_t>(std::max(i, j)));
}

}  // namespace

template <Isa isa>
void add_neighbours(const OctetLevels& levels, std::size_t begin, std::size_t end,
                    std::vector<RowPair>& pairs) {
  for (std::size_t own = begin; own < end; ++own) {
    const Octet& spheres = levels[0][own];
    descend<true>(
        levels, levels.size() - 1, 0, probe_at(levels[1], own), own, [&](std::size_t other) {
          for_each_bit(
              places_near<true, false>(probe_at(levels[1], other), spheres), [&](std::size_t i) {
                const unsigned later = other == own ? ~1U << i : ~0U;
                for_each_bit(
                    places_near<false, false>({spheres, i}, levels[0][other]) & later,
                    [&](std::size_t j) { add_pair(own * eight + i, other * eight + j, pairs); });
              });
        });
  }
}

template <Isa isa>
void add_neighbours_of(const OctetLevels& levels, std::size_t sphere, double radius,
                       std::vector<RowPair>& pairs) {
  const Probe probe{levels[0][sphere / eight], sphere % eight, radius};
  descend<false>(levels, levels.size() - 1, 0, probe, 0, [&](std::size_t other) {
    for_each_bit(places_near<false, false>(probe, levels[0][other]), [&](std::size_t j) {
      if (other * eight + j != sphere) add_pair(sphere, other * eight + j, pairs);
    });
  });
}

template void add_neighbours<this_isa>(const OctetLevels&, std::size_t, std::size_t,
                                       std::vector<RowPair>&);
template void add_neighbours_of<this_isa>(const OctetLevels&, std::size_t, double,
                                          std::vector<RowPair>&);

}  // namespace galsim::cluster
