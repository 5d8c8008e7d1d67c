// Huge pages for standard containers.
#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <cstdint>

namespace galsim {

// reserve(), on huge pages where they fit. Filling small ones takes longer than reading a file.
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

}  // namespace galsim
