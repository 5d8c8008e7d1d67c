#include "formats/snapshots/tipsy_companions.h"

#include <filesystem>

#include "formats/text.h"
#include "text/words.h"

namespace galsim {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t window_bytes = 1 << 16, count_bytes = 4;

std::string file_called(const HeaderGroup& values, const char* key) {
  std::string name = values.count(key) > 0 ? values.at(key).text : "";
  name.erase(std::remove(name.begin(), name.end(), '"'), name.end());
  return fs::path(name).filename();
}

}  // namespace

TipsyParameters parameters_beside(const std::string& path) {
  if (is_stream(path)) return {};
  const fs::path folder = fs::path(path).parent_path();
  const std::string name = fs::path(path).filename();
  std::vector<std::string> paths;
  std::error_code failed;
  for (fs::directory_iterator entry(folder.empty() ? "." : folder, failed), end;
       !failed && entry != end; entry.increment(failed)) {
    if (entry->path().extension() == ".param") paths.push_back(folder / entry->path().filename());
  }
  std::sort(paths.begin(), paths.end());
  for (const std::string& candidate : paths) {
    HeaderGroup values = read_parameters(candidate);
    const std::string output = file_called(values, "achOutName") + ".";
    const bool is_output = starts_with(name, output) && is_digit(name[output.size()]);
    const bool is_named = is_output || name == file_called(values, "achInFile");
    if (is_named || paths.size() == 1) return {candidate, std::move(values), is_named};
  }
  return {};
}

std::string id_file_of(const std::string& path) { return path + ".iord"; }

IdFile::IdFile(const std::string& path, std::size_t count) : file_(path) {
  const std::string start = first_bytes(file_, count_bytes);
  for (const std::size_t bytes : {4U, 8U}) {
    for (const bool is_big_endian : {true, false}) {
      if (file_.size() != count_bytes + count * bytes) continue;
      const auto stated =
          unpacked<std::int64_t>(start.data(), {Number::natural, count_bytes, is_big_endian});
      if (static_cast<std::size_t>(stated) != count) continue;
      binary_ = {Number::natural, bytes, is_big_endian};
      return;
    }
  }
  const auto stated = static_cast<std::size_t>(next_in_text());
  if (stated == count) return;
  fail_in(path, "there are ids for " + counted(stated, "particle") + ", and not for " +
                    std::to_string(count));
}

bool IdFile::is_unsigned() const {
  std::string block;
  for (std::uint64_t at = 0; !binary_ && at < file_.size(); at += block.size()) {
    block.resize(std::min<std::uint64_t>(window_bytes, file_.size() - at));
    file_.read(at, block.data(), block.size());
    if (block.find('-') != block.npos) return false;
  }
  return true;
}

std::int64_t IdFile::next_in_text() {
  constexpr std::size_t longest = 40;
  const auto is_space = [](char c) { return c == '\n' || c == '\r' || is_blank(c); };
  for (;; ++place_) {
    if (window_.size() - place_ < longest && window_end_ < file_.size()) {
      window_.erase(0, std::exchange(place_, 0));
      const std::size_t more = std::min<std::uint64_t>(window_bytes, file_.size() - window_end_);
      window_.resize(window_.size() + more);
      file_.read(window_end_, &window_[window_.size() - more], more);
      window_end_ += more;
    }
    if (place_ == window_.size() || !is_space(window_[place_])) break;
  }
  const std::size_t first = place_;
  while (place_ < window_.size() && !is_space(window_[place_])) ++place_;
  const std::optional<Id> id = to_id({window_.data() + first, place_ - first});
  if (!id || place_ - first >= longest) {
    fail_in(file_.path(), "word " + std::to_string(words_read_ + 1) +
                              (first == place_ ? " is missing" : " is no whole number"));
  }
  ++words_read_;
  return id->bits;
}

void IdFile::read(std::size_t first, std::size_t count, std::int64_t* into) {
  if (binary_) {
    window_.resize(count * binary_->bytes);
    file_.read(count_bytes + first * binary_->bytes, window_.data(), window_.size());
    return unpack(window_.data(), binary_->bytes, *binary_, count, into);
  }
  if (words_read_ > first + 1) {
    window_.clear();
    window_end_ = place_ = words_read_ = 0;
  }
  while (words_read_ < first + 1) next_in_text();
  for (std::size_t k = 0; k < count; ++k) into[k] = next_in_text();
}

}  // namespace galsim
