#include "events/ledger.h"

#include <algorithm>

#include "analysis/measure_totals.h"
#include "data/vector3.h"
#include "forces/choice.h"
#include "formats/contents.h"

namespace galsim {
namespace {

struct Body {
  std::size_t index;
  std::int64_t id;
  double mass, softening, potential;
  Vector3 position, velocity;
};

std::vector<Body> gather(Domain& domain, const Rows& indices, double softening) {
  const Particles& own = domain.particles();
  const bool has_mass =
      domain.ranks().any(std::any_of(indices.begin(), indices.end(), [&](auto index) {
        const std::optional<std::size_t> row = domain.row_of(index);
        return row && own.mass[*row] != 0;
      }));
  const double* const potentials = has_mass ? domain.system().potentials().data() : nullptr;
  std::vector<Body> bodies;
  for (const std::uint32_t index : indices) {
    const std::optional<std::size_t> row = domain.row_of(index);
    if (!row) continue;
    bodies.push_back({index, own.id[*row], own.mass[*row],
                      own.softening.empty() ? softening : own.softening[*row],
                      has_mass ? potentials[*row] : 0, vector_at(own.position, *row),
                      vector_at(own.velocity, *row)});
  }
  bodies = domain.ranks().join(bodies);
  std::sort(bodies.begin(), bodies.end(),
            [](const Body& a, const Body& b) { return a.index < b.index; });
  return bodies;
}

Particles table_of(const std::vector<Body>& bodies, int dim, bool with_softenings) {
  Particles table(dim, bodies.size());
  for (std::size_t k = 0; k < bodies.size(); ++k) {
    table.mass[k] = bodies[k].mass;
    if (with_softenings) table.softening.push_back(bodies[k].softening);
    for (std::size_t axis = 0; axis < static_cast<std::size_t>(dim); ++axis) {
      table.position[axis][k] = bodies[k].position[axis];
      table.velocity[axis][k] = bodies[k].velocity[axis];
    }
  }
  return table;
}

}  // namespace

// The difference of the whole system's energy before and after would do too, but it would enter the
// force errors of all the particles in the ledger, at every event.
LedgerEntry share_of(Domain& domain, const Rows& indices, const SolverOptions& solver) {
  const std::vector<Body> bodies = gather(domain, indices, solver.physics.softening);
  const Particles& own = domain.particles();
  const Particles table = table_of(bodies, own.dim, domain.ranks().any(!own.softening.empty()));
  Forces among_them(table.dim, table.size(), /*with_potentials=*/true);
  if (solver.physics.G != 0) {
    make_method(domain.processor(), solver, census_of(table.bodies()))
        ->evaluate(table.bodies(), among_them.field());
  }

  LedgerEntry entry{motion_totals(domain.system().pool(), table), {}};
  const std::vector<std::string>* const names = names_among(domain.labels().text);
  for (std::size_t k = 0; k < bodies.size(); ++k) {
    const Body& body = bodies[k];
    // A pair of which both leave is in the potentials of both, and must count only once.
    entry.totals.potential += body.mass * (body.potential - among_them.potential[k] / 2);
    entry.records.push_back({domain.system().time, "", body.id, names ? (*names)[body.index] : "",
                             body.mass, body.position, body.velocity});
  }
  entry.totals.conserved_energy = entry.totals.energy();
  return entry;
}

Totals share_of_other_forces(Domain& domain) {
  System& system = domain.system();
  Totals share;
  share.potential = system.other_forces().energy(moving_bodies(domain.particles()), system.time);
  domain.ranks().sum(&share.potential, 1);
  share.conserved_energy = system.work_of_fields ? -*system.work_of_fields : share.potential;
  return share;
}

}  // namespace galsim
