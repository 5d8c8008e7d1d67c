#include "integrators/block/flyby_kernel.h"

#include <limits>

#include "simd/select.h"

namespace galsim::block {
namespace {

using Wide = Vector<double>;

// Whether the step is too long for a pass at this squared speed and least squared distance.
template <std::size_t D, class V>
auto is_unresolved(const Search<D>& search, const Flybys<D>& flybys, const Perturber<D>& perturber,
                   V speed2, V s2) {
  // The pass turns the path by about 2 G m / (s u^2). Below this angle it is not worth a step.
  constexpr double least_angle = 1e-6;
  const double longest_time = flybys.step / flybys.longest_path;
  const V angle_times_s = 2 * flybys.G * perturber.mass / (least_angle * speed2);
  const auto is_quick = speed2 * (longest_time * longest_time) > s2;
  const auto is_felt = angle_times_s * angle_times_s > (search.is_logarithmic ? 1 - V{} : s2);
  // A particle's free-fall time is left to the search for close pairs.
  const V mass = (perturber.size2 > 0 ? perturber.mass : 0) - V{};
  return (is_quick & is_felt) | search.is_too_near(mass, s2);
}

// Lists the perturbers that any of the rows may pass too quickly.
template <std::size_t D>
std::size_t list_candidates(const Search<D>& search, const Rates& velocities,
                            const Flybys<D>& flybys, Group rows, std::uint32_t* list) {
  Box<D> places, speeds;
  for (std::size_t i = rows.first; i < rows.first + rows.count; ++i) {
    for (std::size_t axis = 0; axis < D; ++axis) {
      places.include(axis, search.bodies.position[axis][i]);
      speeds.include(axis, velocities[axis][i]);
    }
  }
  const double longest_time = flybys.step / flybys.longest_path;
  std::size_t count = 0;
  for (std::uint32_t k = 0; k < flybys.perturbers.size(); ++k) {
    const Perturber<D>& perturber = flybys.perturbers[k];
    double s2 = perturber.softening2 + perturber.size2, speed2 = 0;
    for (std::size_t axis = 0; axis < D; ++axis) {
      const double least = speeds.low[axis] - perturber.velocity[axis],
                   most = speeds.high[axis] - perturber.velocity[axis];
      const auto [behind, ahead] = std::minmax({0.0, least * flybys.step, most * flybys.step});
      const double gap = std::max({0.0, places.low[axis] + behind - perturber.position[axis],
                                   perturber.position[axis] - places.high[axis] - ahead});
      s2 += gap * gap;
      speed2 += std::max(least * least, most * most);
    }
    list[count] = k;
    count += speed2 * (longest_time * longest_time) > s2 || search.is_too_near(perturber.mass, s2);
  }
  return count;
}

}  // namespace

template <Isa isa, std::size_t D>
void flag_passers(const Search<D>& search, const Rates& velocities, const Flybys<D>& flybys,
                  Group rows, Neighbours<D>& memory, std::uint8_t* is_fast) {
  std::uint32_t* const candidates = memory.queue.reserve(flybys.perturbers.size());
  const std::size_t count = list_candidates(search, velocities, flybys, rows, candidates);
  const Bodies& bodies = search.bodies;
  const Wide earliest = broadcast<Wide>(std::min(0.0, flybys.step)),
             latest = broadcast<Wide>(std::max(0.0, flybys.step));
  for (std::size_t k = 0; count > 0 && k < rows.count; k += length<Wide>) {
    const std::size_t first = rows.first + k, used = std::min(length<Wide>, rows.count - k);
    unsigned slow = 0, flagged = 0;
    for (std::size_t lane = 0; lane < used; ++lane) slow |= (is_fast[first + lane] ^ 1U) << lane;
    const Wide softening =
        bodies.softening ? load<Wide>(bodies.softening + first) : broadcast<Wide>(search.softening);
    for (std::size_t n = 0; n < count; ++n) {
      const Perturber<D>& perturber = flybys.perturbers[candidates[n]];
      // The members of a hard binary move fast but get nowhere, and must not hurry a whole galaxy.
      const unsigned judged = perturber.size2 > 0 ? slow : (1U << used) - 1;
      if (judged == 0) continue;
      Wide offset[D], motion[D], approach = {}, speed2 = {};
      for (std::size_t axis = 0; axis < D; ++axis) {
        offset[axis] = perturber.position[axis] - load<Wide>(bodies.position[axis] + first);
        motion[axis] = perturber.velocity[axis] - load<Wide>(velocities[axis] + first);
        approach -= offset[axis] * motion[axis];
        speed2 += motion[axis] * motion[axis];
      }
      const Wide when = minimum(
          maximum(approach / (speed2 + std::numeric_limits<double>::min()), earliest), latest);
      Wide s2 =
          maximum(softening * softening, broadcast<Wide>(perturber.softening2)) + perturber.size2;
      for (std::size_t axis = 0; axis < D; ++axis) {
        const Wide closest = offset[axis] + when * motion[axis];
        s2 += closest * closest;
      }
      const Wide ones = is_unresolved(search, flybys, perturber, speed2, s2) ? 1 - Wide{} : Wide{};
      const unsigned passers = judged & lanes_greater(ones, Wide{});
      std::atomic<bool>& is_passed = flybys.is_passed[candidates[n]];
      if (passers != 0 && !is_passed.load(std::memory_order_relaxed)) is_passed = true;
      flagged |= passers;
    }
    for (std::size_t lane = 0; lane < used; ++lane)
      is_fast[first + lane] |= (flagged >> lane & 1) != 0;
  }
}

template void flag_passers<this_isa>(const Search<2>&, const Rates&, const Flybys<2>&, Group,
                                     Neighbours<2>&, std::uint8_t*);
template void flag_passers<this_isa>(const Search<3>&, const Rates&, const Flybys<3>&, Group,
                                     Neighbours<3>&, std::uint8_t*);

}  // namespace galsim::block
