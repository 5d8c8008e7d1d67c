// One file of all ranks' particles, in the order of the input. It is whole or absent, and has the
// same bytes on any number of ranks.
#pragma once

#include <string>

#include "domain/domain.h"
#include "formats/snapshots/hdf5_file.h"

namespace galsim {

// Every rank writes a part, if all can reach the file. The first rank may add more to it.
void write_hdf5(Domain& domain, const std::string& path, const Contents& contents, bool durably,
                const std::function<void(hdf5::Writer&)>& add_more = {});

// Other formats than HDF5 pass through the first rank.
void write_all(Domain& domain, const std::string& path, Format format, const Contents& contents);

}  // namespace galsim
