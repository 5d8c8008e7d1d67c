// Keeping the promise of the energy: when it is checked, and going back when a check fails.
// energy_control.h judges the checks.
#include <cmath>
#include <numeric>

#include "analysis/measure_totals.h"
#include "forces/choice.h"
#include "integrators/cluster/softened_gravity.h"
#include "integrators/table.h"
#include "runs/simulation_state.h"
#include "text/exact_text.h"
#include "text/words.h"

namespace galsim {
namespace {

using Verdict = EnergyControl::Verdict;

// A stretch has this many force evaluations for each particle, and its check costs about one more.
// With binaries it costs several.
constexpr double stretch_length = 32, stretch_length_with_binaries = 96;

bool goes_by_theta(const SolverOptions& options) {
  return options.theta || options.method == Method::tree || options.method == Method::classic;
}

}  // namespace

bool Simulation::State::follows_binaries() const {
  return row_of(status.settings.integrator).has(IntegratorRow::follows_binaries);
}

SolverOptions Simulation::State::gravity() const {
  SolverOptions options = status.settings.solver;
  if (!status.settings.has_self_gravity) options.physics.G = 0;
  if (row_of(status.settings.integrator).has(IntegratorRow::needs_direct_sum))
    options.method = Method::direct;
  if (!control) return options;
  if (goes_by_theta(options)) {
    // The error of monopoles goes as the cube of theta.
    options.theta = options.theta.value_or(default_theta) * std::cbrt(control->force_factor());
  } else {
    const double accuracy = options.accuracy.value_or(control->suitable_force_accuracy());
    options.accuracy = std::max(finest_accuracy, accuracy * control->force_factor());
  }
  return options;
}

// The energy must be measured well within its bound, whatever the user has chosen for the forces.
void Simulation::State::start_solver() {
  const SolverOptions solver = gravity();
  if (follows_binaries() && domain.count() > 0 &&
      !are_newtons_point_masses(take_census(), status.settings, solver.physics)) {
    throw Error(std::string("the integrator ") + name_of(status.settings.integrator) +
                " needs masses that attract each other by Newton's law, without any softening; "
                "give --softening 0, or leave the integrator out");
  }
  std::optional<SolverOptions> for_energy;
  if (control && solver.physics.G != 0 && solver.method != Method::direct) {
    const double needed = control->suitable_force_accuracy() * control->force_factor();
    if (goes_by_theta(solver) || solver.accuracy > std::max(finest_accuracy, needed)) {
      for_energy = {solver.physics, Method::automatic, std::max(finest_accuracy, needed), {}, {}};
    }
  }
  domain.start_solver(solver, for_energy,
                      row_of(status.settings.integrator).role == Role::dominant_mass);
  has_own_energy_method = for_energy.has_value();
  if (follows_binaries()) {
    with_exact_pairs =
        cluster::make_gravity_with_exact_pairs(domain.processor(), for_energy.value_or(solver));
    domain.system().set_self_gravity(domain.system().self_gravity(), *with_exact_pairs);
  }
  // The energy of a lone mass says nothing of the errors of self-gravity.
  is_checked = control && count_attracting(domain.system(), solver.physics, domain.ranks()) > 1;
  std::optional<double>& work = domain.system().work_of_fields;
  if (is_checked && !work && !(status.settings.external.empty() && status.settings.forces.empty()))
    work = 0;
  latest_totals.reset();
}

// Where they can, the forces that are checked are those that come with the potentials.
std::optional<std::string> Simulation::State::check_forces() {
  const std::optional<double> accuracy = promised_accuracy(gravity(), domain.method());
  if (!accuracy) return std::nullopt;
  System& system = domain.system();
  if (has_own_energy_method) return self_check->check_forces(nullptr, *accuracy);
  timed(times.measuring, [&] { system.potentials(); });
  return self_check->check_forces(&system.field_of_potentials(), *accuracy);
}

EnergyReading Simulation::State::read_energy() {
  const Totals now = measure();
  if (!status.start_totals) status.start_totals = now;
  const double own =
      now.conserved_energy + domain.system().work_of_fields.value_or(0) - now.kinetic;
  const double scale = energy_scale_between(*status.start_totals, now);
  if (!follows_binaries()) return {drift(now).energy, own / scale, now.internal_kinetic / scale};
  // The binaries' phases would swamp the other two. The crossing time is Heggie and Hut's (2003).
  const std::vector<double>& masses = domain.particles().mass;
  const double mass = std::accumulate(masses.begin(), masses.end(), 0.0);
  const double speed = std::sqrt(2 * scale / mass);
  const double crossing_time = status.settings.solver.physics.G * mass / (speed * speed * speed);
  return {drift(now).energy, 0, 0, stepper->time(), crossing_time};
}

void Simulation::State::prepare_stretch() {
  if (!is_checked || !stepper->is_synchronised()) return;
  if (!control->has_begun()) {
    while (const std::optional<std::string> miss = check_forces())
      act_on(control->forces_missed(), *miss);
    const double force_factor = control->force_factor();
    control->begin(read_energy());
    if (control->force_factor() != force_factor) act_on(Verdict::accept, "");
    domain.system().particles_kicked = 0;
  }
  StepPrecision precision = control->step_precision();
  if (status.start_totals) precision.energy_scale = status.start_totals->energy_scale;
  stepper->set_precision(precision);
}

bool Simulation::State::passes_check(bool is_needed) {
  if (!is_checked || !restart_point || restart_point->time() == stepper->time()) return true;
  double& kicked = domain.system().particles_kicked;
  const bool is_whole =
      kicked >= (follows_binaries() ? stretch_length_with_binaries : stretch_length) *
                    static_cast<double>(domain.count());
  if (!is_whole && !is_needed) return true;
  const std::optional<std::string> miss = check_forces();
  const EnergyReading reading = read_energy();
  const double reached = stepper->time();
  const double span = reached - restart_point->time();
  const double force_factor = control->force_factor();
  const Verdict verdict = miss ? control->forces_missed() : control->judge(reading, is_whole);
  if (is_whole || verdict != Verdict::accept) kicked = 0;
  if (verdict == Verdict::accept) {
    restart_point.reset();
    if (control->force_factor() != force_factor) act_on(verdict, "");
    return true;
  }
  restart_point->go_back(domain);
  status.time = domain.system().time = restart_point->time();
  latest_totals.reset();
  act_on(verdict,
         "by time " + time_text(reached, span) + " " +
             miss.value_or("the energy would have drifted by " + rounded(reading.drift, 2) +
                           ", too near or beyond its bound of " + exact_text(control->bound())));
  return false;
}

// Starts the integrator anew from status.time, as precisely as the verdict asks.
void Simulation::State::act_on(Verdict verdict, const std::string& reason) {
  if (verdict == Verdict::tighten) {
    warnings.push_back(
        reason +
        "; the run takes its latest steps again, and goes on with more accurate steps and forces");
  }
  start_solver();
  make_stepper();
  if (verdict != Verdict::give_up) return;
  throw EnergyErrorExceeded(
      reason + ", and more accurate steps and forces do not help; give " +
      (contains(reason, "energy") ? "a larger --softening or --energy-error" : "--method direct"));
}

void Simulation::State::save_promise(StepperMemory& memory) {
  if (!control) return;
  control->save(memory);
  const System& system = domain.system();
  memory.numbers["particles_kicked"] = system.particles_kicked;
  if (system.work_of_fields) memory.numbers["work_of_fields"] = *system.work_of_fields;
  if (restart_point && (!stepper->is_synchronised() || restart_point->time() != stepper->time()))
    restart_point->save(memory, domain);
}

void Simulation::State::restore_promise(StepperMemory& memory) {
  restart_point.reset();
  if (!control) return;
  System& system = domain.system();
  system.particles_kicked = memory.number_or("particles_kicked", 0);
  if (memory.numbers.count("work_of_fields") > 0)
    system.work_of_fields = memory.number("work_of_fields");
  if (control->has_begun()) restart_point = RestartPoint::restore(memory, domain);
}

}  // namespace galsim
