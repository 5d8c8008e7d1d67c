// Undoes HDF5's common filters, faster than that library does, and h5py's LZF, which it lacks.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "parallel/buffer.h"

namespace galsim::hdf5 {

// HDF5's numbers for them.
enum Filter : int { deflate = 1, shuffle = 2, fletcher32 = 3, lzf = 32000 };

bool can_undo(int filter);

struct Bytes {
  char* resize(std::size_t bytes) { return buffer.reserve(size = bytes); }

  Buffer<char> buffer;
  std::size_t size = 0;
};

// Turns a chunk as it is stored into its `size` bytes of values, each `width` bytes wide. Bit k of
// `skipped` says that filter k was not applied. False if the chunk is damaged.
bool undo_filters(const std::vector<int>& filters, unsigned skipped, std::size_t size,
                  std::size_t width, Bytes& chunk, Bytes& spare);

}  // namespace galsim::hdf5
