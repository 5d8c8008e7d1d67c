// The transport over MPICH or Open MPI. If a call fails, MPI itself ends the job.
#include <dlfcn.h>
#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <thread>

#include "cluster/transport.h"
#include "parallel/cores.h"
#include "parallel/thread_pool.h"

namespace galsim::transport {
namespace {

// Counting in whole values, and not in bytes, lets a message exceed 2 GB.
class Element {
 public:
  explicit Element(std::size_t bytes) {
    MPI_Type_contiguous(static_cast<int>(bytes), MPI_BYTE, &type);
    MPI_Type_commit(&type);
  }
  Element(const Element&) = delete;
  Element& operator=(const Element&) = delete;
  ~Element() { MPI_Type_free(&type); }

  MPI_Datatype type{};
};

// MPI's own wait spins, which takes minutes when there are more ranks than cores.
template <class IsDone>
void wait_until(const IsDone& is_done, bool may_sleep) {
  using namespace std::chrono_literals;
  const auto start = std::chrono::steady_clock::now();
  while (!is_done()) {
    if (may_sleep && std::chrono::steady_clock::now() - start > 5ms) {
      std::this_thread::sleep_for(100us);
    } else {
      std::this_thread::yield();
    }
  }
}

void wait(MPI_Request request) {
  const auto is_done = [&] {
    int done = 0;
    MPI_Test(&request, &done, MPI_STATUS_IGNORE);
    return done != 0;
  };
  wait_until(is_done, /*may_sleep=*/false);
}

std::vector<MPI_Request> transfers;  // under way
bool spans_machines = false;

// The launcher may have bound each rank to cores of its own, or left them all on the same ones.
std::size_t share_of_cores(int ranks) {
  MPI_Comm machine{};
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  int neighbours = 1;
  MPI_Comm_size(machine, &neighbours);
  spans_machines = neighbours < ranks;
  const std::vector<std::size_t> own = allowed_cores();
  const int own_end = static_cast<int>(own.back()) + 1;
  int end = 0;
  MPI_Request request{};
  MPI_Iallreduce(&own_end, &end, 1, MPI_INT, MPI_MAX, machine, &request);
  wait(request);
  std::vector<int> uses(static_cast<std::size_t>(end)), users(uses.size());
  for (const std::size_t core : own) uses[core] = 1;
  MPI_Iallreduce(uses.data(), users.data(), end, MPI_INT, MPI_SUM, machine, &request);
  wait(request);
  MPI_Comm_free(&machine);
  // A quota is usually a container's, and so is for all its ranks together.
  const std::size_t quota =
      quota_in_cores().value_or(SIZE_MAX) / static_cast<std::size_t>(neighbours);
  return std::clamp<std::size_t>(quota, 1, fair_share(own, users));
}

}  // namespace

Membership start() {
  int provided = 0, rank = 0, size = 1;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  return {static_cast<std::size_t>(rank), static_cast<std::size_t>(size), share_of_cores(size)};
}

// Over TCP, MPICH 4.0 with UCX needs an answer from each peer to close the link to it, and a rank
// that has closed its own no longer answers (pmodels/mpich#6596). So every rank speaks to every
// other, and then all keep out of MPI for a moment. None can then finish before the rest have
// begun.
void finish() {
#ifdef MPICH
  using namespace std::chrono_literals;
  if (spans_machines) {
    int size = 1;
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    std::vector<char> out(static_cast<std::size_t>(size)), in(out.size());
    for (int rank = 0; rank < size; ++rank) {
      const auto k = static_cast<std::size_t>(rank);
      MPI_Irecv(&in[k], 1, MPI_CHAR, rank, 1, MPI_COMM_WORLD, &transfers.emplace_back());
      MPI_Isend(&out[k], 1, MPI_CHAR, rank, 1, MPI_COMM_WORLD, &transfers.emplace_back());
    }
    finish_transfers();
    std::this_thread::sleep_for(200ms);
  }
#endif
  MPI_Finalize();
}

// UCX, which many MPIs load, takes SIGHUP as a request to log more, and so hides a nohup as well.
void release_hangup() {
  void* const program = dlopen(nullptr, RTLD_LAZY);
  if (program == nullptr) return;
  void* const release = dlsym(program, "ucs_debug_disable_signal");
  if (release != nullptr) reinterpret_cast<void (*)(int)>(release)(SIGHUP);
  dlclose(program);
}

const char* srun_advice() {
#ifdef OPEN_MPI
  return "use srun --mpi=pmix (srun --mpi=list gives the choices)";
#else
  return "use srun --mpi=pmi2 (srun --mpi=list gives the choices)";
#endif
}

// NOLINTBEGIN(performance-no-int-to-ptr): MPICH defines MPI_IN_PLACE so
void all_gather_in_place(void* values, const Layout& layout, std::size_t bytes_each) {
  const Element element(bytes_each);
  MPI_Request request{};
  MPI_Iallgatherv(MPI_IN_PLACE, 0, element.type, values, layout.counts.data(),
                  layout.offsets.data(), element.type, MPI_COMM_WORLD, &request);
  wait(request);
}
// NOLINTEND(performance-no-int-to-ptr)

void broadcast(void* values, int count, std::size_t bytes_each) {
  const Element element(bytes_each);
  MPI_Request request{};
  MPI_Ibcast(values, count, element.type, 0, MPI_COMM_WORLD, &request);
  wait(request);
}

void start_sending(std::size_t to, const std::uint64_t* words, int count) {
  MPI_Isend(words, count, MPI_UINT64_T, static_cast<int>(to), 0, MPI_COMM_WORLD,
            &transfers.emplace_back());
}

void start_receiving(std::size_t from, std::uint64_t* words, int count) {
  MPI_Irecv(words, count, MPI_UINT64_T, static_cast<int>(from), 0, MPI_COMM_WORLD,
            &transfers.emplace_back());
}

void finish_transfers() {
  for (MPI_Request request : transfers) wait(request);
  transfers.clear();
}

void advance_transfers() {
  if (transfers.empty()) return;
  int all_done = 0;
  std::vector<MPI_Status> statuses(transfers.size());
  MPI_Testall(static_cast<int>(transfers.size()), transfers.data(), &all_done, statuses.data());
  if (all_done != 0) transfers.clear();
}

int await_message(std::size_t from) {
  MPI_Status status{};
  const auto has_come = [&] {
    int found = 0;
    MPI_Iprobe(static_cast<int>(from), 0, MPI_COMM_WORLD, &found, &status);
    return found != 0;
  };
  wait_until(has_come, /*may_sleep=*/true);
  int count = 0;
  MPI_Get_count(&status, MPI_UINT64_T, &count);
  return count;
}

}  // namespace galsim::transport
