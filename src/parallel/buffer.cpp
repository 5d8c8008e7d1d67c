#include "parallel/buffer.h"

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <new>
#include <utility>

namespace galsim {
namespace {

constexpr std::size_t huge_page = std::size_t{2} << 20;

// Huge pages spare the TLB when millions of particles are visited in a random order.
void* allocate(std::size_t bytes) {
  const bool huge = bytes >= 2 * huge_page;
  void* memory = nullptr;
  if (posix_memalign(&memory, huge ? huge_page : cache_line, bytes) != 0) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  if (huge) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  return memory;
}

}  // namespace

Storage::Storage(Storage&& other) noexcept { *this = std::move(other); }

Storage& Storage::operator=(Storage&& other) noexcept {
  std::swap(data_, other.data_);
  std::swap(capacity_, other.capacity_);
  return *this;
}

Storage::~Storage() { std::free(data_); }

void Storage::grow(std::size_t bytes, std::size_t kept) {
  const std::size_t capacity = std::max(bytes, 2 * capacity_);
  void* larger = allocate(capacity);
  if (kept > 0) std::memcpy(larger, data_, kept);
  std::free(data_);
  data_ = larger;
  capacity_ = capacity;
}

}  // namespace galsim
