// Numbers in binary files, of either precision and byte order.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

#include "formats/files.h"

namespace galsim {

// How a file stores a number.
struct Number {
  enum Kind { real, whole, natural };

  Kind kind = real;
  std::size_t bytes = 8;  // or 4
  bool is_big_endian = false;
};

// Reads `count` numbers that lie `stride` bytes apart. Whole numbers keep their bits.
void unpack(const char* from, std::size_t stride, Number number, std::size_t count, double* into);
void unpack(const char* from, std::size_t stride, Number number, std::size_t count,
            std::int64_t* into);
void pack(const double* from, std::size_t count, Number number, char* into, std::size_t stride);
void pack(const std::int64_t* from, std::size_t count, Number number, char* into,
          std::size_t stride);

template <class Value>
Value unpacked(const char* from, Number number) {
  Value value{};
  unpack(from, 0, number, 1, &value);
  return value;
}

// Up to `most` bytes from the file's start.
std::string first_bytes(const InputFile& file, std::size_t most);

bool is_plain_file(const std::string& path);

// Throws an Error: in 'path', cause.
[[noreturn]] void fail_in(const std::string& path, const std::string& cause);

// Throws an Error if single precision would make a value infinite, or a mass zero.
void require_single(const double* values, std::size_t count, const std::string& column,
                    std::size_t first, const std::string& path);

// Takes the disk space for a new file's first bytes at once, which makes writing them faster.
void reserve_space(OutputFile& file, const std::string& path, std::uint64_t bytes);

// An OutputFile that is written, and read again, at any place.
class SeekableOutput {
 public:
  explicit SeekableOutput(const std::string& path);
  SeekableOutput(const SeekableOutput&) = delete;
  SeekableOutput& operator=(const SeekableOutput&) = delete;
  ~SeekableOutput();

  void reserve(std::uint64_t bytes) { reserve_space(file_, path_, bytes); }
  void write(std::uint64_t offset, const char* data, std::size_t bytes);
  void read(std::uint64_t offset, char* into, std::size_t bytes);
  void commit();

 private:
  std::string path_;
  OutputFile file_;
  int descriptor_;
};

}  // namespace galsim
