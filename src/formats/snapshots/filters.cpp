#include "formats/snapshots/filters.h"

#ifdef GALSIM_LIBDEFLATE
#include <libdeflate.h>
#endif
#include <lzf.h>

#include <array>
#include <cstdint>
#include <cstring>
#include <memory>
#include <utility>

namespace galsim::hdf5 {
namespace {

using Byte = unsigned char;

const Byte* start_of(const Bytes& bytes) {
  return reinterpret_cast<const Byte*>(bytes.buffer.data());
}

bool inflate([[maybe_unused]] const Bytes& from, [[maybe_unused]] Bytes& into) {
#ifdef GALSIM_LIBDEFLATE
  const std::unique_ptr<libdeflate_decompressor, void (*)(libdeflate_decompressor*)> inflater(
      libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
  if (!inflater) throw std::bad_alloc();
  return libdeflate_zlib_decompress(inflater.get(), start_of(from), from.size, into.buffer.data(),
                                    into.size, &into.size) == LIBDEFLATE_SUCCESS;
#else
  return false;
#endif
}

bool expand_lzf(const Bytes& from, Bytes& into) {
  into.size = lzf_decompress(from.buffer.data(), static_cast<unsigned>(from.size),
                             into.buffer.data(), static_cast<unsigned>(into.size));
  return into.size > 0;
}

template <std::size_t width>
void interleave(const char* __restrict planes, std::size_t count, char* __restrict values) {
  for (std::size_t k = 0; k < count; ++k) {
    for (std::size_t byte = 0; byte < width; ++byte)
      values[k * width + byte] = planes[byte * count + k];
  }
}

// Shuffling stores the first bytes of all values, then their second bytes, and so on.
void unshuffle(const Bytes& from, std::size_t width, Bytes& into) {
  const std::size_t count = from.size / width, whole = count * width;
  char* values = into.resize(from.size);
  (width == 4 ? interleave<4> : interleave<8>)(from.buffer.data(), count, values);
  std::memcpy(values + whole, from.buffer.data() + whole, from.size - whole);
}

// Fletcher (1982), on big-endian words of 16 bits. The two sums follow the data.
bool take_checksum(Bytes& chunk) {
  constexpr std::uint64_t modulus = 65535;
  constexpr std::size_t lanes = 16, rounds = 256, block = 2 * lanes * rounds;
  if (chunk.size < 4) return false;
  const std::size_t size = chunk.size -= 4;
  const Byte* bytes = start_of(chunk);
  std::uint64_t sum = 0, sum_of_sums = 0;
  const auto word_at = [bytes](std::size_t k) {
    return std::uint32_t{bytes[k]} << 8 | bytes[k + 1];
  };
  std::size_t k = 0;
  // So that it vectorises, each lane sums every 16th word, for as long as 32 bits hold its sums.
  while (k + block <= size) {
    std::array<std::uint32_t, lanes> sums{}, sums_of_sums{};
    for (const std::size_t end = k + block; k < end; k += 2 * lanes) {
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        sums_of_sums[lane] += sums[lane] += word_at(k + 2 * lane);
      }
    }
    sum_of_sums += lanes * rounds * sum;
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      sum += sums[lane];
      sum_of_sums += std::uint64_t{lanes} * sums_of_sums[lane] - std::uint64_t{lane} * sums[lane];
    }
    sum %= modulus;
    sum_of_sums %= modulus;
  }
  for (; k + 1 < size; k += 2) sum_of_sums += sum += word_at(k);
  if (size % 2 == 1) sum_of_sums += sum += std::uint64_t{bytes[size - 1]} << 8;
  std::uint32_t stored = 0;
  std::memcpy(&stored, bytes + size, sizeof stored);
  return sum % modulus == (stored & 0xffff) % modulus &&
         sum_of_sums % modulus == (stored >> 16) % modulus;
}

}  // namespace

bool can_undo(int filter) {
#ifdef GALSIM_LIBDEFLATE
  if (filter == deflate) return true;
#endif
  return filter == shuffle || filter == fletcher32 || filter == lzf;
}

bool undo_filters(const std::vector<int>& filters, unsigned skipped, std::size_t size,
                  std::size_t width, Bytes& chunk, Bytes& spare) {
  for (std::size_t k = filters.size(); k-- > 0;) {
    if ((skipped >> k & 1) != 0) continue;
    if (filters[k] == fletcher32) {
      if (!take_checksum(chunk)) return false;
      continue;
    }
    if (filters[k] == shuffle) {
      unshuffle(chunk, width, spare);
    } else {
      spare.resize(size + 4);  // a checksum may lie inside
      if (!(filters[k] == lzf ? expand_lzf(chunk, spare) : inflate(chunk, spare))) return false;
    }
    std::swap(chunk, spare);
  }
  return chunk.size == size;
}

}  // namespace galsim::hdf5
