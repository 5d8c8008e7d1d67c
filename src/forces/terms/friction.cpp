#include "forces/terms/friction.h"

#include <algorithm>

#include "forces/smooth_step.h"
#include "galsim_error.h"

namespace galsim {
namespace {

// The share of a Maxwellian's stars that are slower than X times sqrt(2) sigma. At small X its two
// terms would cancel.
double share_slower_than(double X) {
  const double per_root_pi = 1 / std::sqrt(std::acos(-1.0)), X2 = X * X;
  if (X < 0.01) return 4 * per_root_pi * X * X2 * (1.0 / 3 - X2 * (0.2 - X2 / 14));
  return X > 10 ? 1 : std::erf(X) - 2 * per_root_pi * X * std::exp(-X2);
}

// The formula fails once a satellite outweighs the host within its orbit, and it would drive the
// orbit's period to zero. So friction fades out between one and four times that mass.
double stalling_factor(double over_enclosed_mass) {
  return smooth_step((4 - over_enclosed_mass) / 3);
}

}  // namespace

Friction::Friction(const Described& given)
    : BuiltInTerm(given),
      chosen_(given),
      radius_(given.values[0]),
      coulomb_log_(given.find("coulomb_log")),
      sigma_(given.find("sigma")) {}

ForceTerm::Traits Friction::traits() const {
  Traits traits;
  traits.is_gradual = true;
  return traits;
}

std::shared_ptr<const ForceTerm> Friction::among(const ExternalFields& fields) const {
  const auto copy = std::make_shared<Friction>(*this);
  copy->fields_ = fields;
  copy->hosts_.clear();
  return copy;
}

void Friction::check_start(const MovingBodies& bodies, double time, double G) const {
  if (fields_.empty()) {
    throw Error(
        "the force friction needs an external field to sink in; give --external, or leave the "
        "force out, since a halo of particles causes its own friction");
  }
  if (bodies.dim != 3) throw Error("the force friction needs particles in three dimensions");
  chosen_.require_ids(bodies);
  const std::vector<std::uint32_t> rows = rows_in(bodies);
  if (std::none_of(rows.begin(), rows.end(), [&](std::size_t i) { return bodies.mass[i] > 0; }))
    throw Error("the force friction grows with a body's mass, and none of its bodies has one");
  for (const Host& host : hosts_at(time, G)) {
    if (reach_around_centre(bodies, rows, host, G) == 0) continue;
    throw Error(
        "the force friction is for satellites, but its particles surround the centre of a field, "
        "as "
        "a live disc or a merged satellite does; name a satellite's ids with body, or first and "
        "last, or leave the force out");
  }
}

const std::vector<Host>& Friction::hosts_at(double time, double G) const {
  const auto changes = [](const auto& field) { return field->depends_on_time(); };
  if (hosts_.empty() || std::any_of(fields_.begin(), fields_.end(), changes))
    hosts_ = Host::all_in(fields_, time, G);
  return hosts_;
}

std::vector<std::uint32_t> Friction::rows_in(const MovingBodies& bodies) const {
  std::vector<std::uint32_t> rows;
  for (std::uint32_t row = 0; row < bodies.count; ++row) {
    if (chosen_.includes(id_at(bodies, row)) && bodies.mass[row] >= 0) rows.push_back(row);
  }
  return rows;
}

void Friction::add_accelerations(const MovingBodies& bodies, double time, double G,
                                 const Field& field) const {
  if (!(G > 0)) return;
  const std::vector<Host>& hosts = hosts_at(time, G);
  const Satellites satellites = find_satellites(bodies, rows_in(bodies), hosts, G);
  for (const Host& host : hosts) add_from(host, satellites, G, field);
}

void Friction::add_from(const Host& host, const Satellites& satellites, double G,
                        const Field& field) const {
  std::vector<const Satellite*> moving;
  std::vector<Vector3> offsets;
  for (const Satellite& satellite : satellites.list) {
    const Vector3 offset = difference(satellite.position, host.centre().position);
    if (!std::isnormal(dot(offset, offset)) || satellite.velocity == host.centre().velocity)
      continue;
    moving.push_back(&satellite);
    offsets.push_back(offset);
  }
  const std::vector<Host::Surroundings> around = host.around(offsets);

  for (std::size_t k = 0; k < moving.size(); ++k) {
    const Satellite& satellite = *moving[k];
    const Vector3 v = difference(satellite.velocity, host.centre().velocity);
    const double gm = G * satellite.mass, r = distance(offsets[k], {}), speed = distance(v, {});
    const double lambda = r / std::max({satellite.half_mass_radius, radius_, gm / (speed * speed)});
    const double logarithm = coulomb_log_.value_or(std::log1p(lambda * lambda) / 2) *
                             stalling_factor(gm / std::abs(around[k].pull * r * r));
    const double sigma = sigma_ ? *sigma_ : host.dispersion_at(r);
    const double rate = 4 * std::acos(-1.0) * G * around[k].density * gm * logarithm *
                        share_slower_than(speed / (std::sqrt(2.0) * sigma)) /
                        (speed * speed * speed);
    for (std::size_t member = satellite.first; member < satellite.end && rate > 0; ++member) {
      for (std::size_t axis = 0; axis < 3; ++axis)
        field.acceleration[axis][satellites.rows[member]] -= rate * v[axis];
    }
  }
}

// Between two kicks, most of the mass may move by a twentieth of its distance from any host.
double Friction::time_between_kicks(const MovingBodies& bodies, double time, double G) const {
  const std::vector<std::uint32_t> rows = rows_in(bodies);
  double shortest = HUGE_VAL;
  for (const Host& host : hosts_at(time, G)) {
    double mass = 0, rate = 0;
    for (const std::uint32_t row : rows) {
      const double r = distance(vector_at(bodies.position, row), host.centre().position);
      const double speed = distance(vector_at(bodies.velocity, row), host.centre().velocity);
      mass += bodies.mass[row];
      rate += r > 0 ? bodies.mass[row] * speed / r : 0;
    }
    if (rate > 0) shortest = std::min(shortest, 0.05 * mass / rate);
  }
  return shortest;
}

}  // namespace galsim
