#include "runs/run_log.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <charconv>
#include <cmath>
#include <string_view>

#include "formats/binary.h"
#include "formats/text.h"
#include "text/exact_text.h"
#include "text/words.h"

namespace galsim {
namespace {

constexpr std::string_view header =
    "step,time,kinetic,potential,energy,px,py,pz,lx,ly,lz,"
    "energy_drift,momentum_drift,angular_momentum_drift\n";

std::optional<LogRow> row_of(std::string_view line, std::uint64_t end) {
  LogRow row{0, 0, {}, end};
  auto& [px, py, pz] = row.totals.momentum;
  auto& [lx, ly, lz] = row.totals.angular_momentum;
  const std::string_view step = take_until(line, ',');
  if (std::from_chars(step.data(), step.data() + step.size(), row.step).ec != std::errc{})
    return {};
  double energy = 0;
  for (double* value : {&row.time, &row.totals.kinetic, &row.totals.potential, &energy, &px, &py,
                        &pz, &lx, &ly, &lz}) {
    *value = to_real(take_until(line, ',')).value_or(NAN);
  }
  return row;
}

}  // namespace

// A kill may have left half a row at the end, or half the header.
std::optional<std::vector<LogRow>> read_log(const std::string& path) {
  std::vector<LogRow> rows;
  if (is_stream(path) || !is_plain_file(path)) return rows;
  const InputFile file(path);
  if (!starts_with(header, first_bytes(file, header.size()))) return std::nullopt;
  const std::string text = first_bytes(file, file.size());
  for (std::size_t at = header.size(), end = 0; (end = text.find('\n', at)) != text.npos;
       at = end + 1) {
    const std::optional<LogRow> row = row_of(std::string_view(text).substr(at, end - at), end + 1);
    if (!row) return std::nullopt;
    rows.push_back(*row);
  }
  return rows;
}

RunLog::RunLog(std::string path, const std::vector<LogRow>& kept)
    : path_(std::move(path)),
      is_stream_(is_stream(path_)),
      size_(kept.empty() ? 0 : kept.back().end) {
  descriptor_ = is_stream_ ? open_stream(path_)
                           : open(path_.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
  if (descriptor_ < 0) throw system_error("write", path_);
  cut_back();
}

RunLog::~RunLog() { close(descriptor_); }

void RunLog::add(std::uint64_t step, double time, const Totals& totals, const Drift& drift) {
  const auto& [px, py, pz] = totals.momentum;
  const auto& [lx, ly, lz] = totals.angular_momentum;
  std::string text = std::string(size_ == 0 ? header : "") + std::to_string(step);
  for (const double value : {time, totals.kinetic, totals.potential, totals.energy(), px, py, pz,
                             lx, ly, lz, drift.energy, drift.momentum, drift.angular_momentum}) {
    text.append(",").append(exact_text(value));
  }
  text += '\n';
  if (!write_fully(descriptor_, text.data(), text.size())) {
    cut_back();
    throw system_error("write", path_);
  }
  size_ += text.size();
}

void RunLog::sync() {
  if (fsync(descriptor_) == 0 || is_stream_ || errno == EINVAL || errno == EROFS) return;
  throw system_error("write", path_);
}

// To the last whole row. What a stream holds is not ours to cut.
void RunLog::cut_back() const {
  if (is_stream_) return;
  const int cause = errno;
  [[maybe_unused]] const int status = ftruncate(descriptor_, static_cast<off_t>(size_));
  errno = cause;
}

}  // namespace galsim
