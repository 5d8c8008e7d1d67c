// The few MPI calls that a Communicator is made of. Built without MPI, there is never a second
// rank, and no message is sent.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace galsim::transport {

struct Membership {
  std::size_t rank = 0, size = 1;
  std::size_t cores = 0;  // this rank's share
};

Membership start();
void finish();

// Makes SIGHUP do what it did before MPI's libraries were loaded.
void release_hangup();
// Advice for a message: the option that makes the tasks of Slurm's srun the ranks of one job.
const char* srun_advice();

// Where each rank's values lie in an array.
struct Layout {
  std::vector<int> counts, offsets;
};

void broadcast(void* values, int count, std::size_t bytes_each);
void all_gather_in_place(void* values, const Layout& layout, std::size_t bytes_each);

// Messages from one rank to another arrive in order. The words are in use until finish_transfers().
void start_sending(std::size_t to, const std::uint64_t* words, int count);
void start_receiving(std::size_t from, std::uint64_t* words, int count);
void finish_transfers();
// MPI moves a long message only while it is called. This call never waits.
void advance_transfers();
// The length of a rank's next message. Ranks that wait long sleep, and leave their cores to others.
int await_message(std::size_t from);

}  // namespace galsim::transport
