#include "analysis/measure_totals.h"

#include <algorithm>
#include <cmath>

#include "analysis/binary_census.h"
#include "analysis/random_motion.h"
#include "data/vector3.h"

namespace galsim {
namespace {

// In a system that is far too hot to be bound, the potential energy means nothing. This share of
// the kinetic energy then is the scale.
constexpr double share_of_heat = 0.01;

double relative(double change, double scale) { return scale == 0 ? 0 : change / scale; }

void add_particle(Totals& totals, const Particles& particles, std::size_t i) {
  Vector3 r{}, v{};
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(particles.dim); ++axis) {
    r[axis] = particles.position[axis][i];
    v[axis] = particles.velocity[axis][i];
  }
  const Vector3 spin = cross(r, v);
  const double mass = particles.mass[i];
  for (std::size_t axis = 0; axis < 3; ++axis) {
    totals.kinetic += mass * v[axis] * v[axis] / 2;
    totals.momentum[axis] += mass * v[axis];
    totals.angular_momentum[axis] += mass * spin[axis];
  }
  totals.momentum_scale += std::abs(mass) * length(v);
  totals.angular_momentum_scale += std::abs(mass) * length(r) * length(v);
}

}  // namespace

Totals& Totals::add(Totals other, double factor) {
  const auto to = named_values(*this), from = named_values(other);
  for (std::size_t k = 0; k < to.size(); ++k) *to[k].second += factor * *from[k].second;
  return *this;
}

double internal_kinetic_energy(const Totals& totals, double mass) {
  return totals.kinetic - relative(dot(totals.momentum, totals.momentum), 2 * mass);
}

double internal_energy_scale(double internal_kinetic, double potential) {
  const double binding = std::abs(potential);
  return std::clamp(std::abs(internal_kinetic + potential), binding / 4, binding);
}

double whole_energy_scale(const Totals& totals) {
  return std::max(std::abs(totals.energy()), std::abs(totals.kinetic) / 4);
}

double energy_scale_between(const Totals& start, const Totals& now) {
  constexpr double above_rounding = 1e-8;
  if (start.energy_scale == 0) return whole_energy_scale(start);
  return std::max(start.energy_scale, above_rounding * std::abs(now.kinetic));
}

double energy_change(const Totals& start, const Totals& now) {
  if (start.energy_scale == 0) return now.energy() - start.energy();
  const double of_centre = dot(start.momentum, difference(now.momentum, start.momentum));
  return now.conserved_energy - start.conserved_energy - relative(of_centre, start.free_mass);
}

Drift::Drift(const Totals& start, const Totals& now)
    : energy(relative(energy_change(start, now), energy_scale_between(start, now))),
      momentum(relative(distance(now.momentum, start.momentum),
                        std::max(start.momentum_scale, now.momentum_scale))),
      angular_momentum(
          relative(distance(now.angular_momentum, start.angular_momentum),
                   std::max(start.angular_momentum_scale, now.angular_momentum_scale))) {}

Totals motion_totals(ThreadPool& pool, const Particles& particles) {
  const auto sum_range = [&](std::size_t begin, std::size_t end) {
    Totals part;
    for (std::size_t i = begin; i < end; ++i) add_particle(part, particles, i);
    return part;
  };
  return pool.reduce<Totals>(particles.size(), sum_range,
                             [](Totals& whole, const Totals& part) { whole.add(part); });
}

Totals measure_totals(Domain& domain) {
  System& system = domain.system();
  const std::vector<double>& potentials = system.potentials();  // first: particles may change ranks
  const Particles& particles = system.particles();
  const auto sum_range = [&](std::size_t begin, std::size_t end) {
    double part = 0;  // each pair comes up twice
    for (std::size_t i = begin; i < end; ++i) part += particles.mass[i] * potentials[i] / 2;
    return part;
  };
  Totals totals = motion_totals(system.pool(), particles);
  totals.potential = system.pool().reduce<double>(
      particles.size(), sum_range, [](double& whole, double part) { whole += part; });
  system.release_potentials();
  double sums[] = {system.other_forces().energy(moving_bodies(particles), system.time), 0, 0};
  auto& [in_fields, mass, absolute_mass] = sums;
  for (const double m : particles.mass) mass += m, absolute_mass += std::abs(m);
  domain.ranks().sum(sums, std::size(sums));
  for (const auto& [name, value] : named_values(totals)) domain.ranks().sum(value, 1);

  if (std::abs(mass) < absolute_mass / 2) mass = 0;  // masses that cancel have no centre
  const bool is_isolated = system.other_forces().is_empty();
  totals.free_mass = is_isolated ? mass : 0;
  totals.internal_kinetic = internal_kinetic_energy(totals, mass);
  totals.energy_scale = internal_energy_scale(totals.internal_kinetic, totals.potential);
  if (share_of_heat * std::abs(totals.internal_kinetic) > totals.energy_scale) {
    const double heat = std::min(std::abs(totals.internal_kinetic), random_kinetic_energy(domain));
    totals.energy_scale = std::max(totals.energy_scale, share_of_heat * heat);
  }
  const bool has_own_energy = totals.potential != 0;
  totals.conserved_energy =
      totals.energy() - system.work_of_fields.value_or(system.work_beside_energy - in_fields);
  totals.potential += in_fields;
  if (!is_isolated && (!system.work_of_fields || !has_own_energy))
    totals.energy_scale = whole_energy_scale(totals);
  return totals;
}

// A few bodies are no cluster, and have no energy apart from that of their binaries.
double energy_scale_without_binaries(Domain& domain, const Totals& totals, double G) {
  constexpr std::size_t least_centres = 8;
  System& system = domain.system();
  const BinaryCensus census = take_binary_census(system.pool(), system.particles(), G);
  if (census.binaries.empty() || census.centres.size() < least_centres) return totals.energy_scale;
  double kinetic = totals.internal_kinetic;
  double potential = totals.potential -
                     system.other_forces().energy(moving_bodies(system.particles()), system.time);
  for (const Binary& binary : census.binaries)
    kinetic -= binary.kinetic, potential -= binary.potential;
  return std::max(internal_energy_scale(kinetic, potential),
                  std::min(share_of_heat * kinetic, totals.energy_scale));
}

std::array<std::pair<const char*, double*>, 14> named_values(Totals& totals) {
  return {{{"kinetic", &totals.kinetic},
           {"potential", &totals.potential},
           {"px", &totals.momentum[0]},
           {"py", &totals.momentum[1]},
           {"pz", &totals.momentum[2]},
           {"lx", &totals.angular_momentum[0]},
           {"ly", &totals.angular_momentum[1]},
           {"lz", &totals.angular_momentum[2]},
           {"momentum_scale", &totals.momentum_scale},
           {"angular_momentum_scale", &totals.angular_momentum_scale},
           {"conserved_energy", &totals.conserved_energy},
           {"internal_kinetic", &totals.internal_kinetic},
           {"energy_scale", &totals.energy_scale},
           {"free_mass", &totals.free_mass}}};
}

}  // namespace galsim
