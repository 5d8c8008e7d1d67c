# MPI, if there is any. A program that uses a Communicator links $(CLUSTER_OBJECTS) and $(MPI_LIBS).

# The compiler wrapper of MPICH or Open MPI, which is only asked for its flags. `MPICC=` means none.
MPICC ?= mpicc
MPI_SHOWN := $(if $(MPICC),$(shell $(MPICC) -show 2>/dev/null))
MPI_FLAGS := $(patsubst -I%,-isystem %,$(filter -I%,$(MPI_SHOWN))) -DMPICH_SKIP_MPICXX -DOMPI_SKIP_MPICXX
MPI_LIBS := $(filter -L% -l% -Wl%,$(MPI_SHOWN))
LINT_FLAGS += $(MPI_FLAGS)

CLUSTER_OBJECTS := $(call objects,src/cluster/communicator.cpp src/cluster/post.cpp \
  src/cluster/transport_$(if $(MPI_SHOWN),mpi,none).cpp)

# Its name changes with the MPI, so that installing or switching one builds these again.
MPI_STAMP := $(BUILD)/mpi-$(firstword $(shell echo '$(MPI_SHOWN)' | cksum)).stamp
$(MPI_STAMP):
	@mkdir -p $(@D)
	@rm -f $(@D)/mpi-*.stamp
	@touch $@
$(CLUSTER_OBJECTS): $(MPI_STAMP)
$(BUILD)/src/cluster/transport_mpi.o: PROJECT_FLAGS += $(MPI_FLAGS)

$(BIN)build/communicator_probe: $(call objects,tests/cluster/probe/communicator_probe.cpp) $(CLUSTER_OBJECTS) $(LIBRARY)
	@mkdir -p $(@D)
	$(LINK) $(MPI_LIBS)
test-programs: $(BIN)build/communicator_probe

.PHONY: bench-cluster
bench-cluster:
	@tools/install_packages.sh tools/packages/test.txt tools/packages/bench.txt
	@$(MAKE) --silent $(JOBS) gal
	python3 bench/cluster.py gal $(CLUSTER_FLAGS)

# The tests that start ranks, with Open MPI. Debian makes that the default MPI once it is installed.
.PHONY: check-openmpi
check-openmpi:
	@tools/install_packages.sh tools/packages/openmpi.txt
	@MPIRUN=mpirun.openmpi $(MAKE) --silent $(JOBS) run-tests BUILD=build/openmpi BIN=build/openmpi/ \
	  MPICC=mpicc.openmpi ONLY='*Native*:Communicator*:*Slurm*'

# The job script of docs/cluster.md under a real Slurm. SLURM_N is the number of particles.
.PHONY: check-slurm
check-slurm:
	@tools/install_packages.sh tools/packages/slurm.txt
	@$(MAKE) --silent $(JOBS) gal MPICC=mpicc.mpich
	@tools/check_slurm.sh $(SLURM_N)

# Four ranks over TCP, with faults. NETWORK_N is the number of particles.
.PHONY: check-network
check-network:
	@tools/install_packages.sh tools/packages/test.txt tools/packages/network.txt
	@$(MAKE) --silent $(JOBS) gal MPICC=mpicc.mpich
	@tools/check_network.sh $(NETWORK_N)
