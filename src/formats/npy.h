// NumPy's .npy files, version 1.0.
#pragma once

#include <cstddef>
#include <string>

#include "formats/files.h"
#include "particles.h"

namespace galsim {

// Writes accelerations as a `count` by `dim` array of float64, given in consecutive chunks.
class NpyWriter {
 public:
  NpyWriter(const std::string& path, std::size_t count, int dim);

  void write(const Field& chunk, std::size_t count);
  void commit() { file_.commit(); }

 private:
  OutputFile file_;
  int dim_;
};

}  // namespace galsim
