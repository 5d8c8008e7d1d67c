#include "cluster/communicator.h"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <limits>
#include <string>
#include <utility>

#include "cluster/transport.h"
#include "console/program.h"
#include "galsim_error.h"
#include "parallel/thread_pool.h"

namespace galsim {
namespace {

// A rank's verdict packs its number above its exit status, so the least verdict is that of the
// lowest rank that failed.
constexpr std::uint64_t no_failure = std::numeric_limits<std::uint64_t>::max();
constexpr std::uint64_t statuses = 256;

// This is thrown on the ranks that have not failed, when another has. It is no std::exception, so
// that no handler swallows it.
struct OtherRankFailed {
  std::uint64_t verdict;
};

// Starting MPI takes a good part of a second, so only a launcher's variables set it off.
bool has_launcher() {
  for (const char* name : {"PMI_RANK", "PMI_PORT", "PMIX_RANK", "OMPI_COMM_WORLD_RANK"}) {
    if (std::getenv(name) != nullptr) return true;
  }
  return false;
}

long launcher_says(const char* mpich_name, const char* open_mpi_name) {
  const char* value = std::getenv(mpich_name);
  if (value == nullptr) value = std::getenv(open_mpi_name);
  return value != nullptr ? std::atol(value) : 0;
}

void warn_under_plain_srun(const char* name) {
  if (plain_srun_tasks() == 0) return;
  std::fprintf(stderr,
               "%s: warning: srun started %ld tasks, but each sees one rank and does a whole job; "
               "for them to share one, %s\n",
               name, plain_srun_tasks(), transport::srun_advice());
}

transport::Layout layout_of(const std::vector<std::size_t>& counts) {
  transport::Layout layout;
  std::size_t offset = 0;
  for (const std::size_t count : counts) {
    layout.counts.push_back(message_length(count));
    layout.offsets.push_back(message_length(offset));
    offset += count;
  }
  return layout;
}

}  // namespace

// Slurm sets SLURM_NTASKS and SLURM_PROCID for a batch script too, but the step's count only for
// the tasks of srun. An mpirun that gives its own count may have been using srun itself.
long plain_srun_tasks() {
  const char* tasks = std::getenv("SLURM_STEP_NUM_TASKS");
  if (tasks == nullptr || launcher_says("PMI_SIZE", "OMPI_COMM_WORLD_SIZE") > 0) return 0;
  return std::atol(tasks) > 1 ? std::atol(tasks) : 0;
}

int Communicator::run_program(const char* name, const std::function<int(Communicator&)>& body,
                              int usage_status) {
  Communicator world;
  const bool launched = has_launcher();
  if (launched) world.connect();
  transport::release_hangup();
  prepare_signals();
  if (world.size_ == 1) warn_under_plain_srun(name);

  int status = 0;
  std::uint64_t own = no_failure, verdict = no_failure;
  std::exception_ptr failure;
  const auto fail = [&](int with_status) {
    failure = std::current_exception();
    own = world.rank_ * statuses + static_cast<std::uint64_t>(with_status);
  };
  try {
    // Without this check, every process would do the whole job and write the same files.
    if (world.size_ > 1 || launcher_says("PMI_SIZE", "OMPI_COMM_WORLD_SIZE") <= 1) {
      status = body(world);
    } else if (launcher_says("PMI_RANK", "OMPI_COMM_WORLD_RANK") == 0) {
      throw Error("this was built without MPI, or with another MPI than that of this mpirun");
    }
  } catch (const OtherRankFailed& news) {
    verdict = news.verdict;
  } catch (const UsageError&) {
    fail(usage_status);
  } catch (const std::exception&) {
    fail(1);
  }
  if (verdict == no_failure) verdict = world.fold_with_verdict({own}, {}).back();
  if (failure && own == verdict) {
    galsim::run_program(name, [&]() -> int { std::rethrow_exception(failure); });
  }
  if (launched) transport::finish();
  return verdict == no_failure ? status : static_cast<int>(verdict % statuses);
}

void Communicator::connect() {
  const transport::Membership membership = transport::start();
  rank_ = membership.rank;
  size_ = membership.size;
  cores_ = membership.cores;
}

std::size_t Communicator::cores() const { return cores_ > 0 ? cores_ : available_cores(); }

// The reduction goes up a binary tree and down again, so no rank sends more than three messages.
// Each rank is the root of some consecutive ranks: itself and two halves of the rest. The last word
// of each message is the verdict.
Words Communicator::fold_with_verdict(Words words, const Merge& merge) noexcept {
  std::size_t parent = 0, head = 0, end = size_;
  const auto second_half = [&] { return head + 1 + (end - head) / 2; };
  while (head != rank_) {
    const std::size_t middle = second_half();
    parent = std::exchange(head, rank_ < middle ? head + 1 : middle);
    if (rank_ < middle) end = middle;
  }
  const std::size_t children[] = {head + 1, second_half()};

  std::uint64_t verdict = words.back();
  words.pop_back();
  for (const std::size_t child : children) {
    if (child >= end) continue;
    Words part = post_.receive(child);
    verdict = std::min(verdict, part.back());
    part.pop_back();
    if (verdict == no_failure && merge) merge(words, part);
  }
  words.push_back(verdict);
  if (!is_first()) words = post_.swap(parent, words, parent);
  for (const std::size_t child : children) {
    if (child < end) post_.start_sending(child, words);
  }
  transport::finish_transfers();
  return words;
}

Words Communicator::fold(Words own, const Merge& merge) {
  if (is_alone()) return own;
  own.push_back(no_failure);
  ++post_.traffic.rounds;
  own = fold_with_verdict(std::move(own), merge);
  if (own.back() != no_failure) throw OtherRankFailed{own.back()};
  own.pop_back();
  return own;
}

std::vector<Parcel> Communicator::share(Parcel own) {
  barrier();
  return post_.gather_all(rank_, size_, std::move(own));
}

std::vector<Parcel> Communicator::exchange(std::vector<Parcel> outgoing) {
  return exchange_during(std::move(outgoing), [] {});
}

void Communicator::keep_parcels_moving() { transport::advance_transfers(); }

// Nothing may throw between a fold and the messages that follow it, or the ranks would be out of
// step. So the room for large parcels is taken before a second one, and they arrive even if the
// work throws.
std::vector<Parcel> Communicator::exchange_during(std::vector<Parcel> outgoing,
                                                  const std::function<void()>& work) {
  std::size_t longest = 0;
  for (const Parcel& parcel : outgoing) {
    const auto length = static_cast<std::size_t>(message_length(parcel.words.size()));
    if (parcel.rank != rank_) longest = std::max(longest, 1 + length);
  }
  longest = reduce(longest, [](auto& whole, auto part) { whole = std::max(whole, part); });

  std::vector<Post::Notice> notices;
  if (longest > 0) notices = post_.relay(rank_, size_, outgoing);
  if (longest > 0 && Post::is_large(longest - 1)) {
    for (Post::Notice& notice : notices) notice.parcel.words.resize(notice.length);
    barrier();
    post_.start_large(rank_, outgoing, notices);
  }
  try {
    work();
  } catch (...) {
    transport::finish_transfers();
    throw;
  }
  transport::finish_transfers();

  std::vector<Parcel> arrived;
  arrived.reserve(notices.size() + 1);
  for (Post::Notice& notice : notices) arrived.push_back(std::move(notice.parcel));
  for (Parcel& parcel : outgoing) {
    if (parcel.rank == rank_) arrived.push_back(std::move(parcel));
  }
  std::sort(arrived.begin(), arrived.end(),
            [](const Parcel& a, const Parcel& b) { return a.rank < b.rank; });
  return arrived;
}

void Communicator::broadcast(void* values, std::size_t count, std::size_t bytes_each) {
  if (is_alone()) return;
  const int length = message_length(count);
  barrier();
  transport::broadcast(values, length, bytes_each);
}

void Communicator::all_gather_in_place(void* values, const std::vector<std::size_t>& counts,
                                       std::size_t bytes_each) {
  if (is_alone()) return;
  const transport::Layout layout = layout_of(counts);
  barrier();
  transport::all_gather_in_place(values, layout, bytes_each);
}

}  // namespace galsim
