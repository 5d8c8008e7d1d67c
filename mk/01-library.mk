# The library: everything below the programs.

sources_in = $(wildcard $(patsubst %,src/%/*.cpp,$1))
LIBRARY_SOURCES := $(call sources_in,text parallel simd data tree orbits forces forces/* formats formats/* \
  models integrators integrators/* domain analysis events runs view console)

# These run once for a command or a file, and never for each particle, so they are not worth
# optimising hard. That nearly halves the time to compile them.
LIGHT_SOURCES := src/text/json.cpp \
  $(addprefix src/runs/,checkpoint_attributes.cpp earlier_work.cpp run_files.cpp) \
  $(addprefix src/formats/,objections.cpp snapshots/stated_physics.cpp tables/horizons.cpp)
LIGHT_FLAGS = $(if $(filter -O2 -O3,$(CXXFLAGS)),-Og)
$(BUILD)/src/formats/light.joined.o: LAST_FLAGS = $(LIGHT_FLAGS)

# These kernels are long stretches of straight arithmetic. g++ spends half its time on them in passes
# that find nothing there.
STRAIGHT_KERNELS := $(addprefix $(KERNEL_BUILD)/src/forces/,p2p_kernel \
  $(addprefix fmm/,expansion_kernel m2l_kernel m2p_kernel))
STRAIGHT_FLAGS := $(if $(IS_CLANG),,-fno-gcse -fno-gcse-after-reload -fno-tree-pre -fno-code-hoisting \
  -fno-tree-dse -fno-tree-vectorize -fno-schedule-insns2 --param sccvn-max-alias-queries-per-access=50)
$(foreach isa,$(ISAS),$(STRAIGHT_KERNELS:=.$(isa).o)): LAST_FLAGS = $(STRAIGHT_FLAGS)

# The courses' programs link these, and would start slowly if HDF5 came with them.
APART := $(GALSIM_SOURCES) $(addprefix src/formats/,binary.cpp encoding.cpp text.cpp) \
  $(filter %_kernel.cpp,$(LIBRARY_SOURCES))
JOINED_FOLDERS := forces integrators formats formats/snapshots formats/tables models analysis runs
joinable = $(filter-out $(APART) $(LIGHT_SOURCES), \
  $(call sources_in,$1 $(if $(filter forces integrators,$1),$1/*)))
LIBRARY_OBJECTS := $(call joined,$(BUILD)/src/formats/light.joined.o,$(LIGHT_SOURCES)) \
  $(foreach folder,$(JOINED_FOLDERS), \
    $(call joined,$(BUILD)/src/$(folder)/all.joined.o,$(call joinable,$(folder)))) \
  $(call objects,$(filter-out $(LIGHT_SOURCES) \
    $(foreach folder,$(JOINED_FOLDERS),$(call joinable,$(folder))),$(LIBRARY_SOURCES)))

$(BUILD)/%.joined.o:
	@mkdir -p $(@D)
	$(COMPILE)

LIBRARY := $(BUILD)/libgalsim.a
$(LIBRARY): $(LIBRARY_OBJECTS)
	rm -f $@
	$(AR) qcs $@ $^

LINK = $(CXX) $(CXXFLAGS) -pthread $(LDFLAGS) $^ -o $@ $(LDLIBS) $(LIBRARY_LIBS)
