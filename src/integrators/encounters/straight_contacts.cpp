#include "integrators/encounters/straight_contacts.h"

#include <algorithm>

#include "integrators/encounters/close_pairs.h"
#include "integrators/radau/radau_nodes.h"

namespace galsim {

StraightContacts find_straight_contacts(ThreadPool& pool, const Axes& start,
                                        const Particles& particles, const ContactRule& rule) {
  const double* const radii = radii_of(particles, rule);
  const auto radius_of = [radii](std::size_t i) { return radii != nullptr ? radii[i] : 0; };
  std::vector<Sweep> sweeps;
  for (std::uint32_t i = 0; i < particles.size(); ++i) {
    sweeps.push_back({vector_at(start, i), vector_at(particles.position, i),
                      radius_of(i) + rule.encounter_distance / 2, i, particles.mass[i] != 0});
  }
  ClosePairs search;
  search.build(sweeps, /*bend=*/0);
  StraightContacts found;
  for (const auto& [i, j] : search.find_all(pool)) {
    const Vector3 from = difference(sweeps[j].start, sweeps[i].start);
    const Vector3 move = difference(difference(sweeps[j].end, sweeps[i].end), from);
    Samples separation[3];
    for (std::size_t axis = 0; axis < 3; ++axis) {
      for (std::size_t node = 0; node < Samples::count; ++node)
        separation[axis].at[node] = from[axis] + move[axis] * radau::nodes().time.at[node];
    }
    const std::optional<Meeting> meeting =
        first_meeting(separation, radius_of(i) + radius_of(j), rule.encounter_distance,
                      rounding_at(sweeps[i].start));
    const bool is_fall =
        meeting && meeting->kind == Contact::touch && !(sweeps[i].has_mass && sweeps[j].has_mass);
    (is_fall ? found.fallen.emplace_back() : found.halt).consider(i, j, meeting);
  }
  std::stable_sort(
      found.fallen.begin(), found.fallen.end(),
      [](const FirstContact& a, const FirstContact& b) { return a.fraction < b.fraction; });
  return found;
}

}  // namespace galsim
