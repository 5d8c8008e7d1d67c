// NumPy's .npy files.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "formats/files.h"
#include "particles.h"

namespace galsim {

// Writes an array of float64 in version 1.0, given in consecutive chunks.
class NpyWriter {
 public:
  NpyWriter(const std::string& path, const std::vector<std::size_t>& shape);

  void write(const double* values, std::size_t count) {
    file_.write(values, count * sizeof(double));
  }
  // `count` rows, each with one value from each column.
  void write(const std::vector<const double*>& columns, std::size_t count);
  void commit() { file_.commit(); }

 private:
  OutputFile file_;
};

bool is_npy(const InputFile& file);

// Massless particles at the rows of an N by 2 or N by 3 array of floats or integers.
Particles read_npy_points(const InputFile& file);

}  // namespace galsim
