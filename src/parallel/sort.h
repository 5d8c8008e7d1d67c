// Sorting of 64-bit keys.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "parallel/buffer.h"
#include "parallel/thread_pool.h"

namespace galsim {

// Sorts on the calling thread. `spare` has room for `count` keys.
void radix_sort(std::uint64_t* keys, std::uint64_t* spare, std::size_t count);

// A sample sort: keys are dealt into buckets that fit a core's cache, and each bucket is sorted by
// one thread. The buckets follow the data, so a dense cluster is shared out like anything else.
class ParallelSort {
 public:
  void operator()(ThreadPool& pool, std::uint64_t* keys, std::uint64_t* spare, std::size_t count);

 private:
  void choose_splitters(const std::uint64_t* keys, std::size_t count, std::size_t buckets);
  void deal(ThreadPool& pool, const std::uint64_t* keys, std::uint64_t* dealt, std::size_t count);

  std::vector<std::uint64_t> sample_;
  std::vector<std::uint64_t> splitters_;  // the least key of each bucket
  std::vector<std::size_t> bucket_begin_;
  Buffer<std::uint32_t> offsets_;  // a row of buckets for each range of the input
  Buffer<std::uint8_t> bucket_of_;
};

}  // namespace galsim
