// One force evaluation on a file's particles: timed, checked and saved.
#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "force_errors.h"
#include "particle_files.h"
#include "solver.h"
#include "spread.h"

namespace galsim {

struct ForceJob {
  SolverOptions solver;
  std::size_t repeat = 1;    // evaluations, each of which builds its own tree
  std::size_t check = 0;     // how many particles to compare with the direct sum
  std::string output;        // a .npy file for the accelerations, or empty
  std::string potentials{};  // likewise for the N potentials
  std::string tidal{};       // and for the N by D by D tidal tensors, d a_i / d x_j
  // Where the field is wanted, if not at the particles. Only positions and any softenings count.
  std::optional<Particles> at{};
};

struct ForceReport {
  Method method = Method::automatic;
  std::size_t threads = 0;
  double seconds = 0;  // from particles in memory to results in memory; the least of all
  std::optional<ForceErrors> errors;
  Spread spread;
  std::string warning{};  // if the errors show that the accuracy was missed
  std::optional<ForceErrors> potential_errors{}, tidal_errors{};
};

class Domain;  // how `gal` spreads particles over MPI ranks; other programs leave it null
ForceReport report_forces(ParticleReader& input, const ForceJob& job, Domain* on_ranks = nullptr);

}  // namespace galsim
