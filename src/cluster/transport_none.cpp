// The transport of a build without MPI.
#include "cluster/transport.h"

namespace galsim::transport {

Membership start() { return {}; }
void finish() {}

void release_hangup() {}
const char* srun_advice() { return "build with MPI, and use srun --mpi=pmi2 or --mpi=pmix"; }

void broadcast(void* /*values*/, int /*count*/, std::size_t /*bytes_each*/) {}
void all_gather_in_place(void* /*values*/, const Layout& /*layout*/, std::size_t /*bytes_each*/) {}

void start_sending(std::size_t /*to*/, const std::uint64_t* /*words*/, int /*count*/) {}
void start_receiving(std::size_t /*from*/, std::uint64_t* /*words*/, int /*count*/) {}
void finish_transfers() {}
void advance_transfers() {}
int await_message(std::size_t /*from*/) { return 0; }

}  // namespace galsim::transport
