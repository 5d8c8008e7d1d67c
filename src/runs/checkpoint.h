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

// The two halves of read_checkpoint(). The first reads the whole file, so one rank does it for all.
void verify_checkpoint(const std::string& path);
Checkpoint read_verified_checkpoint(const std::string& path);

// What an integrator keeps for each particle is stored as further columns, whose names have a
// prefix that none of the user's has.
using StateColumns = std::map<std::string, std::vector<double>>;
std::string free_state_prefix(const Contents& contents);
void add_state_columns(const std::string& prefix, StateColumns&& columns, Particles& particles,
                       Contents& contents);
StateColumns take_state_columns(const std::string& prefix, Particles& particles);
Contents without_state_columns(const std::string& prefix, Contents contents);

}  // namespace galsim
