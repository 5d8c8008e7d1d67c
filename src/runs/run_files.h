// What is checked before a run's first step, so that it does not fail after its last.
#pragma once

#include <list>
#include <string>
#include <vector>

#include "formats/write_lock.h"
#include "run_settings.h"

namespace galsim {

// Throws an Error if one file has two roles, or the output could not hold the result.
// `input` is empty for a resumed run, whose checkpoint is its input.
void require_fitting_files(const Recording& files, const Contents& contents,
                           const std::string& input);

// Claims the output, the checkpoint, the tables and the snapshots' folder, as far as their folders
// exist, for as long as the result lives. Throws an Error if another run is writing one.
std::list<WriteLock> lock_files(const Recording& files);

// Throws an Error if a file could not be written. Makes the snapshots' folder, clears away the
// temporary files of killed runs, and returns any warnings.
std::vector<std::string> prepare_files(const Checkpoint& run, const Contents& contents);

// Where a run without a checkpoint of its own leaves one when it is stopped. Empty if it has no
// output, or if that is a stream, which many runs may share. With a stream it takes a name that is
// free, and adds its lock to these.
std::string default_checkpoint(const std::string& output);
std::string claim_spare_checkpoint(std::list<WriteLock>& locks);

}  // namespace galsim
