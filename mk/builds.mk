# Neither the order of linking nor a compiler's default for contraction may change the programs.

# Unoptimised, every inline function has a copy in each object, and the widest kernels come first.
reverse = $(if $1,$(call reverse,$(wordlist 2,$(words $1),$1)) $(firstword $1))
$(BUILD)/galsim_reversed: $(call reverse,$(GALSIM_OBJECTS))
	$(CXX) -pthread $^ -o $@ $(LDLIBS)

# These have no part in the bits that are compared. They are compiled as usual, so a compiler cache
# has them already.
$(foreach folder,cluster console formats view workbench,build/fused/src/$(folder)/%.o): \
  override CXXFLAGS = $(PLAIN_CXXFLAGS)

# The tests of files, built against HDF5 2. That comes from conda-forge, unless HDF5_2 names the
# prefix of another copy.
HDF5_2 ?= $(CURDIR)/build/conda/hdf5-2
$(CURDIR)/build/conda/hdf5-2/include/hdf5.h:
	micromamba create --yes --quiet --prefix $(HDF5_2) --channel conda-forge 'hdf5>=2,<3' >/dev/null

.PHONY: check-hdf5-2
check-hdf5-2: $(HDF5_2)/include/hdf5.h
	@tools/install_packages.sh tools/packages/test.txt
	@$(MAKE) --silent $(JOBS) run-tests BUILD=build/hdf5-2 BIN=build/hdf5-2/ MPICC= \
	  HDF5_FLAGS='-isystem $(HDF5_2)/include' \
	  HDF5_LIBS='$(HDF5_2)/lib/libhdf5.so -Wl,-rpath,$(HDF5_2)/lib -lpng' \
	  ONLY='Snapshots.*:GalFiles.*:Release*Files.*:DamagedCheckpoint.*:-*Native*:*Slow*'

.PHONY: check-builds
check-builds:
ifneq ($(filter avx2,$(ISAS)),)
	@tools/install_packages.sh tools/packages/test.txt
	@$(MAKE) --silent $(JOBS) galsim gal compare_gal_files
	@$(MAKE) --silent $(JOBS) build/reversed/galsim_reversed BUILD=build/reversed CXXFLAGS=-O0
	@$(MAKE) --silent $(JOBS) build/fused/galsim build/fused/gal BUILD=build/fused BIN=build/fused/ \
	  KERNEL_BUILD=$(BUILD) CXXFLAGS='-O2 -mfma -ffp-contract=fast' PLAIN_CXXFLAGS='$(CXXFLAGS)' \
	  $(addprefix --assume-old=,$(filter $(foreach isa,$(ISAS),%.$(isa).o),$(GALSIM_OBJECTS) $(LIBRARY_OBJECTS)))
	@tools/check_builds.sh '$(CURDIR)/$(BUILD)'
endif
