# The library: everything below the programs.

LIBRARY_SOURCES := $(wildcard $(addsuffix /*.cpp,$(addprefix src/, \
  text parallel simd data tree forces forces/* formats formats/* models integrators integrators/* domain \
  analysis events runs view console)))
LIBRARY := $(BUILD)/libgalsim.a

$(LIBRARY): $(call objects,$(LIBRARY_SOURCES))
	rm -f $@
	$(AR) qcs $@ $^

# These run once for a command or a file, and never for each particle, so they are not worth
# optimising hard. That nearly halves the time to compile them.
LIGHT_SOURCES := $(wildcard src/workbench/*.cpp) src/text/json.cpp \
  $(addprefix src/runs/,checkpoint_attributes.cpp earlier_work.cpp run_files.cpp) \
  $(addprefix src/formats/,objections.cpp snapshots/stated_physics.cpp tables/horizons.cpp)
LIGHT_FLAGS = $(if $(filter -O2 -O3,$(CXXFLAGS)),-Og)
$(call objects,$(LIGHT_SOURCES)): LAST_FLAGS = $(LIGHT_FLAGS)

LINK = $(CXX) $(CXXFLAGS) -pthread $(LDFLAGS) $^ -o $@ $(LDLIBS) $(LIBRARY_LIBS)
