#include "integrators/choice.h"

#include <algorithm>
#include <cmath>

#include "forces/heavy_and_light.h"
#include "forces/terms/satellites.h"
#include "integrators/table.h"

namespace galsim {
namespace {

using Body = MassCensus::Body;

// The bodies that matter are the heaviest, as many as hold this share of the mass.
constexpr double nearly_all = 0.9;
// Bounds on the effective count. They lie between whole numbers, so that no system of equal masses
// is on the edge.
constexpr double few_bodies = 128.5, small_cluster = 2048.5;
constexpr auto most_kept = static_cast<std::size_t>(nearly_all * small_cluster) + 1;

// The number of equal masses in which the mass would be as concentrated. It is N for N equal
// masses, and about 1 for a star with any number of planets and asteroids.
double effective_count(const MassCensus& census) {
  double missing = nearly_all * census.total(), count = 0;
  for (const Body& body : census.heaviest()) {
    if (body.mass >= missing) return (count + missing / body.mass) / nearly_all;
    missing -= body.mass;
    ++count;
  }
  return missing > 0 ? HUGE_VAL : 0;
}

template <class ValueOf>
double median_of(const std::vector<Body>& bodies, const ValueOf& value_of) {
  std::vector<double> values(bodies.size());
  std::transform(bodies.begin(), bodies.end(), values.begin(), value_of);
  std::sort(values.begin(), values.end());
  return values[values.size() / 2];
}

double median_radius(const std::vector<Body>& bodies) {
  std::array<double, 3> centre{};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    centre[axis] = median_of(bodies, [axis](const Body& body) { return body.position[axis]; });
  }
  return median_of(bodies, [&](const Body& body) {
    const auto& [x, y, z] = body.position;
    return std::hypot(x - centre[0], y - centre[1], z - centre[2]);
  });
}

// In a cluster of N stars and radius R, two that pass within about R / N turn each other through a
// right angle (Binney and Tremaine 2008, section 1.2). A softening well below that changes nothing.
bool has_close_encounters(const std::vector<Body>& bodies, double count) {
  const double negligible = 0.1 * median_radius(bodies) / count;
  const auto is_point_mass = [&](const Body& body) { return body.softening <= negligible; };
  return std::count_if(bodies.begin(), bodies.end(), is_point_mass) >= 2;
}

// Whether the particles are so light that they are tracers of the external fields in all but name.
bool is_ruled_by_fields(const MassCensus& census, const std::vector<Body>& bodies,
                        const Stepping& stepping, double G) {
  if (stepping.external.empty()) return false;
  Particles places(census.dim(), bodies.size());
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(places.dim); ++axis) {
    for (std::size_t i = 0; i < bodies.size(); ++i)
      places.position[axis][i] = bodies[i].position[axis];
  }
  Forces external(places.dim, places.size());
  for (const auto& field : stepping.external) {
    field->add_to(external.field(), places.bodies(), stepping.start_time, G);
  }
  const double radius = median_radius(bodies);
  const double own_pull = std::abs(G) * census.total() / (radius * radius);
  std::size_t ruled = 0;
  for (std::size_t i = 0; i < bodies.size(); ++i) {
    double pull = 0;
    for (const auto& axis : external.acceleration)
      pull = std::hypot(pull, axis.empty() ? 0 : axis[i]);
    if (own_pull < 1e-6 * pull) ++ruled;
  }
  return 2 * ruled > bodies.size();
}

// Whether many small bodies orbit a star, which may have planets. The small ones are those that
// wh does not follow exactly, and so they must be light.
bool is_swarm(const MassCensus& census, const Stepping& stepping, const SolverOptions& solver) {
  constexpr std::uint64_t many = 100;
  const std::vector<Body>& heaviest = census.heaviest();
  if (census.count() <= many || heaviest.empty() || census.has_negative_mass()) return false;
  const double star = heaviest[0].mass;
  const double next = heaviest.size() > most_heavy_bodies ? heaviest[most_heavy_bodies].mass : 0;
  double small = census.total();
  for (const Body& body : heaviest) {
    const bool is_planet = body.mass > planet_over_small * next;
    if (!is_planet && body.mass > 1e-6 * star) return false;
    small -= is_planet ? body.mass : 0;
  }
  // Nothing tells a map how quickly a force changes with the time.
  const auto depends_on_time = [](const auto& force) { return force->traits().depends_on_time; };
  if (std::any_of(stepping.forces.begin(), stepping.forces.end(), depends_on_time)) return false;
  return star >= nearly_all * census.total() && small <= 1e-3 * star && solver.physics.G > 0 &&
         stepping.has_self_gravity && stepping.external.empty() &&
         stepping.energy_error.value_or(default_energy_error) >= 1e-6 &&
         can_take(default_for(Role::dominant_mass), solver.physics.law);
}

// Among a hundred stars of a realistic mass function, a few dozen may hold most of the mass.
bool is_star_cluster(const MassCensus& census, double effective, const Stepping& stepping,
                     const SolverOptions& solver) {
  constexpr double least_effective = 16.5;
  constexpr std::size_t least_count = 100;
  const std::vector<Body>& heaviest = census.heaviest();
  return heaviest.size() >= least_count && heaviest[least_count - 1].mass > 1e-9 * census.total() &&
         effective > least_effective &&
         are_newtons_point_masses(census, stepping, solver.physics) &&
         can_take(default_for(Role::star_cluster), stepping.forces);
}

// Friction jumps whenever a body enters or leaves a clump, and steps of a high order would have to
// resolve every jump.
bool may_sink_as_clump(const MassCensus& census, const Stepping& stepping) {
  const auto is_gradual = [](const auto& force) { return force->traits().is_gradual; };
  return census.heaviest().size() >= least_in_satellite &&
         std::any_of(stepping.forces.begin(), stepping.forces.end(), is_gradual) &&
         can_take(default_for(Role::many_bodies), stepping.forces);
}

}  // namespace

bool are_newtons_point_masses(const MassCensus& census, const Stepping& stepping,
                              const Physics& physics) {
  return census.are_point_masses() && stepping.has_self_gravity && physics.G > 0 &&
         suits_every_method(physics.law);
}

void MassCensus::add(const Bodies& chunk, std::size_t first, double common_softening) {
  dim_ = chunk.dim;
  count_ += chunk.count;
  double lightest = 0;
  for (std::size_t i = 0; i < chunk.count; ++i) {
    const double mass = std::abs(chunk.mass[i]);
    total_ += mass;
    has_negative_mass_ = has_negative_mass_ || chunk.mass[i] < 0;
    const double softening = chunk.softening ? chunk.softening[i] : common_softening;
    has_softening_ = has_softening_ || softening > 0;
    if (mass <= lightest) continue;
    Body body{mass, first + i, {}, softening};
    for (std::size_t axis = 0; axis < static_cast<std::size_t>(dim_); ++axis) {
      body.position[axis] = chunk.position[axis][i];
    }
    heaviest_.push_back(body);
    if (heaviest_.size() < 2 * most_kept) continue;
    keep_heaviest();
    lightest = heaviest_.back().mass;
  }
  keep_heaviest();
}

void MassCensus::merge_ranks(Ranks& ranks) {
  ranks.sum(&total_, 1);
  count_ = ranks.sum(count_);
  has_negative_mass_ = ranks.any(has_negative_mass_);
  has_softening_ = ranks.any(has_softening_);
  dim_ = ranks.reduce(dim_, [](int& whole, int part) { whole = std::min(whole, part); });
  heaviest_ = ranks.join(heaviest_);
  keep_heaviest();
}

void MassCensus::keep_heaviest() {
  std::sort(heaviest_.begin(), heaviest_.end(), [](const Body& a, const Body& b) {
    return a.mass != b.mass ? a.mass > b.mass : a.index < b.index;
  });
  heaviest_.resize(std::min(heaviest_.size(), most_kept));
}

// Orbits around a few masses last for many periods, and a method of order 2 loses their phases.
// Close encounters need a high order too, but each step of that costs some ten direct sums.
// Tracers of external fields get a high order from block steps too, and steps of their own.
IntegratorChoice choose_integrator(const MassCensus& census, const Stepping& stepping,
                                   const SolverOptions& solver) {
  const Integrator for_few = default_for(Role::few_bodies),
                   for_many = default_for(Role::many_bodies);
  if (is_swarm(census, stepping, solver)) return {default_for(Role::dominant_mass)};
  const double count = stepping.has_self_gravity ? effective_count(census) : 0;
  std::vector<Body> bodies = census.heaviest();
  const double that_matter = std::min(std::ceil(nearly_all * count), double(bodies.size()));
  bodies.resize(static_cast<std::size_t>(that_matter));
  const bool sinks = may_sink_as_clump(census, stepping);
  if ((is_star_cluster(census, count, stepping, solver) ||
       (sinks && are_newtons_point_masses(census, stepping, solver.physics))) &&
      !is_ruled_by_fields(census, bodies, stepping, solver.physics.G)) {
    return {default_for(Role::star_cluster)};
  }
  if (!contact_rule_of(stepping.events).is_empty()) return {for_few};
  if (sinks) return {for_many};
  const bool has_fields = !stepping.external.empty() || !stepping.forces.empty();
  const bool are_tracers =
      (count == 0 && has_fields) ||
      (count > few_bodies && is_ruled_by_fields(census, bodies, stepping, solver.physics.G));
  if (are_tracers && can_take(for_many, stepping.forces)) return {for_many};
  const bool has_regular_orbits = count <= few_bodies || are_tracers;
  if (!has_regular_orbits && !(count <= small_cluster && has_close_encounters(bodies, count))) {
    return {for_many};
  }
  if (allows_direct_sum(solver) || !row_of(for_few).has(IntegratorRow::needs_direct_sum))
    return {for_few};
  if (!has_regular_orbits || stepping.step_accuracy) return {for_many};
  return {for_many, std::string("this force method rules out the integrator ") + name_of(for_few) +
                        ", and " + name_of(for_many) +
                        " steps lose the phases of orbits around a few masses, which the total "
                        "energy cannot show; leave the method out"};
}

}  // namespace galsim
