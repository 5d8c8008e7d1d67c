// The processes of one mpirun job. Without mpirun, or built without MPI, there is just one.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <type_traits>
#include <vector>

#include "cluster/post.h"
#include "parallel/ranks.h"

namespace galsim {

// For a process that sees one rank: how many tasks srun started, if that is several; otherwise 0.
long plain_srun_tasks();

// Every rank must make the same calls in the same order, from the thread that runs main().
// Each call begins by asking whether any rank has failed, so a rank may throw at any point: the
// others stop at their next call, and nobody waits for ever.
class Communicator final : public Ranks {
 public:
  // The counterpart of run_program() under MPI. It returns body()'s exit status. If body() throws
  // on any ranks, the lowest of them prints the one message, and all return its status. Call it
  // once in a process.
  static int run_program(const char* name, const std::function<int(Communicator&)>& body,
                         int usage_status = 2);

  std::size_t rank() const override { return rank_; }
  std::size_t size() const override { return size_; }
  std::size_t cores() const override;

  std::vector<Parcel> exchange(std::vector<Parcel> outgoing) override;
  std::vector<Parcel> exchange_during(std::vector<Parcel> outgoing,
                                      const std::function<void()>& work) override;
  void keep_parcels_moving() override;
  std::vector<Parcel> share(Parcel own) override;
  Words fold(Words own, const Merge& merge) override;
  void add_overhead(std::uint64_t work) override { post_.traffic.overhead += work; }
  // What this rank has sent so far, in collective calls.
  const Traffic& traffic() const { return post_.traffic; }

  void barrier() { fold({}, {}); }

  // Every rank gets the first rank's values.
  template <class T>
  void broadcast(std::vector<T>& values) {
    values.resize(sum(is_first() ? values.size() : 0));
    broadcast(values.data(), values.size(), size_of<T>());
  }

  // Rank r has filled counts[r] of the values, after those of the ranks before it, and gets the
  // rest.
  template <class T>
  void all_gather_in_place(T* values, const std::vector<std::size_t>& counts) {
    all_gather_in_place(values, counts, size_of<T>());
  }

 private:
  template <class T>
  static constexpr std::size_t size_of() {
    static_assert(std::is_trivially_copyable_v<T>);
    return sizeof(T);
  }

  void connect();
  Words fold_with_verdict(Words words, const Merge& merge) noexcept;
  void broadcast(void* values, std::size_t count, std::size_t bytes_each);
  void all_gather_in_place(void* values, const std::vector<std::size_t>& counts,
                           std::size_t bytes_each);

  std::size_t rank_ = 0, size_ = 1;
  std::size_t cores_ = 0;  // 0 for all that the process may run on
  Post post_;
};

}  // namespace galsim
