#include "integrators/wh/swarm.h"

#include <cmath>

#include "integrators/wh/swarm_drift.h"
#include "integrators/wh/swarm_gravity.h"

namespace galsim::wh {
namespace {

Vector3 mean_of(const Axes& values, const std::vector<double>& mass) {
  Vector3 sum{};
  double total = 0;
  for (std::size_t i = 0; i < mass.size(); ++i)
    sum = plus(sum, mass[i], vector_at(values, i)), total += mass[i];
  return plus({}, 1 / total, sum);
}

void shift_mean_to(const Vector3& wanted, Axes& values, const std::vector<double>& mass) {
  const Vector3 shift = difference(wanted, mean_of(values, mass));
  for (std::size_t axis = 0; axis < 3; ++axis) {
    for (double& value : values[axis]) value += shift[axis];
  }
}

struct Barycentre {
  Barycentre() = default;
  explicit Barycentre(const Particles& of)
      : position(mean_of(of.position, of.mass)), velocity(mean_of(of.velocity, of.mass)) {}
  Vector3 position{}, velocity{};
};

class Swarm final : public Scheme {
 public:
  Swarm(const StepOptions& options, const Particles& particles)
      : options_(options),
        split_(particles),
        gravity_(options_, split_, plan_),
        drift_(options_, split_, plan_, particles),
        exact_(make_exact(options)),
        count_(particles.size()) {
    if (split_.small_mass <= particles.mass[split_.majors[0]] / 2) return;
    throw Error(
        "the integrator wh needs a body that outweighs the small ones together; leave out "
        "--integrator");
  }

  Stride advance(System& system, double /*aim*/, double left, double /*longest*/) override {
    if (plan_.dt == 0 || (age_ >= steps_between_plans && since_kick_ == 0))
      replan(system.particles());
    double dt = plan_.dt;
    if (!system.other_forces().is_empty() && !options_.dt) {
      const std::optional<double> resolved = resolve_forces(system, dt);
      if (!resolved) return step_exactly(system, left);
      dt = *resolved;
      exact_->particles_changed();
    }
    dt = std::abs(left) <= dt * (1 + 1e-6) ? left : std::copysign(dt, left);
    if (system.time + dt == system.time && dt != left) throw StepUnderflow();

    Stride stride{dt};
    // A step that has met a contact is taken again, up to that moment.
    const FirstContact first = try_step(system, dt, /*halts_at_contacts=*/true, stride.contacts);
    if (first.contact) {
      stride.time *= first.fraction;
      if (stride.time != 0) try_step(system, stride.time, false, stride.contacts);
      stride.contacts.push_back(*first.contact);
    }
    ++age_;
    return stride;
  }

  void save(StepperMemory& memory) const override {
    exact_->save(memory);
    for_each_number(*this,
                    [&](const std::string& name, double value) { memory.numbers[name] = value; });
    if (companions_.empty()) return;
    std::vector<double>& leaders = memory.columns["companion_group"];
    leaders.assign(count_, -1);
    for (const CloseGroup& group : close_groups(companions_, {})) {
      for (const std::uint32_t row : group.rows) leaders[row] = group.rows[0];
    }
  }

  void restore(const StepperMemory& memory, System& system) override {
    exact_->restore(memory, system);
    if (memory.number("map_step") == 0) return;
    plan_.major_changeovers.resize(split_.majors.size());
    for_each_number(*this,
                    [&](const std::string& name, double& value) { value = memory.number(name); });
    if (!(plan_.dt >= 0) || (options_.dt && plan_.dt != *options_.dt)) plan_ = {};
    if (memory.columns.count("companion_group") == 0) return;
    const std::vector<double>& leaders = memory.column("companion_group");
    std::vector<RowPair> pairs;
    for (std::uint32_t i = 0; i < std::min(count_, leaders.size()); ++i) {
      if (leaders[i] >= 0 && leaders[i] < i) pairs.emplace_back(std::uint32_t(leaders[i]), i);
    }
    companions_ = all_pairs_within(pairs);
  }

 private:
  static constexpr double steps_between_plans = 512;

  template <class Self, class Use>
  static void for_each_number(Self& self, const Use& use) {
    use("map_step", self.plan_.dt), use("kick_interval", self.plan_.interval);
    use("changeover", self.plan_.changeover);
    for (std::size_t k = 0; k < self.plan_.major_changeovers.size(); ++k)
      use("changeover_" + std::to_string(k), self.plan_.major_changeovers[k]);
    use("swarm_length", self.plan_.length), use("plan_age", self.age_);
    use("time_since_kick", self.since_kick_), use("opening_kick", self.opening_kick_);
    use("flyby_distance", self.plan_.flyby);
    use("force_step", self.force_step_), use("least_force_step", self.least_force_step_);
  }

  // Each change of the plan leaves a small error, so it changes only when it is well out of date.
  void replan(const Particles& particles) {
    const SwarmPlan fresh = plan_swarm(particles, split_, options_);
    const auto is_near = [](double a, double b) { return a <= 1.5 * b && b <= 1.5 * a; };
    age_ = 0;
    force_step_ = std::exchange(least_force_step_, 0);
    if (is_near(fresh.dt, plan_.dt) && is_near(fresh.interval, plan_.interval) &&
        is_near(fresh.changeover, plan_.changeover) &&
        std::equal(
            fresh.major_changeovers.begin(), fresh.major_changeovers.end(),
            plan_.major_changeovers.begin(), plan_.major_changeovers.end(),
            [](double wanted, double used) { return wanted <= 2 * used && used <= 4 * wanted; })) {
      return;
    }
    plan_ = fresh;
    gravity_.plan_changed();
  }

  // A step that changed with each orbit would make the energy drift. So it shrinks at once, but
  // grows only when a whole plan's time has shown that it may.
  // Returns nothing if a step of radau would cost less than so many kicks.
  std::optional<double> resolve_forces(System& system, double dt) {
    const Particles& particles = system.particles();
    Forces forces(particles.dim, particles.size());
    system.other_forces().add_to(forces.field(), moving_bodies(particles), system.time);
    const double longest = step_for_forces(particles, split_, options_, forces.acceleration, dt);
    if (!(longest * (16 + static_cast<double>(split_.small_with_mass) / 10) >= dt))
      return std::nullopt;
    double needed = dt;
    while (needed > longest) needed /= 2;
    for (double* step : {&force_step_, &least_force_step_})
      *step = *step > 0 ? std::min(*step, needed) : needed;
    return force_step_;
  }

  Stride step_exactly(System& system, double left) {
    struct DirectSum {
      ~DirectSum() { system.set_self_gravity(usual, usual); }
      System& system;
      ForceMethod& usual;
    } const for_this_step{system, system.self_gravity()};
    system.set_self_gravity(*options_.direct_sum, for_this_step.usual);
    gravity_.particles_moved();
    ++age_;
    const double taken = exact_->step_for_another(system, left);
    return {taken, 1, exact_->take_contacts()};
  }

  static void kick_by_position_forces(System& system, double dt) {
    const Particles& particles = system.particles();
    Forces forces(particles.dim, particles.size());
    system.other_forces().add_to(forces.field(), moving_bodies(particles), system.time,
                                 OtherForces::Which::of_position);
    system.kick(dt, forces.field());
  }

  // If it returns a contact, the particles are as they were.
  FirstContact try_step(System& system, double dt, bool halts_at_contacts,
                        std::vector<Contact>& fallen) {
    Particles& particles = system.particles();
    const bool has_forces = !system.other_forces().is_empty(), has_mass = split_.small_mass > 0;
    const bool opens = has_mass && since_kick_ == 0, is_light = plan_.is_light();
    const bool has_kicks = has_forces || opens;
    if (has_kicks) old_velocity_ = particles.velocity;
    if (has_forces) system.kick_by_velocity_forces(dt / 2), kick_by_position_forces(system, dt / 2);
    const bool recentres = has_mass && !is_light;
    const Barycentre before = recentres ? Barycentre(particles) : Barycentre();
    if (opens) {
      opening_kick_ = (is_light ? std::copysign(plan_.interval, dt) : dt) / 2;
      gravity_.kick(system, opening_kick_);
    }

    drift_.move_singly(system, dt, halts_at_contacts);
    const std::vector<RowPair> pairs =
        has_mass ? close_pairs(system, opens, dt) : std::vector<RowPair>();
    if (opens) gravity_.correct_pairs(particles, is_light ? companions_ : pairs, opening_kick_);
    const FirstContact first = drift_.move_groups(system, pairs);
    if (first.contact && has_kicks) particles.velocity = old_velocity_;
    if (first.contact) return first;
    fallen = drift_.commit(system);
    gravity_.particles_moved();

    // The small bodies feel the star all the time, but it feels them only in the kicks. That moves
    // the centre of mass a little, and a common shift puts it back.
    if (recentres)
      shift_mean_to(plus(before.position, dt, before.velocity), particles.position, particles.mass);
    since_kick_ += has_mass ? dt : 0;
    if (has_mass && (!is_light || std::abs(since_kick_) >= plan_.interval)) {
      gravity_.kick(system, since_kick_ - opening_kick_);
      gravity_.correct_pairs(particles, is_light ? companions_ : pairs,
                             since_kick_ - opening_kick_);
      since_kick_ = 0;
    }
    if (recentres) shift_mean_to(before.velocity, particles.velocity, particles.mass);
    if (has_forces) {
      const double start = std::exchange(system.time, system.time + dt);
      kick_by_position_forces(system, dt / 2), system.kick_by_velocity_forces(dt / 2);
      system.time = start;
    }
    return {};
  }

  // Light bodies deflect each other only in a very close flyby, or if they stay together as a
  // binary does. Such companions are looked for at each kick, and are followed until the next.
  std::vector<RowPair> close_pairs(System& system, bool opens, double dt) {
    if (!plan_.is_light()) return drift_.find_pairs(system, plan_.changeover);
    const Particles& particles = system.particles();
    if (opens) {
      std::vector<RowPair> slow = drift_.find_pairs(system, plan_.changeover);
      const auto is_passing = [&](const RowPair& pair) {
        const auto [i, j] = pair;
        const double r =
            distance(vector_at(particles.position, i), vector_at(particles.position, j));
        const double u =
            distance(vector_at(particles.velocity, i), vector_at(particles.velocity, j));
        const double gm = options_.physics.G * (particles.mass[i] + particles.mass[j]);
        const bool stays = r < 2 * plan_.changeover &&
                           u * std::max(plan_.interval, std::abs(dt)) < 2 * plan_.changeover;
        return !stays && u * u * r > 16 * gm;
      };
      slow.erase(std::remove_if(slow.begin(), slow.end(), is_passing), slow.end());
      companions_ = all_pairs_within(slow);
    }
    std::vector<RowPair> pairs = companions_;
    if (options_.contacts.is_empty() && plan_.flyby == 0) return pairs;
    for (const RowPair& pair : drift_.find_pairs(system, plan_.flyby)) pairs.push_back(pair);
    sort_without_repeats(pairs);
    return pairs;
  }

  static std::vector<RowPair> all_pairs_within(const std::vector<RowPair>& pairs) {
    std::vector<RowPair> all;
    for (const CloseGroup& group : close_groups(pairs, {})) {
      for (auto i = group.rows.begin(); i != group.rows.end(); ++i) {
        for (auto j = i + 1; j != group.rows.end(); ++j) all.emplace_back(*i, *j);
      }
    }
    return all;
  }

  StepOptions options_;
  MassSplit split_;
  SwarmPlan plan_;
  SwarmGravity gravity_;
  SwarmDrift drift_;
  std::unique_ptr<Stepper> exact_;
  std::size_t count_;
  double age_ = 0;  // of the plan, in steps
  double since_kick_ = 0, opening_kick_ = 0;
  double force_step_ = 0,
         least_force_step_ = 0;  // in use, and needed under this plan; 0 if unknown
  std::vector<RowPair> companions_;
  Axes old_velocity_;
};

}  // namespace

std::unique_ptr<Scheme> make_swarm(const StepOptions& options, const Particles& particles) {
  return std::make_unique<Swarm>(options, particles);
}

}  // namespace galsim::wh
