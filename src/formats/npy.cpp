#include "formats/npy.h"

#include <cstdint>

#include "formats/rows.h"
#include "parallel/buffer.h"

namespace galsim {

NpyWriter::NpyWriter(const std::string& path, std::size_t count, int dim) : file_(path), dim_(dim) {
  constexpr std::string_view magic("\x93NUMPY\x01\x00", 8);
  constexpr std::size_t alignment = 64, before_header = magic.size() + sizeof(std::uint16_t);
  std::string header = "{'descr': '<f8', 'fortran_order': False, 'shape': (" +
                       std::to_string(count) + ", " + std::to_string(dim) + "), }";
  header.resize(round_up(before_header + header.size() + 1, alignment) - before_header, ' ');
  header.back() = '\n';
  const auto length = static_cast<std::uint16_t>(header.size());
  file_.write(magic);
  file_.write(&length, sizeof length);
  file_.write(header);
}

void NpyWriter::write(const Field& chunk, std::size_t count) {
  write_rows(file_, count, {chunk.acceleration.begin(), chunk.acceleration.begin() + dim_});
}

}  // namespace galsim
