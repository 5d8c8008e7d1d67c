// GADGET's binary snapshots (Springel 2005, and the user guides of GADGET-2 and GADGET-4): Fortran
// records of a header, positions, velocities, ids and masses. In format 2, a record with a label
// comes before each.
#pragma once

#include <string>

#include "formats/binary.h"
#include "particle_files.h"

namespace galsim {

// Each record starts and ends with its length, in so many bytes.
constexpr std::size_t marker_bytes = 4;

bool is_gadget_binary(const InputFile& file);

std::unique_ptr<ParticleReader> open_gadget_binary(const std::string& path);
std::unique_ptr<ParticleWriter> create_gadget_binary(const std::string& path,
                                                     const Contents& contents);

// The 256 bytes of GADGET-2's header, by the names that HDF5 snapshots give them.
struct HeaderField {
  const char* name;
  std::size_t offset, count;
  Number::Kind kind;
  std::size_t bytes;
};
constexpr std::size_t classic_header_bytes = 256, classic_types = 6;
inline constexpr HeaderField classic_header[] = {
    {"NumPart_ThisFile", 0, classic_types, Number::natural, 4},
    {"MassTable", 24, classic_types, Number::real, 8},
    {"Time", 72, 1, Number::real, 8},
    {"Redshift", 80, 1, Number::real, 8},
    {"NumPart_Total", 96, classic_types, Number::natural, 4},
    {"NumFilesPerSnapshot", 124, 1, Number::whole, 4},
    {"BoxSize", 128, 1, Number::real, 8},
    {"Omega0", 136, 1, Number::real, 8},
    {"OmegaLambda", 144, 1, Number::real, 8},
    {"HubbleParam", 152, 1, Number::real, 8},
};

}  // namespace galsim
