#include "formats/files.h"

#include <dirent.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cctype>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <utility>
#include <vector>

namespace galsim {
namespace {

std::string folder_of(const std::string& path) { return path.substr(0, path.rfind('/') + 1); }

// Empty if there is no such folder.
std::string real_folder_of(const std::string& path) {
  const std::unique_ptr<char, void (*)(void*)> real(
      realpath((folder_of(path) + ".").c_str(), nullptr), std::free);
  return real ? real.get() : "";
}

// Whether `path` is an entry of /dev/fd, or of Linux's /proc/PID/fd.
bool names_descriptor(const std::string& path) {
  const std::string name = path.substr(folder_of(path).size());
  if (name.empty() || name.size() > 9 || name.find_first_not_of("0123456789") != name.npos) {
    return false;
  }
  const std::string folder = real_folder_of(path);
  return folder == "/dev/fd" ||
         (folder.rfind("/proc/", 0) == 0 && folder == folder_of(folder) + "fd");
}

bool names_own_descriptor(const std::string& path) {
  if (!names_descriptor(path)) return false;
  const std::string folder = real_folder_of(path), own = real_folder_of("/proc/self/fd");
  return folder == "/dev/fd" || folder.rfind(own + "/", 0) == 0;
}

// A temporary file's name is this, the id of its process, and a number.
std::string temporary_prefix() {
  std::array<char, 64> host{};
  gethostname(host.data(), host.size() - 1);
  return ".galsim-" + std::string(host.data(), std::strcspn(host.data(), "/")) + "~";
}

// A signal handler may neither lock nor meet freed memory, so leftovers are kept in fixed slots.
// Any beyond their number go unmarked.
struct Slot {
  std::atomic<bool> taken, has_file;
  std::atomic<pid_t> child;
  std::array<char, 4096> file;
};
std::array<Slot, 16> slots;

std::size_t take_slot() {
  std::size_t slot = 0;
  while (slot < slots.size() && slots[slot].taken.exchange(true)) ++slot;
  return slot;
}

}  // namespace

Error system_error(const char* action, const std::string& path) {
  return Error("cannot " + std::string(action) + " '" + path + "': " + std::strerror(errno));
}

std::string follow_links(std::string path) {
  constexpr int max_links = 40;
  std::array<char, 4096> target;
  for (int link = 0; link < max_links && !names_descriptor(path); ++link) {
    const ssize_t length = readlink(path.c_str(), target.data(), target.size());
    if (length <= 0) break;
    path = target[0] == '/' ? "" : folder_of(path);
    path.append(target.data(), static_cast<std::size_t>(length));
  }
  return path;
}

bool write_fully(int descriptor, const void* data, std::size_t bytes) {
  for (std::size_t done = 0; done < bytes;) {
    const ssize_t put = ::write(descriptor, static_cast<const char*>(data) + done, bytes - done);
    if (put < 0 && errno == EINTR) continue;
    pollfd room{descriptor, POLLOUT, 0};  // an inherited pipe may be non-blocking
    if (put < 0 && errno == EAGAIN && (poll(&room, 1, -1) >= 0 || errno == EINTR)) continue;
    if (put < 0) return false;
    done += static_cast<std::size_t>(put);
  }
  return true;
}

bool is_stream(const std::string& path) {
  struct stat status {};
  return (stat(path.c_str(), &status) == 0 && !S_ISREG(status.st_mode)) ||
         names_descriptor(follow_links(path));
}

int open_stream(const std::string& path) {
  const std::string target = follow_links(path);
  int descriptor = -1;
  if (names_own_descriptor(target)) {
    // A copy shares its offset with the shell, so whatever writes next goes on after us.
    descriptor = fcntl(std::stoi(target.substr(folder_of(target).size())), F_DUPFD_CLOEXEC, 0);
  } else {
    descriptor =
        open(path.c_str(), O_WRONLY | O_CLOEXEC | (names_descriptor(target) ? O_APPEND : 0));
  }
  if (descriptor < 0) return -1;
  if ((fcntl(descriptor, F_GETFL) & O_ACCMODE) == O_RDONLY) {
    close(descriptor);
    errno = EBADF;
    return -1;
  }
  struct stat status {};
  if (fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode)) lseek(descriptor, 0, SEEK_END);
  return descriptor;
}

InputFile::InputFile(std::string path)
    : path_(std::move(path)), descriptor_(open(path_.c_str(), O_RDONLY | O_CLOEXEC)) {
  if (descriptor_ < 0) throw system_error("open", path_);
  struct stat status {};
  if (fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode)) {
    size_ = static_cast<std::uint64_t>(status.st_size);
    return;
  }
  try {
    drain_pipe();
  } catch (...) {
    close(descriptor_);
    throw;
  }
}

InputFile::~InputFile() { close(descriptor_); }

void InputFile::drain_pipe() {
  constexpr std::uint64_t max_bytes = std::uint64_t{4} << 30;  // so that /dev/zero ends
  std::string& bytes = piped_.emplace();
  std::array<char, 65536> chunk;
  while (const ssize_t got = ::read(descriptor_, chunk.data(), chunk.size())) {
    if (got < 0 && errno == EINTR) continue;
    if (got < 0) throw system_error("read", path_);
    if (bytes.size() >= max_bytes) {
      throw Error("'" + path_ + "' is a pipe or device with over 4 GiB; save it to a file first");
    }
    bytes.append(chunk.data(), static_cast<std::size_t>(got));
  }
  size_ = bytes.size();
}

void InputFile::read(std::uint64_t offset, void* into, std::size_t bytes) const {
  if (offset + bytes > size_) throw Error("'" + path_ + "' ends too soon");
  if (piped_) {
    piped_->copy(static_cast<char*>(into), bytes, offset);
    return;
  }
  for (std::size_t done = 0; done < bytes;) {
    const ssize_t got = pread(descriptor_, static_cast<char*>(into) + done, bytes - done,
                              static_cast<off_t>(offset + done));
    if (got < 0 && errno == EINTR) continue;
    if (got < 0) throw system_error("read", path_);
    if (got == 0) throw Error("'" + path_ + "' shrank while it was being read");
    done += static_cast<std::size_t>(got);
  }
}

Leftover::Leftover(const std::string& file) : slot_(take_slot()) {
  if (slot_ == slots.size() || file.size() >= slots[slot_].file.size()) return;
  std::memcpy(slots[slot_].file.data(), file.c_str(), file.size() + 1);
  slots[slot_].has_file = true;
}

Leftover::~Leftover() {
  if (slot_ == slots.size()) return;
  slots[slot_].has_file = false;
  slots[slot_].child = 0;
  slots[slot_].taken = false;
}

void Leftover::remove_all() {
  // Children go first, since they could make a file again.
  for (const Slot& slot : slots) {
    const pid_t child = slot.child;
    if (child > 0 && kill(child, SIGKILL) == 0) waitpid(child, nullptr, 0);
  }
  for (const Slot& slot : slots) {
    if (slot.has_file) unlink(slot.file.data());
  }
}

OutputFile::OutputFile(std::string path) : path_(std::move(path)) {
  if (is_stream(path_)) {
    descriptor_ = open_stream(path_);
    if (descriptor_ < 0) fail();
    return;
  }
  struct stat old {};
  const bool exists = stat(path_.c_str(), &old) == 0;
  if (path_.empty() || (exists && access(path_.c_str(), W_OK) != 0)) fail();

  destination_ = follow_links(path_);
  descriptor_ = create_temporary(folder_of(destination_), 0666);
  if (descriptor_ < 0) fail();
  if (exists) fchmod(descriptor_, old.st_mode & 0777);
}

// Returns its descriptor, or -1 with errno set.
int OutputFile::create_temporary(const std::string& folder, mode_t mode) {
  const std::string stem = folder + temporary_prefix() + std::to_string(getpid()) + "-";
  for (int attempt = 0;; ++attempt) {
    const std::string name = stem + std::to_string(attempt) + ".tmp";
    leftover_.emplace(name);  // first, so that the file is never there unmarked
    const int descriptor = open(name.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    if (descriptor >= 0) temporary_ = name;
    if (descriptor >= 0 || errno != EEXIST) return descriptor;
  }
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void OutputFile::require_writable(const std::string& path) {
  // Opening a pipe and closing it again would end its reader.
  struct stat status {};
  if (stat(path.c_str(), &status) == 0 && S_ISFIFO(status.st_mode)) return;
  const OutputFile trial(path);
  if (::write(trial.descriptor_, "", 0) < 0) trial.fail();  // a full device refuses even this
}

void OutputFile::write(const void* data, std::size_t bytes) {
  if (!write_fully(descriptor_, data, bytes)) fail();
}

void OutputFile::commit() {
#ifndef GALSIM_UPPSALA_ONLY
  if (destination_.empty() && !temporary_.empty()) copy_temporary_to_stream();
#endif
  if (close(std::exchange(descriptor_, -1)) != 0) fail();
  if (!temporary_.empty() && std::rename(temporary_.c_str(), destination_.c_str()) != 0) fail();
  temporary_.clear();
}

void OutputFile::fail() const { throw system_error("write", path_); }

#ifndef GALSIM_UPPSALA_ONLY
std::string ending_of(const std::string& path) {
  const std::size_t dot = path.find_last_of("./");
  std::string ending = dot != std::string::npos && path[dot] == '.' ? path.substr(dot + 1) : "";
  for (char& c : ending) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return ending;
}

Leftover::Leftover(pid_t child) : slot_(take_slot()) {
  if (slot_ < slots.size()) slots[slot_].child = child;
}

void OutputFile::require_room(const std::string& path, std::uint64_t bytes) {
  if (is_stream(path)) return;
  const OutputFile trial(path);
  struct rlimit limit {};
  const bool too_large = getrlimit(RLIMIT_FSIZE, &limit) == 0 && bytes > limit.rlim_cur;
  struct statvfs disk {};
  const bool is_known = fstatvfs(trial.descriptor_, &disk) == 0 && disk.f_blocks > 0;
  const std::uint64_t blocks = geteuid() == 0 ? disk.f_bfree : disk.f_bavail;
  if (!too_large && (!is_known || bytes <= blocks * disk.f_frsize)) return;
  errno = too_large ? EFBIG : ENOSPC;
  trial.fail();
}

void OutputFile::remove_abandoned(const std::string& path) {
  const std::string folder = folder_of(follow_links(path)), prefix = temporary_prefix();
  DIR* listing = opendir(folder.empty() ? "." : folder.c_str());
  if (listing == nullptr) return;
  while (const dirent* entry = readdir(listing)) {
    if (std::strncmp(entry->d_name, prefix.c_str(), prefix.size()) != 0) continue;
    const auto owner = static_cast<pid_t>(std::strtol(entry->d_name + prefix.size(), nullptr, 10));
    if (owner > 0 && kill(owner, 0) != 0 && errno == ESRCH)
      unlink((folder + entry->d_name).c_str());
  }
  closedir(listing);
}

const std::string& OutputFile::temporary_path() {
  if (temporary_.empty()) {
    const char* given = std::getenv("TMPDIR");
    const std::string folder = given != nullptr && *given != '\0' ? given : "/tmp";
    const int scratch = create_temporary(folder + "/", 0600);
    if (scratch < 0) throw system_error("make a temporary file in", folder);
    close(scratch);
  }
  return temporary_;
}

void OutputFile::copy_temporary_to_stream() {
  const InputFile written(temporary_);
  unlink(std::exchange(temporary_, "").c_str());  // now, since the stream's reader may take long
  std::vector<char> piece(1 << 16);
  for (std::uint64_t done = 0; done < written.size(); done += piece.size()) {
    piece.resize(std::min<std::uint64_t>(piece.size(), written.size() - done));
    written.read(done, piece.data(), piece.size());
    write(piece.data(), piece.size());
  }
}

void OutputFile::commit_durably() {
  if (destination_.empty()) return commit();
  if (fsync(descriptor_) != 0 && errno != EINVAL) fail();
  commit();
  // Not every file system can sync a folder, and the file is in place either way.
  const int folder = open((folder_of(destination_) + ".").c_str(), O_RDONLY | O_CLOEXEC);
  if (folder < 0) return;
  fsync(folder);
  close(folder);
}
#endif

}  // namespace galsim
