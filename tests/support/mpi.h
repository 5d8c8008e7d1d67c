// Real mpirun jobs that stay on this machine.
#pragma once

#include <string>

namespace galsim::test {

// What goes before a command to run it on so many ranks. Each variable is for MPICH or Open MPI:
// shared memory and loopback only, more ranks than cores, and no objection to root, as in CI.
inline std::string mpirun(int ranks) {
  return "UCX_TLS=self,sm HYDRA_IFACE=lo OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader "
         "OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_rmaps_base_oversubscribe=1 "
         "OMPI_MCA_orte_execute_quiet=1 OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 "
         "${MPIRUN:-mpirun} -n " +
         std::to_string(ranks) + " ";
}

}  // namespace galsim::test
