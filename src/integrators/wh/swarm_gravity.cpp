#include "integrators/wh/swarm_gravity.h"

#include "forces/choice.h"

namespace galsim::wh {

void SwarmGravity::make_method_for(const Particles& particles) {
  small_masses_ = particles.mass;
  for (const std::uint32_t j : split_.majors) small_masses_[j] = 0;
  // Leaving out a softening of a fortieth of the radius changes a far force by under 1e-3.
  const std::vector<double>& own = particles.softening;
  const double softening =
      own.empty() ? options_.physics.softening : *std::max_element(own.begin(), own.end());
  keeps_own_law_ = softening > plan_.changeover / 40;

  SolverOptions solver = options_.solver;
  Census census = census_of(particles.bodies());
  census.massive = split_.small_with_mass;
  if (!keeps_own_law_) {
    solver.physics = {Law::spline, plan_.changeover / Spline<double>::support, solver.physics.G};
    census.least_softening.reset();
  }
  const bool is_open = solver.method == Method::automatic && !solver.accuracy && !solver.theta;
  if (is_open && plan_.is_light()) solver.accuracy = 1e-2;
  method_ = make_method(*options_.processor, solver, census);
}

void SwarmGravity::compute_field(System& system) {
  const Particles& particles = system.particles();
  if (!method_) make_method_for(particles);
  Bodies small = particles.bodies();
  small.mass = small_masses_.data();
  if (!keeps_own_law_) small.softening = nullptr;
  field_ = buffer_.field(particles.dim, particles.size());
  method_->evaluate(small, field_);

  const Physics& physics = options_.physics;
  system.pool().for_each(split_.majors.size(), [&](std::size_t k, std::size_t /*worker*/) {
    const std::uint32_t j = split_.majors[k];
    const Vector3 pull = far_pull_on(particles, k, split_, plan_, physics);
    for (std::size_t axis = 0; axis < static_cast<std::size_t>(particles.dim); ++axis)
      field_.acceleration[axis][j] = pull[axis];
  });
  has_field_ = true;
}

void SwarmGravity::kick(System& system, double dt) {
  if (!has_field_) system.time_as_forces([&] { compute_field(system); });
  system.kick(dt, field_);
}

void SwarmGravity::correct_pairs(Particles& particles, const std::vector<RowPair>& pairs,
                                 double dt) const {
  const Physics& physics = options_.physics;
  const Softening<double> spline(Law::spline, plan_.changeover / Spline<double>::support);
  for (const auto& [i, j] : pairs) {
    const Vector3 d =
        difference(vector_at(particles.position, j), vector_at(particles.position, i));
    const double r2 = dot(d, d), r = std::sqrt(r2);
    if (r >= plan_.changeover) continue;
    const double whole = pair_factor(particles, i, j, physics, r2);
    const double kick = physics.G * dt *
                        (whole * plan_.between_small_bodies().far_share(r) -
                         (keeps_own_law_ ? whole : spline.factor(r2)));
    Axes& v = particles.velocity;
    set_vector(v, i, plus(vector_at(v, i), kick * particles.mass[j], d));
    set_vector(v, j, plus(vector_at(v, j), -kick * particles.mass[i], d));
  }
}

}  // namespace galsim::wh
