#include "integrators/cluster/cluster.h"

#include "integrators/cluster/scales.h"
#include "integrators/cluster/shared_step.h"

namespace galsim::cluster {
namespace {

// Chooses the shared steps, and ends one at each contact.
class ClusterStepper final : public Stepper {
 public:
  ClusterStepper(double time, std::uint64_t steps, const StepOptions& options)
      : Stepper(time, steps), options_(options) {}

  void particles_changed() override { shared_.reset(); }
  void set_precision(const StepPrecision& precision) override { precision_ = precision; }

  void save(StepperMemory& memory) const override {
    memory.numbers["next_step"] = next_, memory.numbers["support"] = support_;
    memory.numbers["needs_gradient"] = needs_gradient_ ? 1 : 0;
    Stepper::save(memory);
  }

  void restore(const StepperMemory& memory, System& system) override {
    Stepper::restore(memory, system);
    next_ = memory.number_or("next_step", 0), support_ = memory.number_or("support", 0);
    needs_gradient_ = memory.number_or("needs_gradient", 0) != 0;
    if (!(next_ >= 0 && support_ >= 0)) throw Error("the integrator's step is out of range");
  }

 private:
  double advance(System& system, double left) override;
  double take_step(System& system, double left);
  double approach(System& system, double left, double dt, FirstContact contact);
  SharedStep::Outcome try_step(System& system, double dt);
  double longest_step(const Particles& particles) const;
  double first_step(std::size_t count) const;
  Tolerances tolerances_for(double step, bool are_few) const;
  // The first is the user's factor on all the steps, and the second includes the energy control's.
  double chosen_factor() const {
    return options_.accuracy.value_or(default_cluster_accuracy) / default_cluster_accuracy;
  }
  double factor() const { return std::min(1.25, precision_.step_factor * chosen_factor()); }
  // Among fewer stars, the errors of single encounters average out less.
  double factor_for_count() const {
    return std::pow(std::clamp(scales_.gm / scales_.mean_gm / 1e4, 0.01, 1.0), 1.0 / 6);
  }
  // This is G times the cluster's own energy.
  double energy() const {
    return precision_.energy_scale > 0 ? options_.physics.G * precision_.energy_scale
                                       : scales_.energy();
  }

  StepOptions options_;
  StepPrecision precision_;
  double next_ = 0, support_ = 0;  // 0 until there has been a step
  double taken_ = 0;               // in the present call of advance()
  bool needs_gradient_ = false, has_contact_ = false;
  Scales scales_{};
  std::optional<SharedStep> shared_;
};

// A few bodies are all in one group, which is exact at any step. Theirs goes by the outermost
// orbit.
double ClusterStepper::longest_step(const Particles& particles) const {
  if (particles.size() > most_stars)
    return factor() * factor_for_count() * scales_.crossing_time() / 56;
  if (particles.size() < 2) return HUGE_VAL;
  const Stars stars{particles, options_.physics.G, nullptr, 0};
  Hierarchy::Star members[most_stars];
  for (std::uint32_t row = 0; row < particles.size(); ++row) members[row] = stars[row];
  Hierarchy tree;
  tree.assign(members, particles.size());
  const double r = length(tree[tree.root()].separation.x);
  const double v = length(tree[tree.root()].separation.v);
  return r / std::sqrt(v * v + scales_.gm / r);
}

// It suits a Plummer sphere. A large system begins with less, since one that has dense clumps would
// have more neighbours than the memory holds.
double ClusterStepper::first_step(std::size_t count) const {
  if (count <= most_stars) return HUGE_VAL;
  const auto stars = static_cast<double>(count);
  return 0.15 * factor() * scales_.crossing_time() * std::cbrt(std::min(1.0, 2e4 / stars) / stars);
}

Tolerances ClusterStepper::tolerances_for(double step, bool are_few) const {
  const double f2 = factor() * factor(), f4 = f2 * f2, for_count = factor_for_count();
  Tolerances tolerances{};
  tolerances.step = step, tolerances.gm = scales_.gm, tolerances.radius = scales_.radius;
  tolerances.crossing_time = scales_.crossing_time();
  tolerances.lifetime = std::min(scales_.crossing_time(), 100 * next_ / factor());
  tolerances.eta = factor() * for_count * default_cluster_accuracy;
  tolerances.energy = 1.5e-6 * f4 * energy();
  tolerances.impulse = 5e-4 * f2 * energy() / scales_.speed();
  tolerances.slow_down = 3e-4 * f2;
  tolerances.regularised = 2e-8 * f4;
  tolerances.bend = 1e-3 * f2;
  tolerances.acceleration = 0.1 * scales_.speed() * scales_.speed() / scales_.radius;
  // The energy does not depend on these two, so a bound on it does not change them.
  const double chosen2 = chosen_factor() * chosen_factor();
  tolerances.eccentricity = 2e-3 * chosen2;
  tolerances.budget = 8e4 / chosen2;
  if (!are_few) return tolerances;
  // No cluster hides the errors of a few bodies, nor takes more work than they do.
  tolerances.crossing_time = tolerances.lifetime = 1e6 * step;
  tolerances.energy *= 1e-8, tolerances.eccentricity *= 1e-4, tolerances.slow_down *= 1e-4;
  tolerances.regularised = 1e-12, tolerances.budget = HUGE_VAL;
  tolerances.bend /= 10, tolerances.acceleration = 0;
  return tolerances;
}

SharedStep::Outcome ClusterStepper::try_step(System& system, double dt) {
  const bool has_gradient =
      needs_gradient_ || precision_.is_fourth_order || !system.other_forces().is_empty();
  const Tolerances tolerances = tolerances_for(next_, system.particles().size() <= most_stars);
  // A new support costs one more evaluation of the far field.
  const double support = 1.5 * scales_.speed() * next_;
  if (!(support_ > support / 1.5 && support_ < support * 1.3)) support_ = support;
  const SharedStep::Outcome outcome = shared_->try_to_take(
      system, {dt, tolerances, support_, scales_.mean_gm, scales_.speed(), has_gradient});
  if (outcome.is_taken) taken_ += dt;
  return outcome;
}

// With a dt, one step of the run is that long, and has as many shared steps as it needs. If one of
// those fails, the time must still be that of the particles, so the error waits for the next call.
double ClusterStepper::advance(System& system, double left) try {
  if (left == 0 || system.particles().size() == 0) return left;
  if (!shared_) shared_.emplace(options_);
  has_contact_ = false, taken_ = 0;
  if (!options_.dt) return take_step(system, left);
  const double whole = fixed_step(options_.dt, left);
  double rest = whole;
  while (rest != 0 && !has_contact_) rest -= take_step(system, rest);
  return whole - rest;
} catch (const StepUnderflow&) {
  if (taken_ == 0) throw;
  return taken_;
}

double ClusterStepper::take_step(System& system, double left) {
  const Particles& particles = system.particles();
  scales_ = scales_of(particles.bodies(), options_.physics.G);
  const double longest = longest_step(particles);
  next_ = std::min(longest, next_ > 0 ? next_ : first_step(particles.size()));
  if (next_ == HUGE_VAL) next_ = std::abs(left);

  for (;;) {
    if (!(next_ > 1e-15 * std::abs(time()))) throw StepUnderflow();
    const double dt = fixed_step(next_, left);
    const SharedStep::Outcome outcome = try_step(system, dt);
    if (outcome.contact.contact) return approach(system, left, dt, outcome.contact);
    const double suitable =
        std::min(next_ * outcome.for_neighbours, std::abs(dt) * outcome.for_external);
    if (!outcome.is_taken) {
      next_ = std::max(suitable, std::min(next_, std::abs(dt)) / 4);
      continue;
    }
    // A step that a record has cut short says little of how long the next may be.
    if (std::abs(dt) > next_ / 2)
      next_ = std::min(next_ * (suitable > 2 * next_ ? 2 : 1.1), suitable);
    // Without the force gradient, the energy is off by dt^2 / 72 times the sum of m a^2. With it,
    // the step costs half as much again, and may be three times as long.
    const double of_order_2 = factor() * std::sqrt(72 * 4e-5 * energy() / outcome.sum_of_squares);
    needs_gradient_ = (needs_gradient_ ? 1.2 : 1.5) * of_order_2 < std::min(longest, suitable);
    if (outcome.sum_of_squares > 0) next_ = std::min(next_, (needs_gradient_ ? 3 : 1) * of_order_2);
    return dt;
  }
}

// A step of length dt has shown a contact. Shorter ones are taken that end just before it, each a
// thousand times nearer, until the stars are within their distance.
double ClusterStepper::approach(System& system, double left, double dt, FirstContact contact) {
  const Particles& particles = system.particles();
  const double* const radii = radii_of(particles, options_.contacts);
  const auto has_happened = [&](const Contact& pair) {
    const double limit = pair.kind == Contact::touch ? radii[pair.first] + radii[pair.second]
                                                     : options_.contacts.encounter_distance;
    return distance(vector_at(particles.position, pair.first),
                    vector_at(particles.position, pair.second)) <= limit;
  };
  double taken = 0;
  for (int failures = 0; !has_happened(*contact.contact);) {
    const double until = contact.fraction * dt;
    dt = until * (failures < 2 ? 0.999 : 0.5);
    if (!(std::abs(dt) > 1e-15 * next_)) break;
    const SharedStep::Outcome outcome = try_step(system, dt);
    if (outcome.is_taken) {
      taken += dt, failures = 0;
      if (has_happened(*contact.contact)) break;
      dt = std::copysign(std::min(next_, 4 * std::abs(until - dt)), dt);
      if (std::abs(taken + dt) >= std::abs(left)) return taken;
      const SharedStep::Outcome further = try_step(system, dt);
      if (!further.contact.contact) return further.is_taken ? taken + dt : taken;
      contact = further.contact;
    } else if (outcome.contact.contact) {
      contact = outcome.contact, ++failures;
    } else {
      next_ *= std::min(0.5, outcome.for_neighbours);
      contact.fraction = std::min(0.5, next_ / std::abs(dt));
    }
  }
  report({*contact.contact});
  has_contact_ = true;
  return taken;
}

}  // namespace
}  // namespace galsim::cluster

std::unique_ptr<galsim::Stepper> galsim::make_cluster(double time, std::uint64_t steps,
                                                      const StepOptions& options) {
  return std::make_unique<cluster::ClusterStepper>(time, steps, options);
}
