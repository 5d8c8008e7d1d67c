#include "integrators/system.h"

#include <atomic>
#include <cstring>

namespace galsim {
namespace {

// x += factor * y. False if a result is not finite.
bool add_scaled_range(double* __restrict x, const double* __restrict y, double factor,
                      std::size_t count) {
  // x - x is all zero bits unless x is infinite or NaN; unlike a test, this vectorises.
  std::uint64_t any_bits = 0;
  for (std::size_t i = 0; i < count; ++i) {
    x[i] += factor * y[i];
    const double probe = x[i] - x[i];  // NOLINT(misc-redundant-expression)
    std::uint64_t bits = 0;
    std::memcpy(&bits, &probe, sizeof bits);
    any_bits |= bits;
  }
  return any_bits == 0;
}

}  // namespace

void require_finite_motion(const Particles& particles, const std::uint32_t* input_indices) {
  Particles one(particles.dim, 1);
  for (std::size_t i = 0; i < particles.size(); ++i) {
    for (std::size_t axis = 0; axis < static_cast<std::size_t>(particles.dim); ++axis) {
      one.position[axis][0] = particles.position[axis][i];
      one.velocity[axis][0] = particles.velocity[axis][i];
    }
    require_finite(one, "", input_indices != nullptr ? input_indices[i] : i);
  }
}

System::System(ThreadPool& pool, Particles& particles, ForceMethod& self_gravity, Layout* layout)
    : pool_(pool),
      particles_(particles),
      self_gravity_(self_gravity),
      layout_(layout != nullptr ? *layout : input_order_) {}

void System::add_force(std::unique_ptr<ForceTerm> term) {
  terms_.push_back(std::move(term));
  field_.reset();
}

// v += a dt
void System::kick(double dt, const Field& field) {
  const auto& [ax, ay, az] = field.acceleration;
  add_scaled(particles_.velocity, {ax, ay, az}, dt);
}

// x += v dt
void System::drift(double dt) {
  const auto& [vx, vy, vz] = particles_.velocity;
  add_scaled(particles_.position, {vx.data(), vy.data(), vz.data()}, dt);
  time += dt;
  forget_field();
  layout_.rebalance();
}

// Computed once after each drift.
const Field& System::field() {
  if (!field_) time_as_forces([this] { field_ = compute_field(); });
  return *field_;
}

Field System::compute_field() {
  arrange();
  const Field field = accelerations_.field(particles_.dim, particles_.size());
  self_gravity_.evaluate(particles_.bodies(), field);
  add_other_forces(particles_.bodies(), time, field);
  layout_.note_work(self_gravity_.work());
  return field;
}

void System::add_other_forces(const Bodies& bodies, double at, const Field& field) {
  for (const auto& term : terms_) term->add_accelerations(bodies, at, field);
}

void System::forget_field() {
  field_.reset();
  is_arranged_ = false;
}

// Asking for potentials may change the last bits of the accelerations, so those that come with them
// are thrown away.
double System::potential_energy() {
  arrange();
  FieldBuffer scratch;
  const Field field = scratch.field(particles_.dim, particles_.size(), /*with_potentials=*/true);
  self_gravity_.evaluate(particles_.bodies(), field);
  const auto sum_range = [&](std::size_t begin, std::size_t end) {
    double part = 0;  // each pair comes up twice
    for (std::size_t i = begin; i < end; ++i) part += particles_.mass[i] * field.potential[i] / 2;
    return part;
  };
  double energy = pool_.reduce<double>(particles_.size(), sum_range,
                                       [](double& whole, double part) { whole += part; });
  for (const auto& term : terms_) energy += term->potential_energy(particles_.bodies(), time);
  is_arranged_ =
      field_.has_value();  // so that each field() is a whole evaluation, as a layout sees it
  return energy;
}

void System::arrange() {
  if (!is_arranged_) layout_.arrange(pool_);
  is_arranged_ = true;
}

bool System::add_scaled(Axes& to, std::size_t first, std::size_t end, const Rates& from,
                        double factor) {
  std::atomic<bool> finite{true};
  pool_.for_ranges(end - first, streaming_range, [&](std::size_t begin, std::size_t stop) {
    for (std::size_t axis = 0; axis < static_cast<std::size_t>(particles_.dim); ++axis) {
      if (!add_scaled_range(&to[axis][first + begin], from[axis] + begin, factor, stop - begin))
        finite = false;
    }
  });
  return finite;
}

void System::add_scaled(Axes& to, const Rates& from, double factor) {
  const bool finite = add_scaled(to, 0, particles_.size(), from, factor);
  layout_.together([this, finite] {
    if (!finite) require_finite_motion(particles_, layout_.input_indices());
  });
}

}  // namespace galsim
