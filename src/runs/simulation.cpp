// Setting a simulation up, looking at it, and saving it.
#include "simulation.h"

#include "forces/direct/direct_sum.h"
#include "forces/round_robin.h"
#include "formats/contents.h"
#include "formats/objections.h"
#include "formats/snapshots/gadget.h"
#include "formats/write_lock.h"
#include "integrators/choice.h"
#include "integrators/table.h"
#include "interruption.h"
#include "runs/simulation_state.h"

namespace galsim {
namespace {

std::unique_ptr<Simulation::State> new_state(ParticleReader& input, const RunSettings& settings,
                                             Domain* domain) try {
  auto state = std::make_unique<Simulation::State>(domain);
  Ranks& ranks = state->domain.ranks();
  const Contents& contents = input.contents();
  // The settings hold the physics, so only the caller can know whether G and the softening are
  // right.
  const Purpose purpose{/*moves_particles=*/true, settings.as_is, /*gives_G=*/true,
                        /*gives_softening=*/true, !settings.external.empty()};
  ranks.on_first([&] {
    require_usable(input.path(), contents.objections, purpose);
    require_G_of_elements(contents, settings.solver.physics.G);
  });

  Checkpoint& status = state->status;
  static_cast<Stepping&>(status.settings) = settings;
  status.settings.solver = settings.solver;
  status.time = status.plan.start_time = status.settings.start_time = contents.time;
  status.settings.has_self_gravity = feels_self_gravity(contents, settings, ranks);
  status.input_format = contents.format;
  status.state_prefix = ranks.first_text(free_state_prefix(contents));
  state->input_path = input.path();
  state->load(input);
  state->choose_integrator();
  if (settings.integrator == Integrator::automatic && state->follows_binaries())
    state->patience_without_softening = settings.patience_without_softening;
  const Particles& particles = state->domain.particles();
  if (state->watch_sizes(particles)) state->refuse_overlaps();
  const ContactRule contacts = contact_rule_of(settings.events);
  if (contacts.has_sizes && radii_of(particles, contacts) == nullptr) {
    state->warnings.emplace_back(
        "the particles have no column radius, so they touch only if they meet as points");
  }
  state->start({});
  ranks.together([&] {
    const MovingBodies bodies = moving_bodies(state->domain.particles());
    for (const auto& force : status.settings.forces)
      force->check_start(bodies, status.time, settings.solver.physics.G);
  });
  return state;
} catch (const std::bad_alloc&) {
  throw out_of_memory("the simulation");
}

std::unique_ptr<Simulation::State> new_state(Particles particles, const SolverOptions& solver,
                                             const Stepping& stepping) {
  Contents contents(particles);
  contents.time = stepping.start_time;
  return new_state(*reader_of(std::move(particles), contents, "the particles"),
                   {stepping, {}, solver}, nullptr);
}

void warn_of_other_bits(Simulation::State& state) {
  const auto compare = [&](const std::string& before, const std::string& now) {
    if (state.status.step == 0 || before == now) return;
    state.warnings.push_back("the run began with " + printable(before) + " and goes on with " +
                             now + ", so its last bits will differ from an unbroken one's");
  };
  const auto ranks = [](std::size_t count) {
    return count == 1 ? "1 rank" : std::to_string(count) + " ranks";
  };
  const auto& boundaries = state.status.boundaries;
  compare(state.status.instruction_set, instruction_set());
  compare(ranks(boundaries.count(0) > 0 ? boundaries.at(0).size() + 1 : 1),
          ranks(state.domain.ranks().size()));
}

}  // namespace

bool feels_self_gravity(const Contents& contents, const Stepping& stepping, Ranks& ranks) {
  const bool had_none = ranks.any(find_objection(contents, Objection::no_self_gravity) != nullptr);
  return stepping.has_self_gravity && !(had_none && !stepping.external.empty());
}

Simulation::Simulation(Particles particles, const SolverOptions& solver, const Stepping& stepping)
    : state_(new_state(std::move(particles), solver, stepping)) {}

Simulation::Simulation(Particles particles, const SolverOptions& solver, Integrator integrator,
                       double dt)
    : Simulation(std::move(particles), solver, Stepping{integrator, dt}) {}

Simulation::Simulation(ParticleReader& input, const RunSettings& settings, Domain* domain)
    : state_(new_state(input, settings, domain)) {}

Simulation::Simulation(const Checkpoint& checkpoint, Domain* domain) try
    : state_(std::make_unique<State>(domain)) {
  const std::string& path = checkpoint.path;
  state_->status = checkpoint;
  state_->saved_step = checkpoint.step;
  std::unique_ptr<ParticleReader> input;
  state_->domain.together([&] { input = open_with_state(path); });
  state_->load(*input);
  state_->domain.together([&] {
    restore_order_of_rows(state_->domain, checkpoint);
    state_->events = read_stored_events(path);
    if (read_verified_checkpoint(path).step == checkpoint.step) return;
    throw Error("another run has written '" + path + "' since it was read; resume it again");
  });
  warn_of_other_bits(*state_);
  state_->start(take_state_columns(checkpoint.state_prefix, state_->domain.particles()));
} catch (const std::bad_alloc&) {
  throw out_of_memory("the simulation");
}

Simulation::Simulation(SimulationState state) try : state_(std::make_unique<State>(nullptr)) {
  state_->status = std::move(state.checkpoint);
  state_->events = std::move(state.events);
  state_->load(*reader_of(std::move(state.particles), state.contents, "the particles"));
  warn_of_other_bits(*state_);
  state_->start(std::move(state.integrator_columns));
} catch (const std::bad_alloc&) {
  throw out_of_memory("the simulation");
}

Simulation::Simulation(Simulation&&) noexcept = default;
Simulation::~Simulation() = default;

Simulation::State& Simulation::state() const {
  if (state_->needs_rollback) state_->fall_back();
  return *state_;
}

void Simulation::State::load(ParticleReader& input) {
  const RunSettings& settings = status.settings;
  require_valid(settings.solver);
  require_valid(settings, settings.solver);
  set_fields_and_forces();
  timed(seconds_reading, [&] { domain.load(input, /*with_motion=*/true); });
  file_contents = without_state_columns(status.state_prefix, input.contents());
  set_labels(file_contents, {});
  file_contents.format = status.input_format;
  file_contents.physics = settings.solver.physics;
  file_contents.objections = lasting_objections(file_contents.objections);
  if (!settings.external.empty()) settle_objection(file_contents, Objection::external_field);

  const auto is_users_own = [](const auto& force) { return force->description().empty(); };
  const auto needs_ids = [](const auto& event) {
    return event->description() != "collisions:stop" && event->description() != "collisions:ignore";
  };
  // Files put the particles in the order of their types, and then only ids tell which is which.
  if (!is_in_type_order(domain.particles()) ||
      std::any_of(settings.events.begin(), settings.events.end(), needs_ids) ||
      std::any_of(settings.forces.begin(), settings.forces.end(), is_users_own)) {
    domain.number_particles();
    file_contents.has_ids = true;
  }
}

MassCensus Simulation::State::take_census() {
  MassCensus census;
  const Bodies own = domain.particles().bodies();
  census.add(own, own.count > 0 ? domain.index_of(0) : 0, status.settings.solver.physics.softening);
  census.merge_ranks(domain.ranks());
  return census;
}

void Simulation::State::choose_integrator() {
  RunSettings& settings = status.settings;
  if (!settings.has_self_gravity) {
    warnings.emplace_back("the particles feel only the external fields, and not each other");
  }
  if (settings.integrator == Integrator::automatic && settings.dt)
    settings.integrator = default_for(Role::fixed_step);
  if (settings.integrator != Integrator::automatic) return;
  const MassCensus census = take_census();
  const IntegratorChoice choice = galsim::choose_integrator(census, settings, settings.solver);
  settings.integrator = choice.integrator;
  if (!choice.warning.empty()) warnings.push_back(choice.warning);
  require_valid(settings, settings.solver);
}

void Simulation::State::start(StateColumns integrator_columns) {
  const RunSettings& settings = status.settings;
  const IntegratorRow& integrator = row_of(settings.integrator);
  if (integrator.make == nullptr) throw Error("a simulation that goes on must name its integrator");
  if (!domain.ranks().is_alone() && !can_run_on_ranks(settings)) {
    throw Error(
        std::string(integrator.name) +
        (integrator.has(IntegratorRow::runs_on_ranks) ? " with these forces and events" : "") +
        " runs on one rank only");
  }
  StepperMemory memory{status.integrator_state, std::move(integrator_columns)};
  if (integrator.has(IntegratorRow::is_controlled_by_energy)) {
    const std::size_t massive = domain.ranks().sum(census_of(domain.particles().bodies()).massive);
    control.emplace(energy_error_of(settings), integrator.energy_error, massive).restore(memory);
  }
  const SolverOptions solver = gravity();
  require_potential(solver.physics, census_of(domain.particles().bodies()));  // for the energy
  start_solver();
  start_other_forces(memory);
  domain.restore_boundaries(status.boundaries);
  status.instruction_set = instruction_set();
  System& system = domain.system();
  system.time = status.time;

  Processor& processor = domain.processor();
  const int dim = domain.particles().dim;
  direct_sum = make_direct_sum(processor, dim, solver.physics);
  if (domain.shared_rows() != nullptr) {
    shared_direct_sum =
        make_round_robin(processor, dim, domain.ranks(),
                         make_direct_sum(processor, dim, solver.physics), /*theta=*/0);
  }
  make_stepper();
  restore_promise(memory);  // first, since the integrator may send particles to other ranks
  if (!memory.numbers.empty() || !memory.columns.empty()) stepper->restore(memory, system);

  if (is_adaptive(settings)) {
    stall_watch.emplace(solver.physics, !integrator.has(IntegratorRow::has_individual_steps));
  }
  if (!self_check) self_check.emplace(domain, settings, solver, warnings);
  checked_step = status.step;
}

void Simulation::State::make_stepper() {
  const RunSettings& settings = status.settings;
  const SolverOptions solver = gravity();
  StepOptions options{
      solver.physics, domain.processor().isa, settings.step_accuracy, {}, direct_sum.get()};
  options.crossover = crossover(domain.particles().dim, solver.accuracy.value_or(default_accuracy));
  if (settings.dt) options.dt = std::abs(*settings.dt);
  options.shared = domain.shared_rows();
  options.shared_direct_sum = shared_direct_sum.get();
  options.processor = &domain.processor();
  options.solver = solver;
  options.contacts = contact_rule_of(settings.events);
  stepper = row_of(settings.integrator).make(status.time, status.step, options);
}

Particles& Simulation::State::particles() {
  const Uninterrupted whole;
  stepper->restore_input_order();
  return domain.particles();
}

Contents Simulation::State::contents(bool is_for_file) {
  Contents now = file_contents;
  now.count = domain.count();
  now.time = stepper->time();
  const Labels& labels = domain.labels();
  domain.together([&] {
    if (is_in_type_order(labels)) return set_labels(now, labels);
    if (!is_for_file) return;
    Labels sorted = labels;
    sort_by_type(sorted);
    set_labels(now, sorted);
  });
  std::string fields;
  for (const auto& field : status.settings.external) {
    const std::string description = field->description();
    fields.append(fields.empty() ? "" : " and ")
        .append(description.empty() ? "the user's own" : description);
  }
  if (is_for_file && !fields.empty()) now.objections.push_back(external_field_objection(fields));
  return now;
}

StateColumns Simulation::State::save_integrator() {
  particles();
  StepperMemory memory;
  stepper->save(memory);
  save_promise(memory);
  save_other_forces(memory);
  status.integrator_state = std::move(memory.numbers);
  status.boundaries = domain.boundaries();
  return std::move(memory.columns);
}

void Simulation::State::write_checkpoint(const std::string& path, bool is_stopping) {
  StateColumns columns = save_integrator();
  Checkpoint next = status;
  next.path = path;
  next.was_stopped = is_stopping;
  write_checkpoint_file(domain, next, contents(/*is_for_file=*/true), std::move(columns), events);
  status.path = path;
  saved_step = status.step;
}

double Simulation::time() const { return state().stepper->time_reached(); }
std::uint64_t Simulation::step() const { return state().status.step; }
bool Simulation::is_synchronised() const { return state().stepper->is_synchronised(); }
Integrator Simulation::integrator() const { return state().status.settings.integrator; }
Method Simulation::method() const { return state().domain.method(); }
std::optional<double> Simulation::accuracy() const {
  return promised_accuracy(state().gravity(), method());
}
std::optional<double> Simulation::energy_error() const {
  return state().is_checked ? std::optional(state().control->bound()) : std::nullopt;
}
std::size_t Simulation::threads() const { return state().domain.processor().pool.size(); }
std::vector<StepLevel> Simulation::levels() const { return state().stepper->levels(); }
const PhaseTimes& Simulation::times() const { return state().times; }
const Checkpoint& Simulation::status() const { return state().status; }
const std::vector<EventRecord>& Simulation::events() const { return state().events; }
const Particles& Simulation::particles() { return state().particles(); }
Contents Simulation::contents() const { return state().contents(/*is_for_file=*/false); }

SimulationState Simulation::save() try {
  State& self = state();
  StateColumns columns = self.save_integrator();
  Contents contents = self.file_contents;
  contents.count = self.domain.count();
  SimulationState saved{self.particles(), contents, self.status, std::move(columns), self.events};
  saved.checkpoint.path.clear();
  return saved;
} catch (const std::bad_alloc&) {
  throw out_of_memory("the simulation's state");
}

void Simulation::write_checkpoint(const std::string& path) try {
  std::optional<WriteLock> lock;
  if (!is_stream(path)) lock.emplace(path, "checkpoint");
  State& self = state();
  // A checkpoint that was read and is saved again may still have a killed run's records after it.
  self.write_checkpoint(path, self.status.was_stopped);
} catch (const std::bad_alloc&) {
  throw out_of_memory("the checkpoint");
}

}  // namespace galsim
