#include "formats/snapshots/gadget_rows.h"

#include <fcntl.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/vfs.h>
#endif

#include <cerrno>
#include <numeric>
#include <utility>

#include "formats/contents.h"
#include "formats/files.h"

namespace galsim {
namespace {

constexpr std::size_t word = 8;  // bytes, in every table

// Calls copy(row, axis) in loops of fixed width, which vectorise.
template <class Copy>
void for_axes(int dim, std::size_t rows, const Copy& copy) {
  if (dim == 2) {
    for (std::size_t k = 0; k < rows; ++k) copy(k, 0), copy(k, 1);
  } else {
    for (std::size_t k = 0; k < rows; ++k) copy(k, 0), copy(k, 1), copy(k, 2);
  }
}

}  // namespace

std::vector<std::string> columns_after_ids(const Contents& contents) {
  std::vector<std::string> names = schema_of(contents).optional;
  names.erase(std::remove(names.begin(), names.end(), "id"), names.end());
  return names;
}

GadgetRows::GadgetRows(std::string path, const Contents& contents, GadgetPlaces places)
    : path_(std::move(path)),
      parts_(std::move(places.parts)),
      columns_(columns_after_ids(contents)),
      has_ids_(contents.has_ids),
      descriptor_(open(places.file.c_str(), O_WRONLY | O_CLOEXEC)) {
  if (descriptor_ < 0) throw system_error("write", path_);
}

GadgetRows::~GadgetRows() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

bool keeps_shared_writes(std::uint32_t file_system) {
  constexpr std::uint32_t ext = 0xef53, xfs = 0x58465342, btrfs = 0x9123683e, zfs = 0x2fc12fc1,
                          f2fs = 0xf2f52010, tmpfs = 0x01021994, overlay = 0x794c7630,
                          lustre = 0x0bd00bd0, gpfs = 0x47504653, ceph = 0x00c36400;
  constexpr std::array safe{ext, xfs, btrfs, zfs, f2fs, tmpfs, overlay, lustre, gpfs, ceph};
  return std::find(safe.begin(), safe.end(), file_system) != safe.end();
}

bool GadgetRows::is_safe_to_share() const {
#ifdef __linux__
  struct statfs system {};
  return fstatfs(descriptor_, &system) == 0 &&
         keeps_shared_writes(static_cast<std::uint32_t>(system.f_type));
#else
  return false;
#endif
}

void GadgetRows::write(std::size_t first, const Particles& chunk) {
  const auto write_block = [&](const GadgetPart& part, std::size_t row, std::size_t at,
                               std::size_t rows) {
    const auto write_vectors = [&](std::uint64_t table, const auto& axes) {
      for_axes(chunk.dim, rows, [&](std::size_t k, std::size_t axis) {
        triples_[3 * k + axis] = axes[axis][at + k];
      });
      write_at(table + 3 * row * word, triples_.data(), 3 * rows);
    };
    write_vectors(part.coordinates, chunk.position);
    write_vectors(part.velocities, chunk.velocity);
    write_at(part.masses + row * word, &chunk.mass[at], rows);
    // GADGET's readers need ids, so particles without any get their numbers.
    if (!has_ids_) std::iota(numbers_.begin(), numbers_.end(), first + at + 1);
    write_at(part.optional[0] + row * word, has_ids_ ? &chunk.id[at] : numbers_.data(), rows);
    for (std::size_t k = 0; k < columns_.size(); ++k) {
      const auto write_column = [&](const std::string& /*name*/, const auto& values) {
        write_at(part.optional[k + 1] + row * word, &values[at], rows);
      };
      with_column(columns_[k], write_column, chunk);
    }
  };
  for_blocks(parts_, first, chunk.size(), write_block);
}

void GadgetRows::write_at(std::uint64_t offset, const void* words, std::size_t count) const {
  if (lseek(descriptor_, static_cast<off_t>(offset), SEEK_SET) < 0 ||
      !write_fully(descriptor_, words, count * word)) {
    throw system_error("write", path_);
  }
}

void GadgetRows::close(bool durably) {
  const bool is_synced = !durably || fsync(descriptor_) == 0 || errno == EINVAL;
  if (!is_synced || ::close(std::exchange(descriptor_, -1)) != 0)
    throw system_error("write", path_);
}

}  // namespace galsim
