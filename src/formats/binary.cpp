#include "formats/binary.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <cstring>
#include <type_traits>
#include <utility>

#include "text/words.h"

namespace galsim {
namespace {

std::uint32_t swapped(std::uint32_t bits) { return __builtin_bswap32(bits); }
std::uint64_t swapped(std::uint64_t bits) { return __builtin_bswap64(bits); }

// One of Number's cases, as a type.
template <class Value, bool is_big_endian>
struct Stored {
  using Bits = std::conditional_t<sizeof(Value) == 4, std::uint32_t, std::uint64_t>;

  static Value load(const char* from) {
    Bits bits;
    std::memcpy(&bits, from, sizeof bits);
    if (is_big_endian) bits = swapped(bits);
    Value value;
    std::memcpy(&value, &bits, sizeof value);
    return value;
  }

  template <class Given>
  static void store(Given given, char* into) {
    const auto value = static_cast<Value>(given);
    Bits bits;
    std::memcpy(&bits, &value, sizeof bits);
    if (is_big_endian) bits = swapped(bits);
    std::memcpy(into, &bits, sizeof bits);
  }
};

template <class Use>
void with_stored(Number number, const Use& use) {
  const auto in_order = [&](auto value) {
    number.is_big_endian ? use(Stored<decltype(value), true>())
                         : use(Stored<decltype(value), false>());
  };
  const bool is_short = number.bytes == 4;
  if (number.kind == Number::real && is_short) return in_order(float());
  if (number.kind == Number::real) return in_order(double());
  if (number.kind == Number::whole && is_short) return in_order(std::int32_t());
  if (number.kind == Number::whole) return in_order(std::int64_t());
  if (is_short) return in_order(std::uint32_t());
  in_order(std::uint64_t());
}

template <class Value>
void unpack_any(const char* from, std::size_t stride, Number number, std::size_t count,
                Value* into) {
  with_stored(number, [=](auto stored) {
#pragma GCC unroll 4
    for (std::size_t k = 0; k < count; ++k) {
      into[k] = static_cast<Value>(stored.load(from + k * stride));
    }
  });
}

template <class Value>
void pack_any(const Value* from, std::size_t count, Number number, char* into, std::size_t stride) {
  with_stored(number, [=](auto stored) {
    // Copies, which the stores through char* cannot be thought to change.
    const Value* const values = from;
    char* const start = into;
    const std::size_t step = stride, end = count;
#pragma GCC unroll 4
    for (std::size_t k = 0; k < end; ++k) stored.store(values[k], start + k * step);
  });
}

[[noreturn]] void refuse_as_single(const std::string& path, std::size_t particle,
                                   const std::string& column, double value) {
  throw Error("'" + path + "' cannot hold particle " + std::to_string(particle) + ", whose " +
              column + " = " + rounded(value) +
              " is beyond single precision; --layout all-double keeps it");
}

}  // namespace

void unpack(const char* from, std::size_t stride, Number number, std::size_t count, double* into) {
  unpack_any(from, stride, number, count, into);
}

void unpack(const char* from, std::size_t stride, Number number, std::size_t count,
            std::int64_t* into) {
  unpack_any(from, stride, number, count, into);
}

void pack(const double* from, std::size_t count, Number number, char* into, std::size_t stride) {
  pack_any(from, count, number, into, stride);
}

void pack(const std::int64_t* from, std::size_t count, Number number, char* into,
          std::size_t stride) {
  pack_any(from, count, number, into, stride);
}

std::string first_bytes(const InputFile& file, std::size_t most) {
  std::string start(std::min<std::uint64_t>(most, file.size()), '\0');
  file.read(0, start.data(), start.size());
  return start;
}

bool is_plain_file(const std::string& path) {
  struct stat status {};
  return stat(path.c_str(), &status) == 0 && S_ISREG(status.st_mode);
}

void fail_in(const std::string& path, const std::string& cause) {
  throw Error("in '" + path + "', " + cause);
}

void require_single(const double* values, std::size_t count, const std::string& column,
                    std::size_t first, const std::string& path) {
  // The exponents alone clear nearly every value, in a loop that vectorises.
  constexpr std::uint32_t exponent_one = 1 << 20, least = (1023 - 126) * exponent_one;
  constexpr std::uint32_t most = (1023 + 127) * exponent_one;
  const bool is_mass = column == "mass";
  std::uint32_t borrows = 0;
  for (std::size_t k = 0; k < count; ++k) {
    std::uint64_t bits;
    std::memcpy(&bits, values + k, sizeof bits);
    const auto size = static_cast<std::uint32_t>(bits >> 32) & 0x7fffffff;
    borrows |= (most - 1 - size) | (size - (is_mass ? least : 0));
  }
  for (std::size_t k = 0; k < count && borrows >> 31 != 0; ++k) {
    const double size = std::abs(values[k]);
    if (size <= FLT_MAX && (!is_mass || size == 0 || size >= FLT_TRUE_MIN)) continue;
    refuse_as_single(path, first + k, column, values[k]);
  }
}

// Not for a file that replaces another: ext4 would then no longer write it out before the rename.
void reserve_space([[maybe_unused]] OutputFile& file, [[maybe_unused]] const std::string& path,
                   [[maybe_unused]] std::uint64_t bytes) {
#ifdef FALLOC_FL_KEEP_SIZE
  if (is_stream(path) || is_plain_file(path)) return;
  const int descriptor = open(file.temporary_path().c_str(), O_WRONLY | O_CLOEXEC);
  if (descriptor < 0) return;
  // If there is no room, the writes will say so.
  fallocate(descriptor, FALLOC_FL_KEEP_SIZE, 0, static_cast<off_t>(bytes));
  close(descriptor);
#endif
}

SeekableOutput::SeekableOutput(const std::string& path)
    : path_(path),
      file_(path),
      descriptor_(open(file_.temporary_path().c_str(), O_RDWR | O_CLOEXEC)) {
  if (descriptor_ < 0) throw system_error("write", path_);
}

SeekableOutput::~SeekableOutput() {
  if (descriptor_ >= 0) close(descriptor_);
}

void SeekableOutput::write(std::uint64_t offset, const char* data, std::size_t bytes) {
  if (lseek(descriptor_, static_cast<off_t>(offset), SEEK_SET) < 0 ||
      !write_fully(descriptor_, data, bytes)) {
    throw system_error("write", path_);
  }
}

void SeekableOutput::read(std::uint64_t offset, char* into, std::size_t bytes) {
  if (pread(descriptor_, into, bytes, static_cast<off_t>(offset)) != static_cast<ssize_t>(bytes)) {
    throw system_error("read back", path_);
  }
}

void SeekableOutput::commit() {
  if (close(std::exchange(descriptor_, -1)) != 0) throw system_error("write", path_);
  file_.commit();
}

}  // namespace galsim
