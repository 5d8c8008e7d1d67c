// Reading files, and writing them so that nothing is lost.
#pragma once

#include <sys/types.h>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "galsim_error.h"

namespace galsim {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the binary formats are little-endian");

// A file or a pipe, read from start to end.
class InputFile {
 public:
  explicit InputFile(std::string path);
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;
  ~InputFile();

  const std::string& path() const { return path_; }
  // In bytes. A pipe has none until it ends, so it is read into memory when opened.
  std::uint64_t size() const { return size_; }
  // Reads `bytes` from `offset` on, or throws. Threads may read at once.
  void read(std::uint64_t offset, void* into, std::size_t bytes) const;

 private:
  void drain_pipe();

  std::string path_;
  int descriptor_;
  std::uint64_t size_ = 0;
  std::optional<std::string> piped_;
};

// "cannot ACTION 'PATH': " and what errno says.
Error system_error(const char* action, const std::string& path);

// What follows the last dot of a file's name, in lower case.
std::string ending_of(const std::string& path);

// The file or descriptor that `path` finally names, which need not exist yet.
std::string follow_links(std::string path);

// Writes all the bytes, or returns false and sets errno.
bool write_fully(int descriptor, const void* data, std::size_t bytes);

// Whether `path` is a pipe, a device, or an open descriptor such as /dev/stdout or /dev/fd/3, even
// one that leads to a plain file. A stream is only ever added to.
bool is_stream(const std::string& path);
// A new descriptor that writes after what the stream holds, or -1 with errno set.
int open_stream(const std::string& path);

// While it lives, it marks a file or a child process that must not outlast this process.
class Leftover {
 public:
  explicit Leftover(const std::string& file);
  explicit Leftover(pid_t child);
  Leftover(const Leftover&) = delete;
  Leftover& operator=(const Leftover&) = delete;
  ~Leftover();

  // Kills the children and removes the files. For a program's signal handler.
  static void remove_all();

 private:
  std::size_t slot_;
};

// Writes to a temporary file beside `path` and renames it over `path` on commit(), so that a kill
// or a full disk leaves the old file or the new one, whole. A stream is written directly.
class OutputFile {
 public:
  explicit OutputFile(std::string path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  // These throw if `path` could not be written, or has no room for `bytes`, so that a long run need
  // not find out at its end.
  static void require_writable(const std::string& path);
  static void require_room(const std::string& path, std::uint64_t bytes);
  // Removes the temporary files that killed processes of this host left beside `path`.
  static void remove_abandoned(const std::string& path);

  void write(const void* data, std::size_t bytes);
  void write(std::string_view text) { write(text.data(), text.size()); }
  // In place of write(), for a library or program that opens a file by name and seeks in it. For a
  // stream this is a file in TMPDIR, which commit() copies.
  const std::string& temporary_path();

  void commit();
  // Also waits until the file and its name are on the disk, where they outlast a power cut.
  void commit_durably();

 private:
  int create_temporary(const std::string& folder, mode_t mode);
  void copy_temporary_to_stream();
  [[noreturn]] void fail() const;

  std::string path_;
  std::string destination_;  // `path_` with its links followed; empty for a stream
  std::string temporary_;
  std::optional<Leftover> leftover_;
  int descriptor_ = -1;
};

}  // namespace galsim
