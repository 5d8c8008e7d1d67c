// A checkpoint is a snapshot with one more group, which holds the state of the simulation and its
// run.
#pragma once

#include "domain/domain.h"
#include "run_settings.h"

namespace galsim {

// What an integrator keeps for each particle is stored as further columns, whose names have a
// prefix that none of the user's has.
using StateColumns = std::map<std::string, std::vector<double>>;
std::string free_state_prefix(const Contents& contents);
StateColumns take_state_columns(const std::string& prefix, Particles& particles);
Contents without_state_columns(const std::string& prefix, Contents contents);

// Writes `checkpoint.path`, and waits until it is on the disk.
void write_checkpoint_file(Domain& domain, const Checkpoint& checkpoint, Contents contents,
                           StateColumns&& columns, const std::vector<EventRecord>& events);
// Puts the particles that were loaded from it in the order that they had in their run.
void restore_order_of_rows(Domain& domain, const Checkpoint& checkpoint);

// The two halves of read_checkpoint(). The first reads the whole file, so one rank does it for all.
void verify_checkpoint(const std::string& path);
Checkpoint read_verified_checkpoint(const std::string& path);
std::vector<EventRecord> read_stored_events(const std::string& path);

}  // namespace galsim
