// A checkpoint is a snapshot with one more group, of the run's settings and how far it has come.
#pragma once

#include "formats/snapshots/hdf5_file.h"
#include "run.h"

namespace galsim {

// That group's.
hdf5::Attributes attributes_of(const Checkpoint& checkpoint);
// A durable writer of `checkpoint.path`.
std::unique_ptr<ParticleWriter> create_checkpoint(const Checkpoint& checkpoint,
                                                  const Contents& contents);

// What an integrator keeps for each particle is stored as further columns.
using StateColumns = std::map<std::string, std::vector<double>>;
void add_state_columns(StateColumns&& columns, Particles& particles, Contents& contents);
StateColumns take_state_columns(Particles& particles);
Contents without_state_columns(Contents contents);

}  // namespace galsim
