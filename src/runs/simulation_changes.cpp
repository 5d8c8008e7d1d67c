// Particles that leave a simulation or join it. The ledger keeps what they take and bring.
#include <algorithm>
#include <unordered_map>

#include "events/ledger.h"
#include "events/scene.h"
#include "forces/choice.h"
#include "forces/description.h"
#include "formats/contents.h"
#include "interruption.h"
#include "runs/simulation_state.h"

namespace galsim {
namespace {

// Throws an Error unless each id belongs to exactly one particle.
Rows rows_with_ids(const Particles& particles, const std::vector<std::int64_t>& ids) {
  std::unordered_map<std::int64_t, std::size_t> owners;
  for (const std::int64_t id : ids) owners[id] = 0;
  Rows rows;
  for (std::uint32_t i = 0; i < particles.size(); ++i) {
    const auto found = owners.find(id_of(particles, i));
    if (found != owners.end() && ++found->second == 1) rows.push_back(i);
  }
  for (const std::int64_t id : ids) {
    if (owners[id] == 1) continue;
    throw Error((owners[id] == 0 ? "no particle has" : "several particles have") +
                (" the id " + std::to_string(id)));
  }
  return rows;
}

void enter(Simulation::State& state, LedgerEntry entry, const std::string& kind, double sign) {
  if (state.status.start_totals) state.status.ledger.add(entry.totals, sign);
  for (EventRecord& record : entry.records) {
    record.kind = kind;
    state.events.push_back(std::move(record));
  }
}

}  // namespace

void Simulation::remove(const std::vector<std::int64_t>& ids) try {
  State& self = state();
  const Rows rows = rows_with_ids(self.particles(), ids);
  if (!rows.empty()) self.remove(rows, "remove");
} catch (const std::bad_alloc&) {
  throw out_of_memory("the simulation");
}

std::vector<std::int64_t> Simulation::add(Particles more) try {
  if (more.size() == 0) return {};
  return state().add(reader_of(std::move(more))->take_all());  // which checks their columns
} catch (const std::bad_alloc&) {
  throw out_of_memory("the simulation");
}

Scene Simulation::State::scene_towards(double direction) {
  const Physics& physics = status.settings.solver.physics;
  return {domain, status.settings, physics.G, direction, physics.softening};
}

bool Simulation::State::apply_events(double direction) {
  const RunSettings& settings = status.settings;
  for (const auto& event : settings.events) {
    std::vector<std::uint64_t> own;
    for (const std::uint32_t row : event->pick_rows(scene_towards(direction))) {
      own.push_back(domain.index_of(row));
    }
    if (!domain.ranks().any(!own.empty())) continue;
    if (!passes_check(/*is_needed=*/true)) return false;  // there is no going back past a removal
    const std::vector<std::uint64_t> all = domain.ranks().join(own);
    Rows indices(all.begin(), all.end());
    std::sort(indices.begin(), indices.end());
    const std::string kind = kind_in(event->description());
    event->stops_run() ? stop_at_rows(indices, kind) : remove(indices, kind);
  }
  return true;
}

// From here on rows no longer tell the particles apart, so they need ids.
void Simulation::State::prepare_change() {
  stepper->synchronise(domain.system());
  status.step = stepper->steps();
  status.time = stepper->time();
  status.is_synchronised = true;
  domain.number_particles();
  file_contents.has_ids = true;
  const std::vector<std::int64_t>& ids = domain.particles().id;
  const auto keep_greater = [](std::int64_t& whole, std::int64_t part) {
    whole = std::max(whole, part);
  };
  if (!ids.empty()) keep_greater(status.last_id, *std::max_element(ids.begin(), ids.end()));
  status.last_id = domain.ranks().reduce(status.last_id, keep_greater);
}

void Simulation::State::remove(const Rows& indices, const std::string& kind) {
  const Uninterrupted whole;
  prepare_change();
  const Totals old_share = share_of_other_forces(domain);
  LedgerEntry entry = share_of(domain, indices, gravity());
  domain.remove(indices);
  start_solver();
  enter(*this, std::move(entry), kind, 1);
  finish_change(old_share);
}

std::vector<std::int64_t> Simulation::State::add(Particles more) {
  if (!domain.ranks().is_alone()) throw Error("particles can be added only on a single rank");
  require_finite(more, "of those to add, ");
  const Uninterrupted whole;
  prepare_change();
  if (watch_sizes(more)) make_stepper();
  for (std::int64_t id = status.last_id; more.id.size() < more.size();) more.id.push_back(++id);
  std::vector<std::int64_t> ids = more.id;
  const Totals old_share = share_of_other_forces(domain);

  // The particles stay as they were until the newcomers are known to be usable.
  const SolverOptions solver = gravity();
  Particles other = joined(domain.particles(), std::move(more), solver.physics.softening);
  const Rows rows = rows_with_ids(other, ids);
  const Contents columns(other);
  require_potential(solver.physics, census_of(other.bodies()));
  std::swap(domain.particles(), other);
  try {
    start_solver();
    enter(*this, share_of(domain, rows, solver), "add", -1);
  } catch (const Error&) {
    std::swap(domain.particles(), other);
    start_solver();
    stepper->particles_changed();
    throw;
  }
  file_contents.has_brightness = columns.has_brightness;
  file_contents.has_softenings = columns.has_softenings;
  file_contents.extra_columns = columns.extra_columns;
  status.state_prefix = free_state_prefix(columns);
  finish_change(old_share);
  if (status.start_totals && status.start_totals->energy_scale > 0) {
    double& scale = status.start_totals->energy_scale;
    scale = std::max(scale, energy_scale_of(measure()));
  }
  return ids;
}

void Simulation::State::finish_change(const Totals& old_share) {
  stepper->particles_changed();
  self_check->particles_changed();
  fallback.reset();
  restart_point.reset();
  if (!status.start_totals) return;
  status.ledger.add(old_share).add(share_of_other_forces(domain), -1);
}

}  // namespace galsim
