// Values on their way from one rank to another.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>
#include <vector>

namespace galsim {

using Words = std::vector<std::uint64_t>;

// Values come out in the order in which they were put in.
struct Parcel {
  Parcel() = default;
  explicit Parcel(std::size_t other_rank, Words contents = {})
      : rank(other_rank), words(std::move(contents)) {}

  template <class T>
  static constexpr std::size_t words_for(std::size_t count) {
    static_assert(std::is_trivially_copyable_v<T>);
    return (count * sizeof(T) + 7) / 8;
  }

  template <class T>
  void put(const T* values, std::size_t count) {
    const std::size_t at = words.size();
    words.resize(at + words_for<T>(count));
    if (count > 0) std::memcpy(&words[at], values, count * sizeof(T));
  }
  template <class T>
  void get(T* values, std::size_t count) {
    if (count > 0) std::memcpy(static_cast<void*>(values), &words[taken], count * sizeof(T));
    taken += words_for<T>(count);
  }

  template <class T>
  void put(const T& value) {
    put(&value, 1);
  }
  template <class T>
  T get() {
    T value{};
    get(&value, 1);
    return value;
  }

  // A vector or a string, with its length.
  template <class List>
  void put_list(const List& list) {
    put(list.size());
    put(list.data(), list.size());
  }
  template <class List>
  List get_list() {
    List list;
    list.resize(get<std::size_t>());
    get(list.data(), list.size());
    return list;
  }

  std::size_t rank = 0;  // the receiver; once it has arrived, the sender
  Words words;
  std::size_t taken = 0;
};

inline void drop_empty(std::vector<Parcel>& parcels) {
  const auto is_empty = [](const Parcel& parcel) { return parcel.words.empty(); };
  parcels.erase(std::remove_if(parcels.begin(), parcels.end(), is_empty), parcels.end());
}

}  // namespace galsim
