// Binary files that hold one row of doubles for each particle.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "formats/files.h"

namespace galsim {

// Rows pass through a buffer that fits the cache, so a file is never in memory twice.
constexpr std::size_t rows_at_once = 8192;

// Calls copy(row, column) for every value. Blocks keep the strided side in the fastest cache.
template <class Copy>
void for_cells(std::size_t rows, std::size_t width, const Copy& copy) {
  constexpr std::size_t block = 16;
  std::size_t first = 0;
  for (; first + block <= rows; first += block) {
    for (std::size_t c = 0; c < width; ++c) {
      for (std::size_t k = 0; k < block; ++k) copy(first + k, c);
    }
  }
  for (; first < rows; ++first) {
    for (std::size_t c = 0; c < width; ++c) copy(first, c);
  }
}

// Reads `count` rows from `offset` on, one value of each row into each column.
inline void read_rows(const InputFile& file, std::uint64_t offset, std::size_t count,
                      const std::vector<double*>& columns) {
  const std::size_t width = columns.size();
  const std::unique_ptr<double[]> rows(new double[width * std::min(count, rows_at_once)]);
  for (std::size_t first = 0; first < count; first += rows_at_once) {
    const std::size_t size = std::min(rows_at_once, count - first);
    file.read(offset + first * width * sizeof(double), rows.get(), size * width * sizeof(double));
    for_cells(size, width, [&](auto k, auto c) { columns[c][first + k] = rows[k * width + c]; });
  }
}

inline void write_rows(OutputFile& file, std::size_t count,
                       const std::vector<const double*>& columns) {
  const std::size_t width = columns.size();
  const std::unique_ptr<double[]> rows(new double[width * std::min(count, rows_at_once)]);
  for (std::size_t first = 0; first < count; first += rows_at_once) {
    const std::size_t size = std::min(rows_at_once, count - first);
    for_cells(size, width, [&](auto k, auto c) { rows[k * width + c] = columns[c][first + k]; });
    file.write(rows.get(), size * width * sizeof(double));
  }
}

}  // namespace galsim
