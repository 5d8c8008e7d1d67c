#include "parallel/sort.h"

#include <algorithm>
#include <array>
#include <utility>

namespace galsim {
namespace {

using Key = std::uint64_t;

constexpr std::size_t max_buckets = 256;

int bit_width(Key value) { return value == 0 ? 0 : 64 - __builtin_clzll(value); }

void insertion_sort(Key* keys, std::size_t count) {
  for (std::size_t i = 1; i < count; ++i) {
    const Key key = keys[i];
    std::size_t hole = i;
    for (; hole > 0 && keys[hole - 1] > key; --hole) keys[hole] = keys[hole - 1];
    keys[hole] = key;
  }
}

// Orders the keys by prefix(key), a number of two digits of `bits` bits, in two counting passes.
// Kept out of line so that its tables are off the stack when radix_sort recurses.
constexpr int max_digit_bits = 11;
template <class Prefix>
[[gnu::noinline]] void sort_by_two_digits(Key* keys, Key* spare, std::size_t count, int bits,
                                          Prefix prefix) {
  const std::size_t digits = std::size_t{1} << bits;
  std::array<std::uint32_t, 1 << max_digit_bits> low, high;
  std::fill_n(low.begin(), digits, 0);
  std::fill_n(high.begin(), digits, 0);
  for (std::size_t i = 0; i < count; ++i) {
    ++low[prefix(keys[i]) & (digits - 1)];
    ++high[prefix(keys[i]) >> bits];
  }
  std::uint32_t low_sum = 0, high_sum = 0;
  for (std::size_t digit = 0; digit < digits; ++digit) {
    low_sum += std::exchange(low[digit], low_sum);
    high_sum += std::exchange(high[digit], high_sum);
  }
  for (std::size_t i = 0; i < count; ++i) spare[low[prefix(keys[i]) & (digits - 1)]++] = keys[i];
  for (std::size_t i = 0; i < count; ++i) keys[high[prefix(spare[i]) >> bits]++] = spare[i];
}

// A power of two: enough buckets to fit the cache and, if they stay large, to occupy the threads.
std::size_t count_buckets(std::size_t count, std::size_t threads) {
  constexpr std::size_t fits_cache = 16384, worth_a_thread = 1024;
  const std::size_t wanted =
      std::max(count / fits_cache, std::min(threads, count / worth_a_thread));
  std::size_t buckets = 1;
  while (buckets < std::min(wanted, max_buckets)) buckets *= 2;
  return buckets;
}

}  // namespace

// The leading bits that differ tell nearly all keys apart; the few runs that tie are sorted again.
void radix_sort(Key* keys, Key* spare, std::size_t count) {
  constexpr std::size_t few = 32;
  if (count <= few) return insertion_sort(keys, count);

  Key least = keys[0], greatest = keys[0];
  for (std::size_t i = 1; i < count; ++i) {
    least = std::min(least, keys[i]);
    greatest = std::max(greatest, keys[i]);
  }
  const int bits = std::min(max_digit_bits, bit_width(count) - 1);
  const int shift = std::max(0, bit_width(greatest - least) - 2 * bits);
  const auto prefix = [least, shift](Key key) { return (key - least) >> shift; };
  sort_by_two_digits(keys, spare, count, bits, prefix);

  for (std::size_t i = 1; i < count; ++i) {
    if (keys[i - 1] <= keys[i]) continue;
    const Key tie = prefix(keys[i]);
    std::size_t begin = i - 1;
    while (begin > 0 && prefix(keys[begin - 1]) == tie) --begin;
    while (i < count && prefix(keys[i]) == tie) ++i;
    radix_sort(keys + begin, spare + begin, i - begin);
  }
}

void ParallelSort::operator()(ThreadPool& pool, Key* keys, Key* spare, std::size_t count) {
  const std::size_t buckets = count_buckets(count, pool.size());
  if (buckets == 1) return radix_sort(keys, spare, count);

  choose_splitters(keys, count, buckets);
  deal(pool, keys, spare, count);
  pool.for_each(buckets, [&](std::size_t bucket, std::size_t /*worker*/) {
    const std::size_t begin = bucket_begin_[bucket], size = bucket_begin_[bucket + 1] - begin;
    std::copy_n(spare + begin, size, keys + begin);
    radix_sort(keys + begin, spare + begin, size);
  });
}

void ParallelSort::choose_splitters(const Key* keys, std::size_t count, std::size_t buckets) {
  constexpr std::size_t per_bucket = 32;
  const std::size_t samples = buckets * per_bucket;
  sample_.resize(2 * samples);
  for (std::size_t i = 0; i < samples; ++i) sample_[i] = keys[i * count / samples];
  radix_sort(sample_.data(), sample_.data() + samples, samples);
  splitters_.resize(buckets);
  for (std::size_t b = 0; b < buckets; ++b) splitters_[b] = sample_[b * per_bucket];
}

void ParallelSort::deal(ThreadPool& pool, const Key* keys, Key* dealt, std::size_t count) {
  using Row = std::array<std::uint32_t, max_buckets>;
  const std::size_t buckets = splitters_.size();
  const std::size_t length = std::max(streaming_range, divide_up(count, max_buckets));
  const std::size_t ranges = divide_up(count, length);
  std::uint32_t* offsets = offsets_.reserve(ranges * buckets);
  std::uint8_t* bucket_of = bucket_of_.reserve(count);
  const Key* splitters = splitters_.data();

  pool.for_ranges(count, length, [=](std::size_t begin, std::size_t end) {
    Row sizes{};
    // Several binary searches at once, without branches, hide each other's latency.
    constexpr std::size_t batch = 8;
    for (std::size_t i = begin; i < end; i += batch) {
      std::array<std::size_t, batch> found{};
      std::array<Key, batch> key;
      for (std::size_t k = 0; k < batch; ++k) key[k] = keys[std::min(i + k, end - 1)];
      for (std::size_t step = buckets / 2; step > 0; step /= 2) {
        for (std::size_t k = 0; k < batch; ++k) {
          found[k] += step & -static_cast<std::size_t>(key[k] >= splitters[found[k] + step]);
        }
      }
      for (std::size_t k = 0; k < std::min(batch, end - i); ++k) {
        bucket_of[i + k] = static_cast<std::uint8_t>(found[k]);
        ++sizes[found[k]];
      }
    }
    std::copy_n(sizes.begin(), buckets, offsets + begin / length * buckets);
  });

  bucket_begin_.assign(buckets + 1, count);
  std::uint32_t total = 0;
  for (std::size_t b = 0; b < buckets; ++b) {
    bucket_begin_[b] = total;
    for (std::size_t r = 0; r < ranges; ++r)
      total += std::exchange(offsets[r * buckets + b], total);
  }

  pool.for_ranges(count, length, [=](std::size_t begin, std::size_t end) {
    Row next;
    std::copy_n(offsets + begin / length * buckets, buckets, next.begin());
    for (std::size_t i = begin; i < end; ++i) dealt[next[bucket_of[i]]++] = keys[i];
  });
}

}  // namespace galsim
