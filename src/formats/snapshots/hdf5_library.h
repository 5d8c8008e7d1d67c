// The HDF5 library itself, for the files that implement hdf5_file.h.
#pragma once

#include <hdf5.h>

#include <string>

#include "formats/snapshots/hdf5_file.h"

namespace galsim::hdf5 {

static_assert(std::is_same_v<hid_t, std::int64_t>, "HDF5 1.10 or later is needed");

// The root cause of the latest failure; only the system's own words, if it has any.
std::string latest_cause();

// Reads a chunk as it is stored. From HDF5 2 on, the library must be told the buffer's size.
inline herr_t read_chunk(hid_t dataset, const hsize_t* corner, std::uint32_t* skipped_filters,
                         void* buffer, [[maybe_unused]] std::size_t size) {
#if H5_VERS_MAJOR >= 2
  return H5Dread_chunk2(dataset, H5P_DEFAULT, corner, skipped_filters, buffer, &size);
#else
  return H5Dread_chunk(dataset, H5P_DEFAULT, corner, skipped_filters, buffer);
#endif
}

// Some rows and columns of a dataset, as a part of the file and as an array in memory.
struct Slab {
  Slab(hid_t dataset, std::array<hsize_t, 2> start, std::array<hsize_t, 2> size)
      : in_file(H5Dget_space(dataset)) {
    H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start.data(), nullptr, size.data(), nullptr);
    in_memory = Handle(H5Screate_simple(H5Sget_simple_extent_ndims(in_file), size.data(), nullptr));
  }

  Handle in_file, in_memory;
};

}  // namespace galsim::hdf5
