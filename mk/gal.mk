# gal, the workbench.

# Debian keeps HDF5 in a folder of its own. Set these where pkg-config does not know it.
HDF5_FLAGS ?= $(patsubst -I%,-isystem %,$(shell pkg-config --cflags hdf5 libpng 2>/dev/null))
HDF5_LIBS ?= $(shell pkg-config --libs hdf5 libpng 2>/dev/null || echo -lhdf5 -lpng)
SNAPSHOTS_OBJECT := $(BUILD)/src/formats/snapshots/all.joined.o
$(SNAPSHOTS_OBJECT) $(BUILD)/src/view/png_file.o: PROJECT_FLAGS += $(HDF5_FLAGS)
# Compressed snapshots are read through libdeflate, if it is there, and otherwise through HDF5.
DEFLATE_LIBS ?= $(shell pkg-config --libs libdeflate 2>/dev/null)
DEFLATE_FLAGS ?= $(if $(DEFLATE_LIBS),-DGALSIM_LIBDEFLATE $(shell pkg-config --cflags libdeflate 2>/dev/null))
$(SNAPSHOTS_OBJECT): PROJECT_FLAGS += $(DEFLATE_FLAGS)
# ICU decodes text, and liblzf undoes h5py's quickest compression.
PLUMBING_FLAGS ?= $(patsubst -I%,-isystem %,$(shell pkg-config --cflags icu-uc liblzf 2>/dev/null))
PLUMBING_LIBS ?= $(shell pkg-config --libs icu-uc liblzf 2>/dev/null || echo -licuuc -llzf) -lz
$(SNAPSHOTS_OBJECT) $(BUILD)/src/formats/encoding.o: PROJECT_FLAGS += $(PLUMBING_FLAGS)
LINT_FLAGS += $(HDF5_FLAGS) $(DEFLATE_FLAGS) $(PLUMBING_FLAGS)
LIBRARY_LIBS += $(HDF5_LIBS) $(DEFLATE_LIBS) $(PLUMBING_LIBS)

CLEAN += gal
GAL_OBJECTS := $(BUILD)/src/workbench/command_line.o \
  $(call joined,$(BUILD)/src/workbench/all.joined.o, \
    $(filter-out %/command_line.cpp,$(call sources_in,workbench))) \
  $(call joined,$(BUILD)/src/cluster/all.joined.o, \
    $(addprefix src/cluster/,cluster_domain.cpp curve.cpp input_order.cpp migration.cpp share.cpp))
$(BUILD)/src/workbench/all.joined.o: LAST_FLAGS = $(LIGHT_FLAGS)

# Optimising CLI11 would double the time of the whole build, to save microseconds.
$(BUILD)/src/workbench/command_line.o: LAST_FLAGS = -O0

# Debian's shared HDF5 brings in thirty libraries for reading from the network. Loading them takes
# half as long as copying a million particles, so gal takes the archive wherever that links.
LINK_WITH_HDF5_ARCHIVE = $(patsubst -lhdf5,-l:libhdf5.a -lsz -lz,$(LINK))

# The library comes first, so that its optimised copies of inline functions are kept.
$(BIN)gal: $(LIBRARY_OBJECTS) $(GAL_OBJECTS) $(CLUSTER_OBJECTS)
	$(LINK_WITH_HDF5_ARCHIVE) $(MPI_LIBS) 2>/dev/null || $(LINK) $(MPI_LIBS)

.PHONY: all
all: $(BIN)galsim $(BIN)compare_gal_files $(BIN)gal $(LIBRARY) course-programs
test-programs: $(BIN)gal

.PHONY: bench-gal
bench-gal:
	@tools/install_packages.sh tools/packages/test.txt tools/packages/bench.txt
	@$(MAKE) --silent $(JOBS) gal $(VENV)/installed
	$(VENV)/bin/python bench/workbench.py ./gal
