// Working memory that is reused from step to step.
#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <cstdint>
#include <type_traits>

namespace galsim {

constexpr std::size_t cache_line = 64;

// Untyped storage, aligned to a cache line. It never shrinks and is never zeroed, so pages that
// are not used cost nothing.
class Storage {
 public:
  Storage() = default;
  Storage(Storage&& other) noexcept;
  Storage& operator=(Storage&& other) noexcept;
  ~Storage();

  // Makes room for `bytes`, of which the first `kept` keep their values.
  void reserve(std::size_t bytes, std::size_t kept) {
    if (bytes > capacity_) grow(bytes, kept);
  }
  void* data() const { return data_; }

 private:
  void grow(std::size_t bytes, std::size_t kept);

  void* data_ = nullptr;
  std::size_t capacity_ = 0;
};

template <class T>
class Buffer {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  // Makes room for `count` elements, of which the first `kept` keep their values. A vector load
  // or store may run up to two cache lines past the last element.
  T* reserve(std::size_t count, std::size_t kept = 0) {
    storage_.reserve(count * sizeof(T) + 2 * cache_line, kept * sizeof(T));
    return data();
  }
  T* data() { return static_cast<T*>(storage_.data()); }
  const T* data() const { return static_cast<const T*>(storage_.data()); }
  T& operator[](std::size_t i) { return data()[i]; }
  const T& operator[](std::size_t i) const { return data()[i]; }

 private:
  Storage storage_;
};

#ifndef GALSIM_UPPSALA_ONLY
// A standard container's reserve(), on huge pages where they fit. Filling small ones takes longer
// than reading a file.
template <class Container>
void reserve_huge(Container& container, std::size_t count) {
  if (count <= container.capacity() || !container.empty()) return;
  container.reserve(count);
#ifdef MADV_HUGEPAGE
  constexpr std::size_t page = std::size_t{2} << 20;
  char* start = reinterpret_cast<char*>(container.data());
  const std::size_t bytes = count * sizeof(*container.data());
  const std::size_t skipped = (page - reinterpret_cast<std::uintptr_t>(start) % page) % page;
  if (bytes >= skipped + page)
    madvise(start + skipped, (bytes - skipped) / page * page, MADV_HUGEPAGE);
#endif
}
#endif

constexpr std::size_t divide_up(std::size_t count, std::size_t unit) {
  return (count + unit - 1) / unit;
}
constexpr std::size_t round_up(std::size_t count, std::size_t unit) {
  return divide_up(count, unit) * unit;
}

}  // namespace galsim
