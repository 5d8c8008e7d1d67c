// HDF5 files in GADGET's layout: a Header, and for each type of particle a group PartTypeN with
// Coordinates, Velocities, ParticleIDs and Masses. Ours add a group Galsim; see docs/formats.md.
#pragma once

#include <string>

#include "formats/snapshots/hdf5_file.h"
#include "particle_files.h"

namespace galsim {

bool is_hdf5(const InputFile& file);

std::unique_ptr<ParticleReader> open_gadget(const std::string& path);
std::unique_ptr<ParticleWriter> create_gadget(const std::string& path, const Contents& contents);

// A checkpoint is a snapshot with this group.
constexpr const char* run_group = "Run";

// A checkpoint holds the integrator's state as columns whose names start with this prefix. The
// usual one is made longer if a column of the user's has it.
constexpr const char* usual_state_prefix = "integrator_";
std::string state_prefix_of(const HeaderGroup& run);
// Opens a checkpoint with those columns, which open_gadget() hides. It verifies no checksum.
std::unique_ptr<ParticleReader> open_with_state(const std::string& path);
// Throws an Error if a checkpoint that has no checksum is of a version that should have one.
void require_no_checksum_due(const hdf5::Reader& file);

// The attributes of one group, by name. What is missing or of another type throws an Error.
class StoredValues {
 public:
  // Also throws if the group's format_version is later than `known_version`.
  StoredValues(const hdf5::Reader& file, const std::string& group, std::int64_t known_version);

  bool has(const std::string& name) const { return values_.count(name) > 0; }
  template <class T>
  T get(const std::string& name) const {
    const T* value = has(name) ? std::get_if<T>(&values_.at(name)) : nullptr;
    if (value == nullptr) file_.fail(group_ + " has no valid " + name);
    return *value;
  }

 private:
  const hdf5::Reader& file_;
  std::string group_;
  hdf5::Attributes values_;
};

}  // namespace galsim
