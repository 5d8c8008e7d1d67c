// The rows of an HDF5 snapshot. Its tables are plain arrays at known places in the file, so any
// number of processes can fill them at once, without the HDF5 library.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "formats/snapshots/pieces.h"
#include "particle_files.h"

namespace galsim {

// The particles of one type, and where each of their tables starts.
struct GadgetPart {
  std::size_t first, count;
  std::uint64_t coordinates, velocities, masses;
  std::vector<std::uint64_t> optional{};  // the ids, and then the columns after them
};

struct GadgetPlaces {
  std::string file;
  std::vector<GadgetPart> parts;
};

std::vector<std::string> columns_after_ids(const Contents& contents);

// Whether a file system, known by its number in statfs(), keeps what several processes write into
// one page. Local and parallel ones do. Others, such as NFS, may write back a stale copy of the
// page.
bool keeps_shared_writes(std::uint32_t file_system);

class GadgetRows {
 public:
  // `path` is for messages. Throws an Error if the file cannot be opened.
  GadgetRows(std::string path, const Contents& contents, GadgetPlaces places);
  GadgetRows(const GadgetRows&) = delete;
  GadgetRows& operator=(const GadgetRows&) = delete;
  ~GadgetRows();

  bool is_safe_to_share() const;
  // The particles from `first` on.
  void write(std::size_t first, const Particles& chunk);
  void close(bool durably);

 private:
  void write_at(std::uint64_t offset, const void* words, std::size_t count) const;

  std::string path_;
  std::vector<GadgetPart> parts_;
  std::vector<std::string> columns_;
  bool has_ids_;
  std::vector<double> triples_ = std::vector<double>(3 * rows_at_once);  // in 2D, z stays 0
  std::vector<std::int64_t> numbers_ = std::vector<std::int64_t>(rows_at_once);
  int descriptor_;
};

}  // namespace galsim
