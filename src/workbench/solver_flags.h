// The options that choose the physics and the method, which several commands share.
#pragma once

#include <memory>
#include <vector>

#include "particle_files.h"
#include "simulation.h"
#include "workbench/command.h"
#include "workbench/printing.h"

namespace galsim::workbench {

Option threads_flag();

// `options`, with --steps, --dt and --integrator after the first.
std::vector<Option> with_step_flags(std::vector<Option> options);
// `options`, followed by --law, --softening, --G, --as-is and --threads; or by those and the
// method's.
std::vector<Option> with_physics_flags(std::vector<Option> options);
std::vector<Option> with_solver_flags(std::vector<Option> options);

// Opens FILE for its forces or for a run, or refuses it for an objection that the flags do not
// settle. Gives its warnings, and its particles the softenings that --softening asks for.
std::unique_ptr<ParticleReader> open_for_physics(const Arguments& arguments, Domain& domain,
                                                 bool moves_particles, bool gives_warnings = true);

// The file's own physics, with what the flags change. `contents` are of open_for_physics(). If
// --softening goes by type, the physics gets the least of its lengths.
SolverOptions solver_options(const Arguments& arguments, const Contents& contents);

// Uppsala's physics comes with its integrator, so that a run gives the course's results.
Integrator chosen_integrator(const Arguments& arguments, const Contents& contents);

void add_physics(Facts& facts, const Physics& physics);

}  // namespace galsim::workbench
