// Other processes that hold other particles, as much of them as a force method needs to know.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>
#include <vector>

namespace galsim {

// Words for or from each process, one process after another.
struct Parcels {
  // Appends to the last parcel.
  template <class T>
  void put(const T* values, std::size_t count) {
    static_assert(std::is_trivially_copyable_v<T>);
    const std::size_t at = words.size(), length = words_for<T>(count);
    words.resize(at + length);
    if (count > 0) std::memcpy(&words[at], values, count * sizeof(T));
    counts.back() += length;
  }

  // Reads from word `at` on, and moves it on.
  template <class T>
  void get(std::size_t& at, T* values, std::size_t count) const {
    if (count > 0) std::memcpy(static_cast<void*>(values), &words[at], count * sizeof(T));
    at += words_for<T>(count);
  }

  template <class T>
  static std::size_t words_for(std::size_t count) {
    return (count * sizeof(T) + 7) / 8;
  }

  std::vector<std::uint64_t> words;
  std::vector<std::size_t> counts;
};

// Every process makes the same calls in the same order.
class Partners {
 public:
  virtual std::size_t rank() const = 0;
  virtual std::size_t size() const = 0;
  // Sends a parcel to each process, and returns what each sent to this one.
  virtual Parcels exchange(const Parcels& outgoing) = 0;
  // Sends one parcel to all, and returns every process's.
  virtual Parcels share(const Parcels& own) = 0;

  // Every process's list.
  template <class T>
  std::vector<std::vector<T>> share_lists(const std::vector<T>& own) {
    static_assert(sizeof(T) % 8 == 0);
    Parcels parcel{{}, {0}};
    parcel.put(own.data(), own.size());
    const Parcels all = share(parcel);
    std::vector<std::vector<T>> lists(size());
    for (std::size_t r = 0, at = 0; r < size(); ++r) {
      lists[r].resize(all.counts[r] * 8 / sizeof(T));
      all.get(at, lists[r].data(), lists[r].size());
    }
    return lists;
  }

  std::uint64_t sum(std::uint64_t own) {
    std::uint64_t total = 0;
    for (const std::uint64_t part : share({{own}, {1}}).words) total += part;
    return total;
  }

 protected:
  ~Partners() = default;
};

}  // namespace galsim
