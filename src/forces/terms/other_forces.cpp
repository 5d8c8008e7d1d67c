#include "forces/terms/other_forces.h"

#include <algorithm>
#include <utility>

#include "solver.h"

namespace galsim {
namespace {

template <class T>
void skip(T*& values, std::size_t count) {
  if (values != nullptr) values += count;
}

class ExternalTerm final : public ForceTerm {
 public:
  explicit ExternalTerm(std::shared_ptr<const ExternalField> field) : field_(std::move(field)) {}

  Traits traits() const override {
    return {/*depends_on_velocity=*/false, field_->depends_on_time(),
            /*couples_particles=*/false, /*has_energy=*/true};
  }

  void add_accelerations(const MovingBodies& bodies, double time, double G,
                         const Field& field) const override {
    field_->add_to(field, bodies, time, G);
  }

  double energy(const MovingBodies& bodies, double time, double G) const override {
    std::vector<double> unused(bodies.count), potential(bodies.count);
    const Field field{{unused.data(), unused.data(), unused.data()}, potential.data()};
    field_->add_to(field, bodies, time, G);
    double sum = 0;
    for (std::size_t i = 0; i < bodies.count; ++i) {
      // A tracer has no energy, even where the potential is infinite.
      if (bodies.mass[i] != 0) sum += bodies.mass[i] * potential[i];
    }
    return sum;
  }

  std::string description() const override { return field_->description(); }

 private:
  std::shared_ptr<const ExternalField> field_;
};

bool has_changing_energy(const ForceTerm& term) {
  return term.traits().has_energy && term.traits().depends_on_time;
}

}  // namespace

MovingBodies moving_bodies(const Particles& particles) {
  const auto& [vx, vy, vz] = particles.velocity;
  return {particles.bodies(),
          {vx.data(), vy.data(), vz.data()},
          particles.id.empty() ? nullptr : particles.id.data()};
}

MovingBodies rows_of(MovingBodies bodies, std::size_t begin, std::size_t end) {
  bodies.count = end - begin;
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(bodies.dim); ++axis) {
    skip(bodies.position[axis], begin);
    skip(bodies.velocity[axis], begin);
  }
  skip(bodies.mass, begin);
  skip(bodies.softening, begin);
  skip(bodies.id, begin);
  return bodies;
}

Field rows_from(Field field, std::size_t begin) {
  for (double*& axis : field.acceleration) skip(axis, begin);
  return {field.acceleration};
}

void OtherForces::set(const ExternalFields& fields, const ForceTerms& terms, double G) {
  G_ = G;
  terms_.clear();
  for (const auto& field : fields) terms_.push_back(std::make_shared<ExternalTerm>(field));
  terms_.insert(terms_.end(), terms.begin(), terms.end());
  // A field of a user's own may come without its potential.
  conserve_energy_ = std::all_of(terms_.begin(), terms_.end(), [](const auto& term) {
    if (has_changing_energy(*term)) return !term->description().empty();
    return term->traits().has_energy || term->traits().is_gradual;
  });
  do_work_ = std::any_of(terms_.begin(), terms_.end(), [](const auto& term) {
    return has_changing_energy(*term) || term->traits().is_gradual;
  });
  depend_on_velocity_ = std::any_of(terms.begin(), terms.end(), [](const auto& term) {
    return term->traits().depends_on_velocity;
  });
}

void OtherForces::add_to(const Field& field, const MovingBodies& bodies, double time,
                         Which which) const {
  for (const auto& term : terms_) {
    if (which != (term->traits().depends_on_velocity ? Which::of_position : Which::of_velocity))
      add_term(*term, field, bodies, time);
  }
}

void OtherForces::add_term(const ForceTerm& term, const Field& field, const MovingBodies& bodies,
                           double time) const {
  const std::size_t batch = term.traits().couples_particles ? max_particles : streaming_range;
  pool_.for_ranges(bodies.count, batch, [&](std::size_t begin, std::size_t end) {
    term.add_accelerations(rows_of(bodies, begin, end), time, G_, rows_from(field, begin));
  });
}

double OtherForces::energy(const MovingBodies& bodies, double time) const {
  double sum = 0;
  for (const auto& term : terms_) sum += energy_of(*term, bodies, time);
  return sum;
}

double OtherForces::energy_of(const ForceTerm& term, const MovingBodies& bodies,
                              double time) const {
  const auto of_rows = [&](std::size_t begin, std::size_t end) {
    return term.energy(rows_of(bodies, begin, end), time, G_);
  };
  if (term.traits().couples_particles) return of_rows(0, bodies.count);
  return pool_.reduce<double>(bodies.count, of_rows,
                              [](double& whole, double part) { whole += part; });
}

double OtherForces::change_of_energy(const MovingBodies& bodies, double from, double to) const {
  if (std::all_of(bodies.mass, bodies.mass + bodies.count, [](double m) { return m == 0; }))
    return 0;
  double sum = 0;
  for (const auto& term : terms_) {
    if (has_changing_energy(*term))
      sum += energy_of(*term, bodies, to) - energy_of(*term, bodies, from);
  }
  return sum;
}

double OtherForces::power(const MovingBodies& bodies, double time) const {
  double sum = 0;
  for (const auto& term : terms_) {
    if (!term->traits().is_gradual) continue;
    Forces forces(bodies.dim, bodies.count);
    add_term(*term, forces.field(), bodies, time);
    for (std::size_t axis = 0; axis < static_cast<std::size_t>(bodies.dim); ++axis) {
      for (std::size_t i = 0; i < bodies.count; ++i)
        sum += bodies.mass[i] * bodies.velocity[axis][i] * forces.acceleration[axis][i];
    }
  }
  return sum;
}

}  // namespace galsim
