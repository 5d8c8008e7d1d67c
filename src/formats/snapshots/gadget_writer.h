// Writes HDF5 snapshots: first all but the particles, and then their rows.
#pragma once

#include "formats/snapshots/gadget_rows.h"
#include "formats/snapshots/hdf5_file.h"

namespace galsim {

// Writes all but the rows.
GadgetPlaces lay_out_gadget(hdf5::Writer& file, const Contents& contents);

}  // namespace galsim
