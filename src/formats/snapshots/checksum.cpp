#include "formats/snapshots/checksum.h"

#include <zlib.h>

#include <algorithm>
#include <cstdint>
#include <fstream>
#include <vector>

#include "formats/binary.h"

namespace galsim::hdf5 {
namespace {

// The file's last bytes are this mark, and then the CRC-32 of all that comes before the mark.
constexpr std::string_view mark = "GALSIM CRC32";
constexpr std::size_t trailer_bytes = mark.size() + sizeof(std::uint32_t);

std::uint32_t crc_of(const InputFile& file, std::uint64_t bytes) {
  std::vector<Bytef> block(1 << 16);
  uLong crc = 0;
  for (std::uint64_t done = 0; done < bytes; done += block.size()) {
    block.resize(std::min<std::uint64_t>(block.size(), bytes - done));
    file.read(done, block.data(), block.size());
    crc = crc32(crc, block.data(), static_cast<uInt>(block.size()));
  }
  return static_cast<std::uint32_t>(crc);
}

}  // namespace

void append_checksum(const std::string& file, const std::string& path) {
  const InputFile written(file);
  const std::uint32_t crc = crc_of(written, written.size());
  std::ofstream end(file, std::ios::binary | std::ios::app);
  end << mark << std::string_view(reinterpret_cast<const char*>(&crc), sizeof crc);
  end.close();
  if (!end) throw system_error("write", path);
}

bool verify_checksum(const std::string& path) {
  if (!is_plain_file(path)) return false;
  const InputFile file(path);
  if (file.size() < trailer_bytes) return false;
  const std::uint64_t end = file.size() - trailer_bytes;
  std::string found(mark.size(), '\0');
  std::uint32_t crc = 0;
  file.read(end, found.data(), found.size());
  if (found != mark) return false;
  file.read(end + mark.size(), &crc, sizeof crc);
  if (crc != crc_of(file, end)) throw damaged(path);
  return true;
}

Error damaged(const std::string& path) {
  return Error(
      "the checkpoint '" + path +
      "' is damaged, or another program has changed it: its "
      "checksum is wrong or missing; go on from a copy, or from the run's latest snapshot");
}

}  // namespace galsim::hdf5
