#include "integrators/table.h"

#include <algorithm>
#include <cmath>

#include "forces/description.h"
#include "integrators/block/block.h"
#include "integrators/cluster/cluster.h"
#include "integrators/fixed_steps.h"
#include "integrators/radau/radau.h"
#include "integrators/wh/wh.h"
#include "text/exact_text.h"
#include "text/names.h"

namespace galsim {
namespace {

using Row = IntegratorRow;

template <FixedSteps::Scheme scheme>
std::unique_ptr<Stepper> make_fixed(double time, std::uint64_t steps, const StepOptions& options) {
  return std::make_unique<FixedSteps>(scheme, options.dt.value_or(0), time, steps,
                                      options.contacts);
}

constexpr unsigned takes_any_force = Row::takes_velocity_forces | Row::takes_coupling_forces;

constexpr Row integrators[] = {
    {Integrator::automatic, "auto", nullptr,
     Row::chooses_steps | takes_any_force | Row::finds_contacts},
    {Integrator::block, "block", make_block_stepper,
     Row::chooses_steps | Row::has_individual_steps | Row::runs_on_ranks |
         Row::is_controlled_by_energy,
     Role::many_bodies, default_block_accuracy},
    {Integrator::radau, "radau", make_radau,
     Row::chooses_steps | Row::needs_direct_sum | takes_any_force | Row::finds_contacts,
     Role::few_bodies, default_radau_accuracy},
    {Integrator::wh, "wh", make_wh,
     Row::chooses_steps | takes_any_force | Row::finds_contacts | Row::takes_steps_in_batches |
         Row::needs_newtons_law,
     Role::dominant_mass, default_wh_accuracy},
    {Integrator::cluster, "cluster", make_cluster,
     Row::chooses_steps | Row::has_individual_steps | Row::is_controlled_by_energy |
         Row::finds_contacts | Row::follows_binaries,
     Role::star_cluster, default_cluster_accuracy, default_cluster_energy_error},
    {Integrator::leapfrog, "leapfrog", make_fixed<leapfrog_step>,
     Row::runs_on_ranks | takes_any_force | Row::finds_contacts, Role::fixed_step},
    {Integrator::euler, "euler", make_fixed<euler_step>,
     Row::runs_on_ranks | takes_any_force | Row::finds_contacts, Role::uppsala_course},
};

// The names of the integrators with an ability, as "a, b and c".
std::string those_that(Row::Ability ability, const char* last) {
  std::vector<std::string> names;
  for (const Row& row : integrators) {
    if (row.has(ability) && row.make != nullptr) names.emplace_back(row.name);
  }
  return listed(names, last);
}

void require_suitable(const Row& row, const ForceTerm& force) {
  if (force.traits().is_gradual) return;
  const auto require = [&](bool is_needed, Row::Ability ability, const char* reason) {
    if (!is_needed || row.has(ability)) return;
    const std::string kind = kind_in(force.description());
    throw Error(std::string("the integrator ") + row.name + " cannot take " +
                (kind.empty() ? "a force of your own" : "the force " + kind) + ", which " + reason +
                "; give --integrator " + those_that(ability, " or ") +
                ", with --dt if it has a fixed step");
  };
  require(force.traits().depends_on_velocity, Row::takes_velocity_forces, "depends on velocity");
  require(force.traits().couples_particles, Row::takes_coupling_forces,
          "needs all the particles at one time");
}

template <class Pointers>
void require_none_missing(const Pointers& pointers, const std::string& what) {
  if (std::count(pointers.begin(), pointers.end(), nullptr) == 0) return;
  throw Error(what + " is missing: a checkpoint cannot keep one of the user's own");
}

}  // namespace

const IntegratorRow& row_of(Integrator integrator) { return row_for(integrators, integrator); }

const char* name_of(Integrator integrator) { return row_of(integrator).name; }

Integrator parse_integrator(const std::string& name) {
  return row_called(integrators, name, "integrator").value;
}

Integrator default_for(Role role) {
  const auto has_role = [role](const Row& row) { return row.role == role; };
  return std::find_if(std::begin(integrators), std::end(integrators), has_role)->value;
}

std::string integrator_choices() { return choices_in(integrators); }

std::string default_step_accuracies() {
  std::vector<std::string> defaults;
  for (const Row& row : integrators) {
    if (row.default_accuracy > 0)
      defaults.push_back(row.name + (" " + exact_text(row.default_accuracy)));
  }
  return listed(defaults, ", ");
}

bool takes_within_steps(Integrator integrator, const ForceTerm& force) {
  const Row& row = row_of(integrator);
  return (!force.traits().depends_on_velocity || row.has(Row::takes_velocity_forces)) &&
         (!force.traits().couples_particles || row.has(Row::takes_coupling_forces));
}

bool can_take(Integrator integrator, const ForceTerms& forces) {
  return std::all_of(forces.begin(), forces.end(), [&](const auto& force) {
    return force->traits().is_gradual || takes_within_steps(integrator, *force);
  });
}

bool can_take(Integrator integrator, Law law) {
  return !row_of(integrator).has(Row::needs_newtons_law) || law == Law::plummer ||
         law == Law::spline;
}

double energy_error_of(const Stepping& stepping) {
  return stepping.energy_error.value_or(row_of(stepping.integrator).energy_error);
}

bool allows_direct_sum(const SolverOptions& solver) {
  return solver.method == Method::direct ||
         (solver.method == Method::automatic && solver.theta.value_or(0) == 0 && !solver.order);
}

bool is_adaptive(const Stepping& stepping) {
  if (stepping.integrator == Integrator::automatic) return !stepping.dt;
  return row_of(stepping.integrator).has(Row::chooses_steps);
}

bool can_run_on_ranks(const Stepping& stepping) {
  return row_of(stepping.integrator).has(Row::runs_on_ranks) &&
         contact_rule_of(stepping.events).is_empty() &&
         std::none_of(stepping.forces.begin(), stepping.forces.end(),
                      [](const auto& force) { return force->traits().couples_particles; });
}

void require_valid(const Stepping& stepping, const SolverOptions& solver) {
  const Row& row = row_of(stepping.integrator);
  const std::string integrator = std::string("the integrator ") + row.name;
  const double dt = stepping.dt.value_or(0), accuracy = stepping.step_accuracy.value_or(1);
  if (!std::isfinite(dt)) throw Error("dt must be finite, not " + std::to_string(dt));
  if (!std::isfinite(stepping.start_time)) throw Error("the time at the start must be finite");
  if (!row.has(Row::chooses_steps) && !stepping.dt) {
    throw Error(integrator + " needs a dt; auto, " + those_that(Row::chooses_steps, " and ") +
                " choose their steps");
  }
  if (is_adaptive(stepping) && stepping.dt == 0.0) throw Error(integrator + " cannot take dt = 0");
  if (stepping.step_accuracy && stepping.dt && !row.has(Row::has_individual_steps)) {
    throw Error("a step accuracy is of no use beside a fixed dt");
  }
  if (!(accuracy >= 1e-3 && accuracy <= 1)) {
    throw Error("the step accuracy must be from 0.001 to 1, not " + exact_text(accuracy));
  }
  const double energy_error = energy_error_of(stepping);
  if (stepping.energy_error && stepping.dt && !row.has(Row::has_individual_steps)) {
    throw Error("a fixed dt cannot promise an energy error; leave out one of the two");
  }
  if (!(energy_error >= 1e-10 && energy_error <= 1)) {
    throw Error("the energy error must be from 1e-10 to 1, not " + exact_text(energy_error));
  }
  if (row.has(Row::needs_direct_sum) && !allows_direct_sum(solver)) {
    throw Error(integrator + " needs --method direct: force errors would shrink its step");
  }
  if (!can_take(row.value, solver.physics.law))
    throw Error(integrator + " needs Kepler's orbits, and so --law plummer or spline");
  if (!row.has(Row::finds_contacts) && !contact_rule_of(stepping.events).is_empty()) {
    throw Error(integrator + " cannot find collisions or encounters; give --integrator " +
                those_that(Row::finds_contacts, " or "));
  }
  require_none_missing(stepping.external, "an external field");
  require_none_missing(stepping.forces, "a force");
  require_none_missing(stepping.events, "an event");
  for (const auto& force : stepping.forces) require_suitable(row, *force);
}

}  // namespace galsim
