// The processes of one mpirun job. Without mpirun, or built without MPI, there is just one.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <type_traits>
#include <vector>

namespace galsim {

// Every rank must make the same calls in the same order, from the thread that runs main().
// Each call begins by asking whether any rank has failed, so a rank may throw at any point: the
// others stop at their next call, and nobody waits for ever.
class Communicator {
 public:
  // What run_program() is to one process. Returns body()'s exit status; if it throws on any ranks,
  // the lowest of them prints the one message and all return its status. Once for each process.
  static int run_program(const char* name, const std::function<int(Communicator&)>& body,
                         int usage_status = 2);

  // One rank on its own, which needs no MPI.
  Communicator() = default;
  Communicator(const Communicator&) = delete;
  Communicator& operator=(const Communicator&) = delete;

  std::size_t rank() const { return rank_; }
  std::size_t size() const { return size_; }
  bool is_first() const { return rank_ == 0; }
  // This rank's share of the cores, among the ranks on its machine; at least 1.
  std::size_t own_cores() const;

  // What this rank has sent to others so far, as if each message went straight to its receiver.
  struct Traffic {
    std::uint64_t bytes = 0, messages = 0, collectives = 0;
  };
  const Traffic& traffic() const { return traffic_; }

  void barrier();

  // Every rank gets the first rank's value.
  template <class T>
  void broadcast(T& value) {
    broadcast(&value, 1, size_of<T>());
  }
  template <class T>
  void broadcast(std::vector<T>& values) {
    std::size_t count = values.size();
    broadcast(count);
    values.resize(count);
    broadcast(values.data(), count, size_of<T>());
  }

  // Rank r has filled counts[r] of the values, after those of the ranks before it, and gets the
  // rest.
  template <class T>
  void all_gather_in_place(T* values, const std::vector<std::size_t>& counts) {
    all_gather_in_place(values, counts, size_of<T>());
  }
  // Every rank's value, in rank order.
  template <class T>
  std::vector<T> all_gather(const T& own) {
    std::vector<T> all(size_, own);
    all_gather_in_place(all.data(), std::vector<std::size_t>(size_, 1));
    return all;
  }

  // Values from several ranks or for them: counts[r] for rank r, in rank order.
  template <class T>
  struct Parcels {
    std::vector<T> values;
    std::vector<std::size_t> counts;
  };
  template <class T>
  Parcels<T> all_gather_v(const std::vector<T>& own) {
    Parcels<T> all{{}, all_gather(own.size())};
    all.values.resize(total(all.counts, size_));
    std::copy(own.begin(), own.end(), all.values.data() + total(all.counts, rank_));
    all_gather_in_place(all.values.data(), all.counts);
    return all;
  }
  // Sends counts[r] of the values to rank r, and returns what all ranks sent to this one.
  template <class T>
  Parcels<T> all_to_all_v(const T* values, const std::vector<std::size_t>& counts) {
    Parcels<T> received{{}, std::vector<std::size_t>(size_)};
    const std::vector<std::size_t> ones(size_, 1);
    all_to_all(counts.data(), ones, received.counts.data(), ones, sizeof(std::size_t));
    received.values.resize(total(received.counts, size_));
    all_to_all(values, counts, received.values.data(), received.counts, size_of<T>());
    return received;
  }

  // Folds every rank's value by merge(whole, part), in rank order, so all get the same bits.
  template <class T, class Merge>
  T reduce(const T& own, const Merge& merge) {
    std::vector<T> all = all_gather(own);
    for (std::size_t r = 1; r < size_; ++r) merge(all[0], all[r]);
    return all[0];
  }
  template <class T>
  T sum(T own) {
    return reduce(own, [](T& whole, T part) { whole += part; });
  }
  template <class T>
  T max(T own) {
    return reduce(own, [](T& whole, T part) { whole = std::max(whole, part); });
  }
  // Replaces each value by its sum over the ranks.
  void sum_each(std::vector<std::uint64_t>& values);

 private:
  template <class T>
  static constexpr std::size_t size_of() {
    static_assert(std::is_trivially_copyable_v<T>);
    return sizeof(T);
  }
  static std::size_t total(const std::vector<std::size_t>& counts, std::size_t ranks);

  void join();
  void begin_collective(std::size_t bytes, std::size_t messages);
  void broadcast(void* values, std::size_t count, std::size_t bytes_each);
  void all_gather_in_place(void* values, const std::vector<std::size_t>& counts,
                           std::size_t bytes_each);
  void all_to_all(const void* sent, const std::vector<std::size_t>& sent_counts, void* received,
                  const std::vector<std::size_t>& received_counts, std::size_t bytes_each);

  std::size_t rank_ = 0, size_ = 1;
  std::size_t cores_ = 0;  // 0 for all that the process may run on
  Traffic traffic_;
};

}  // namespace galsim
