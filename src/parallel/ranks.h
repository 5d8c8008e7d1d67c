// The processes that share a job, and what they do together. This class is a rank on its own;
// cluster/ has one for MPI.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "parallel/parcel.h"
#include "parallel/thread_pool.h"

namespace galsim {

// What it costs to share a job, in interactions that would take as long; from profiles.
namespace overhead {
constexpr std::uint64_t per_word = 4;  // that is packed, unpacked or moved
constexpr std::uint64_t per_comparison = 20;
constexpr std::uint64_t per_opening_test = 150;
constexpr std::uint64_t per_body = 500;  // in a tree of other ranks' bodies
}  // namespace overhead

// Every rank makes the same calls in the same order.
class Ranks {
 public:
  // Adds a part that later ranks gave to the whole.
  using Merge = std::function<void(Words& whole, const Words& part)>;

  Ranks() = default;
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;
  virtual ~Ranks() = default;

  virtual std::size_t rank() const { return 0; }
  virtual std::size_t size() const { return 1; }
  // This rank's share of its machine's.
  virtual std::size_t cores() const { return available_cores(); }
  bool is_alone() const { return size() == 1; }
  // The first rank is the one that prints.
  bool is_first() const { return rank() == 0; }

  // Sends at most one parcel to each rank. Returns those for this one, in the order of the senders.
  virtual std::vector<Parcel> exchange(std::vector<Parcel> outgoing) { return outgoing; }
  // The same, and runs `work` while the parcels travel. It may make no call here but the next.
  virtual std::vector<Parcel> exchange_during(std::vector<Parcel> outgoing,
                                              const std::function<void()>& work) {
    work();
    return exchange(std::move(outgoing));
  }
  // Such work calls this now and then, on the thread that began it, or the parcels may stall.
  virtual void keep_parcels_moving() {}
  // Every rank's parcel, in their order.
  virtual std::vector<Parcel> share(Parcel own) { return {Parcel(0, std::move(own.words))}; }
  // Merges a few words from every rank. All get the same bits, in every run on as many ranks.
  virtual Words fold(Words own, const Merge& /*merge*/) { return own; }
  // Counts work that a rank on its own would not have had.
  virtual void add_overhead(std::uint64_t /*work*/) {}

  // fold() for one value, by merge(whole, part).
  template <class T, class MergeValues>
  T reduce(const T& own, const MergeValues& merge) {
    if (is_alone()) return own;
    const auto words_of = [](const T& value) {
      Parcel parcel;
      parcel.put(value);
      return parcel.words;
    };
    return Parcel(0, fold(words_of(own),
                          [&](Words& whole, const Words& part) {
                            T value = Parcel(0, whole).get<T>();
                            merge(value, Parcel(0, part).get<T>());
                            whole = words_of(value);
                          }))
        .template get<T>();
  }

  // Every rank's few values, one rank after another.
  template <class T>
  std::vector<T> join(const std::vector<T>& own) {
    static_assert(sizeof(T) % 8 == 0);
    Parcel parcel;
    parcel.put(own.data(), own.size());
    parcel.words = fold(std::move(parcel.words), [](Words& whole, const Words& part) {
      whole.insert(whole.end(), part.begin(), part.end());
    });
    std::vector<T> all(parcel.words.size() * 8 / sizeof(T));
    parcel.get(all.data(), all.size());
    return all;
  }

  // Every other rank's list, and an empty one in place of this one's.
  template <class T>
  std::vector<std::vector<T>> lists_of_others(const std::vector<T>& own) {
    Parcel parcel;
    parcel.put_list(own);
    std::vector<std::vector<T>> lists;
    for (Parcel& other : share(std::move(parcel))) {
      lists.push_back(other.get_list<std::vector<T>>());
    }
    lists[rank()].clear();
    return lists;
  }

  // Whether any rank says so, as for a request to stop.
  bool any(bool mine) { return sum(mine ? 1 : 0) > 0; }
  std::uint64_t sum(std::uint64_t own);
  // Replaces each value by its sum over the ranks.
  void sum(double* values, std::size_t count);
  // The parcel of the lowest rank whose parcel is not empty.
  Parcel first_parcel(Parcel mine);
  std::string first_text(const std::string& mine);

  // Runs `action` on every rank. If it throws an Error on one, this throws it on all, so that they
  // can all react to it.
  void together(const std::function<void()>& action);
  // The same, where only the first rank acts.
  void on_first(const std::function<void()>& action);
};

}  // namespace galsim
