// A checksum of a whole HDF5 file, in a few bytes after its end, where the HDF5 library does not
// look. It can so be verified before the library parses anything, which damage could make it crash
// on.
#pragma once

#include <string>

#include "galsim_error.h"

namespace galsim::hdf5 {

// Adds it to the finished file `file`. Messages call that `path`.
void append_checksum(const std::string& file, const std::string& path);

// False if the file has none. Throws damaged() if it has a wrong one.
bool verify_checksum(const std::string& path);

Error damaged(const std::string& path);

}  // namespace galsim::hdf5
