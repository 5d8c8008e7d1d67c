#include "runs/growing_table.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>

#include "formats/binary.h"
#include "text/words.h"

namespace galsim {

// A kill may have left half a row at the end, or half the header.
std::optional<std::vector<TableRow>> read_rows(const std::string& path, std::string_view header) {
  std::vector<TableRow> rows;
  if (is_stream(path) || !is_plain_file(path)) return rows;
  const InputFile file(path);
  if (!starts_with(header, first_bytes(file, header.size()))) return std::nullopt;
  const std::string text = first_bytes(file, file.size());
  for (std::size_t at = header.size(), end = 0; (end = text.find('\n', at)) != text.npos;
       at = end + 1) {
    rows.push_back({text.substr(at, end - at), end + 1});
  }
  return rows;
}

GrowingTable::GrowingTable(std::string path, std::string_view header, std::uint64_t size)
    : path_(std::move(path)), header_(header), is_stream_(is_stream(path_)), size_(size) {
  descriptor_ = is_stream_ ? open_stream(path_)
                           : open(path_.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
  if (descriptor_ < 0) throw system_error("write", path_);
  cut_back();
}

GrowingTable::~GrowingTable() { close(descriptor_); }

void GrowingTable::add(const std::string& rows) {
  const std::string text = size_ == 0 ? header_ + rows : rows;
  if (!write_fully(descriptor_, text.data(), text.size())) {
    cut_back();
    throw system_error("write", path_);
  }
  size_ += text.size();
}

void GrowingTable::sync() {
  if (fsync(descriptor_) == 0 || is_stream_ || errno == EINVAL || errno == EROFS) return;
  throw system_error("write", path_);
}

// To the last whole row. What a stream holds is not ours to cut.
void GrowingTable::cut_back() const {
  if (is_stream_) return;
  const int cause = errno;
  [[maybe_unused]] const int status = ftruncate(descriptor_, static_cast<off_t>(size_));
  errno = cause;
}

}  // namespace galsim
