// A whole run from file to file, on all the ranks if it can be spread over them.
#include "run.h"

#include <algorithm>

#include "domain/shared_input.h"
#include "integrators/choice.h"
#include "integrators/table.h"
#include "runs/simulation_state.h"

namespace galsim {
namespace {

// Each rank looks at a part of the input, before they know whether they will share the run.
MassCensus census_on_ranks(ParticleReader& input, double softening, Ranks& ranks) {
  constexpr std::size_t chunk_size = 1 << 16;
  const std::size_t count = input.contents().count;
  const std::size_t readers = is_read_by_first_rank(input.contents()) ? 1 : ranks.size();
  const auto first_of = [&](std::size_t rank) { return std::min(rank, readers) * count / readers; };
  MassCensus census;
  ranks.together([&] {
    Particles chunk;
    const std::size_t end = first_of(ranks.rank() + 1);
    for (std::size_t first = first_of(ranks.rank()); first < end; first += chunk_size) {
      input.read(first, std::min(chunk_size, end - first), chunk);
      census.add(chunk.bodies(), first, softening);
    }
  });
  census.merge_ranks(ranks);
  return census;
}

// make(domain) gives the simulation.
template <class Make>
RunReport run_on(Domain* domain, const RunSettings& settings, const RunHooks& hooks,
                 const std::optional<Resuming>& resuming, const Make& make) {
  require_valid(settings, settings.solver);
  if (settings.output.empty()) throw Error("the run has no output file");
  if (domain != nullptr && !domain->ranks().is_alone() && !can_run_on_ranks(settings)) {
    if (hooks.warn) {
      const bool is_integrators = !row_of(settings.integrator).has(IntegratorRow::runs_on_ranks);
      const char* const other = contact_rule_of(settings.events).is_empty()
                                    ? "a force that couples the particles"
                                    : "the search for collisions and encounters";
      hooks.warn((is_integrators ? name_of(settings.integrator) : other) +
                 std::string(" cannot be spread over ranks; this run takes the first alone"));
    }
    RunReport idle;
    idle.finished = true;
    if (!domain->ranks().is_first()) return idle;
    domain = nullptr;
  }
  Simulation simulation = make(domain);
  return Recorder(simulation, settings, hooks, resuming).run_to_end();
}

}  // namespace

RunReport run(ParticleReader& input, const RunSettings& settings, const RunHooks& hooks,
              Domain* domain) {
  // Whether the ranks share the run depends on the integrator, so `auto` must be settled first.
  RunSettings foreseen = settings;
  if (domain != nullptr && !domain->ranks().is_alone() &&
      settings.integrator == Integrator::automatic) {
    const SolverOptions& solver = settings.solver;
    foreseen.start_time = input.contents().time;
    foreseen.has_self_gravity = feels_self_gravity(input.contents(), settings, domain->ranks());
    foreseen.integrator =
        settings.dt
            ? default_for(Role::fixed_step)
            : choose_integrator(census_on_ranks(input, solver.physics.softening, domain->ranks()),
                                foreseen, solver)
                  .integrator;
  }
  return run_on(domain, foreseen, hooks, std::nullopt,
                [&](Domain* on_ranks) { return Simulation(input, settings, on_ranks); });
}

RunReport resume(const Checkpoint& checkpoint, const RunHooks& hooks, Domain* domain) {
  return run_on(domain, checkpoint.settings, hooks, Resuming{},
                [&](Domain* on_ranks) { return Simulation(checkpoint, on_ranks); });
}

}  // namespace galsim
