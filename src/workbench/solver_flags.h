// The options that choose the physics and the method, which several commands share.
#pragma once

#include <memory>
#include <vector>

#include "particle_files.h"
#include "solver.h"
#include "workbench/command.h"
#include "workbench/printing.h"

namespace galsim::workbench {

// `options`, followed by --law, --softening, --G and --threads; or by those and the method's.
std::vector<Option> with_physics_flags(std::vector<Option> options);
std::vector<Option> with_solver_flags(std::vector<Option> options);

// The file's own physics, with what the flags change.
SolverOptions solver_options(const Arguments& arguments, const Contents& contents);

// Opens the operand FILE, on every rank.
std::unique_ptr<ParticleReader> open_input(const Arguments& arguments, Domain& domain);

void add_physics(Facts& facts, const Physics& physics);

}  // namespace galsim::workbench
